"""A path, an open file or pasted text as bytes, unpacked."""

import gzip
import io
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from lagviz.core.errors import InputError
from lagviz.core.phrases import quoted
from lagviz.data.names import find
from lagviz.reading.limits import MOST_BYTES, MOST_UNPACKED, check_bytes, check_unpacked

Source = str | os.PathLike[str] | bytes | IO[bytes] | IO[str]
Sheet = str | int | None

ZIP_START = b"PK\x03\x04"
_GZIP_START = b"\x1f\x8b"
_CHUNK = 2**24
_MOST_TRIED, _LEAST_SHARE_TRIED = 6, 0.01
_DAMAGED = "The file cannot be unpacked: it is damaged, cut short or has a password. Fetch or save it again."
_UNPACKING_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def content_of(source: Source, most: int = MOST_BYTES) -> bytes:
    """Text of several lines is the table itself."""
    if isinstance(source, str) and ("\n" in source or "\r" in source):
        source = source.encode(errors="replace")
    if isinstance(source, str | os.PathLike):
        try:
            path = Path(source).expanduser()
            check_bytes(path.stat().st_size, most)
            with path.open("rb") as file:
                source = file.read() if path.is_file() else file.read(most + 1)
        except OSError as error:
            raise InputError(f"Cannot open {source!s}: {error.strerror}. Check the path.") from error
    elif not isinstance(source, bytes):
        if not hasattr(source, "read"):
            raise InputError(f"Expected a path or an open file, not a {type(source).__name__}.")
        read = source.read(most + 1)
        source = read.encode(errors="replace") if isinstance(read, str) else read
    check_bytes(len(source), most)
    return source


def name_of(source: object, fallback: str) -> str:
    given = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return Path(given).name if isinstance(given, str | os.PathLike) and "\n" not in str(given) else fallback


def without_gzip(content: bytes) -> bytes:
    if not content.startswith(_GZIP_START):
        return content
    with refusing(_DAMAGED, *_UNPACKING_FAULTS):
        # Measured first and let go, so that a file past the limit takes no memory.
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
            while stream.read(_CHUNK) and stream.tell() <= MOST_UNPACKED:
                pass
            check_unpacked(stream.tell())
        return gzip.decompress(content)


class Archive:
    """The files in a zip, without the litter of file managers. `sizes` are in bytes, by name."""

    def __init__(self, content: bytes) -> None:
        with refusing(_DAMAGED, *_UNPACKING_FAULTS):
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        self.sizes = {
            each.filename: each.file_size
            for each in self._zip.infolist()
            if each.filename
            and not each.is_dir()
            and not any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(each.filename).parts)
        }
        check_unpacked(sum(self.sizes.values()))

    def read(self, name: str) -> bytes:
        with refusing(_DAMAGED, *_UNPACKING_FAULTS), self._zip.open(name) as member:
            return member.read(self.sizes[name])


def pick(sheet: Sheet, sizes: dict[str, int], kind: str, notes: list[str]) -> str:
    """The chosen one, by default the largest."""
    names = list(sizes)
    if not names:
        raise InputError(f"The file holds no {kind}. Check that it is the right one.")
    if isinstance(sheet, int) and not 0 <= sheet < len(names):
        raise InputError(f"There is no {kind} {sheet}. Give a name, or a number below {len(names)}.")
    if sheet is not None:
        return names[sheet] if isinstance(sheet, int) else find(sheet, names, kind)
    name = max(names, key=sizes.__getitem__)
    if len(names) > 1:
        notes.append(f"Read {quoted(name)}, the largest of {len(names)} {kind}s.")
    return name


def worth_trying(sheet: Sheet, sizes: dict[str, int], kind: str) -> list[str]:
    """The chosen one, or else the largest few."""
    chosen = pick(sheet, sizes, kind, [])
    if sheet is not None:
        return [chosen]
    largest = sorted(sizes, key=lambda name: -sizes[name])[:_MOST_TRIED]
    return [name for name in largest if sizes[name] >= _LEAST_SHARE_TRIED * sizes[chosen]]


@contextmanager
def refusing(message: str, *faults: type[BaseException]) -> Iterator[None]:
    """What a library raises on a bad file becomes an InputError."""
    try:
        yield
    except InputError:
        raise
    except faults as error:
        raise InputError(message) from error
