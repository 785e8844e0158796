"""Saving the visitor's analysis as a file, and opening one."""

import re
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import streamlit as st

from lagviz.core.errors import InputError
from lagviz.core.limits import ANALYSIS_SUFFIX
from lagviz.data.prepare import apply_recipe
from lagviz.data.recipe import Recipe
from lagviz.examples.catalogue import EXAMPLES
from lagviz.project.analysis import Analysis, Pin
from lagviz.project.analysis_file import UPLOAD_LEFT_OUT, as_bytes, leaves_out_upload
from lagviz.project.stored_upload import File
from lagviz.reading.limits import MOST_UNPACKED
from lagviz.ui import choices, pins, workspace

if TYPE_CHECKING:
    from lagviz.ui.uploads import Upload

_HELP = "One file with the data, its preparation, all settings and the pins. Open it on the Data page."
_UPLOAD_HELP = "It also holds the whole of your uploaded files, including columns that were not read."
# In bytes. The rest of the limit has room for the largest table that a recipe can make.
_SURELY_FITS = MOST_UNPACKED // 4


def file_name() -> str:
    stem = re.sub(r"\.\w{2,7}$", "", workspace.source().title)
    return ("_".join(re.findall(r"[^\W_]+", stem))[:60] or "analysis") + ANALYSIS_SUFFIX


def save_button(label: str, key: str, **options: Any) -> None:
    source, recipe, chosen, pinned = workspace.source(), workspace.recipe(), choices.every(), pins.pins()

    def analysis() -> Analysis:
        upload = source.upload and source.upload.stored()
        unprepared = Analysis(source.data, source.title, source.about, dict(chosen), pinned, upload=upload)
        return _prepared(unprepared, recipe)

    def say_what_is_left_out() -> None:
        if leaves_out_upload(analysis()):
            st.session_state["notices"] = [UPLOAD_LEFT_OUT]

    # A download cannot show a message itself. Checking packs the data twice, so small work is spared it.
    held = source.bytes + sum(len(pin.figure) for pin in pinned)
    may_not_fit = source.upload is not None and held > _SURELY_FITS
    st.download_button(
        label,
        lambda: as_bytes(analysis()),
        file_name(),
        key=key,
        help=_HELP if source.upload is None else f"{_HELP} {_UPLOAD_HELP}",
        on_click=say_what_is_left_out if may_not_fit else "ignore",
        icon=":material/save:",
        **options,
    )


def _prepared(analysis: Analysis, recipe: Recipe) -> Analysis:
    if recipe == Recipe() and analysis.data.recipe is None:
        return analysis
    try:
        return replace(analysis, data=apply_recipe(analysis.data, recipe))
    except InputError:
        return replace(analysis, pending=recipe)


def open_analysis(file: File, analysis: Analysis, upload: "Upload | None", notes: list[str]) -> None:
    origin = upload.origin if upload else file.key
    source = workspace.Source(origin, analysis.title or file.name, analysis.source, upload, analysis.about)
    for origin, example in EXAMPLES.items():
        if example.title == source.title and example.load().values.equals(source.data.values):
            source = replace(source, origin=origin)
    take_up(source, analysis.recipe, analysis.settings, analysis.pins, notes)


def take_up(
    source: workspace.Source,
    recipe: Recipe,
    chosen: dict[str, Any],
    pinned: tuple[Pin, ...],
    notes: list[str],
) -> None:
    """What was open is set aside, and its pins stay."""
    workspace.open_source(source, recipe)
    choices.put_all(chosen)
    saved = {(pin.figure, pin.caption) for pin in pinned} | {(pin.figure, "") for pin in pinned}
    earlier = [pin for pin in pins.pins() if (pin.figure, pin.caption) not in saved]
    pins.set_pins([*pinned, *earlier])
    notices = list(notes)
    if earlier:
        notices.append("The figures that you had pinned are still on the Report page.")
    st.session_state["notices"] = notices
