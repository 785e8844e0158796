"""Fits and results on disk, behind the caches in memory."""

import hashlib
import sys
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from lagviz.core.phrases import counted
from lagviz.keeping.encoding import DamagedError, UnkeepableError, decoded, encoded, key_text
from lagviz.keeping.folder import FIT_SUFFIX, FITS, Folder, mark_used, remove
from lagviz.keeping.writer import Writer

# What is computed faster than this is not worth a file, nor the time to read one.
_LEAST_SECONDS, _BYTES_PER_SECOND = 0.002, 500e6
_LIBRARIES = ("numpy", "pandas", "scipy", "scikit-learn", "statsmodels")
_DAMAGED = "A kept fit was damaged, so it was skipped and computed again."


class KeptFits:
    """A file's name holds the edition of the code that made it, and a digest of its key."""

    def __init__(self, folder: Folder, writer: Writer, note: Callable[[str], None]) -> None:
        self._folder, self._writer, self._note = folder, writer, note

    def get(self, key: Hashable, default: Any) -> Any:
        try:
            path = self._path(key)
            with path.open("rb") as file:
                file.readinto(content := bytearray(path.stat().st_size))
            value = decoded(content)
        except (OSError, UnkeepableError):
            return default
        except DamagedError:
            remove([path])
            self._note(_DAMAGED)
            return default
        mark_used(path)
        return value

    def put(self, key: Hashable, value: object, size: int, seconds: float) -> None:
        if seconds >= _LEAST_SECONDS + size / _BYTES_PER_SECOND:
            self._writer.add_fit(key, partial(self._write, key, value), size)

    def remove_outdated(self) -> None:
        entries = self._folder.entries(FITS, FIT_SUFFIX)
        if outdated := [each.path for each in entries if not each.path.name.startswith(edition())]:
            remove(outdated)
            self._note(
                f"Skipped as outdated: {counted(len(outdated), 'kept fit')} from another version of lagviz. "
                "Your analyses are not affected."
            )

    def _write(self, key: Hashable, value: object) -> None:
        # Only time is lost with a fit. If the folder is at fault, keeping the analysis says so.
        with suppress(OSError, UnkeepableError):
            self._folder.write(FITS, self._path(key).name, encoded(value))

    def _path(self, key: Hashable) -> Path:
        name = hashlib.sha256(key_text(key)).hexdigest()[:32]
        return self._folder.path / FITS / f"{edition()}-{name}{FIT_SUFFIX}"


@cache
def edition() -> str:
    """Changes with any line of lagviz, and with the libraries that it computes with."""
    fingerprint = hashlib.sha256(repr([sys.version_info[:2], *map(version, _LIBRARIES)]).encode())
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        fingerprint.update(source.read_bytes())
    return fingerprint.hexdigest()[:16]
