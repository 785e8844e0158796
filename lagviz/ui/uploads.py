"""The visitor's own files: keeping them, and reading them as the hints say."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import streamlit as st

from lagviz.cache import RESULTS, digest
from lagviz.data.reading import Layout, interpret
from lagviz.data.recipe import Recipe
from lagviz.data.table import Table, load_table
from lagviz.errors import InputError
from lagviz.ui import workspace


@dataclass(frozen=True)
class File:
    name: str
    content: bytes = field(repr=False)

    @cached_property
    def key(self) -> str:
        return digest(self.content)

    def table(self, sheet: str | None = None) -> Table:
        return RESULTS.remember(("table", self.key, sheet), lambda: load_table(self.content, sheet))


@dataclass(frozen=True)
class Upload:
    """`hints` are the keywords of `read` that the visitor has set. `layout` is None until it can be read."""

    data: File | None = None
    sites: File | None = None
    hints: dict[str, Any] = field(default_factory=dict)
    layout: Layout | None = None
    problem: str | None = None


def latest() -> Upload:
    """What was last tried, whether or not it could be read."""
    return st.session_state.get("attempt") or workspace.source().upload or Upload()


def add_data(file: File) -> None:
    """A file that is still kept comes back as it was. The last file's sites carry over only if they fit."""
    before, known = latest(), workspace.own_sources().get(file.key)
    waiting = before.sites if before.layout is None else None
    if known and not waiting:
        workspace.take_back(known.origin)
        discard()
        return
    attempt(Upload(file, before.sites))
    if before.sites and not waiting and latest().problem:
        attempt(Upload(file))


def add_sites(file: File | None) -> None:
    attempt(replace(latest(), sites=file, hints=latest().hints | {"crs": None}))


def set_hints(**hints: Any) -> None:
    attempt(replace(latest(), hints=latest().hints | hints))


def discard() -> None:
    st.session_state.pop("attempt", None)


def attempt(upload: Upload) -> None:
    """The current data changes only if the file can be read."""
    upload = replace(upload, layout=None, problem=None)
    if (file := upload.data) is not None:
        try:
            upload = _open(upload, file)
        except InputError as error:
            sheet = f"Sheet {upload.hints['sheet']} of " if upload.hints.get("sheet") else ""
            outcome = "cannot be read that way" if any(upload.hints.values()) else "was not opened"
            upload = replace(upload, problem=f"{sheet}{file.name} {outcome}. {error}")
    st.session_state["attempt"] = upload


def _open(upload: Upload, file: File) -> Upload:
    hints, origin = dict(upload.hints), file.key
    table, known = file.table(hints.pop("sheet", None)), workspace.own_sources().get(origin)
    problem = None
    try:
        data, layout = interpret(table, upload.sites and upload.sites.table(), **hints)
    except InputError as error:
        if upload.sites is None:
            raise
        # If this reads, the fault lies with the sites.
        data, layout = interpret(table, None, **hints)
        problem = f"{upload.sites.name} was not used. {error}"
        if (
            known is workspace.source()
            and layout == known.upload.layout
            and upload.sites != known.upload.sites
        ):
            return replace(upload, layout=layout, problem=problem)
    used = replace(upload, layout=layout, sites=None if problem else upload.sites)
    source = workspace.Source(origin, file.name, data, used)
    if known:
        workspace.reread(source)
    else:
        workspace.open_source(source, Recipe())
    return replace(upload, layout=layout, problem=problem)
