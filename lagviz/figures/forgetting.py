"""Error against the forgetting factor, and coefficients and errors through time."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import sample_colorscale
from plotly.subplots import make_subplots

from lagviz.adaptive.estimates import Paths, quantile
from lagviz.adaptive.factor_search import Tuning
from lagviz.adaptive.regressors import Regressors
from lagviz.core.colours import CLEAR, GREY, VERMILION
from lagviz.core.phrases import number
from lagviz.data.calendar.step import Step
from lagviz.figures.cache import remembered
from lagviz.figures.forgetting_fit import CURRENT_COLOUR, factor_name
from lagviz.figures.series import band_trace, line_traces
from lagviz.figures.style import NEVER_FADED, faded, finish, label, log_axis, time_title, whole_ticks

MOST_PANELS = 8
_MOST_CURVES = 12
_MOST_PATH_POINTS = 1500
_TICKS = (0.01, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99, 1.0)
_OFF_SCALE = 5


@remembered
def error_curves(tuning: Tuning, step: Step, horizon: int, current: float) -> go.Figure:
    """A point's custom data is its factor and horizon."""
    table, places = tuning.table, np.arange(len(tuning.table))
    horizons = sorted({*table.columns[:: math.ceil(table.shape[1] / _MOST_CURVES)], horizon})
    colours = sample_colorscale("Viridis", np.linspace(0.15, 0.85, len(horizons)))
    figure = go.Figure()
    for ahead, colour in zip(horizons, colours, strict=True):
        chosen = ahead == horizon
        figure.add_scatter(
            x=places,
            y=table[ahead],
            mode="lines+markers",
            name=step.span(ahead),
            showlegend=chosen or ahead in (horizons[0], horizons[-1]),
            line={"color": colour, "width": 3.2 if chosen else 1.1},
            marker={"color": CLEAR, "size": 6},
            customdata=[[factor, ahead] for factor in table.index],
            unselected=NEVER_FADED,
            hovertemplate="λ = %{customdata[0]}: %{y:.4g}",
        )
    figure.add_trace(_best_marks(tuning, horizons, [table[ahead].min() for ahead in horizons]))
    last = tuning.baseline[horizon]
    figure.add_scatter(
        x=places[[0, -1]],
        y=[last] * 2,
        mode="lines",
        name=f"last {number(last)}",
        line={"color": GREY, "dash": "dash"},
        hoverinfo="skip",
    )
    figure.add_vline(table.index.get_loc(current), line={"color": CURRENT_COLOUR, "width": 1.2})
    lows = [*table[horizons].min(), last]
    shown = [*lows, min(table[horizons].max(axis=None), _OFF_SCALE * max(lows))]
    y_axis = {"title": "Training RMSE (log scale)", **log_axis(shown)}
    return finish(
        figure, 360, xaxis=_factor_axis(table.index), yaxis=y_axis, hovermode="closest", legend_font_size=12
    )


def above_the_best(tuning: Tuning) -> pd.DataFrame:
    """In percent, and each horizon against its own best, or the far ones would take all the colour."""
    lowest = tuning.table.min()
    return (100 * (tuning.table / lowest.where(lowest > 0) - 1)).fillna(0)


@remembered
def error_surface(tuning: Tuning, step: Step) -> go.Figure:
    table, excess = tuning.table, above_the_best(tuning)
    hover = [
        [f"λ = {factor:g}, {step.span(ahead)} ahead: {number(error)}" for factor, error in errors.items()]
        for ahead, errors in table.items()
    ]
    heatmap = go.Heatmap(
        z=excess.T.clip(upper=100),
        y=table.columns,
        zmin=0,
        zmax=50,
        colorscale="Viridis_r",
        hovertext=hover,
        hoverinfo="text",
        colorbar={
            "title": "Above<br>the best",
            "thickness": 12,
            "tickvals": [0, 25, 50],
            "ticktext": ["0%", "25%", "≥ 50%"],
        },
    )
    figure = go.Figure([heatmap, _best_marks(tuning, list(table.columns), list(table.columns))])
    y_axis = {
        "title": f"Horizon ({step.units})",
        "showgrid": False,
        "range": [0.5, table.columns[-1] + 0.5],
        **whole_ticks(table.shape[1]),
    }
    return finish(figure, 360, xaxis=_factor_axis(table.index), yaxis=y_axis, showlegend=True)


def term_titles(data: Regressors) -> dict[str, str]:
    """A panel's title per term. Lagged terms are what people come here to watch, so they lead."""
    per = data.step.every
    trend = {"intercept": "Level of the trend at the time", "slope": f"Slope, per {per}"}
    first_lagged = len(data.names) - len(data.lagged)
    order = [*reversed(data.names[first_lagged:]), *data.names[:first_lagged]]
    return {term: trend.get(term, term) for term in order}


