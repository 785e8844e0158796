"""Saving the visitor's analysis as a file, and opening one."""

import re
from dataclasses import replace
from typing import Any

import streamlit as st

from lagviz.core.cache import digest
from lagviz.core.errors import InputError
from lagviz.data.prepare import apply_recipe
from lagviz.data.recipe import Recipe
from lagviz.examples.catalogue import EXAMPLES
from lagviz.project.analysis import Analysis
from lagviz.project.analysis_file import SUFFIX, as_bytes, from_bytes
from lagviz.ui import choices, pins, workspace


def file_name() -> str:
    stem = re.sub(r"\.\w{2,7}$", "", workspace.source().title)
    return ("_".join(re.findall(r"[^\W_]+", stem))[:60] or "analysis") + SUFFIX


def save_button(label: str, key: str, **options: Any) -> None:
    source, recipe, chosen, pinned = workspace.source(), workspace.recipe(), choices.every(), pins.pins()

    def content() -> bytes:
        analysis = Analysis(source.data, source.title, source.about, dict(chosen), pinned)
        if recipe == Recipe() and source.data.recipe is None:
            return as_bytes(analysis)
        try:
            return as_bytes(replace(analysis, data=apply_recipe(source.data, recipe)))
        except InputError:
            return as_bytes(replace(analysis, pending=recipe))

    help = "One file with the data, its preparation, all settings and the pins. Open it on the Data page."
    st.download_button(
        label, content, file_name(), key=key, help=help, on_click="ignore", icon=":material/save:", **options
    )


def open_analysis(name: str, content: bytes) -> None:
    """Nothing changes unless the whole file can be read. What was open is set aside, and its pins stay."""
    analysis = from_bytes(content)
    source = workspace.Source(digest(content), analysis.title or name, analysis.source, about=analysis.about)
    for origin, example in EXAMPLES.items():
        if example.title == source.title and example.load().values.equals(source.data.values):
            source = replace(source, origin=origin)
    workspace.open_source(source, analysis.recipe)
    choices.put_all(analysis.settings)
    saved = {(pin.figure, pin.caption) for pin in analysis.pins} | {(pin.figure, "") for pin in analysis.pins}
    earlier = [pin for pin in pins.pins() if (pin.figure, pin.caption) not in saved]
    pins.set_pins([*analysis.pins, *earlier])
    notices = list(analysis.notes)
    if earlier:
        notices.append("The figures that you had pinned are still on the Report page.")
    st.session_state["notices"] = notices
