"""YAML and JSON as plain data, and a way through it that names the place of every fault."""

import contextlib
import difflib
import json
import math
import warnings
from collections.abc import Collection, Iterator
from typing import Any, NoReturn

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from railtraction.errors import InputError
from railtraction.units._convert import brief


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if key in mapping:
            raise InputError(f"the key {key!r} is given twice; keep one")
        mapping[key] = value
    return mapping


def _yaml(text: str) -> Any:
    # ruamel.yaml follows YAML 1.2, where 18:30 is text and 1e3 a number.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return YAML(typ="safe", pure=True).load(text)


def parse(text: str, source: str) -> "Node":
    try:
        if text.lstrip().startswith("{"):
            try:
                return Node(json.loads(text, object_pairs_hook=_without_repeats), source)
            except json.JSONDecodeError as error:
                with contextlib.suppress(YAMLError):
                    return Node(_yaml(text), source)
                raise InputError(f"line {error.lineno}: {error.msg}; mend the JSON there") from None
        return Node(_yaml(text), source)
    except YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = " ".join(str(getattr(error, "problem", None) or error).split())[:200]
        raise InputError(f"{source}: {f'line {mark.line + 1}: ' if mark else ''}{problem}; mend the YAML") from None
    except RecursionError:
        raise InputError(f"{source}: it is nested too deeply to be a train or a route") from None
    except (ValueError, TypeError, AssertionError, LookupError, OverflowError) as error:
        raise InputError(f"{source}: {error}") from None


class Node:
    """A value in a document, with the path that leads to it."""

    def __init__(self, value: Any, source: str, path: str = "") -> None:
        self.value, self.source, self.path = value, source, path

    @property
    def place(self) -> str:
        return f"{self.source}: {self.path}" if self.path else self.source

    def fail(self, problem: str) -> NoReturn:
        raise InputError(f"{self.place}: {problem}")

    @contextlib.contextmanager
    def blamed(self) -> Iterator[None]:
        """Put this place before any input error that does not name the file."""
        try:
            yield
        except InputError as error:
            if str(error).startswith(f"{self.source}: "):
                raise
            raise type(error)(f"{self.place}: {error}") from None

    def _shown(self) -> str:
        # Aliases can make a short file hold a vast list, which must not be printed.
        return f"a {type(self.value).__name__}" if isinstance(self.value, list | dict | tuple) else brief(self.value)

    def _mapping(self) -> dict[Any, Any]:
        if not isinstance(self.value, dict):
            self.fail(f"expected keys with values, not {self._shown()}")
        return self.value

    def only(self, keys: Collection[str]) -> "Node":
        """Refuse any other key, since a misspelt one would silently lose its value."""
        for key in self._mapping():
            if key not in keys:
                close = difflib.get_close_matches(str(key).lower()[:100], keys, n=1)
                hint = f"did you mean {close[0]!r}?" if close else f"the keys here are {', '.join(sorted(keys))}"
                self.fail(f"unknown key {brief(key)}; {hint}")
        return self

    def __contains__(self, key: str) -> bool:
        return key in self._mapping()

    def __getitem__(self, key: str) -> "Node":
        if key not in self:
            self.fail(f"the key {key!r} is missing; add it")
        return Node(self.value[key], self.source, f"{self.path}.{key}" if self.path else key)

    def items(self, least: int = 1, most: float = math.inf) -> list["Node"]:
        if not isinstance(self.value, list):
            self.fail(f"expected a list, not {self._shown()}")
        if not least <= len(self.value) <= most:
            self.fail(f"it has {len(self.value)} items; give {least if least == most else f'at least {least}'}")
        return [Node(item, self.source, f"{self.path}[{index}]") for index, item in enumerate(self.value)]

    def number(self) -> float:
        if isinstance(self.value, bool) or not isinstance(self.value, int | float) or not abs(self.value) < 1e15:
            self.fail(f"expected a finite number like 12.5, without quotes, not {self._shown()}")
        return float(self.value)

    def optional_number(self, key: str, default: float) -> float:
        return self[key].number() if key in self else default

    def text(self) -> str:
        if isinstance(self.value, bool) or not isinstance(self.value, str | int | float):
            self.fail(f"expected text, not {self._shown()}")
        return str(self.value).strip()
