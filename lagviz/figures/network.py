"""A model as a directed graph, and its most influential series."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lagviz.core.colours import BLUE, GREEN, GREY, ORANGE, PINK, SKY, VERMILION, YELLOW
from lagviz.core.phrases import number
from lagviz.data.calendar.step import Step
from lagviz.figures.cache import remembered
from lagviz.figures.name_tags import add_name_tags
from lagviz.figures.placement import Placement, backdrop
from lagviz.figures.style import NEVER_FADED, dot_size, faded, finish, label, labels, named_rows

# In order of hue, so that near lags look alike and still differ.
_LAG_COLOURS = (PINK, BLUE, SKY, GREEN, YELLOW, ORANGE, VERMILION)
_WIDTHS = (0.9, 1.5, 2.3, 3.4)
_ALONG = np.linspace(0, 1, 9)
_ARROW_AT = 6
LEGIBLE_EDGES = 150
# The length of all edges together, in widths of the graph.
_LEGIBLE_SPANS = 14
_ALL_NAMED = 24
_MOST_NAMED = 10


@remembered
def network_figure(
    influence: pd.Series,
    edges: pd.DataFrame,
    placement: Placement,
    *,
    p: int,
    step: Step,
    principal: Sequence[str],
    focus: str | None,
) -> go.Figure:
    """Draws `edges`. A node's custom data is its position among all the series."""
    figure = backdrop(placement, 500, aspect=1.4)
    per_colour = math.ceil(p / len(_LAG_COLOURS))
    palette = np.linspace(0, len(_LAG_COLOURS) - 1, math.ceil(p / per_colour)).round().astype(int)
    widths = np.ceil(edges["weight"] / edges["weight"].max() * len(_WIDTHS)).astype(int) - 1
    for band, group in edges.assign(width=widths).groupby((edges["lag"] - 1) // per_colour):
        first, last = band * per_colour + 1, min((band + 1) * per_colour, p)
        name = f"{first}" if first == last else f"{first}–{last}"
        figure.add_traces(_edge_traces(group, placement.points, name, _LAG_COLOURS[palette[band]], step))
    linked = {*edges["source"], *edges["target"]}
    figure.add_traces(_node_traces(influence, placement.points, principal, linked, focus))
    named = _worth_naming(influence[placement.points.index], linked, focus)
    add_name_tags(figure, placement.points, named, _curves(edges, placement.points).ravel())
    return figure.update_layout(
        legend_title={"text": f"Lag ({step.units})", "side": "left", "font_size": 13},
        showlegend=True,
        hovermode="closest",
    )


def legible_count(edges: pd.DataFrame, placement: Placement) -> int:
    """How many of the heaviest edges can be told apart. Long ones cross more, so they count for more."""
    start, end = (
        placement.points.reindex(edges[column].head(LEGIBLE_EDGES)).to_numpy()
        for column in ("source", "target")
    )
    lengths = np.nan_to_num(np.linalg.norm(end - start, axis=1)) / (
        np.ptp(placement.points.to_numpy(), axis=0).max() or 1
    )
    return int((lengths.cumsum() <= _LEGIBLE_SPANS).sum())


@remembered
def influence_ranking(influence: pd.Series, focus: str | None, most: int = 15) -> go.Figure:
    """A bar's custom data is its position among all the series."""
    top = influence[influence > 0].nlargest(most)
    bars = go.Bar(
        x=top,
        orientation="h",
        marker_color=np.where(top.index == focus, VERMILION, BLUE),
        customdata=influence.index.get_indexer(top.index).tolist(),
        hovertext=labels(top.index),
        hovertemplate="%{hovertext}: %{x:.3g}<extra></extra>",
        unselected=NEVER_FADED,
    )
    height = min(500, 110 + 28 * len(top))
    return finish(go.Figure(bars), height, xaxis_title="Outgoing weight", yaxis=named_rows(top.index))


def _edge_traces(
    edges: pd.DataFrame, points: pd.DataFrame, name: str, colour: str, step: Step
) -> list[go.Scatter]:
    curves = _curves(edges, points)
    traces = []
    for width in np.unique(edges["width"]):
        chosen = curves[edges["width"] == width]
        path = np.column_stack([chosen, np.full(len(chosen), complex(np.nan, np.nan))]).ravel()
        traces.append(
            go.Scatter(
                x=path.real,
                y=path.imag,
                mode="lines",
                line={"color": colour, "width": _WIDTHS[width]},
                opacity=0.85,
                hoverinfo="skip",
                legendgroup=name,
                showlegend=False,
            )
        )
    heading = curves[:, _ARROW_AT + 1] - curves[:, _ARROW_AT - 1]
    hover = [
        f"{label(edge.source)} → {label(edge.target)}<br>{step.span(edge.lag)}, weight "
        f"{number(edge.weight, 2)}<br>coefficient {number(edge.coefficient, 2)}"
        for edge in edges.itertuples()
    ]
    arrows = {
        "symbol": "arrow",
        "angle": 90 - np.angle(heading, deg=True),
        "size": 9 + 1.5 * edges["width"],
    }
    heads = go.Scatter(
        x=curves[:, _ARROW_AT].real,
        y=curves[:, _ARROW_AT].imag,
        mode="markers",
        name=name,
        legendgroup=name,
        marker=arrows | {"color": colour, "opacity": 1, "line_width": 0},
        hovertext=hover,
        hoverinfo="text",
        unselected=NEVER_FADED,
        showlegend=False,
    )
    key = go.Scatter(
        x=[None],
        mode="markers",
        name=name,
        legendgroup=name,
        marker={"color": colour, "size": 12, "symbol": "square"},
    )
    return [*traces, heads, key]


def _node_traces(
    influence: pd.Series, points: pd.DataFrame, principal: Sequence[str], linked: set[str], focus: str | None
) -> list[go.Scatter]:
    share = influence[points.index] / (influence.max() or 1)
    in_view = len(points) if focus is None else len(linked)
    smallest = dot_size(in_view, {_ALL_NAMED + 1: 8, 150: 6, math.inf: 3.5})

    def colour(name: str) -> str:
        if name == focus:
            return VERMILION
        return GREY if name in linked else faded(GREY, 0.35)

    nodes = points.assign(
        size=(smallest * (1 + 0.8 * share**2)).where(points.index.isin(linked), min(smallest, 5)),
        colour=[colour(name) for name in points.index],
        position=influence.index.get_indexer(points.index),
    )
    marked = nodes.index.isin(principal)
    return [
        go.Scatter(
            x=group["x"],
            y=group["y"],
            mode="markers",
            name="principal",
            legendrank=2000,
            showlegend=symbol == "star",
            marker={
                "symbol": symbol,
                "size": group["size"] + extra,
                "color": group["colour"],
                "line_width": 0,
                "opacity": 1,
            },
            customdata=group["position"].tolist(),
            hoverinfo="text",
            unselected=NEVER_FADED,
            hovertext=[
                f"<b>{label(name)}</b><br>Influence {number(influence[name], 2)}" for name in group.index
            ],
        )
        for group, symbol, extra in ((nodes[~marked], "circle", 0), (nodes[marked], "star", 5))
    ]


def _worth_naming(influence: pd.Series, linked: set[str], focus: str | None) -> list[str]:
    """All of a small graph. Of a large one, the most influential of those with a link in view."""
    ranked = influence.sort_values(ascending=False, kind="stable")
    if len(ranked) <= _ALL_NAMED:
        return list(ranked.index)
    if focus is None:
        ranked = ranked[ranked >= ranked.max() / 4]
    names = sorted(
        (name for name in ranked.index if name in linked or name == focus), key=lambda name: name != focus
    )
    return names[:_MOST_NAMED]


def _curves(edges: pd.DataFrame, points: pd.DataFrame) -> np.ndarray:
    """Edge × point, as x + iy. Each bends to its left, which keeps the two directions of a pair apart."""
    where = points["x"] + 1j * points["y"]
    start, end = (where[edges[column]].to_numpy()[:, None] for column in ("source", "target"))
    return start + (end - start) * (_ALONG + 0.3j * _ALONG * (1 - _ALONG))
