"""A model from a saved file. Only the library's own classes are built, each by its constructor."""

from typing import Any

from railtraction.io._documents import Node
from railtraction.io._limits import DEEPEST, MOST_REPEATED
from railtraction.io._types import implied_by, model_named
from railtraction.units._convert import brief
from railtraction.units._fields import REQUIRED, Model, choose, fields_of

FORMAT, VERSION = "railtraction", 1
_TOP_KEYS = ("format", "version", "shared")


def is_saved(document: Node) -> bool:
    return isinstance(document.value, dict) and document.value.get("format") == FORMAT


class _Loader:
    def __init__(self, document: Node) -> None:
        self.shared = document["shared"] if "shared" in document else Node({}, document.source, "shared")
        self.labels = {str(label): label for label in self.shared.mapping()}
        self.made: dict[str, Model] = {}
        self.begun: list[str] = []
        self.repeated = 0

    def named(self, label: str) -> Model:
        if label not in self.made:
            entry = Node(self.shared.value[self.labels[label]], self.shared.source, f"shared.{label}")
            if label in self.begun or len(self.begun) >= DEEPEST:
                entry.fail("it holds itself, or lies too deep within other shared parts; check each 'use'")
            self.begun.append(label)
            self.made[label] = self.model(entry, None)
            self.begun.pop()
        return self.made[label]

    def used(self, entry: Node, others: tuple[str, ...]) -> Model:
        label = entry.only({"use", *others})["use"].text()
        if label not in self.labels:
            with entry.blamed():
                if not self.labels:
                    entry.fail(f"it uses {brief(label)}, but the file has no 'shared' parts; add that one")
                choose(label, list(self.labels), "use")
        return self.named(label)

    def model(self, entry: Node, implied: type[Model] | None, others: tuple[str, ...] = ()) -> Model:
        if "use" in entry:
            return self.used(entry, others)
        with entry.blamed():
            kind = implied if implied and "type" not in entry else model_named(entry["type"].text())
        fields = fields_of(kind)
        entry.only({"type", *fields, *others})
        arguments = {
            name: self.value(entry[name], implied_by(field))
            for name, field in fields.items()
            if name in entry or field.default is REQUIRED
        }
        with entry.blamed():
            return kind(**arguments)

    def copies(self, item: Node) -> int:
        if "repeat" not in item:
            return 1
        count = item["repeat"].number()
        self.repeated += int(count)
        if count < 1 or count != int(count) or self.repeated > MOST_REPEATED:
            item["repeat"].fail(f"give a whole number from 1, and at most {MOST_REPEATED:,} in the whole file")
        return int(count)

    def value(self, node: Node, implied: type[Model] | None) -> Any:
        if isinstance(node.value, dict):
            return self.model(node, implied)
        if not isinstance(node.value, list):
            return node.value
        values: list[Any] = []
        for index, value in enumerate(node.value):
            if isinstance(value, dict):
                item = node.item(index)
                values += [self.model(item, implied, ("repeat",))] * self.copies(item)
            elif isinstance(value, list) and any(isinstance(each, list | dict) for each in value):
                values.append(self.value(node.item(index), implied))
            else:
                values.append(value)
        return values


def built(document: Node) -> Model:
    if not is_saved(document):
        document.fail(
            f"it lacks the line 'format: {FORMAT}' that rt.io.save writes; "
            "for other formats, use rt.io.read_train or rt.io.read_route"
        )
    version = document["version"].number()
    if version > VERSION:
        document.fail(f"it is in version {version:g} of the format, newer than this library's {VERSION}; upgrade it")
    if version != VERSION:
        document["version"].fail(f"there is no version {version:g}; write {VERSION}")
    loader = _Loader(document)
    try:
        item = loader.model(document, None, _TOP_KEYS)
        for label in loader.labels:  # A mistake in a part that nothing uses is a mistake still.
            loader.named(label)
    except RecursionError:
        document.fail("its shared parts lie too deep within one another; check each 'use'")
    return item
