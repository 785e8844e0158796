"""The data itself: series, gaps and sites."""

import math
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from lagviz.core.colours import BLUE, GREY, ORANGE, SKY, VERMILION
from lagviz.data.dataset import Dataset
from lagviz.data.descriptions import value_title
from lagviz.data.summary import true_gaps, with_skipped_times
from lagviz.figures.cache import remembered
from lagviz.figures.placement import Placement, backdrop
from lagviz.figures.style import NEVER_FADED, dot_size, faded, finish, label, labels, time_title

MOST_POINTS = 6000
_MOST_GAP_COLUMNS = 500
_MOST_GAP_ROWS = 400
_MOST_NAMED_ROWS = 20


def thinned(series: pd.Series) -> pd.Series:
    """The lowest and highest value of each stretch, which is all that a screen shows of a long series."""
    if len(series) <= MOST_POINTS:
        return series
    width = math.ceil(2 * len(series) / MOST_POINTS)
    blocks = np.append(series, np.full(-len(series) % width, np.nan)).reshape(-1, width)
    lowest = np.nan_to_num(blocks, nan=np.inf).argmin(axis=1)
    highest = np.nan_to_num(blocks, nan=-np.inf).argmax(axis=1)
    starts = width * np.arange(len(blocks))
    return series.iloc[np.union1d(starts + lowest, starts + highest)]


def line_traces(series: pd.Series, name: str, colour: str, *, legend: bool = False) -> list[go.Scatter]:
    """A solid line where values follow each other, a faint one across gaps, and a dot for a lone value."""
    series = thinned(series)
    seen = series.notna()
    lone = seen & ~seen.shift(1, fill_value=False) & ~seen.shift(-1, fill_value=False)
    shared = {"name": name, "legendgroup": name, "hovertemplate": "%{x}<br>%{y:.5g}"}
    line = {"color": colour, "width": 1.6}
    traces = [go.Scatter(x=series.index, y=series, mode="lines", line=line, showlegend=legend, **shared)]
    if not seen.all():
        bridge = {"color": faded(colour, 0.35), "width": 1}
        dots = {"color": colour, "size": 4}
        traces += [
            go.Scatter(
                x=series.index[seen], y=series[seen], mode="lines", line=bridge, showlegend=False, **shared
            ),
            go.Scatter(
                x=series.index[lone], y=series[lone], mode="markers", marker=dots, showlegend=False, **shared
            ),
        ]
    return traces


def band_trace(x: Any, lower: Any, upper: Any, colour: str, name: str | None = None) -> go.Scatter:
    return shaded(np.append(x, x[::-1]), np.append(upper, np.asarray(lower)[::-1]), colour, name)


def shaded(x: Any, y: Any, colour: str, name: str | None) -> go.Scatter:
    """An outline, filled, behind the other traces. With a name it is in the legend."""
    return go.Scatter(
        x=x,
        y=y,
        name=name,
        showlegend=name is not None,
        mode="lines",
        line_width=0,
        fill="toself",
        fillcolor=faded(colour, 0.2),
        hoverinfo="skip",
        zorder=-1,
    )


@remembered
def series_figure(values: pd.DataFrame) -> go.Figure:
    """A panel per series, since their units may differ."""
    values = with_skipped_times(values)
    figure = _stacked(labels(values.columns, 60), values.index)
    for row, (name, series) in enumerate(values.items(), start=1):
        figure.add_traces(line_traces(series, label(name), BLUE), rows=row, cols=1)
    return finish(figure, max(340, 105 * values.shape[1]))


@remembered
def before_and_after(raw: pd.Series, ready: Dataset, name: str) -> go.Figure:
    after = with_skipped_times(ready.values[[name]])[name]
    filled = thinned(ready.values[name][ready.filled[name]])
    figure = _stacked(["Before", "After"], raw.index)
    figure.add_traces(line_traces(with_skipped_times(raw.to_frame())[name], "Before", GREY), rows=1, cols=1)
    figure.add_traces(line_traces(after, "After", BLUE), rows=2, cols=1)
    figure.add_scatter(
        x=filled.index,
        y=filled,
        name="Filled value",
        mode="markers",
        row=2,
        col=1,
        marker={"color": ORANGE, "size": 7 if len(filled) < 60 else 4, "symbol": "diamond"},
    )
    return finish(
        figure, 430, yaxis2_title=value_title(ready), showlegend=True, legend={"x": 1, "xanchor": "right"}
    )


@remembered
def gaps_figure(values: pd.DataFrame) -> go.Figure:
    gaps = true_gaps(values)
    across, down = math.ceil(len(gaps) / _MOST_GAP_COLUMNS), math.ceil(gaps.shape[1] / _MOST_GAP_ROWS)
    shares = gaps.groupby(np.arange(len(gaps)) // across).mean().T
    shares = shares.groupby(np.arange(len(shares)) // down).mean()
    names = gaps.columns[::down]
    rows = np.arange(len(names))
    named = rows[:: math.ceil(len(rows) / _MOST_NAMED_ROWS)]
    heatmap = go.Heatmap(
        x=gaps.index[::across],
        y=labels(names),
        z=(100 * shares).round().to_numpy("uint8"),
        zmin=0,
        zmax=100,
        colorscale=[[0, faded(SKY, 0.18)], [1, ORANGE]],
        hovertemplate="%{y}<br>%{x}: %{z}% missing<extra></extra>",
        colorbar={"title": "Missing", "ticksuffix": "%", "thickness": 10, "tickvals": [0, 50, 100]},
    )
    axis = {"type": "category", "autorange": "reversed", "showgrid": False, "title": "Series"}
    axis |= {"tickvals": labels(names[named]), "ticktext": labels(names[named], 24)}
    height = min(420, 130 + 20 * len(names))
    return finish(go.Figure(heatmap), height, yaxis=axis, xaxis_title=time_title(gaps.index), margin_t=8)


@remembered
def sites_figure(placement: Placement, chosen: list[str]) -> go.Figure:
    points, marked = placement.points, placement.points.index.isin(chosen)
    figure = backdrop(placement, 340, aspect=0.95)
    for rows, colour, size in (
        (~marked, BLUE, dot_size(len(points), {100: 7, 350: 5, math.inf: 2.5})),
        (marked, VERMILION, 11),
    ):
        figure.add_scatter(
            x=points["x"][rows],
            y=points["y"][rows],
            mode="markers",
            marker={"color": colour, "size": size},
            hovertext=labels(points.index[rows]),
            hoverinfo="text",
            customdata=np.flatnonzero(rows).tolist(),
            unselected=NEVER_FADED,
        )
    return figure.update_layout(showlegend=False, margin_t=0)


def _stacked(titles: list[str], times: pd.Index) -> go.Figure:
    rows = len(titles)
    figure = make_subplots(rows, 1, shared_xaxes=True, subplot_titles=titles, vertical_spacing=0.26 / rows)
    figure.update_annotations(x=0, xanchor="left", font_size=13)
    figure.update_yaxes(title="Value", nticks=5)
    return figure.update_xaxes(title=time_title(times), row=rows, col=1)
