"""The direct links as a graph, and the spread of a shock along them."""

from functools import partial

import numpy as np
import streamlit as st

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted
from lagviz.correlation.direct.links import Links
from lagviz.correlation.direct.response import Response, response_of
from lagviz.figures import direct_links as figures
from lagviz.figures.network import influence_ranking
from lagviz.figures.placement import Placement
from lagviz.storage import snippets
from lagviz.storage.exports import graphml_bytes
from lagviz.ui.session import workspace
from lagviz.ui.widgets import display
from lagviz.ui.widgets.focus import Focus
from lagviz.ui.widgets.scope import Scope

_HORIZONS = (14, 120)
_GRAPH_HELP = (
    "An arrow runs from a series to one whose future it explains, given the past of all the others. Its "
    "width is the partial correlation, and its colour the lag. Click a series to follow a shock to it."
)


def show(found: Links, scope: Scope) -> list[str]:
    """Returns any further lines of Python."""
    focus = Focus("shock", found.series)
    focus.selectbox("Follow a shock to", "Shows how it spreads along the links.", width=320)
    if focus.value is None or (result := _response(found, focus.value)) is None:
        _graph(found, focus)
        return []
    display.statement(result.finding)
    _spread(found, result, focus)
    display.notes(note for note in result.notes if note not in found.notes)
    return snippets.response(result, found.max_lag, scope.keywords)


def _response(found: Links, name: str) -> Response | None:
    horizon = int(np.clip(3 * found.table["lag"].to_numpy().max(initial=0), *_HORIZONS))
    try:
        return workspace.remember(("response", _key(found), name), lambda: response_of(found, name, horizon))
    except InputError as error:
        st.info(display.message(error))
        return None


def _graph(found: Links, focus: Focus) -> None:
    placement, edges, influence = _placement(found), figures.edges_of(found), figures.influence_of(found)
    drawn, on_click = figures.legible(edges, placement), focus.clicked
    title = counted(len(edges), "direct link")
    if len(drawn) < len(edges):
        title += f"; the strongest {len(drawn):,} with a place drawn"
    graph, ranking = st.columns([2.2, 1], gap="medium")
    with graph:
        files = {"GraphML": ("graphml", partial(graphml_bytes, edges, influence, found._sites))}
        figure = figures.links_figure(found, drawn, placement)
        display.chart(title, "direct_network", figure, found.table, _GRAPH_HELP, on_click, files)
    if len(edges):
        with ranking:
            display.chart(
                "Most influential",
                "direct_influence",
                influence_ranking(influence, None),
                influence.sort_values(ascending=False),
                "The weights of all a series' outgoing links, added up. Click a bar to follow a shock to it.",
                on_click,
            )


def _spread(found: Links, result: Response, focus: Focus) -> None:
    placement = _placement(found)
    on_the_map, over_time = st.columns([1.25, 1], gap="medium")
    with on_the_map:
        display.chart(
            f"Where a shock to {result.series} goes",
            "spread",
            workspace.remember(
                ("spread", _key(found), result.series),
                lambda: figures.spread_figure(found, result, placement),
            ),
            result.peaks,
            "Drag the slider through the steps. A circle's area is the change in standard deviations of its "
            "series: orange for a rise, blue for a fall. Click the series again to see all links.",
            focus.clicked,
        )
    with over_time:
        display.chart(
            "Responses, with 95% bands",
            "response",
            figures.response_figure(result),
            result.table,
            f"The series itself, and up to {figures.MOST_PANELS - 1} that move most, each in its own units. "
            "The download has all.",
        )


def _placement(found: Links) -> Placement:
    return workspace.remember(
        ("links placement", found.among), lambda: figures.links_placement(found, workspace.site_areas())
    )


def _key(found: Links) -> tuple[object, ...]:
    return found.max_lag, found.among, found._season
