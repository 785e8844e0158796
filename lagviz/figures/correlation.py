"""Correlations by lag, and two series laid over each other."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lagviz.core.colours import BLUE, GREY, ORANGE, SKY, VERMILION
from lagviz.correlation.cross_correlation import CrossCorrelation
from lagviz.correlation.moving_window import MovingCorrelation
from lagviz.data.calendar.step import Step
from lagviz.figures.cache import remembered
from lagviz.figures.series import band_trace, line_traces
from lagviz.figures.style import NEVER_FADED, faded, finish, label, time_title, whole_ticks


@remembered
def correlogram(
    table: pd.DataFrame, step: Step, marked: tuple[int | None, ...] = (), height: int = 250
) -> go.Figure:
    """Bars inside the band are grey: they could be chance."""
    lags = table.index.to_numpy()
    outside = table["value"].abs() > table["upper"]
    colours = np.where([lag in marked for lag in lags], VERMILION, np.where(outside, BLUE, GREY))
    edges = np.column_stack([lags - 0.5, lags + 0.5]).ravel()
    upper = table["upper"].fillna(0).clip(upper=1).to_numpy().repeat(2)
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
    figure = go.Figure([band_trace(edges, -upper, upper, GREY), bars])
    return finish(figure, height, xaxis=x_axis, yaxis_title="Correlation", showlegend=False, margin_t=8)


@remembered
def cross_correlogram(result: CrossCorrelation, step: Step, *, marked: bool = True) -> go.Figure:
    """`marked` draws the lags that the finding names in red."""
    figure = correlogram(
        result.table, step, (result.best_lag, result.second_lag) if marked else (), height=280
    )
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


@remembered
def pairs_figure(pairs: pd.Series, step: Step) -> go.Figure:
    bars = go.Bar(
        x=pairs.index,
        y=pairs,
        width=0.6,
        marker_color=GREY,
        hovertemplate="Lag %{x}: %{y:,} pairs<extra></extra>",
    )
    x_axis = {"title": f"Lag ({step.units})", **whole_ticks(len(pairs))}
    return finish(go.Figure(bars), 240, xaxis=x_axis, yaxis_title="Pairs", margin_t=8)


def overlay_table(pair: pd.DataFrame, lag: int, slot: Any, *, flip: bool) -> pd.DataFrame:
    """Both columns standardised, and the first moved later by `lag` rows or, at uneven times, slots."""
    first, second = (column for _, column in ((pair - pair.mean()) / pair.std()).items())
    moved = first.shift(lag) if slot is None else first.set_axis(first.index + lag * slot).dropna()
    return pd.DataFrame({"shifted": -moved if flip else moved, "fixed": second}).sort_index()


@remembered
def overlay_figure(table: pd.DataFrame, x: str, y: str, shift: str, *, uneven: bool) -> go.Figure:
    fixed, shifted = (table[name].dropna() if uneven else table[name] for name in ("fixed", "shifted"))
    figure = go.Figure(
        [
            *line_traces(fixed, label(y, 40), BLUE, legend=True),
            *line_traces(shifted, f"{label(x, 40)}, {shift}", ORANGE, legend=True),
        ]
    )
    return finish(
        figure,
        280,
        xaxis_title=time_title(table.index),
        yaxis_title="Standard deviations",
        uirevision=f"{x}|{y}",
    )


@remembered
def moving_figure(result: MovingCorrelation, step: Step) -> go.Figure:
    table = result.table
    limit = float(table.abs().max().fillna(0).max()) or 1
    heatmap = go.Heatmap(
        x=table.index,
        y=table.columns,
        z=table.T.to_numpy("float32"),
        zmin=-limit,
        zmax=limit,
        colorscale=[[0, VERMILION], [0.5, faded(GREY, 0.05)], [1, BLUE]],
        colorbar={"title": "r", "thickness": 12},
        hoverongaps=False,
        hovertemplate="%{x}, lag %{y}: r = %{z:.2f}<extra></extra>",
    )
    dots = go.Scatter(
        x=result.best.index,
        y=result.best,
        name="Strongest lag, where it stands out",
        mode="markers",
        marker={"color": "black", "size": 4, "line": {"color": "white", "width": 0.6}},
        hoverinfo="skip",
    )
    return finish(
        go.Figure([heatmap, dots]),
        340,
        xaxis={
            "title": f"{time_title(table.index)} at the middle of the window",
            "range": table.index[[0, -1]],
        },
        yaxis={"title": f"Lag ({step.units})", "showgrid": False, **whole_ticks(table.shape[1])},
        showlegend=True,
    )


@remembered
def order_heatmap(above: pd.DataFrame) -> go.Figure:
    """`above` is p × q: the AICc less the lowest."""
    heatmap = go.Heatmap(
        x=above.columns,
        y=above.index,
        z=above.clip(upper=12),
        zmin=0,
        zmax=12,
        text=above.map(lambda value: f"{value:,.0f}" if value else "best", na_action="ignore").fillna(""),
        texttemplate="%{text}",
        textfont_color="black",
        colorscale=[SKY, "#EDF1F4"],
        showscale=False,
        xgap=2,
        ygap=2,
        hoverinfo="skip",
    )
    axis = {"dtick": 1, "showgrid": False, "zeroline": False}
    return finish(go.Figure(heatmap), 320, xaxis=axis | {"title": "q"}, yaxis=axis | {"title": "p"})
