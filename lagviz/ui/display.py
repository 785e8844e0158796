"""The parts that every page is made of."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from lagviz.project.exports import Numbers
from lagviz.ui import page_record, presentation
from lagviz.ui.figure_buttons import Drawing, Files, actions
from lagviz.ui.plain_text import markdown
from lagviz.ui.streamlit_internals import Place

_PLOTLY = {
    "displaylogo": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d", "sendChartToCloud"],
}
_ROWS_UNSCROLLED = 16
# Hints for a program, such as (zero_to=), mean nothing on a page.
_KEYWORD_HINT = re.compile(r" \((?:\w+=[^()]*|clip|max_step)\)|, or prepare\([^()]*\)")


def start_page(title: str) -> Place:
    """Returns the place of the finding, which stands above the controls that it depends on."""
    st.title(title, anchor=False)
    page_record.start(title)
    # One place for every bar, which floats: a bar that moved the controls would take the keyboard from them.
    st.session_state["progress_place"] = st.container(key="progress").empty()
    for name in ("finding_place", "meanwhile"):
        st.session_state.pop(name, None)
    return st.container(key="finding")


def finding(place: Place, sentence: str) -> None:
    """It takes the place of any that the page has stated so far."""
    state = st.session_state
    page_record.shown().finding = sentence
    state["finding_place"] = state.get("finding_place", place).markdown(markdown(sentence))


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
        page_record.shown().notes += [_KEYWORD_HINT.sub("", sentence) for sentence in distinct]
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
    """`on_click` gets the clicked point."""
    key = f"plot_{key}"

    def clicked() -> None:
        if on_click and (points := st.session_state[key].selection.points):
            on_click(points[0])

    figure = presentation.enlarged(figure)
    height = figure.layout.height
    on_select: Any = clicked if on_click else "ignore"
    st.plotly_chart(
        figure, height=height, key=key, config=_PLOTLY, on_select=on_select, selection_mode="points"
    )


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
