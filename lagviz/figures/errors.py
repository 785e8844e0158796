"""Test errors, model beside model."""

import math
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lagviz.data.timegrid import Step
from lagviz.figures.style import (
    GREY,
    METHOD_COLOURS,
    METHOD_DASHES,
    METHOD_SYMBOLS,
    NEVER_FADED,
    error_axis,
    finish,
    label,
    labels,
    log_axis,
    whole_ticks,
)
from lagviz.wording import coefficient_r

_MOST_ORIGINS = 100


def by_horizon_figure(errors: pd.DataFrame, step: Step) -> go.Figure:
    """`errors` is horizon × method."""
    axis = {"title": f"Horizon ({step.units} ahead)", **whole_ticks(len(errors))}
    return _error_lines(errors, axis, "lines+markers")


def by_origin_figure(errors: pd.DataFrame) -> go.Figure:
    """`errors` is origin × method."""
    width = math.ceil(len(errors) / _MOST_ORIGINS)
    pooled = np.sqrt((errors**2).groupby(np.arange(len(errors)) // width).mean()).set_axis(
        errors.index[::width]
    )
    title = "Origin of the forecast" + f", {width:,} pooled to a point" * (width > 1)
    return _error_lines(pooled, {"title": title}, "lines" if len(errors) > 1 else "markers")


def box_plots(errors: pd.DataFrame) -> go.Figure:
    """`errors` is series × method."""
    boxes = [
        go.Box(
            y=column,
            name=method,
            marker={"color": METHOD_COLOURS[method], "size": 4},
            line_width=1.5,
            hovertext=labels(errors.index),
            yhoverformat=".3g",
        )
        for method, column in errors.items()
    ]
    y_axis = {"title": "Test RMSE per site", **error_axis(errors.to_numpy().ravel())}
    return finish(go.Figure(boxes), 320, xaxis_title="Model", yaxis=y_axis, showlegend=False)


def against_attribute(
    errors: pd.Series, attribute: pd.Series, method: str, *, logarithmic: bool = True
) -> tuple[go.Figure, str]:
    """The figure, and a caption. An attribute with negative values gets a linear axis."""
    logarithmic = logarithmic and not (attribute < 0).any()
    usable = (errors > 0) & np.isfinite(attribute) & ((attribute > 0) | (not logarithmic))
    x, y = attribute[usable], errors[usable]
    dots = go.Scatter(
        x=x,
        y=y,
        mode="markers",
        marker={"color": METHOD_COLOURS[method], "size": 6},
        hovertext=labels(y.index),
        customdata=np.flatnonzero(usable).tolist(),
        unselected=NEVER_FADED,
        hovertemplate="%{hovertext}<br>%{x:,.6~g}: RMSE %{y:.3g}<extra></extra>",
    )
    figure, sentences = go.Figure(dots), []
    if x.nunique() > 2 and y.nunique() > 1:
        across, up = np.log10(x) if logarithmic else x, np.log10(y)
        ends = np.array([across.min(), across.max()])
        fitted = 10 ** np.polynomial.Polynomial.fit(across, up, 1)(ends)
        line = {"color": GREY, "dash": "dash", "width": 1.5}
        figure.add_scatter(x=[x.min(), x.max()], y=fitted, mode="lines", line=line, hoverinfo="skip")
        r = coefficient_r(across.corr(up))
        sentences.append(f"Log RMSE correlates with {'log ' * logarithmic}{attribute.name} at {r}.")
    if not usable.all():
        sentences.append(f"Not drawn, as unknown or zero: {(~usable).sum():,} of {len(usable):,} sites.")
    x_axis = {
        "title": label(attribute.name, 40) + " (log scale)" * logarithmic,
        **(log_axis(x, 6) if logarithmic else {}),
    }
    y_axis = {"title": "Test RMSE (log scale)", **log_axis(y)}
    return finish(figure, 320, xaxis=x_axis, yaxis=y_axis, showlegend=False), " ".join(sentences)


def _error_lines(errors: pd.DataFrame, x_axis: dict[str, Any], mode: str) -> go.Figure:
    figure = go.Figure()
    for method, column in errors.items():
        figure.add_scatter(
            x=column.index,
            y=column,
            name=method,
            mode=mode,
            yhoverformat=".3g",
            line={"color": METHOD_COLOURS[method], "dash": METHOD_DASHES.get(method), "width": 1.8},
            marker={
                "symbol": METHOD_SYMBOLS.get(method, "circle"),
                "size": 6 if method in METHOD_SYMBOLS else 4,
            },
        )
    y_axis = {"title": "Test RMSE", **error_axis(errors.to_numpy().ravel())}
    return finish(figure, 290, xaxis=x_axis, yaxis=y_axis, hovermode="x unified", legend_font_size=12)
