"""The parts that every page is made of."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from lagviz.storage.exports import Numbers
from lagviz.ui.session.tab import tab
from lagviz.ui.widgets import presentation
from lagviz.ui.widgets.figure_buttons import Drawing, Files, actions
from lagviz.ui.widgets.plain_text import markdown

_PLOTLY = {
    "displaylogo": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d", "sendChartToCloud"],
}
_ROWS_UNSCROLLED = 16
# Hints for a program, such as (zero_to=), mean nothing on a page.
_KEYWORD_HINT = re.compile(r" \((?:\w+=[^()]*|clip|max_step)\)|, or prepare\([^()]*\)")


def finding(sentence: str) -> None:
    """It stands above the controls that it depends on, and replaces any that the page has stated so far."""
    shown = tab().shown
    shown.finding, shown.finding_place = sentence, shown.finding_place.markdown(markdown(sentence))


def statement(sentence: str, *, bold: bool = True) -> None:
    """The finding of one part of a page."""
    st.markdown(f"**{markdown(sentence)}**" if bold else markdown(sentence), width="stretch")


def caption(text: str) -> None:
    st.caption(markdown(text))


def message(text: object) -> str:
    """A note or an error from the compute package, as Markdown."""
    return markdown(_KEYWORD_HINT.sub("", str(text)))


def notes(sentences: Iterable[str]) -> None:
    if distinct := dict.fromkeys(sentences):
        tab().shown.notes += [_KEYWORD_HINT.sub("", sentence) for sentence in distinct]
        st.container(border=True).caption("\n".join(f"- {message(sentence)}" for sentence in distinct))


def heading(
    title: str,
    key: str,
    numbers: Numbers | Callable[[], Numbers],
    help: str,
    figure: Drawing | None = None,
    files: Files | None = None,
) -> None:
    """A title with its downloads, among them any further `files`. A `figure` can be pinned as well."""
    with st.container(
        horizontal=True, vertical_alignment="center", key=f"heading_{key}", wrap=False, gap="xsmall"
    ):
        st.markdown(f"**{markdown(title)}**", help=help, width="content")
        actions(title, key, numbers if callable(numbers) else lambda: numbers, figure, files or {})


def plot(figure: go.Figure, key: str, on_click: Callable[[dict[str, Any]], None] | None = None) -> None:
    """`on_click` gets the x, y and customdata of the clicked point."""
    if on_click:
        tab().on_gesture["click", key] = on_click
    figure = presentation.enlarged(figure)
    st.plotly_chart(figure, height=figure.layout.height, key=f"plot_{key}", config=_PLOTLY)


def on_release(key: str, released: Callable[[float], None]) -> None:
    """`released` gets the value of the step at which the slider within a chart was let go."""
    tab().on_gesture["release", key] = lambda value: released(float(value))


def chart(
    title: str,
    key: str,
    figure: go.Figure,
    numbers: Numbers | Callable[[], Numbers],
    help: str,
    on_click: Callable[[dict[str, Any]], None] | None = None,
    files: Files | None = None,
) -> None:
    with st.container(gap=None):
        heading(title, key, numbers, help, lambda: figure, files)
        plot(figure, key, on_click)


def table(
    title: str,
    key: str,
    readable: Mapping[str, Iterable[object]],
    numbers: Numbers,
    help: str,
    on_click: Callable[[int], None] | None = None,
) -> None:
    """`readable` holds the columns as they are shown. `on_click` gets the place of the clicked row."""

    def clicked() -> None:
        if on_click and (picked := st.session_state[f"table_{key}"].selection.cells):
            on_click(picked[0][0])
            # So that the same cell can be clicked again.
            st.session_state[f"table_{key}"] = {"selection": {"cells": []}}

    cells = pd.DataFrame({name: list(column) for name, column in readable.items()})
    on_select: Any = clicked if on_click else "ignore"
    with st.container(gap="xsmall"):
        heading(title, key, numbers, help)
        st.dataframe(
            cells,
            hide_index=True,
            row_height=28,
            height="content" if len(cells) <= _ROWS_UNSCROLLED else "auto",
            key=f"table_{key}",
            on_select=on_select,
            selection_mode="single-cell",
        )


def series_clicked(names: pd.Index, choose: Callable[[str], None]) -> Callable[[dict[str, Any]], None]:
    """For figures whose points carry a position in `names`."""

    def on_click(point: dict[str, Any]) -> None:
        if isinstance(position := point.get("customdata"), int):
            choose(names[position])

    return on_click
