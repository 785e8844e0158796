"""Where each series is drawn: on a map, or by how it moves with the others."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lagviz.core.colours import GREY, SKY
from lagviz.data.coordinates import Areas
from lagviz.figures.outlines import (
    Bounds,
    as_one_line,
    beside,
    bounds_of,
    mercator,
    outlines_around,
    unwrapped,
    with_corners,
)
from lagviz.figures.style import faded, finish

_MOST_ON_A_CIRCLE = 24
_MOST_ON_SPRINGS = 499
_SPRINGS_PER_SERIES = 3


@dataclass(frozen=True, eq=False)
class Placement:
    """`points` is series × (x, y). Only a map has a `view`."""

    points: pd.DataFrame
    view: Bounds | None = None
    areas: Areas = field(default_factory=dict)


def on_map(places: pd.DataFrame, areas: Areas | None = None) -> Placement:
    places = unwrapped(places)
    points, areas = (
        pd.DataFrame({"x": places["lon"], "y": mercator(places["lat"])}),
        beside(places, areas or {}),
    )
    return Placement(points, bounds_of(with_corners(places, areas)), areas)


def close_up(placement: Placement, places: pd.DataFrame) -> Placement:
    """The same map, with its view drawn in around some of the sites."""
    if placement.view is None or len(places) < 2:
        return placement
    view = bounds_of(places.assign(lon=placement.points["x"]), margin=0.18)
    return replace(placement, view=view) if view.area < placement.view.area / 2 else placement


def by_likeness(values: pd.DataFrame) -> Placement:
    """From the data alone, so that no series moves when the model or the threshold does."""
    scores = ((values - values.mean()) / values.std()).fillna(0).to_numpy()
    likeness = np.abs(scores.T @ scores) / len(scores)
    count = len(likeness)
    if _MOST_ON_A_CIRCLE < count <= _MOST_ON_SPRINGS:
        points = _on_springs(likeness)
    else:
        angles = 2 * np.pi * np.argsort(neighbourly_order(likeness)) / count
        points = np.column_stack([np.sin(angles), np.cos(angles)])
    return Placement(pd.DataFrame(points, values.columns, ["x", "y"]))


def neighbourly_order(points: np.ndarray) -> np.ndarray:
    """An order of the rows in which near ones follow each other."""
    from scipy.cluster.hierarchy import leaves_list, linkage
    from scipy.spatial.distance import pdist

    return leaves_list(linkage(pdist(points), "average")) if len(points) > 2 else np.arange(len(points))


def backdrop(placement: Placement, height: int, aspect: float) -> go.Figure:
    """Plotly's own maps fetch their outlines from the web, so ours are plain filled lines."""
    figure = go.Figure()
    if (view := placement.view) is None:
        x_range, y_range = [-1.25 * aspect, 1.25 * aspect], [-1.25, 1.25]
    else:
        x_range, y_range = [view.west, view.east], list(mercator(np.array([view.south, view.north])))
        x_range, y_range = (
            _widened(x_range, aspect * np.ptp(y_range)),
            _widened(y_range, np.ptp(x_range) / aspect),
        )
        figure.add_trace(_rings(outlines_around(view), GREY))
        if placement.areas:
            figure.add_trace(
                _rings([polygon[0] for each in placement.areas.values() for polygon in each], SKY)
            )
    return finish(
        figure,
        height,
        xaxis={"visible": False, "range": x_range, "constrain": "domain"},
        yaxis={"visible": False, "range": y_range, "scaleanchor": "x", "constrain": "domain"},
        margin={"l": 0, "r": 0, "b": 0},
    )


def _rings(rings: list[np.ndarray], colour: str) -> go.Scatter:
    lon, lat = as_one_line(rings)
    return go.Scatter(
        x=lon.astype("float32"),
        y=mercator(lat).astype("float32"),
        mode="lines",
        fill="toself",
        fillcolor=faded(colour, 0.12),
        line={"color": faded(colour, 0.55), "width": 0.8},
        hoverinfo="skip",
        showlegend=False,
    )


def _widened(ends: list[Any], least: float) -> list[Any]:
    half = max(ends[1] - ends[0], least) / 2
    return [np.mean(ends) - half, np.mean(ends) + half]


def _on_springs(likeness: np.ndarray) -> np.ndarray:
    import networkx

    graph = networkx.empty_graph(len(likeness))
    for series, alike in enumerate(np.argsort(-likeness, axis=1, kind="stable")):
        graph.add_edges_from((series, other) for other in alike[: _SPRINGS_PER_SERIES + 1] if other != series)
    # Separate groups would drift apart and shrink to dots.
    groups = [min(group) for group in networkx.connected_components(graph)]
    graph.add_edges_from(zip(groups, groups[1:] + groups[:1], strict=True))
    placed = networkx.kamada_kawai_layout(graph)
    points = np.array([placed[series] for series in range(len(likeness))])
    return ((points - points.min(axis=0)) / np.ptp(points, axis=0) - 0.5) * [3.2, 2.3]
