"""The visitor's own files: keeping them, and reading them as the hints say."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
import streamlit as st

from lagviz.core.cache import RESULTS
from lagviz.core.errors import InputError
from lagviz.core.phrases import listing
from lagviz.data.dataset import Dataset
from lagviz.data.names import distinct
from lagviz.data.recipe import Recipe
from lagviz.project.analysis_file import from_bytes, is_analysis
from lagviz.project.stored_upload import File, StoredUpload
from lagviz.reading.apply.arranged import Arranged
from lagviz.reading.decode.formats import Grids
from lagviz.reading.files import combine, take
from lagviz.reading.hints import Hints
from lagviz.reading.loading import load
from lagviz.reading.netcdf.variables import Variables
from lagviz.reading.reading import Layout
from lagviz.reading.score.choice import Choice, choose
from lagviz.reading.site_files import load_sites
from lagviz.ui import saved_analysis, workspace

PASTED = "Pasted text"
_OF_THE_FILE = ("sheet", "encoding", "delimiter")


@dataclass(frozen=True)
class Part:
    """A data file, the keywords of `read` that the visitor has set for it, and how it was read."""

    file: File
    hints: dict[str, Any] = field(default_factory=dict)
    layout: Layout | None = None

    def found(self) -> Grids | Variables:
        options = [self.hints.get(name) for name in _OF_THE_FILE]
        return RESULTS.remember(("found", self.file.key, *options), lambda: load(self.file.content, *options))

    def choice(self) -> Choice | Variables:
        """Of a table, also one that cannot be read, the reading that came closest."""
        if isinstance(found := self.found(), Variables):
            return found
        return RESULTS.remember(("choice", *self._key), lambda: choose(found, self._of_the_cells))

    def arranged(self) -> Arranged:
        return RESULTS.remember(("arranged", *self._key), lambda: take(self.choice(), self._of_the_cells))

    @property
    def _key(self) -> tuple[str, str]:
        return self.file.key, repr(
            sorted((name, hint) for name, hint in self.hints.items() if hint is not None)
        )

    @property
    def _of_the_cells(self) -> Hints:
        return Hints(**{name: value for name, value in self.hints.items() if name not in _OF_THE_FILE})


@dataclass(frozen=True)
class Upload:
    """`shown` is the part whose controls are open. `opened` data can have a `problem` with its sites.

    `saved_in` digests the saved analysis that the files came out of, which keeps its work apart from other
    work on the same files. Its data is `as_saved` until they are read again.
    """

    parts: tuple[Part, ...] = ()
    sites: File | None = None
    crs: int | str | None = None
    shown: int = 0
    opened: bool = False
    problem: str | None = None
    saved_in: str = ""
    as_saved: bool = False

    @property
    def origin(self) -> str:
        return self.saved_in + " ".join(part.file.key for part in self.parts)

    @property
    def names(self) -> list[str]:
        return distinct(part.file.name for part in self.parts)[0]

    def stored(self) -> StoredUpload:
        return StoredUpload(tuple((part.file, part.hints) for part in self.parts), self.sites, self.crs)


def new_part(file: File) -> Part:
    """A long table is opened with all its measures, where `read` alone takes one."""
    try:
        measures = Part(file).arranged().measures
        part = Part(file, {"value": list(measures)} if len(measures) > 1 else {})
        part.arranged()
    except InputError:
        # All together may be too large. Any other fault is reported when the file is opened.
        return Part(file)
    return part


def latest() -> Upload:
    """What was last tried, whether or not it could be read."""
    return st.session_state.get("attempt") or workspace.source().upload or Upload()


def add_data(files: Sequence[File]) -> None:
    """Files that are still kept come back as they were. The last sites carry over only if they fit."""
    if any(is_analysis(file.name, file.content) for file in files):
        add_analysis(files)
        return
    before, new = latest(), Upload(tuple(map(new_part, files)))
    known, waiting = workspace.own_sources().get(new.origin), None if before.opened else before.sites
    if known and not waiting:
        workspace.take_back(known.origin)
        discard()
        return
    attempt(replace(new, sites=before.sites, crs=before.crs if before.sites else None))
    if before.sites and not waiting and latest().problem:
        attempt(new)


def add_analysis(files: Sequence[File]) -> None:
    try:
        if len(files) > 1:
            raise InputError("A saved analysis cannot be joined with other files. Choose it alone.")
        analysis, upload = from_bytes(files[0].content), None
        notes = list(analysis.notes)
        if analysis.upload:
            upload, upload_notes = restored(analysis.upload, files[0].key)
            notes += upload_notes
        saved_analysis.open_analysis(files[0], analysis, upload, notes)
    except InputError as error:
        st.session_state["attempt"] = Upload(
            problem=f"{listing(file.name for file in files)} was not opened. {error}"
        )


def restored(stored: StoredUpload, saved_in: str) -> tuple[Upload, list[str]]:
    """The files are read only so that their controls can show the columns in use."""
    parts, notes = [], []
    for file, hints in stored.parts:
        part = Part(file, hints)
        try:
            part = replace(part, layout=part.arranged().layout)
        except InputError as error:
            notes.append(f"The data is as it was saved, but {file.name} can no longer be read. {error}")
        except (TypeError, ValueError, AttributeError, LookupError):
            # A keyword of the wrong type, which no control could show.
            part = Part(file)
            notes.append(f"The data is as it was saved, but the settings for reading {file.name} are lost.")
        parts.append(part)
    upload = Upload(tuple(parts), stored.sites, stored.crs, opened=not notes)
    return replace(upload, saved_in=saved_in, as_saved=True), notes


def data_of(upload: Upload) -> Dataset | None:
    """The files read once more, if they can be."""
    try:
        arranged = {name: part.arranged() for name, part in zip(upload.names, upload.parts, strict=True)}
        return combine(arranged, _site_table(upload.sites) if upload.sites else None, upload.crs)
    except InputError:
        return None


def join_data(files: Sequence[File]) -> None:
    before = latest()
    attempt(replace(before, parts=(*before.parts, *map(new_part, files)), shown=len(before.parts)))


def remove_shown() -> None:
    before = latest()
    attempt(replace(before, parts=before.parts[: before.shown] + before.parts[before.shown + 1 :], shown=0))


def show(part: int) -> None:
    st.session_state["attempt"] = replace(latest(), shown=part)


def add_sites(files: Sequence[File]) -> None:
    attempt(replace(latest(), sites=files[0] if files else None, crs=None))


def add_sites_to_open_data(files: Sequence[File]) -> None:
    """Away from the Data page, a file that failed to open there is not the one meant."""
    discard()
    add_sites(files)


def set_crs(crs: int | str | None) -> None:
    attempt(replace(latest(), crs=crs))


def set_hints(**hints: Any) -> None:
    upload = latest()
    parts = [
        replace(part, hints=part.hints | hints) if at == upload.shown else part
        for at, part in enumerate(upload.parts)
    ]
    attempt(replace(upload, parts=tuple(parts)))


def discard() -> None:
    st.session_state.pop("attempt", None)


def attempt(upload: Upload) -> None:
    """The current data changes only if every file can be read."""
    arranged, parts, problem, shown = {}, [], None, upload.shown
    for at, (name, part) in enumerate(zip(upload.names, upload.parts, strict=True)):
        try:
            arranged[name] = part.arranged()
            parts.append(replace(part, layout=arranged[name].layout))
        except InputError as error:
            parts.append(replace(part, layout=None))
            sheet = f"Sheet {part.hints['sheet']} of " if part.hints.get("sheet") else ""
            outcome = "cannot be read that way" if any(part.hints.values()) else "was not opened"
            problem, shown = f"{sheet}{name} {outcome}. {error}", at
    upload = replace(upload, parts=tuple(parts), shown=shown, opened=False, problem=problem, as_saved=False)
    if parts and not problem:
        try:
            upload = _open(upload, arranged)
        except InputError as error:
            upload = replace(upload, problem=f"{listing(upload.names)} cannot be opened. {error}")
    st.session_state["attempt"] = upload


def _site_table(file: File) -> tuple[pd.DataFrame, list[str]]:
    return RESULTS.remember(("sites", file.key), lambda: load_sites(file.content))


def _open(upload: Upload, arranged: dict[str, Arranged]) -> Upload:
    known, used, problem = workspace.own_sources().get(upload.origin), replace(upload, opened=True), None
    try:
        data = combine(arranged, _site_table(upload.sites) if upload.sites else None, upload.crs)
    except InputError as error:
        # If this reads, the fault lies with the sites.
        data = combine({name: replace(each, sites=None) for name, each in arranged.items()}, None, None)
        if upload.sites:
            problem = f"{upload.sites.name} was not used. {error}"
        else:
            problem = f"The coordinates were not used. {error}"
        if known and known is workspace.source() and used.parts == known.upload.parts:
            return replace(used, problem=problem)
    source = workspace.Source(
        upload.origin,
        listing(upload.names, 2),
        data,
        replace(used, sites=None, crs=None) if problem else used,
    )
    if known:
        workspace.reread(source)
    else:
        workspace.open_source(source, Recipe())
    return replace(used, problem=problem)
