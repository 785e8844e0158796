"""Computing a page's result by a line of Python, and showing the lines that reproduce the page."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import streamlit as st

from lagviz.data.recipe import Recipe
from lagviz.storage.reading_line import reading_line
from lagviz.storage.snippets import READY, Column, call, recipe_line
from lagviz.storage.upload import Upload
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import tab
from lagviz.ui.widgets import saving
from lagviz.ui.widgets.plain_text import markdown
from lagviz.ui.widgets.waiting import ProgressBar

T = TypeVar("T")


def computed(
    name: str, function: Callable[..., T], *arguments: object, doing: str = "", **keywords: object
) -> T:
    """Calls a public function once, and notes that very call as a line that sets `name`.

    READY and a Column stand for the prepared data. Keywords that are None are left out. `doing` labels a bar.
    """
    line = call(name, function.__name__, *arguments, **keywords)

    def compute() -> T:
        ready = workspace.ready()
        given = [
            ready if each is READY else ready.values[each.name] if isinstance(each, Column) else each
            for each in arguments
        ]
        with ProgressBar(doing) as bar:
            progress = {"progress": bar.part(0, 1)} if doing else {}
            return function(
                *given, **{key: each for key, each in keywords.items() if each is not None}, **progress
            )

    result = workspace.remember(line, compute)
    tab().shown.calls.append(line)
    return result


def show(lines: list[str], recipe: Recipe | None = None) -> None:
    """`lines` follow those that read and prepare the data, and those that were `computed`."""
    shown, reading = tab().shown, reading_line(workspace.origin())
    shown.recipe = recipe or workspace.page_recipe()
    opening = reading or f"data = lagviz.load({saving.file_name()!r}).source"
    preparing = recipe_line(shown.recipe, workspace.source().values.columns)
    shown.code = "\n".join(["import lagviz", "", opening, preparing, *dict.fromkeys(shown.calls), *lines])
    with st.container(key="python"), st.expander("Python for this result", icon=":material/code:"):
        st.code(shown.code, wrap_lines=True)
        if not reading:
            saving.save_button("Save the file that this reads", "save_for_code")
        elif upload := workspace.origin().upload:
            _offer_files(upload)


def _offer_files(upload: Upload) -> None:
    """Whoever opens an analysis later may not have the files that it was read from."""
    files = [part.file for part in upload.parts]
    if upload.sites:
        files.append(upload.sites)
    for at, file in enumerate(files):
        st.download_button(
            markdown(f"Download {file.name}"),
            partial(bytes, file.content),
            file.name,
            key=f"file_for_code_{at}",
            on_click="ignore",
            icon=":material/download:",
        )
