"""The buttons beside a figure's title: pin it, and download it or its numbers."""

import secrets
from collections.abc import Callable, Mapping

import plotly.graph_objects as go
import streamlit as st

from lagviz.figures.style import label
from lagviz.storage.exports import Numbers, csv_bytes, excel_bytes
from lagviz.storage.figure_json import frozen, on_paper
from lagviz.ui.session import pins
from lagviz.ui.session.tab import Shown, tab

# By format: its suffix and what makes the file, or else why there is none.
Files = Mapping[str, tuple[str, Callable[[], bytes]] | str]
Drawing = Callable[[], go.Figure]


def actions(
    title: str, key: str, numbers: Callable[[], Numbers], figure: Drawing | None, more: Files
) -> None:
    page = tab().shown
    if figure:
        st.button(
            "Pin",
            key=f"pin_{key}",
            type="tertiary",
            icon=":material/push_pin:",
            on_click=_pin,
            args=(title, figure, page),
        )
    files: Files = {
        "CSV": ("csv", lambda: csv_bytes(numbers())),
        "Excel": ("xlsx", lambda: excel_bytes(numbers())),
        **more,
    }
    with (
        st.popover("Download", type="tertiary", icon=":material/download:", key=f"downloads_{key}"),
        st.container(horizontal=True, width="content"),
    ):
        for name, file in files.items():
            if isinstance(file, str):
                st.caption(file, width=260)
                continue
            suffix, content = file
            st.download_button(
                name, content, f"{key}.{suffix}", key=f"download_{key}_{suffix}", on_click="ignore"
            )
        for kind in ("png", "svg") if figure else ():
            st.button(
                kind.upper(),
                key=f"download_{key}_{kind}",
                on_click=_ask_for_image,
                args=(title, key, figure, kind),
            )


def _pin(title: str, figure: Drawing, page: Shown) -> None:
    st.toast(pins.add(title, figure(), page))


def _ask_for_image(title: str, key: str, figure: Drawing, kind: str) -> None:
    """The browser draws it, as it has Plotly already."""
    picture = on_paper(frozen(figure()))
    layout = {name: part for name, part in picture["layout"].items() if name != "updatemenus"}
    margin = {"l": 20, "r": 20, "b": 20, "t": layout.get("margin", {}).get("t", 0) + 64}
    heading = {"text": label(title), "x": 0.015, "y": 1, "yanchor": "top", "pad": {"t": 14}}
    options = {
        "format": kind,
        "filename": key,
        "width": 1000,
        "height": layout.get("height", 400) + 76,
        "scale": 2 if kind == "png" else 1,
    }
    drawn = {"data": picture["data"], "layout": layout | {"title": heading, "margin": margin}}
    tab().image = {"id": secrets.token_hex(4), "figure": drawn, "options": options}
