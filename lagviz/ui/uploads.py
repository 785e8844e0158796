"""The visitor's own files: keeping them, and reading them as the hints say."""

from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from lagviz.cache import RESULTS, digest
from lagviz.data.dataset import Dataset
from lagviz.data.reading import Layout, interpret
from lagviz.data.recipe import Recipe
from lagviz.data.table import Table, load_table
from lagviz.errors import InputError
from lagviz.ui import workspace


@dataclass(frozen=True)
class File:
    name: str
    content: bytes = field(repr=False)

    def table(self, sheet: str | None = None) -> Table:
        return RESULTS.remember(
            ("table", digest(self.content), sheet), lambda: load_table(self.content, sheet)
        )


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
    return st.session_state.get("upload", Upload())


def opened() -> Upload:
    """What the visitor's own data was read from."""
    return st.session_state.get("opened_upload", Upload())


def add_data(file: File) -> None:
    attempt(Upload(file, latest().sites))


def add_sites(file: File | None) -> None:
    attempt(replace(latest(), sites=file, hints=latest().hints | {"crs": None}))


def set_hints(**hints: Any) -> None:
    attempt(replace(latest(), hints=latest().hints | hints))


def discard() -> None:
    st.session_state["upload"] = opened()


def attempt(upload: Upload) -> None:
    """The current data changes only if the file can be read."""
    upload = replace(upload, layout=None, problem=None)
    if (file := upload.data) is not None:
        try:
            upload = _open(upload, file)
        except InputError as error:
            upload = replace(upload, problem=f"{file.name} was not opened. {error}")
    st.session_state["upload"] = upload


def _open(upload: Upload, file: File) -> Upload:
    hints = dict(upload.hints)
    table = file.table(hints.pop("sheet", None))
    same_file = file == opened().data
    problem = None
    try:
        data, layout = interpret(table, upload.sites and upload.sites.table(), **hints)
    except InputError as error:
        if upload.sites is None:
            raise
        # If this reads, the fault lies with the sites.
        data, layout = interpret(table, None, **hints)
        problem = f"{upload.sites.name} was not used. {error}"
        if same_file and layout == opened().layout and upload.sites != opened().sites:
            return replace(upload, layout=layout, problem=problem)
    _make_current(file.name, data, same_file)
    upload = replace(upload, layout=layout)
    st.session_state["opened_upload"] = replace(upload, sites=None) if problem else upload
    return replace(upload, problem=problem)


def _make_current(title: str, data: Dataset, same_file: bool) -> None:
    if same_file:
        workspace.take_back()
        workspace.reread(data)
    else:
        workspace.open_data(title, data, Recipe())
