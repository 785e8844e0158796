"""An effect: by lag, by the driver's value, through time and per site."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from lagviz.core.colours import BLUE, GREEN, GREY, ORANGE, PINK, SKY, VERMILION, VIOLET
from lagviz.core.phrases import number, plain_number
from lagviz.figures.cache import remembered
from lagviz.figures.canvas import DIVERGING
from lagviz.figures.series import band_trace, line_traces
from lagviz.figures.style import (
    NEVER_FADED,
    ZERO_LINE,
    faded,
    finish,
    frame_slider,
    label,
    labels,
    named_rows,
    time_title,
    whole_ticks,
)
from lagviz.regression.effect.comparison import Comparison

_DRIVER_COLOURS = (ORANGE, GREEN, PINK, SKY, VIOLET)
_ON_THE_SURFACE = "#31333F"
_MOST_DOTTED, _MOST_NAMED = 40, 25


def effect_figure(shown: Comparison) -> go.Figure:
    """By lag and as a running total. A driver with many values also gets its curve, surface and slider."""
    is_switch = shown.curves.is_switch
    titles = _titles(shown)[: 2 if is_switch else 4]
    figure = make_subplots(
        len(titles) // 2, 2, subplot_titles=titles, horizontal_spacing=0.1, vertical_spacing=0.26
    )
    figure.update_annotations(font_size=13)
    changes = {at: shown.by_lag(at) for at in ([shown.at] if is_switch else shown.positions)}
    for column, colour, parts in ((1, BLUE, slice(3)), (2, VERMILION, slice(3, 6))):
        is_share = column == 2 and shown.peak is not None
        curve = _curve(changes[shown.at].iloc[:, parts], colour, "Lag", shown.relative or is_share)
        figure.add_traces(curve, rows=1, cols=column)
        axis = _change_axis([changes[shown.at].iloc[:, parts]], shown)
        if is_share:
            axis = {"title": "Share of the total", "tickformat": ".0%", "range": [0, 1.05]}
        figure.update_yaxes(row=1, col=column, **axis).update_xaxes(row=1, col=column, **_lag_axis(shown))
    if is_switch:
        return finish(figure, 300, showlegend=False)
    _add_values(figure, shown, changes[shown.at])
    figure.frames = [
        _frame(shown, place, at, change, changes[shown.at])
        for place, (at, change) in enumerate(changes.items())
    ]
    names = [_described(shown, *each) for each in changes.items()]
    slider = frame_slider(names, shown.positions.index(shown.at), shown.positions)
    above = {"y": 1, "yanchor": "bottom", "pad": {"t": 0, "b": 22}}
    return finish(figure, 510, showlegend=False, sliders=[slider | above], margin_t=84)


def _titles(shown: Comparison) -> list[str]:
    name, step, lasts = label(shown.driver, 28), shown.result._step, shown.peak is None
    return [
        f"After one {step.every if step.count == 1 else 'step'}",
        "Running total, had it stayed there" if lasts else "How much of it has come",
        f"{'Total' if lasts else 'Peak'} by {name}",
        f"By {name} and lag",
    ]


def _add_values(figure: go.Figure, shown: Comparison, change: pd.DataFrame) -> None:
    """The lower row: the curve over the driver's value, and the surface, each with a mark at `at`."""
    name = label(shown.driver, 28)
    figure.add_traces(_curve(shown.by_value, VERMILION, name, shown.relative), rows=2, cols=1)
    figure.add_trace(_surface(shown), row=2, col=2)
    mark = {"mode": "markers", "hoverinfo": "skip", "marker": {"size": 11, "color": VERMILION}}
    figure.add_scatter(x=[shown.at], y=[_told(shown, change).iloc[0]], row=2, col=1, **mark)
    level = {
        "mode": "lines",
        "hoverinfo": "skip",
        "line": {"color": _ON_THE_SURFACE, "width": 1.5, "dash": "dot"},
    }
    figure.add_scatter(x=shown.lags[[0, -1]], y=[shown.at] * 2, row=2, col=2, **level)
    figure.update_xaxes(title=name, row=2, col=1).update_xaxes(row=2, col=2, **_lag_axis(shown))
    # A total that runs away would flatten the rest of the curve.
    wide = shown.peak is None and shown.curves.could_last(shown.by_value.index[-1], shown.base)
    kept = shown.by_value[[wide or shown.is_usual(at) for at in shown.by_value.index]]
    figure.update_yaxes(row=2, col=1, **_change_axis([kept, _told(shown, change)], shown))
    figure.update_yaxes(title=name, range=list(shown.surface.index[[0, -1]]), row=2, col=2)


def _told(shown: Comparison, change: pd.DataFrame) -> pd.Series:
    """The size that stands for a change, with the ends of its interval: the total, or the peak."""
    if shown.peak is None:
        return change.iloc[-1, 3:]
    return change.iloc[np.abs(shown.lags - shown.peak).argmin(), :3]


def _curve(table: pd.DataFrame, colour: str, x_name: str, relative: bool) -> list[go.Scatter]:
    """From three columns: the value, and the ends of its interval."""
    value, lower, upper = (table[column] for column in table)
    line = go.Scatter(
        x=table.index,
        y=value,
        mode="lines+markers" if x_name == "Lag" and len(table) <= _MOST_DOTTED else "lines",
        line={"color": colour, "width": 2},
        marker_size=5,
        hovertemplate=f"{x_name} %{{x:.4~g}}: %{{y:{'.1%' if relative else '.4~g'}}}<extra></extra>",
    )
    return [band_trace(table.index, lower, upper, colour), line]


