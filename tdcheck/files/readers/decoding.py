"""Decoding a file's bytes as text, however it was saved."""

import codecs
import sys
from dataclasses import dataclass
from pathlib import Path

from tdcheck.errors import InputError

MAX_BYTES = 20_000_000
STANDARD_INPUT = "-"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Decoded:
    """`guess` names the code page where the file did not say. Digits read alike in all of them."""

    text: str
    guess: str | None = None


def read_bytes(path: str | Path) -> bytes:
    try:
        if str(path) == STANDARD_INPUT:
            data = sys.stdin.buffer.read(MAX_BYTES + 1)
        else:
            with Path(path).open("rb") as file:
                data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"it is larger than the limit of {MAX_BYTES // 10**6} MB")
    return data


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    named = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:400]
    if named is None and head.count(0) > len(head) // 4:
        named = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    guess = None
    try:
        text = data.decode(named or "utf-8")
    except LookupError:
        raise InputError(f"the encoding {encoding!r} is not known") from None
    except UnicodeError:
        if named is not None:
            raise InputError(f"it is not valid {named} text") from None
        guess = _code_page(data)
        text = data.removeprefix(codecs.BOM_UTF8).decode(guess, errors="replace")
    if "\0" in text.rstrip("\0"):
        raise InputError("it is not text; save it as JSON, CSV or xlsx")
    lines = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return Decoded(lines.replace("\ufeff", "").rstrip("\0\x1a"), guess)


def _code_page(data: bytes) -> str:
    """Guess Greek if an α stands alone as a column's name would, and otherwise Western."""
    for name in ("cp1253", "cp437"):
        alpha = "α".encode(name)
        words = data[:4000].translate(bytes.maketrans(b',;|"_=', b"      ")).split()
        if alpha in words:
            return name
    return "cp1252"
