"""A reconstructed signal, its sampling, and its intervals."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from lagviz.core.colours import BLUE, GREEN, GREY, ORANGE, VERMILION
from lagviz.figures.cache import remembered
from lagviz.figures.series import band_trace, thinned
from lagviz.figures.style import faded, finish, label, log_axis, method_colour, time_title
from lagviz.irregular.readings import Readings

SIGNAL_POINTS = 1500
_BARS = 120


@remembered
def signal_figure(
    readings: pd.Series, signal: pd.DataFrame, new: pd.DataFrame, draws: pd.DataFrame, truth: pd.Series | None
) -> go.Figure:
    times, shown = signal.index, thinned(readings)
    figure = go.Figure(
        [
            band_trace(times, new["lower"], new["upper"], GREY, "A new reading, 95%"),
            band_trace(times, signal["lower"], signal["upper"], BLUE, "The signal, 95%").update(
                fillcolor=faded(BLUE, 0.3)
            ),
        ]
    )
    for at, draw in draws.items():
        line = {"color": faded(GREEN, 0.7), "width": 0.9}
        figure.add_scatter(
            x=times,
            y=draw,
            name="Possible signals",
            legendgroup="draws",
            showlegend=not at,
            line=line,
            hoverinfo="skip",
        )
    if truth is not None:
        figure.add_scatter(
            x=times, y=truth, name="True signal", line={"color": ORANGE, "width": 1.3}, yhoverformat=".4g"
        )
    figure.add_scatter(
        x=times,
        y=signal["mean"],
        name="Reconstruction",
        line={"color": BLUE, "width": 1.8},
        yhoverformat=".4g",
    )
    marker = {"color": GREY, "size": 4 if len(shown) < 800 else 2}
    figure.add_scatter(x=shown.index, y=shown, name="Readings", mode="markers", marker=marker)
    x_axis = {"title": time_title(times), "range": times[[0, -1]]}
    return finish(
        figure, 350, xaxis=x_axis, yaxis_title=label(readings.name, 36), legend_traceorder="reversed"
    )


def readings_per_stretch(times: pd.Index) -> pd.Series:
    """By the middle of each."""
    ticks = times.to_numpy().astype("int64") if times.dtype.kind == "M" else times.to_numpy()
    counts, edges = np.histogram(ticks, min(_BARS, len(times) // 3))
    middles = ((edges[1:] + edges[:-1]) / 2).astype(times.dtype if times.dtype.kind == "M" else float)
    return pd.Series(counts, pd.Index(middles, name=times.name), name="readings")


@remembered
def sampling_figure(counts: pd.Series) -> go.Figure:
    times = counts.index
    bars = go.Bar(x=times, y=counts, marker_color=BLUE, hovertemplate="%{x}: %{y}<extra></extra>")
    return finish(
        go.Figure(bars), 250, xaxis_title=time_title(times), yaxis_title="Readings", bargap=0.1, margin_t=8
    )


@remembered
def periodogram_figure(power: pd.Series, readings: Readings, suggested: float | None) -> go.Figure:
    if readings.origin is None:
        scale, unit = 1, ""
    elif readings.span < 60:
        scale, unit = 24, " (hours)"
    else:
        scale, unit = 1, " (days)"
    shown = thinned(power)
    figure = go.Figure(
        go.Scatter(
            x=scale * shown.index,
            y=shown,
            line={"color": BLUE, "width": 1.3},
            hovertemplate="%{x:.3g}: %{y:.1%}<extra></extra>",
        )
    )
    if suggested:
        near = power.iloc[np.abs(power.index - suggested).argmin()]
        marker = {"color": VERMILION, "size": 8}
        text = f"  {readings.duration(suggested)}"
        figure.add_scatter(
            x=[scale * suggested],
            y=[near],
            mode="markers+text",
            text=text,
            textposition="middle right",
            marker=marker,
            hoverinfo="skip",
        )
    x_axis = {"title": f"Period{unit}, log scale", **log_axis(scale * power.index[[0, -1]], 6)}
    return finish(
        figure,
        250,
        xaxis=x_axis,
        yaxis={"title": "Variance explained", "tickformat": ".0%"},
        showlegend=False,
        margin_t=8,
    )


@remembered
def weekly_figure(weeks: pd.DataFrame, name: str) -> go.Figure:
    few = len(weeks) <= 60
    errors = {"array": weeks["upper"] - weeks["mean"], "thickness": 1.5, "width": 4} if few else None
    figure = go.Figure(
        go.Scatter(
            x=weeks.index,
            y=weeks["mean"],
            mode="markers" if few else "lines",
            line_color=BLUE,
            error_y=errors,
            yhoverformat=".4g",
            name="Mean",
        )
    )
    if not few:
        figure.add_trace(band_trace(weeks.index, weeks["lower"], weeks["upper"], BLUE))
    x_axis = {
        "title": "Week starting",
        **({"tickvals": weeks.index, "tickformat": "%Y-%m-%d"} if len(weeks) < 7 else {}),
    }
    return finish(figure, 250, xaxis=x_axis, yaxis_title=label(name, 24), showlegend=False, margin_t=8)


@remembered
def methods_figure(table: pd.DataFrame) -> go.Figure:
    """`table` is (method, quantity) × (mean, lower, upper); a panel per quantity."""
    quantities = list(table.index.unique("quantity"))
    figure = make_subplots(1, len(quantities), shared_yaxes=True, horizontal_spacing=0.04)
    for column, quantity in enumerate(quantities, start=1):
        for method, row in table.xs(quantity, level="quantity").iterrows():
            errors = {
                "array": [row["upper"] - row["mean"]],
                "arrayminus": [row["mean"] - row["lower"]],
                "thickness": 2,
            }
            marker = {"color": method_colour(method), "size": 8}
            figure.add_scatter(
                x=[row["mean"]],
                y=[method],
                name=method,
                error_x=errors,
                marker=marker,
                xhoverformat=".4g",
                row=1,
                col=column,
            )
        figure.update_xaxes(title=quantity, nticks=4, showgrid=True, row=1, col=column)
    return finish(figure.update_yaxes(autorange="reversed"), 270, showlegend=False, margin_t=28)
