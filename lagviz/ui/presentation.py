"""Presentation mode: large type, no menu, and the controls out of sight until they are wanted."""

import plotly.graph_objects as go
import streamlit as st

from lagviz.ui import browser
from lagviz.ui.streamlit_internals import asset

# In pixels: the title, the finding and a figure's heading.
_ABOVE_A_FIGURE = 250
_MAIN_FIGURE = 300
_LARGER = 1.3


def is_on() -> bool:
    return bool(st.session_state.get("presenting"))


def switch(on: bool) -> None:
    st.session_state["presenting"] = on


def bar(pages: list[str], page: str) -> None:
    st.html(f"<style>{asset('presenting.css')}</style>")
    at = pages.index(page)
    for label, icon, to in (("Previous", "chevron_left", at - 1), ("Next", "chevron_right", at + 1)):
        st.button(
            label,
            key=f"present_{label.lower()}",
            type="tertiary",
            icon=f":material/{icon}:",
            disabled=not 0 <= to < len(pages),
            on_click=st.session_state.update,
            args=({"go_to": pages[to % len(pages)]},),
        )
    st.toggle("Controls", key="present_controls")
    st.button(
        "Exit", key="present_exit", type="tertiary", icon=":material/close:", on_click=switch, args=(False,)
    )


def height(usual: int) -> int:
    """A main figure fills the window."""
    if not is_on():
        return usual
    if usual < _MAIN_FIGURE:
        return round(_LARGER * usual)
    return max(usual, browser.window_height() - _ABOVE_A_FIGURE)


def enlarged(figure: go.Figure) -> go.Figure:
    """A copy, as the figure may be cached."""
    if not is_on():
        return figure
    size = 17 if browser.window_height() < 900 else 21
    text = {"tickfont_size": size - 1, "title_font_size": size}
    figure = go.Figure(figure).update_xaxes(**text).update_yaxes(**text)
    figure.for_each_annotation(lambda note: note.update(font_size=round(_LARGER * (note.font.size or 12))))
    return figure.update_layout(
        height=height(figure.layout.height), font_size=size, legend_font_size=size, hoverlabel_font_size=size
    )
