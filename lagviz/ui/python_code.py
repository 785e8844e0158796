"""Showing the Python that reproduces a page."""

import streamlit as st

from lagviz.data.recipe import Recipe
from lagviz.examples.catalogue import EXAMPLES
from lagviz.project.snippets import call, recipe_line
from lagviz.ui import saved_analysis, workspace
from lagviz.ui.page_record import shown
from lagviz.ui.uploads import PASTED


def show(lines: list[str], recipe: Recipe | None = None) -> None:
    """`lines` follow those that read the data and prepare it, by default with the whole recipe."""
    reading = _reading()
    opening = reading or f"data = lagviz.load({saved_analysis.file_name()!r}).source"
    shown().code = "\n".join(
        ["import lagviz", "", opening, recipe_line(recipe or workspace.recipe()), *lines]
    )
    with st.container(key="python"), st.expander("Python for this result", icon=":material/code:"):
        st.code(shown().code, wrap_lines=True)
        if not reading:
            saved_analysis.save_button("Save the file that this reads", "save_for_code")


def _reading() -> str | None:
    """None where `read` cannot say it in one call."""
    source = workspace.source()
    if source.origin in EXAMPLES:
        return call("data", "example", source.origin)
    if (upload := source.upload) is None:
        return None
    names, hints = [part.file.name for part in upload.parts], upload.parts[0].hints
    if (
        PASTED in names
        or names != upload.names
        or (len(names) > 1 and any(part.hints for part in upload.parts))
    ):
        return None
    return call(
        "data",
        "read",
        names if len(names) > 1 else names[0],
        sites=upload.sites and upload.sites.name,
        crs=upload.crs,
        **hints,
    )
