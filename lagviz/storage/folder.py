"""Analyses on disk, in a private folder. Nothing is ever deleted to make room.

The data of an analysis is a `.lagviz` file, and each pin's figure a file too. They are written once, so a
change writes only a small JSON file. Its name is made of digests of its data and its owner, and its id.
"""

import json
import re
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

from lagviz.core.cache import digest
from lagviz.core.errors import InputError
from lagviz.storage.analysis import Analysis, Origin
from lagviz.storage.analysis_file import as_bytes, load
from lagviz.storage.codec import FAULTS, decoded, dumps, encoded
from lagviz.storage.upgrades import upgraded_pins
from lagviz.storage.whole_files import DRAFT_SUFFIX, write_whole

VERSION = 2
MOST_BYTES = 2 * 2**30
# The folder may be one that the user has other files in. Only names of this form are ever removed.
_OURS = re.compile(r"[0-9a-f]{16}(-[0-9a-f]{16,32})*\.(json|lagviz|figure|fit|draft)")


@dataclass(frozen=True)
class Line:
    """A line of work: an analysis under an id that stays as it changes. `state` digests all that is in it."""

    id: str
    state: str
    title: str
    extent: str
    page: str
    pins: int
    used: float


class Folder:
    def __init__(self, path: Path, most_bytes: int = MOST_BYTES) -> None:
        self.path, self.most_bytes = path, most_bytes
        # By file name, so that tabs on the same data share it.
        self._origins: WeakValueDictionary[str, Origin] = WeakValueDictionary()
        # A crash leaves drafts, and an earlier release kept fits.
        _remove([*self._files(f"*{DRAFT_SUFFIX}"), *self._files("*", "fits")])

    def size(self) -> int:
        return sum(each.stat().st_size for each in self._files("*"))

    def lines(self, owner: str, id: str = "*") -> tuple[list[Line], list[str]]:
        """Also notes on those that are skipped."""
        found, skipped = {}, []
        for path in self._work(owner, id):
            try:
                line = _line(path, path.stat().st_mtime_ns, path.stat().st_size)
                # A zip that was cut short has lost its index. Other damage shows on opening.
                if line and not zipfile.is_zipfile(_data_of(path)):
                    raise ValueError(path)
            except FAULTS:
                skipped.append("damaged")
                continue
            if line:
                found[line.id] = line
            else:
                skipped.append("written by a newer lagviz")
        counts = {why: skipped.count(why) for why in skipped}
        notes = [
            f"Skipped as {why}: {n:,} kept {'analysis' if n == 1 else 'analyses'}."
            for why, n in counts.items()
        ]
        return list(found.values()), notes

    def read(self, owner: str, id: str) -> Analysis:
        try:
            path = self._work(owner, id)[-1]
            work, data = json.loads(path.read_bytes()), _data_of(path)
            if work["version"] == 1:
                work |= {"settings": work["choices"], "pins": upgraded_pins(work["pins"])}
                figures = [pin["figure"] for pin in work["pins"]]
            else:
                figures = [_figure_of(path, key).read_text("utf-8") for key in work["figures"]]
            origin = self._origins.get(data.name) or load(data).origin
            self._origins[data.name] = origin
            return decoded(origin, work, figures)
        except FAULTS as error:
            raise InputError("That analysis is damaged or gone, so it was not opened.") from error

    def write(self, owner: str, line: Line, analysis: Analysis) -> None:
        """If it cannot, it raises OSError or InputError, and leaves what was there."""
        origin, work = analysis.origin, encoded(analysis)
        path = self.path / "analyses" / f"{_data_name(origin)}-{_short(owner)}-{line.id}.json"
        data, figures = _data_of(path), {_figure_of(path, pin.key): pin.figure for pin in analysis.pins}
        new = {file: figure.encode() for file, figure in figures.items() if not file.is_file()}
        # Data that was not read from here may be a damaged file's way back.
        if data.name not in self._origins or not data.is_file():
            new[data] = as_bytes(Analysis(origin))
        added = sum(len(content) for file, content in new.items() if not file.is_file())
        if added and self.size() + added > self.most_bytes:
            raise InputError("The folder is full. To make room, delete older analyses on Data")
        self.path.mkdir(0o700, parents=True, exist_ok=True)
        path.parent.mkdir(0o700, exist_ok=True)
        work |= {
            "version": VERSION,
            "title": line.title,
            "extent": line.extent,
            "page": line.page,
            "state": line.state,
        }
        new[path] = dumps(work | {"figures": [pin.key for pin in analysis.pins]}).encode()
        for file, content in new.items():
            write_whole(file, content, 0o600)
        self._origins[data.name] = origin
        self.remove(owner, line.id, but={path, *figures})

    def remove(self, owner: str, id: str, but: Iterable[Path] = ()) -> None:
        """With its data, unless other work is on the same data."""
        _remove(gone := set(self._files(f"*-{_short(owner)}-{id}*")) - set(but))
        _remove(data for data in set(map(_data_of, gone)) if not self._files(f"{data.stem}-*.json"))

    def _work(self, owner: str, id: str) -> list[Path]:
        """The latest last. A crash just after its data changed leaves a line with two."""
        times = {}
        for path in self._files(f"*-{_short(owner)}-{id}.json"):
            with suppress(OSError):
                times[path] = path.stat().st_mtime_ns
        return sorted(times, key=times.__getitem__)

    def _files(self, pattern: str, part: str = "analyses") -> list[Path]:
        return [path for path in (self.path / part).glob(pattern) if _OURS.fullmatch(path.name)]


def state_of(analysis: Analysis) -> str:
    figures = [pin.key for pin in analysis.pins]
    return _short(dumps([_data_name(analysis.origin), encoded(analysis), figures], sort_keys=True))


@lru_cache(1000)
def _line(path: Path, changed: int, size: int) -> Line | None:
    """None if it is of a newer version. Data lists these at every redraw."""
    work: dict[str, Any] = json.loads(path.read_bytes())
    if work["version"] > VERSION:
        return None
    id = path.stem.rpartition("-")[2]
    title, extent, page = (str(work.get(name, "")) for name in ("title", "extent", "page"))
    return Line(id, str(work.get("state", id)), title, extent, page, len(work["pins"]), changed / 1e9)


def _data_name(origin: Origin) -> str:
    return _short(repr((origin.key, origin.title, origin.about, origin.upload and origin.upload.key)))


def _data_of(path: Path) -> Path:
    return path.with_name(f"{path.stem.partition('-')[0]}.lagviz")


def _figure_of(work: Path, key: str) -> Path:
    return work.with_name(f"{work.stem}-{key}.figure")


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


def _short(text: str) -> str:
    return digest(text.encode(errors="replace"))[:16]
