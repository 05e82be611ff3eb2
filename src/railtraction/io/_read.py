"""Tell a file's format from its content, and hand it to the reader of that format."""

from railtraction.io import _railtoolkit, _ttobench
from railtraction.io._documents import Node, parse
from railtraction.io._text import PathLike, decode, read_bytes
from railtraction.stock import Train
from railtraction.track import Route


def _document(path: PathLike) -> Node:
    return parse(decode(read_bytes(path), path), str(path))


def _is_railtoolkit(document: Node) -> bool:
    keys = set(document.value) if isinstance(document.value, dict) else set()
    if keys & {"schema", "schema_version", "trains", "paths"}:
        return True
    if keys & {"metadata", "speed limits", "max traction force"}:
        return False
    document.fail("the format is not known; give a railtoolkit or TTOBench file, in YAML or JSON")


def read_train(path: PathLike, *, id: str | None = None) -> Train:
    """Read a train from a railtoolkit or TTOBench file. `id` chooses one where the file holds several."""
    document = _document(path)
    return (_railtoolkit.read_train if _is_railtoolkit(document) else _ttobench.read_train)(document, id)


def read_route(path: PathLike, *, id: str | None = None) -> Route:
    """Read a route from a railtoolkit or TTOBench file. `id` chooses one where the file holds several."""
    document = _document(path)
    return (_railtoolkit.read_route if _is_railtoolkit(document) else _ttobench.read_route)(document, id)
