"""Forecasts over the actual values."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lagviz.core.colours import GREY, ORANGE
from lagviz.data.directions import TURN, around
from lagviz.evaluation.forecast_view import Paths
from lagviz.evaluation.scenario import Scenario
from lagviz.figures.cache import remembered
from lagviz.figures.closed_times import without_closed_times
from lagviz.figures.series import band_trace, line_traces, shaded
from lagviz.figures.style import ZERO_LINE, finish, label, method_colour, time_title
from lagviz.models.registry import MODELS, full_name

_MOST_PATHS = 16
_FEWEST_STEPS = 60
_FUTURE_HEIGHT, _SCENARIO_HEIGHT = 330, 380
_DEGREES = list(range(-TURN, 2 * TURN + 1, 45))
_COMPASS = {"tickvals": _DEGREES, "ticktext": [f"{each % TURN}°" for each in _DEGREES]}


@remembered
def paths_figure(
    paths: Paths,
    method: str,
    unit: str,
    band: str,
    filled: pd.Series | None = None,
    height: int = 320,
    *,
    compass: bool = False,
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
        yaxis=_value_axis(actual, paths.forecasts["mean"].loc[origins[0] :], paths.actual, unit, compass),
        legend_traceorder="normal",
    )


@remembered
def history_figure(actual: pd.Series, horizon: int, unit: str = "Value") -> go.Figure:
    """What a forecast will go on from."""
    recent = _recent(actual, horizon)
    figure = go.Figure(line_traces(recent, "actual", GREY))
    return finish(figure, _FUTURE_HEIGHT, xaxis_title=time_title(recent.index), yaxis_title=label(unit, 40))


@remembered
def future_figure(
    actual: pd.Series, future: pd.DataFrame, method: str, unit: str, band: str, *, compass: bool = False
) -> go.Figure:
    """`future` has the columns mean, lower and upper. With `compass`, the values are directions."""
    recent = _recent(actual, len(future))
    figure = go.Figure(line_traces(recent, "actual", GREY, legend=True))
    figure.add_traces(_path_traces(recent, future, full_name(method), _colour(method), band))
    y_axis = _value_axis(recent, future["mean"], actual, unit, compass)
    finish(
        figure, _FUTURE_HEIGHT, xaxis_title=time_title(recent.index), yaxis=y_axis, legend_traceorder="normal"
    )
    return without_closed_times(figure, has_every_row=True)


def scenario_figure(scenario: Scenario, method: str, name: str, band: str) -> go.Figure:
    """Above, both forecasts; below, their difference."""
    table, recent = scenario.table, scenario._history.iloc[-max(10, len(scenario.table)) :]

    def path(kind: str) -> pd.DataFrame:
        own = pd.DataFrame(
            {"mean": table[kind], "lower": table[f"{kind}_lower"], "upper": table[f"{kind}_upper"]}
        )
        return own.apply(around, centre=around(own["mean"], recent.mean())) if scenario._is_direction else own

    traces = line_traces(recent, "actual", GREY)
    traces += _path_traces(recent, path("plan"), f"Plan, with its {band}", _colour(method), None)
    if scenario.changed:
        traces += _path_traces(recent, path("scenario"), label(name, 40), ORANGE, None)
    difference = go.Scatter(
        x=table.index,
        y=table["difference"],
        name="Difference",
        line={"color": ORANGE, "width": 2.2},
        mode="lines+markers",
        yaxis="y2",
        yhoverformat=".4g",
        showlegend=False,
    )
    (interval := band_trace(table.index, table["lower"], table["upper"], ORANGE)).yaxis = "y2"
    layout = _scenario_layout(time_title(recent.index), label(scenario._unit, 24), scenario._is_direction)
    return without_closed_times(go.Figure([*traces, difference, interval], layout), has_every_row=True)


@remembered
def _scenario_layout(x_title: str, unit: str, compass: bool) -> dict[str, Any]:
    """Apart, as it stays the same while a driver is dragged."""
    lower = {"title": {"text": "Difference", "standoff": 14}, "domain": [0, 0.3], "rangemode": "tozero"}
    layout = finish(
        go.Figure(),
        _SCENARIO_HEIGHT,
        xaxis={"title": x_title, "anchor": "y2"},
        yaxis={"title": unit, "domain": [0.42, 1], **(_COMPASS if compass else {})},
        yaxis2={"automargin": True, **lower, **ZERO_LINE},
        legend_traceorder="normal",
    ).layout.to_plotly_json()
    return {name: part for name, part in layout.items() if name != "template"}


def _recent(actual: pd.Series, horizon: int) -> pd.Series:
    return actual.iloc[-max(30, 4 * horizon) :]


def _path_traces(
    recent: pd.Series, path: pd.DataFrame, name: str, colour: str, band: str | None
) -> list[go.Scatter]:
    """A forecast and its interval, from the last value on."""
    start = recent.iloc[-1:].dropna()
    times = start.index.append(path.index)
    middle, lower, upper = (np.append(start, path[part]) for part in ("mean", "lower", "upper"))
    return [
        go.Scatter(x=times, y=middle, name=name, line_color=colour, mode="lines+markers", yhoverformat=".5g"),
        band_trace(times, lower, upper, colour, band),
    ]


def _colour(method: str) -> str:
    """Lag regression has an auto too, in another colour."""
    return MODELS[method].colour if method in MODELS else method_colour(method)


def _value_axis(
    shown: pd.Series, forecasts: pd.Series, history: pd.Series, title: str, compass: bool
) -> dict[str, object]:
    """A forecast far outside the whole history leaves the picture, instead of flattening the data."""
    if compass:
        return {"title": title, **_COMPASS}
    reach, span = 3 * (history.max() - history.min()), shown.max() - shown.min()
    if (
        span
        and reach > 0
        and not forecasts.dropna().between(history.min() - reach, history.max() + reach).all()
    ):
        return {"title": title, "range": [shown.min() - span, shown.max() + span]}
    return {"title": title}
