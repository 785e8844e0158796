"""Saving the analysis as a file."""

import re
from dataclasses import replace
from typing import Any

import streamlit as st

from lagviz.core.limits import ANALYSIS_SUFFIX, MOST_UNPACKED
from lagviz.storage.analysis_file import UPLOAD_LEFT_OUT, as_bytes, leaves_out_upload
from lagviz.ui.session.tab import analysis, tab

# In bytes. The rest of the limit has room for the largest table that a recipe can make.
_SURELY_FITS = MOST_UNPACKED // 4


def file_name() -> str:
    stem = re.sub(r"\.\w{2,7}$", "", analysis().title)
    return ("_".join(re.findall(r"[^\W_]+", stem))[:60] or "analysis") + ANALYSIS_SUFFIX


def save_button(label: str, key: str, *, with_upload: bool = False, **options: Any) -> None:
    """The file is made for passing on, so by default it holds nothing that was not read."""
    work = analysis()
    if not with_upload:
        work = replace(work, origin=replace(work.origin, upload=None))

    def say_what_is_left_out() -> None:
        if leaves_out_upload(work):
            tab().notices.append(UPLOAD_LEFT_OUT)

    # A download cannot show a message itself. Checking packs the data twice, so small work is spared it.
    may_not_fit = with_upload and work.origin.bytes + sum(len(pin.figure) for pin in work.pins) > _SURELY_FITS
    data = "the whole of your uploaded files" if with_upload else "the series that were read"
    st.download_button(
        label,
        lambda: as_bytes(work),
        file_name(),
        key=key,
        help=f"One file with {data}, their preparation, all settings and the pins. Open it on the Data page.",
        on_click=say_what_is_left_out if may_not_fit else "ignore",
        icon=":material/save:",
        **options,
    )
