"""Computing a page's result by a line of Python, and showing the lines that reproduce the page."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from lagviz.core.cache import RESULTS, digest
from lagviz.core.errors import InputError
from lagviz.data.recipe import Recipe
from lagviz.reading.files import as_far_as_they_apply
from lagviz.reading.hints import Hints
from lagviz.storage.snippets import READY, Column, call, recipe_line
from lagviz.storage.upload import Part, Upload
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import tab
from lagviz.ui.session.uploads import PASTED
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
    shown, reading = tab().shown, _reading()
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


def _reading() -> str | None:
    """None where `read` cannot say it in one call, or might not give the data that was saved."""
    origin = workspace.origin()
    if origin.example:
        return call("data", "example", origin.example)
    upload = origin.upload
    if not upload or not RESULTS.remember(
        ("reads back", origin.key, upload.key), partial(_reads_back, upload)
    ):
        return None
    names, hints = [part.file.name for part in upload.parts], _shared_hints(upload.parts)
    if PASTED in names or names != upload.names or hints is None:
        return None
    return call(
        "data",
        "read",
        names if len(names) > 1 else names[0],
        sites=upload.sites and upload.sites.name,
        crs=upload.crs,
        **hints,
    )


def _reads_back(upload: Upload) -> bool:
    try:
        again, data = upload.read(), workspace.source()
    except InputError:
        return False
    return digest(again.values, again.sites) == digest(data.values, data.sites)


def _shared_hints(parts: tuple[Part, ...]) -> dict[str, Any] | None:
    """Keywords that read every file as it was read. A named column counts for all files that have it."""
    if len(parts) == 1:
        return parts[0].hints
    given = [{name: hint for name, hint in part.hints.items() if hint is not None} for part in parts]
    shared = {name: hint for each in given for name, hint in each.items() if name != "value"}
    for part, own in zip(parts, given, strict=True):
        differing = {name for name, hint in shared.items() if own.get(name) != hint}
        # A zone does nothing to times that have an offset of their own.
        if "zone" not in own and part.arranged().offset is not None:
            differing.discard("zone")
        if differing:
            return None
    hinted = [name for part in parts for name in part.hints.get("value") or ()]
    used = [list(part.layout.value) if part.layout else [] for part in parts]
    # A file that was read by a guess may hold another file's column, and must then have its own named too.
    for wanted in (hinted, [name for each in used for name in each]):
        hints = Hints(header=shared.get("header"), value=list(dict.fromkeys(wanted)) or None)
        applied = [as_far_as_they_apply(hints, part.found()).value for part in parts]
        if all(
            found in (part.hints.get("value"), own)
            for part, found, own in zip(parts, applied, used, strict=True)
        ):
            return shared | {"value": hints.value}
    return None
