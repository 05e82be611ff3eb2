"""The one place where a file becomes text."""

import codecs
import os
import re
import sys
import warnings
from pathlib import Path
from types import FrameType
from typing import TypeAlias

from railtraction.errors import InputError
from railtraction.io._limits import LARGEST_FILE

PathLike: TypeAlias = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# What other code pages look like when read as Windows-1252: words without a plain letter, and signs within words.
_FOREIGN = re.compile(
    r"[À-ÖØ-öø-ÿ]{4}|(?<![A-Za-zÀ-ÿ])[À-ÖØ-öø-ÿ]{2,3}(?![A-Za-zÀ-ÿ])|[ÃÂ][\xa0-\xbf]"
    r"|[‚ƒ„†‡ˆ‹˜¡¢£¤¥¦¨¬¯³¸¹¼½¾¿](?<=[A-Za-zÀ-ÿ].)[A-Za-zÀ-ÿ]|[£¥¦¯ƒ‡][a-zà-ÿ]"
)
# Outside Spanish and German letters and the usual signs, a byte is as likely to be a letter of another code page.
_DOUBTFUL = re.compile(
    r"[^\x00-\x7fáéíóúüäößñÁÉÍÓÚÜÄÖÑ‰°²·×µ€–—‘’“”«»…\xa0ºª]|[ñÑ](?![aeiouáéíóúAEIOUÁÉÍÓÚ])"
    r"|[\xa0‰–—‘“”«»…ºª](?<=[A-Za-z].)[a-z]"
)


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the user's own line."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("railtraction."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def path_of(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path: give the name of a file, not {type(path).__name__}")
    return Path(os.path.expanduser(path))


def read_bytes(path: PathLike) -> bytes:
    source = path_of(path)
    try:
        with source.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = b"" if size > LARGEST_FILE else file.read(size or LARGEST_FILE + 1)  # A pipe has no size.
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({getattr(error, 'strerror', error)}); check the path") from None
    if max(size, len(data)) > LARGEST_FILE:
        raise InputError(f"{path}: is larger than {LARGEST_FILE >> 20} MiB; split it")
    return data


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _word_at(text: str, place: int) -> str:
    before = re.split(r"[\t\n\r ,;\"]", text[max(place - 20, 0) : place])[-1]
    word = before + re.split(r"[\t\n\r ,;\"]", text[place : place + 20])[0]
    return f"{word!r} on line {text.count(chr(10), 0, place) + 1}"


def _western(data: bytes, path: PathLike) -> str:
    """Nothing in a file names its code page, so Windows-1252 is taken only as far as the words bear it out."""
    text = data.decode("cp1252", errors="replace")
    remedy = "save the file as UTF-8, or give its code page, like encoding='cp1250'"
    if found := re.search("[\ufffd\0]", text) or _FOREIGN.search(text):
        raise InputError(
            f"{path}: is not UTF-8, and as Windows-1252 it would hold {_word_at(text, found.start())}; {remedy}"
        )
    if found := _DOUBTFUL.search(text):
        word = _word_at(text, found.start())
        warn(f"{path}: was read as Windows-1252, which gives {word}; if that is wrong, {remedy}", UnicodeWarning)
    return text


def decode(data: bytes, path: PathLike, encoding: str | None = None) -> str:
    """By its byte-order mark, else in `encoding`, else as UTF-8 or Windows-1252. Lines end in a line feed."""
    encoding = _evident_encoding(data) or encoding
    try:
        text = data.decode(encoding or "utf-8")
    except (LookupError, TypeError):
        raise InputError(f"encoding: {encoding!r} is not known; give one like 'utf-8' or 'cp1250'") from None
    except ValueError:
        if encoding:
            raise InputError(f"{path}: is not text in {encoding}; save it as UTF-8") from None
        text = _western(data, path)
    if "\0" in text:
        raise InputError(f"{path}: is not text in a known encoding; save it as UTF-8")
    if "\r" in text:  # To look for one letter is many times as quick as for two.
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").rstrip("\x1a")