@remembered
def coefficient_figure(
    paths: Mapping[float, Paths],
    colours: Mapping[float, str],
    current: float,
    titles: Mapping[str, str],
    marks: tuple[Any, Any],
) -> go.Figure:
    """A panel per term of `titles`. `marks` are the ends of the burn-in and of the training period."""
    columns = len(titles) if len(titles) <= 3 else 2
    rows, height = math.ceil(len(titles) / columns), 220 * math.ceil(len(titles) / columns) + 110
    figure = make_subplots(
        rows,
        columns,
        subplot_titles=[label(title, 60) for title in titles.values()],
        vertical_spacing=70 / height,
        horizontal_spacing=0.08,
    )
    figure.update_annotations(font_size=13)
    own = paths[current]
    every = math.ceil(len(own.coefficients) / _MOST_PATH_POINTS)
    widths = own.standard_errors[::every].mul(quantile(own.freedom[::every].to_numpy()), axis=0)
    for at, term in enumerate(titles):
        place = {"row": at // columns + 1, "col": at % columns + 1}
        lines = pd.DataFrame({factor: each.coefficients[term][::every] for factor, each in paths.items()})
        low, high = _settled_range(lines.loc[marks[0] :], widths[term].loc[marks[0] :])
        band = pd.DataFrame({"low": lines[current] - widths[term], "high": lines[current] + widths[term]})
        band = band.where(band.notna(), lines[current], axis=0).clip(2 * low - high, 2 * high - low)
        shade = band_trace(band.index, band["low"], band["high"], colours[current], "95% band")
        figure.add_trace(shade.update(legendgroup="band", showlegend=not at, zorder=0), **place)
        for factor, line in lines.items():
            style = {
                "color": colours[factor],
                "width": 2.2 if factor == current else 1.4,
                "dash": "dash" if factor == 1 != current else "solid",
            }
            figure.add_scatter(
                x=line.index,
                y=line,
                mode="lines",
                line=style,
                name=factor_name(factor),
                legendgroup=str(factor),
                showlegend=not at,
                yhoverformat=".4g",
                **place,
            )
        figure.update_yaxes(range=[low, high], title="Coefficient", **place)
        if at + columns >= len(titles):
            figure.update_xaxes(title=time_title(lines.index), **place)
    _mark_periods(figure, own.coefficients.index[0], marks)
    return finish(figure, height, margin_t=60, legend={"y": 1 + 28 / (height - 100), "traceorder": "normal"})


@remembered
def residual_figure(errors: pd.Series, marks: tuple[Any, Any]) -> go.Figure:
    figure = go.Figure(line_traces(errors, "error", CURRENT_COLOUR))
    _mark_periods(figure, errors.index[0], marks)
    y_axis: dict[str, Any] = {"title": "Actual less forecast"}
    if reach := errors.loc[marks[0] :].abs().max():
        y_axis |= {"range": [-1.15 * reach, 1.15 * reach]}
    return finish(figure, 280, xaxis_title=time_title(errors.index), yaxis=y_axis, margin_t=8)


@remembered
def start_figure(distance: pd.Series) -> go.Figure:
    figure = go.Figure(line_traces(distance.where(distance > 0), "distance", CURRENT_COLOUR))
    y_axis = {"title": "Distance (log scale)", **log_axis(distance.clip(lower=distance.max() * 1e-6))}
    return finish(figure, 240, xaxis_title=time_title(distance.index), yaxis=y_axis, margin_t=8)


def _best_marks(tuning: Tuning, horizons: list[int], heights: list[Any]) -> go.Scatter:
    best = tuning.best[horizons]
    return go.Scatter(
        x=tuning.table.index.get_indexer(best),
        y=heights,
        mode="markers",
        name="best",
        marker={"symbol": "star", "size": 10, "color": VERMILION},
        customdata=[[factor, ahead] for ahead, factor in best.items()],
        unselected=NEVER_FADED,
        cliponaxis=False,
        hovertemplate="Best at horizon %{customdata[1]}: λ = %{customdata[0]}<extra></extra>",
    )


def _factor_axis(factors: pd.Index) -> dict[str, Any]:
    """The factors are evenly spaced, as on the slider, which has more of them near 1."""
    named = [tick for tick in _TICKS if tick in factors]
    if len(named) < len(_TICKS) - 1:
        named = list(factors[:: math.ceil(len(factors) / len(_TICKS))])
    ticks = {
        "tickvals": factors.get_indexer(named),
        "ticktext": [f"{tick:g}" for tick in named],
        "tickangle": 0,
    }
    return {"title": "Forgetting factor λ", "range": [-0.5, len(factors) - 0.5], "zeroline": False, **ticks}


def _settled_range(lines: pd.DataFrame, widths: pd.Series) -> tuple[float, float]:
    """The wild first estimates do not set the scale."""
    low, high = lines.quantile(0.02).min(), lines.quantile(0.98).max()
    pad = 0.15 * (high - low) + min(widths.dropna().median() if widths.count() else 0, 2 * (high - low))
    pad = pad or 0.1 * abs(high) or 1
    return low - pad, high + pad


def _mark_periods(figure: go.Figure, first: Any, marks: tuple[Any, Any]) -> None:
    figure.add_vrect(first, marks[0], fillcolor=faded(GREY, 0.15), line_width=0, layer="below")
    figure.add_vline(marks[1], line={"color": GREY, "width": 1, "dash": "dot"})
