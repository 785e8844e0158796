"""The folder on disk: private, within a size limit, and never holding half a file."""

import os
import re
import secrets
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

MOST_BYTES = 2 * 2**30
ANALYSES, FITS = "analyses", "fits"
WORK_SUFFIX, DATA_SUFFIX, FIT_SUFFIX, _DRAFT_SUFFIX = ".json", ".lagviz", ".fit", ".draft"
# The folder may be one that the user has other files in. Only names of this form are ever removed.
_OURS = re.compile(r"[0-9a-f]{16}(-[0-9a-f]{16,32})*\.(json|lagviz|fit|draft)")
# Another lagviz may be writing here too, so the files are counted again after this share of the limit.
_UNCOUNTED = 1 / 16

Buffer = bytes | memoryview


class Entry(NamedTuple):
    path: Path
    size: int
    used: float


class TooLargeError(OSError):
    pass


def usual_path() -> Path:
    from platformdirs import user_data_path

    return user_data_path("lagviz", appauthor=False)


class Folder:
    """To make room, fits go first and then analyses, each from the one that was used longest ago."""

    def __init__(self, path: Path, most_bytes: int = MOST_BYTES) -> None:
        self.path, self.most_bytes = path, most_bytes
        self._room = 0
        self._lock = threading.RLock()

    def entries(self, part: str, suffix: str = "") -> list[Entry]:
        """The oldest first."""
        found = []
        with suppress(OSError), os.scandir(self.path / part) as listed:
            for each in listed:
                if each.name.endswith(suffix) and _OURS.fullmatch(each.name):
                    with suppress(OSError):
                        found.append(Entry(Path(each.path), each.stat().st_size, each.stat().st_mtime))
        return sorted(found, key=lambda entry: entry.used)

    def size(self) -> int:
        return sum(entry.size for part in (ANALYSES, FITS) for entry in self.entries(part))

    def write(self, part: str, name: str, pieces: list[Buffer]) -> None:
        """Raises OSError if it cannot, and then leaves any earlier file of that name as it was."""
        size = sum(map(len, pieces))
        with self._lock:
            if size > self._room:
                self._make_room(size, among_analyses=part == ANALYSES)
            self._room -= size
            self._create(part)
            draft = self.path / part / f"{secrets.token_hex(8)}{_DRAFT_SUFFIX}"
            try:
                with open(draft, "xb", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
                    file.writelines(pieces)
                    # A fit has a checksum, and one that a power cut damages is only computed again.
                    if part == ANALYSES:
                        file.flush()
                        os.fsync(file.fileno())
                draft.replace(self.path / part / name)
            finally:
                remove([draft])

    def remove_drafts(self) -> None:
        """A crash leaves them."""
        remove(entry.path for part in (ANALYSES, FITS) for entry in self.entries(part, _DRAFT_SUFFIX))

    def empty(self, part: str) -> None:
        with self._lock:
            remove(entry.path for entry in self.entries(part))

    def remove_work(self, path: Path) -> None:
        """With its data, unless other work is on the same data."""
        with self._lock:
            remove([path])
            data = data_of(path)
            if all(data_of(entry.path) != data for entry in self.entries(ANALYSES, WORK_SUFFIX)):
                remove([data])

    def _create(self, part: str) -> None:
        if (self.path / part).is_dir():
            return
        self.path.mkdir(0o700, parents=True, exist_ok=True)
        (self.path / part).mkdir(0o700, exist_ok=True)
        if all(each.name in (ANALYSES, FITS) for each in self.path.iterdir()):
            with suppress(OSError):
                self.path.chmod(0o700)

    def _make_room(self, size: int, *, among_analyses: bool) -> None:
        slack = int(_UNCOUNTED * self.most_bytes)
        of_analyses = sum(entry.size for entry in self.entries(ANALYSES))
        if size + (0 if among_analyses else of_analyses) > self.most_bytes:
            raise TooLargeError(0, "It is larger than the folder may be")
        fits = self.entries(FITS)
        free = self.most_bytes - of_analyses - sum(entry.size for entry in fits)
        while fits and free < size + slack:
            free += fits[0].size
            remove([fits.pop(0).path])
        if free < size:
            free = self._drop_analyses(size)
        self._room = min(free, size + slack)

    def _drop_analyses(self, size: int) -> int:
        """Returns the bytes that are then free."""
        work = [entry.path for entry in self.entries(ANALYSES, WORK_SUFFIX)]
        # The newest data may be waiting for its work, which is written after it.
        data = {entry.path for entry in self.entries(ANALYSES, DATA_SUFFIX)[:-1]}
        remove(data - set(map(data_of, work)))
        while (free := self.most_bytes - self.size()) < size:
            if not work:
                raise TooLargeError(0, "It is larger than the folder may be")
            self.remove_work(work.pop(0))
        return free


def data_of(work: Path) -> Path:
    """The name of a piece of work begins with that of its data."""
    return work.with_name(work.stem.partition("-")[0] + DATA_SUFFIX)


def remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


def mark_used(path: Path) -> None:
    with suppress(OSError):
        os.utime(path)
