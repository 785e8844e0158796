"""Test errors, model beside model."""

import math
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lagviz.core.colours import GREY
from lagviz.core.phrases import coefficient_r
from lagviz.data.calendar.step import Step
from lagviz.figures.cache import remembered
from lagviz.figures.style import (
    NEVER_FADED,
    error_axis,
    faded,
    finish,
    label,
    labels,
    log_axis,
    whole_ticks,
)
from lagviz.models.registry import MODELS, full_name

_MOST_ORIGINS = 100
_RMSE = "Test RMSE"


@remembered
def by_horizon_figure(errors: pd.DataFrame, in_focus: list[str], step: Step, title: str = _RMSE) -> go.Figure:
    """`errors` is horizon × method. Those not in focus are faint, and may leave the picture."""
    figure = _error_lines(errors[in_focus], _horizon_axis(len(errors), step), title, "lines+markers")
    ceiling = 1.5 * errors[in_focus].max(axis=None)
    for method, column in errors.drop(columns=in_focus).items():
        line = {"color": faded(GREY, 0.35), "width": 1}
        shown = column.where(column <= ceiling)
        figure.add_scatter(
            x=column.index,
            y=shown,
            name=full_name(method),
            mode="lines",
            line=line,
            showlegend=False,
            yhoverformat=".3g",
        )
    return figure


@remembered
def by_origin_figure(errors: pd.DataFrame, title: str = _RMSE) -> go.Figure:
    """`errors` is origin × method."""
    width = math.ceil(len(errors) / _MOST_ORIGINS)
    pooled = np.sqrt((errors**2).groupby(np.arange(len(errors)) // width).mean()).set_axis(
        errors.index[::width]
    )
    across = "Origin of the forecast"
    if width > 1:
        across += f", {width:,} pooled to a point"
    return _error_lines(pooled, {"title": across}, title, "lines" if len(errors) > 1 else "markers")


@remembered
def coverage_figure(coverage: pd.Series, level: float, method: str, step: Step) -> go.Figure:
    dots = go.Scatter(
        x=coverage.index,
        y=coverage,
        mode="lines+markers",
        line_color=MODELS[method].colour,
        hovertemplate="%{y:.1%}<extra></extra>",
    )
    figure = go.Figure(dots).add_hline(
        level, line={"color": GREY, "dash": "dash", "width": 1.5}, annotation_text="Promised"
    )
    y_axis = {
        "title": "Test values within the interval",
        "tickformat": ".0%",
        "range": [min(0.7, coverage.min() - 0.05), 1.01],
    }
    return finish(figure, 280, xaxis=_horizon_axis(len(coverage), step), yaxis=y_axis, margin_t=8)


@remembered
def refitting_figure(
    errors: pd.Series, references: pd.Series, best: float, method: str, step: Step, score: str = "RMSE"
) -> go.Figure:
    """The settings are evenly spaced, as they are far apart in size."""
    places, colour = [f"{level:,g}" for level in errors.index], MODELS[method].colour
    chosen = errors.index == best
    marker = {"symbol": np.where(chosen, "star", "circle"), "size": np.where(chosen, 15, 6), "opacity": 1}
    figure = go.Figure(
        go.Scatter(
            x=places, y=errors, name="refitted", mode="lines+markers", line_color=colour, marker=marker
        )
    )
    for name, error in references.items():
        line: dict[str, Any] = {"color": colour, "dash": "dot", "width": 1.5}
        if name in MODELS:
            line |= {"color": MODELS[name].colour, "dash": MODELS[name].dash}
        figure.add_scatter(x=places, y=[error] * len(places), name=full_name(name), mode="lines", line=line)
    title = f"Window w ({step.units})" if errors.index.name == "window" else "Forgetting factor λ"
    y_axis = {"title": score, "hoverformat": ".3g", **error_axis([*errors, *references])}
    return finish(
        figure, 290, xaxis={"title": title, "type": "category"}, yaxis=y_axis, hovermode="x unified"
    )


@remembered
def box_plots(errors: pd.DataFrame, title: str = "Test RMSE per site") -> go.Figure:
    """`errors` is series × method."""
    boxes = [
        go.Box(
            x=column,
            name=full_name(method),
            marker={"color": MODELS[method].colour, "size": 4},
            line_width=1.5,
            hovertext=labels(errors.index),
            xhoverformat=".3g",
        )
        for method, column in errors.items()
    ]
    x_axis = {"title": title, **error_axis(errors.to_numpy().ravel())}
    y_axis = {"title": "Model", "autorange": "reversed", "dtick": 1}
    return finish(go.Figure(boxes), max(320, 26 * len(boxes)), xaxis=x_axis, yaxis=y_axis, showlegend=False)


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
        marker={"color": MODELS[method].colour, "size": 6},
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
        name = f"log {attribute.name}" if logarithmic else attribute.name
        sentences.append(f"Log RMSE correlates with {name} at {r}.")
    if not usable.all():
        sentences.append(f"Not drawn, as unknown or zero: {(~usable).sum():,} of {len(usable):,} sites.")
    x_axis = {"title": label(attribute.name, 40)}
    if logarithmic:
        x_axis = {"title": f"{x_axis['title']} (log scale)", **log_axis(x, 6)}
    y_axis = {"title": "Test RMSE (log scale)", **log_axis(y)}
    return finish(figure, 320, xaxis=x_axis, yaxis=y_axis, showlegend=False), " ".join(sentences)


def _horizon_axis(count: int, step: Step) -> dict[str, Any]:
    return {"title": f"Horizon ({step.units} ahead)", **whole_ticks(count)}


def _error_lines(errors: pd.DataFrame, x_axis: dict[str, Any], title: str, mode: str) -> go.Figure:
    figure = go.Figure()
    for method, column in errors.items():
        figure.add_scatter(
            x=column.index,
            y=column,
            name=full_name(method),
            mode=mode,
            yhoverformat=".3g",
            line={"color": MODELS[method].colour, "dash": MODELS[method].dash, "width": 1.8},
            marker={
                "symbol": MODELS[method].symbol or "circle",
                "size": 6 if MODELS[method].symbol else 4,
            },
        )
    y_axis = {"title": title, **error_axis(errors.to_numpy().ravel())}
    return finish(figure, 290, xaxis=x_axis, yaxis=y_axis, hovermode="x unified", legend_font_size=12)
