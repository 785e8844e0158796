"""The files that an analysis is read from, and how they are read."""

import inspect
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import msgspec

from lagviz.core.cache import RESULTS, digest
from lagviz.core.errors import InputError
from lagviz.core.phrases import listing
from lagviz.data.dataset import Dataset
from lagviz.data.names import distinct
from lagviz.reading.apply.arranged import Arranged
from lagviz.reading.decode.formats import Grids
from lagviz.reading.decode.sources import Archive
from lagviz.reading.files import combine, read, take
from lagviz.reading.hints import Hints
from lagviz.reading.loading import load
from lagviz.reading.netcdf.variables import Variables
from lagviz.reading.reading import Layout
from lagviz.reading.score.choice import Choice, choose
from lagviz.reading.site_files import load_sites
from lagviz.storage.choices import Number

PASTED = "Pasted text"

# The user's own names stay out of the zip, where they could be paths or clash.
_PART_PATH, _SITES_PATH = "upload/{}", "upload/sites"
_OF_THE_FILE = ("sheet", "encoding", "delimiter")
_Plain = str | bool | int | Number


@dataclass(frozen=True)
class File:
    name: str
    content: bytes = field(repr=False)

    @classmethod
    def at(cls, path: Path) -> "File":
        try:
            return cls(path.name, path.read_bytes())
        except OSError:
            # It has gone since the command checked it, and reading nothing says that it is empty.
            return cls(path.name, b"")

    @cached_property
    def key(self) -> str:
        return digest(self.content)


@dataclass(frozen=True)
class Part:
    """A data file, and the keywords of `read` that are set for it."""

    file: File
    hints: dict[str, Any] = field(default_factory=dict)

    def found(self) -> Grids | Variables:
        options = [self.hints.get(name) for name in _OF_THE_FILE]
        return RESULTS.remember(("found", self.file.key, *options), lambda: load(self.file.content, *options))

    def choice(self) -> Choice | Variables:
        """Of a table, also one that cannot be read, the reading that came closest."""
        if isinstance(found := self.found(), Variables):
            return found
        return RESULTS.remember(("choice", self.key), lambda: choose(found, self._of_the_cells))

    def arranged(self) -> Arranged:
        return RESULTS.remember(("arranged", self.key), lambda: take(self.choice(), self._of_the_cells))

    @cached_property
    def layout(self) -> Layout | None:
        try:
            return self.arranged().layout
        except InputError:
            return None

    @property
    def key(self) -> str:
        hints = sorted((name, hint) for name, hint in self.hints.items() if hint is not None)
        return repr((self.file.key, hints))

    @property
    def _of_the_cells(self) -> Hints:
        return Hints(**{name: value for name, value in self.hints.items() if name not in _OF_THE_FILE})


@dataclass(frozen=True)
class Upload:
    parts: tuple[Part, ...] = ()
    sites: File | None = None
    crs: int | str | None = None

    @property
    def names(self) -> list[str]:
        return distinct(part.file.name for part in self.parts)[0]

    @property
    def files(self) -> tuple[str, ...]:
        """The same for the same data files, however they are read."""
        return tuple(f"{part.file.key} {part.file.name}" for part in self.parts)

    @property
    def key(self) -> str:
        sites = self.sites and (self.sites.name, self.sites.key)
        return repr((self.names, [part.key for part in self.parts], sites, self.crs))

    def read(self) -> Dataset:
        def compute() -> Dataset:
            arranged = {name: part.arranged() for name, part in zip(self.names, self.parts, strict=True)}
            return combine(arranged, load_sites(self.sites.content) if self.sites else None, self.crs)

        return RESULTS.remember(("read", self.key), compute)


def new_part(file: File) -> Part:
    """A long table is opened with all its measures, where `read` alone takes one."""
    try:
        measures = Part(file).arranged().measures
    except InputError:
        return Part(file)
    part = Part(file, {"value": list(measures)} if len(measures) > 1 else {})
    # All together may be too large.
    return part if part.layout else Part(file)


def packed(upload: Upload) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The entry in a saved file's manifest, and the files by their path in its zip."""
    entry = {
        "files": [{"name": part.file.name, "hints": part.hints} for part in upload.parts],
        "sites": upload.sites and upload.sites.name,
        "crs": upload.crs,
    }
    files = {_PART_PATH.format(at): part.file.content for at, part in enumerate(upload.parts)}
    if upload.sites:
        files[_SITES_PATH] = upload.sites.content
    return entry, files


def unpacked(entry: dict[str, Any], archive: Archive) -> tuple[Upload, list[str]]:
    """With a note for each file that has keywords which `read` cannot take."""
    parts, notes = [], []
    for at, part in enumerate(entry["files"]):
        file = File(str(part["name"]), archive.read(_PART_PATH.format(at)))
        hints = {name: value for name, value in part["hints"].items() if _is_usable(name, value)}
        if unusable := [name for name in part["hints"] if name not in hints]:
            notes.append(
                f"Settings for reading {file.name} that could not be used were left out: {listing(unusable)}."
            )
        parts.append(Part(file, hints))
    if not parts or not isinstance(entry["crs"], int | str | None):
        raise ValueError("not an upload")
    sites = None if entry["sites"] is None else File(str(entry["sites"]), archive.read(_SITES_PATH))
    return Upload(tuple(parts), sites, entry["crs"]), notes


def _is_usable(name: str, value: object) -> bool:
    try:
        msgspec.convert(value, _Plain | list[_Plain] | None)
    except ValueError:
        return False
    # These three are said once for the whole upload.
    return name not in ("path", "sites", "crs") and name in inspect.signature(read).parameters
