"""Bytes as UTF-8 text."""

import io
import re
from itertools import islice

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing
from lagviz.reading.decode.sources import refusing

_UNICODE = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
_WINDOWS = ("cp874", "cp932", "gb18030", "cp949", "big5", *(f"cp{page}" for page in range(1250, 1259)))
_SAMPLE, _SAMPLE_LINES = 200_000, 1000
_NUMBERS = re.compile(rb"[\t-?]{2,}")
_CONTROLS = re.compile(rb"[\x00-\x08\x0e-\x1b\x7f]+")
_NOT_A_TABLE = "The file is neither CSV text nor a workbook, Parquet or JSON. Save it as CSV or xlsx."


def as_utf8(content: bytes, notes: list[str], encoding: str | None = None) -> bytes:
    """With plain line feeds, and no byte-order mark."""
    if encoding is not None or not content.isascii() or 0 in content[:2000]:
        text = _decode(content, encoding or _likeliest(content, notes), notes)
        content = text.removeprefix("\ufeff").encode(errors="replace")
    content = content.rstrip(b"\x1a\x00")
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if _CONTROLS.search(content, 0, _SAMPLE) or 0 in content:
        return _without_controls(content, notes)
    return content


def _without_controls(content: bytes, notes: list[str]) -> bytes:
    """A logger that loses power leaves a few. A file full of them is no text."""
    sample = content[:_SAMPLE]
    if b"\n" not in sample or len(_CONTROLS.findall(sample)) > 1 + len(sample) / 100:
        raise InputError(_NOT_A_TABLE)
    lines = content.split(b"\n")
    rows = [number for number, line in enumerate(lines, start=1) if _CONTROLS.search(line)]
    for number in rows:
        # One between digits may have replaced a digit, so that cell must not pass for a number.
        marked = re.sub(rb"(?<=[\d.])%s(?=[\d.])" % _CONTROLS.pattern, "\ufffd".encode(), lines[number - 1])
        lines[number - 1] = _CONTROLS.sub(b"", marked)
    notes.append(f"Stray control characters were ignored in row {listing(rows)}.")
    return b"\n".join(lines)


def _likeliest(content: bytes, notes: list[str]) -> str:
    import chardet

    # Numbers would drown the few accents. UTF-16, with its zero bytes, cannot be cut into lines.
    lines = (_NUMBERS.sub(b" ", line) for line in io.BytesIO(content) if not line.isascii())
    sample = content if 0 in content[:4] else b"".join(islice(lines, _SAMPLE_LINES))
    found = chardet.detect(sample, include_encodings=_UNICODE + _WINDOWS, compat_names=False)
    if (name := found["encoding"] or "utf-8") not in _UNICODE:
        notes.append(
            f"The file is not UTF-8 and was read as {name} (encoding=). Check any names with accents."
        )
    return name


def _decode(content: bytes, encoding: str, notes: list[str]) -> str:
    unknown = f"{encoding} is no known text encoding. Give one such as cp1252 or utf-8."
    with refusing(unknown, LookupError, TypeError, UnicodeError):
        text = content.decode(encoding, errors="replace")
    if damaged := text.count("\ufffd"):
        notes.append(f"The file has {counted(damaged, 'damaged character')}, shown as \ufffd (encoding=).")
    return text
