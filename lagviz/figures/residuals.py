"""What a model leaves over."""

import math

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lagviz.core.colours import BLUE, GREY
from lagviz.figures.cache import remembered
from lagviz.figures.series import MOST_POINTS, line_traces
from lagviz.figures.style import faded, finish, time_title


@remembered
def residual_figure(residuals: pd.Series) -> go.Figure:
    figure = go.Figure(line_traces(residuals, "Error", BLUE))
    return finish(figure, 230, xaxis_title=time_title(residuals.index), yaxis_title="Error", margin_t=8)


@remembered
def quantile_figure(pairs: pd.DataFrame) -> go.Figure:
    figure = against_diagonal(pairs["normal"], pairs["residual"])
    titles = {"xaxis_title": "If normal (standard deviations)", "yaxis_title": "Error (standard deviations)"}
    return finish(figure, 230, showlegend=False, margin_t=8, **titles)


@remembered
def against_diagonal(x: pd.Series, y: pd.Series) -> go.Figure:
    """Of very many points, an even sample and those furthest from the line."""
    furthest = np.argsort(np.abs(x.to_numpy() - y.to_numpy()))[-MOST_POINTS // 10 :]
    shown = np.union1d(np.arange(0, len(x), math.ceil(len(x) / MOST_POINTS)), furthest)
    ends = [min(x.min(), y.min()), max(x.max(), y.max())]
    diagonal = go.Scatter(x=ends, y=ends, mode="lines", line={"color": GREY, "width": 1}, hoverinfo="skip")
    dots = go.Scatter(
        x=x.iloc[shown],
        y=y.iloc[shown],
        mode="markers",
        marker={"color": faded(BLUE, 0.55), "size": 5},
        hovertemplate="%{x:.4g}, %{y:.4g}<extra></extra>",
    )
    return go.Figure([diagonal, dots])
