"""Write a file whole or not at all."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path

from railtraction.errors import InputError
from railtraction.io._text import PathLike, path_of


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Give a new file beside `path`, which takes its place once the block has ended well."""
    given = path_of(path)
    try:
        target = Path(os.path.realpath(given))  # A link stays a link.
        if target.exists() and not target.is_file():
            raise OSError("it is not a plain file")
        if target.exists() and not os.access(target, os.W_OK):
            raise OSError("it is read-only")
        draft = target.with_name(f".{secrets.token_hex(8)}.part")
        draft.touch(exist_ok=False)
    except (OSError, ValueError) as error:
        raise _unwritten(path, error) from None
    try:
        if target.exists():
            with contextlib.suppress(OSError):  # Some shared drives have no permissions to set.
                shutil.copymode(target, draft)
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        os.replace(draft, target)
    except OSError as error:
        raise _unwritten(path, error) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _unwritten(path: PathLike, error: Exception) -> InputError:
    reason = getattr(error, "strerror", None) or error
    return InputError(
        f"{path}: cannot be written ({reason}), and nothing was changed; "
        "check that the folder exists and has room, and that the file is not open in another program"
    )
