"""Forecasts over the actual values."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lagviz.core.colours import GREY, ORANGE
from lagviz.evaluation.forecast_view import Paths
from lagviz.figures.cache import remembered
from lagviz.figures.series import band_trace, line_traces, shaded
from lagviz.figures.style import finish, method_colour, time_title
from lagviz.models.registry import MODELS, full_name

_MOST_PATHS = 16
_FEWEST_STEPS = 60


@remembered
def paths_figure(
    paths: Paths, method: str, unit: str, band: str, filled: pd.Series | None = None, height: int = 320
) -> go.Figure:
    """The latest paths, a horizon apart so that none overlap. Each starts at the value known then."""
    origins = paths.forecasts.index.unique("origin")
    horizon = len(paths.forecasts) // len(origins)
    origins = origins[::horizon][-max(_MOST_PATHS, _FEWEST_STEPS // horizon) :]
    first = paths.actual.index.get_loc(origins[0])
    actual = paths.actual.iloc[max(0, first - 2 * horizon) :]
    times, values, dots, outline = [], [], [], []
    for origin in origins:
        path, start = paths.forecasts.loc[origin], (origin, paths.known.loc[origin])
        times += [origin, *path["time"], None]
        values += [start[1], *path["mean"], None]
        dots += [5, *[0] * horizon, 0]
        upper, lower = (list(zip(path["time"], path[side], strict=True)) for side in ("upper", "lower"))
        outline += [start, *upper, *lower[::-1], (None, None)]
    figure = go.Figure(line_traces(actual, "actual", GREY, legend=True))
    figure.add_trace(shaded([x for x, _ in outline], [y for _, y in outline], _colour(method), band))
    if filled is not None and len(marked := actual[filled.loc[actual.index]]):
        marker = {"color": ORANGE, "size": 4, "symbol": "diamond"}
        figure.add_scatter(x=marked.index, y=marked, mode="markers", marker=marker, name="filled")
    figure.add_scatter(
        x=times,
        y=values,
        name=full_name(method),
        mode="lines+markers",
        yhoverformat=".5g",
        line={"color": _colour(method), "width": 2.2},
        marker={"size": dots, "color": GREY, "opacity": 1, "line_width": 0},
    )
    return finish(
        figure,
        height,
        xaxis_title=time_title(actual.index),
        yaxis=_value_axis(actual, paths.forecasts["mean"].loc[origins[0] :], paths.actual, unit),
        legend_traceorder="normal",
    )


@remembered
def future_figure(actual: pd.Series, future: pd.DataFrame, method: str, unit: str, band: str) -> go.Figure:
    """`future` has the columns mean, lower and upper."""
    recent = actual.iloc[-max(30, 5 * len(future)) :]
    start = recent.iloc[-1:].dropna()
    times = start.index.append(future.index)
    middle, lower, upper = (np.append(start, future[name]) for name in ("mean", "lower", "upper"))
    colour = _colour(method)
    figure = go.Figure(line_traces(recent, "actual", GREY))
    figure.add_scatter(
        x=times, y=middle, name=full_name(method), line_color=colour, mode="lines+markers", yhoverformat=".5g"
    )
    figure.add_trace(band_trace(times, lower, upper, colour, band))
    y_axis = _value_axis(recent, future["mean"], actual, unit)
    return finish(figure, 320, xaxis_title=time_title(recent.index), yaxis=y_axis, legend_traceorder="normal")


def _colour(method: str) -> str:
    """Lag regression has an auto too, in another colour."""
    return MODELS[method].colour if method in MODELS else method_colour(method)


def _value_axis(shown: pd.Series, forecasts: pd.Series, history: pd.Series, title: str) -> dict[str, object]:
    """A forecast far outside the whole history leaves the picture, instead of flattening the data."""
    reach, span = 3 * (history.max() - history.min()), shown.max() - shown.min()
    if span and not forecasts.dropna().between(history.min() - reach, history.max() + reach).all():
        return {"title": title, "range": [shown.min() - span, shown.max() + span]}
    return {"title": title}