def _surface(shown: Comparison) -> go.Heatmap:
    table = shown.surface.iloc[:, shown.lags]
    reach = float(np.quantile(np.abs(table), 0.995)) or 1.0
    digits = ".3~%" if shown.relative else ".4~g"
    return go.Heatmap(
        z=table.to_numpy(np.float32),
        x=table.columns,
        y=table.index,
        zmin=-reach,
        zmax=reach,
        colorscale=DIVERGING,
        colorbar={"thickness": 10, "outlinewidth": 0, "len": 0.42, "y": 0.185, "tickformat": digits},
        hovertemplate=f"At %{{y:.4~g}}, lag %{{x}}: %{{z:{digits}}}<extra></extra>",
    )


def _frame(
    shown: Comparison, place: int, at: float, change: pd.DataFrame, first: pd.DataFrame
) -> dict[str, Any]:
    """The axes grow for a larger effect than the `first`, and stay for a smaller one, so that it shrinks."""
    values = change.to_numpy(np.float32).T
    lines = [
        np.append(values[2], values[1][::-1]),
        values[0],
        np.append(values[5], values[4][::-1]),
        values[3],
    ]
    data: list[dict[str, Any]] = [{"y": each} for each in lines]
    data += [{"x": [at], "y": [_told(shown, change).iloc[0]]}, {"y": [at, at]}]
    panels = {"yaxis": slice(3)} | ({"yaxis2": slice(3, 6)} if shown.peak is None else {})
    layout = {
        axis: {"range": _change_axis([change.iloc[:, parts], first.iloc[:, parts]], shown)["range"]}
        for axis, parts in panels.items()
    }
    data = [{"type": "scatter", **each} for each in data]
    return {"name": str(place), "traces": [0, 1, 2, 3, 7, 8], "data": data, "layout": layout}


def _described(shown: Comparison, at: float, change: pd.DataFrame) -> str:
    values = f"{label(shown.driver, 30)} at {plain_number(at)} instead of {plain_number(shown.base)}"
    if shown.peak is None and not shown.curves.could_last(at, shown.base):
        return f"{values}: staying there would go beyond all that was seen"
    told = _told(shown, change)
    size, lower, upper = (f"{number(100 * each, 2)}%" if shown.relative else number(each) for each in told)
    when = "in all" if shown.peak is None else "at its peak"
    return f"{values}: {'+' * int(told.iloc[0] > 0)}{size} {when} ({lower} to {upper})"


def _change_axis(tables: list[pd.DataFrame | pd.Series], shown: Comparison) -> dict[str, Any]:
    """With room for zero and for all these numbers."""
    numbers = np.concatenate([[0], *(each.to_numpy().ravel() for each in tables)])
    pad = 0.06 * np.ptp(numbers) or 1
    axis = {"title": "Change", "range": [numbers.min() - pad, numbers.max() + pad], **ZERO_LINE}
    return axis | ({"tickformat": ",.3~%"} if shown.relative else {})


def _lag_axis(shown: Comparison) -> dict[str, Any]:
    return {"title": f"Lag ({shown.result._step.units})", **whole_ticks(len(shown.lags))}


@remembered
def shares_figure(shares: pd.DataFrame, target: str, driver: str, without: str) -> go.Figure:
    """Above, the target beside what it would have been `without` the driver. Below, what each one adds."""
    figure = make_subplots(2, 1, shared_xaxes=True, row_heights=[0.58, 0.42], vertical_spacing=0.06)
    actual = shares.iloc[:, 0]
    figure.add_traces(line_traces(actual - shares[driver], label(without, 60), VERMILION, legend=True), 1, 1)
    figure.add_traces(line_traces(actual, "Actual", BLUE, legend=True), 1, 1)
    for name, colour in zip(shares.columns[1:], _DRIVER_COLOURS, strict=False):
        figure.add_traces(line_traces(shares[name], f"From {label(name, 24)}", colour, legend=True), 2, 1)
    figure.update_traces(line_width=1.1, selector={"mode": "lines"})
    figure.update_yaxes(title=label(target, 24), row=1, col=1)
    figure.update_yaxes(title="Added", row=2, col=1, **ZERO_LINE)
    figure.update_xaxes(title=time_title(shares.index), row=2, col=1)
    # So that a click anywhere marks its time.
    return finish(figure, 400, hovermode="x", hoverdistance=-1)


@remembered
def departures_figure(table: pd.DataFrame, focus: str | None) -> go.Figure:
    """Each site's factor of the shared effect. Each dot carries its place in the table."""
    order = np.argsort(-table["factor"].to_numpy())
    ranked = table.iloc[order]
    dots = go.Scatter(
        x=ranked["factor"],
        y=np.arange(len(ranked)),
        customdata=order.tolist(),
        mode="markers",
        marker={"color": np.where(ranked.index == focus, GREEN, BLUE), "size": 8},
        error_x={"array": ranked["upper"] - ranked["factor"], "color": faded(GREY, 0.7), "width": 0},
        unselected=NEVER_FADED,
        hovertext=labels(ranked.index),
        hovertemplate="%{hovertext}: %{x:.2f} times<extra></extra>",
    )
    is_named = len(ranked) <= _MOST_NAMED
    rows = (
        named_rows(ranked.index)
        if is_named
        else {"title": "Sites", "showticklabels": False, "autorange": "reversed"}
    )
    figure = go.Figure(dots).add_vline(1, line={"color": GREY, "width": 1, "dash": "dot"})
    x_axis = {"title": "Times the shared effect", "rangemode": "tozero"}
    return finish(
        figure,
        max(110 + 20 * len(ranked), 200) if is_named else 400,
        xaxis=x_axis,
        yaxis=rows,
        showlegend=False,
    )
