"""Correlations by lag, and two series laid over each other."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lagviz.correlation.cross import CrossCorrelation
from lagviz.data.timegrid import Step
from lagviz.figures.series import line_traces
from lagviz.figures.style import (
    BLUE,
    GREY,
    NEVER_FADED,
    ORANGE,
    VERMILION,
    faded,
    finish,
    label,
    time_title,
    whole_ticks,
)


def correlogram(table: pd.DataFrame, step: Step, best_lag: int | None = None, height: int = 250) -> go.Figure:
    """Bars inside the band are grey: they could be chance."""
    lags = table.index.to_numpy()
    outside = table["value"].abs() > table["upper"]
    colours = np.where(lags == best_lag, VERMILION, np.where(outside, BLUE, GREY))
    edges = np.column_stack([lags - 0.5, lags + 0.5]).ravel()
    upper = table["upper"].fillna(0).clip(upper=1).to_numpy().repeat(2)
    band = go.Scatter(
        x=np.append(edges, edges[::-1]),
        y=np.append(upper, -upper[::-1]),
        mode="lines",
        line_width=0,
        fill="toself",
        fillcolor=faded(GREY, 0.2),
        hoverinfo="skip",
        zorder=-1,
    )
    bars = go.Bar(
        x=lags,
        y=table["value"],
        width=0.6,
        marker_color=colours,
        unselected=NEVER_FADED,
        hovertext=[f"Lag {step.span(lag)}, {pairs:,} pairs" for lag, pairs in table["pairs"].items()],
        hovertemplate="r = %{y:.3f}<br>%{hovertext}<extra></extra>",
    )
    x_axis = {"title": f"Lag ({step.units})", **whole_ticks(len(lags))}
    figure = go.Figure([band, bars])
    return finish(figure, height, xaxis=x_axis, yaxis_title="Correlation", showlegend=False, margin_t=8)


def cross_correlogram(result: CrossCorrelation, step: Step) -> go.Figure:
    figure = correlogram(result.table, step, result.best_lag, height=280)
    sides = (
        (result.min_lag < 0, 0, "left", f"← {label(result.y, 22)} leads"),
        (result.max_lag > 0, 1, "right", f"{label(result.x, 22)} leads →"),
    )
    for shown, x, anchor, text in sides:
        if shown:
            figure.add_annotation(
                text=text,
                x=x,
                y=1,
                xref="paper",
                yref="paper",
                xanchor=anchor,
                yanchor="bottom",
                showarrow=False,
            )
    if result.min_lag < 0 < result.max_lag:
        figure.add_vline(0, line={"color": faded(GREY, 0.6), "width": 1, "dash": "dot"}, layer="below")
    return figure.update_layout(margin_t=24)


def overlay_table(pair: pd.DataFrame, lag: int, *, flip: bool) -> pd.DataFrame:
    """Both columns standardised, and the first moved `lag` rows later."""
    scores = (pair - pair.mean()) / pair.std()
    return pd.DataFrame(
        {"shifted": scores.iloc[:, 0].shift(lag) * (-1 if flip else 1), "fixed": scores.iloc[:, 1]}
    )


def overlay_figure(table: pd.DataFrame, x: str, y: str, shift: str) -> go.Figure:
    figure = go.Figure(
        [
            *line_traces(table["fixed"], label(y, 40), BLUE, legend=True),
            *line_traces(table["shifted"], f"{label(x, 40)}, {shift}", ORANGE, legend=True),
        ]
    )
    return finish(
        figure,
        280,
        xaxis_title=time_title(table.index),
        yaxis_title="Standard deviations",
        uirevision=f"{x}|{y}",
    )
