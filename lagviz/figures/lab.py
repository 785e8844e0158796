"""Simulations beside their truth."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lagviz.core.colours import BLUE, CLEAR, GREY, ORANGE, SKY, VERMILION
from lagviz.data.calendar.step import PLAIN_STEP
from lagviz.figures.cache import remembered
from lagviz.figures.correlation import correlogram
from lagviz.figures.series import band_trace, line_traces
from lagviz.figures.style import NEVER_FADED, faded, finish, log_axis, method_colour, named_rows, whole_ticks
from lagviz.simulate.ar2 import AR2

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "cross")


@remembered
def triangle_figure(process: AR2) -> go.Figure:
    """Unseen markers take the clicks."""
    phi1 = np.linspace(-2, 2, 81)
    figure = go.Figure()
    for top, bottom, colour in (
        (1 - np.abs(phi1), -(phi1**2) / 4, SKY),
        (-(phi1**2) / 4, 0 * phi1 - 1, ORANGE),
    ):
        figure.add_trace(band_trace(phi1, bottom, top, colour))
    edge = {"color": GREY, "width": 1.2}
    figure.add_scatter(x=[-2, 0, 2, -2], y=[-1, 1, -1, -1], mode="lines", line=edge, hoverinfo="skip")
    across, up = (each.ravel() for each in np.meshgrid(np.arange(-20, 21) / 10, np.arange(-22, 23) / 20))
    figure.add_scatter(
        x=across,
        y=up,
        mode="markers",
        marker={"color": CLEAR, "size": 9},
        hovertemplate="φ1 = %{x:.2f}, φ2 = %{y:.2f}<extra></extra>",
    )
    dot = {"color": VERMILION, "size": 13, "line": {"color": "white", "width": 1.5}}
    figure.add_scatter(
        x=[process.phi1],
        y=[process.phi2],
        mode="markers",
        marker=dot,
        hoverinfo="skip",
        unselected=NEVER_FADED,
    )
    for text, x, y in (("Waves", 0, -0.6), ("No cycle", 0, 0.35), ("Not stationary", 1.4, 0.75)):
        figure.add_annotation(text=text, x=x, y=y, showarrow=False)
    fixed = {"fixedrange": True, "zeroline": False, "showgrid": False}
    return finish(
        figure,
        240,
        xaxis={"title": "φ1", "range": [-2.1, 2.1], **fixed},
        yaxis={"title": "φ2", "range": [-1.15, 1.15], **fixed},
        showlegend=False,
        margin_t=8,
    )


@remembered
def path_figure(path: pd.Series) -> go.Figure:
    return finish(
        go.Figure(line_traces(path, "x", BLUE)), 240, xaxis_title="Step", yaxis_title="x", margin_t=8
    )


@remembered
def with_theory(table: pd.DataFrame) -> go.Figure:
    figure, theory = correlogram(table, PLAIN_STEP), table["theory"]
    figure.update_traces(showlegend=False).update_traces(
        name="Sample", showlegend=True, selector={"type": "bar"}
    )
    figure.add_scatter(
        x=theory.index,
        y=theory,
        name="Theory",
        mode="markers",
        marker={"color": ORANGE, "size": 7, "symbol": "diamond"},
        hovertemplate="Lag %{x}: %{y:.3f}",
    )
    return figure.update_layout(showlegend=True, margin_t=28)


@remembered
def recovery_figure(both: pd.DataFrame, inputs: pd.Index, most_lag: int) -> go.Figure:
    """`both` is (series, lag) × (truth, fitted)."""
    planted, chosen = both["truth"].notna(), both["fitted"].notna()
    size = min(14, 300 / len(inputs))
    outcomes: dict[str, tuple[pd.Series, dict[str, object]]] = {
        "Found": (planted & chosen, {"color": BLUE, "symbol": "square"}),
        "Missed": (planted & ~chosen, {"color": ORANGE, "symbol": "square-open", "line_width": 2}),
        "False": (~planted & chosen, {"color": VERMILION, "symbol": "x"}),
    }
    figure = go.Figure()
    for name, (which, marker) in outcomes.items():
        part = both[which].fillna(0)
        figure.add_scatter(
            # A trace without points would leave the legend.
            x=[*part.index.get_level_values("lag"), None],
            y=[*inputs.get_indexer(part.index.get_level_values("series")), None],
            name=f"{name} ({len(part)})",
            mode="markers",
            marker={"size": size, **marker},
            customdata=part.to_numpy(),
            hovertemplate="True %{customdata[0]:.2f}, fitted %{customdata[1]:.2f}",
        )
    rows = named_rows(inputs) if len(inputs) <= 15 else {"showticklabels": False, "autorange": "reversed"}
    return finish(
        figure,
        330,
        xaxis={"title": "Lag (steps)", "range": [-0.5, most_lag + 0.5], **whole_ticks(most_lag)},
        yaxis=rows | {"title": "Input", "showgrid": True, "gridcolor": faded(GREY, 0.15), "zeroline": False},
        showlegend=True,
    )


@remembered
def recovery_curves(f1: pd.DataFrame, title: str) -> go.Figure:
    """`f1` is level × method."""
    figure = go.Figure()
    for (method, column), symbol in zip(f1.items(), _SYMBOLS, strict=False):
        figure.add_scatter(
            x=column.index,
            y=column,
            name=method,
            mode="lines+markers",
            line_color=method_colour(method),
            marker={"symbol": symbol, "size": 7},
            yhoverformat=".2f",
        )
    x_axis = {"title": f"{title} (log scale)", **log_axis(f1.index)}
    y_axis = {"title": "F1: 1 is exactly the planted lags", "range": [0, 1.04]}
    return finish(figure, 330, xaxis=x_axis, yaxis=y_axis, hovermode="x unified", legend_font_size=12)
