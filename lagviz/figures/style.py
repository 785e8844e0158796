"""Axes, text and layout shared by all figures. Everything here reads on a light and on a dark page."""

import html
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lagviz.core.colours import BLUE, CLEAR, GREEN, GREY, ORANGE, PINK, SKY, VERMILION, YELLOW
from lagviz.core.phrases import moment
from lagviz.figures.closed_times import without_closed_times
from lagviz.models.registry import MODELS

# The forecasting models declare their own.
_METHOD_COLOURS = {
    **{"auto": BLUE, "cse": GREEN, "mce": VERMILION, "significant": PINK, "max": SKY, "simple": YELLOW},
    **{"plain": GREY, "HAC": ORANGE, "GLS": GREEN, "Bayesian": PINK, "Gaussian process": BLUE},
    **{"tpca": BLUE, "spca": VERMILION, "stpca": GREEN, "persistence": GREY, "historical mean": GREY},
    **{"manual": ORANGE, "mean": GREY, "ARIMA": BLUE},
}
AT_ONCE = {"mode": "immediate", "frame": {"duration": 0, "redraw": True}, "transition": {"duration": 0}}
_NUMBERS = {"exponentformat": "power", "minexponent": 7}
# Clicked charts would otherwise fade every other point.
NEVER_FADED = {"marker": {"opacity": 1}}

# The template of a figure outside the app, whose theme otherwise supplies these.
_AXIS = {"gridcolor": "#E8EAED", "zerolinecolor": "#D0D4DA", "linecolor": "#D0D4DA", "automargin": True}
ON_PAPER = {
    "layout": {
        "font": {
            "family": "system-ui, Segoe UI, Helvetica, Arial, sans-serif",
            "size": 13,
            "color": "#31333F",
        },
        "xaxis": _AXIS | {"showgrid": False},
        "yaxis": _AXIS,
        "annotationdefaults": {"arrowcolor": "#858B94"},
    }
}


def method_colour(method: str) -> str:
    """Of a method of any page that is no forecasting model, or else of that model."""
    return _METHOD_COLOURS.get(method) or MODELS[method].colour


def rgb(colour: str) -> list[int]:
    return [int(colour[at : at + 2], 16) for at in (1, 3, 5)]


def faded(colour: str, opacity: float) -> str:
    return f"rgba({','.join(map(str, rgb(colour)))},{opacity})"


ZERO_LINE = {"zeroline": True, "zerolinecolor": faded(GREY, 0.8), "zerolinewidth": 1}


def label(text: object, most: int = 200) -> str:
    """Users' text for Plotly, which reads tags."""
    shown = str(text)
    if len(shown) > most:
        # Long names often differ only at their end.
        shown = f"{shown[: most - 1 - most // 3]}…{shown[-(most // 3) :]}"
    return html.escape(shown, quote=False)


def labels(texts: Iterable[object], most: int = 200) -> list[str]:
    return [label(text, most) for text in texts]


def end_tick(text: str, sign: str, *, exceeded: bool) -> str:
    """At an end of a colour bar. It gets the sign, ≤ or ≥, if some values lie beyond it."""
    return f"{sign} {text}" if exceeded else text


def dot_size(count: int, sizes: Mapping[float, float]) -> float:
    """The more dots, the smaller. `sizes` maps rising counts to the size below each."""
    return next(size for most, size in sizes.items() if count < most)


def time_title(times: pd.Index) -> str:
    if isinstance(times, pd.DatetimeIndex):
        return "Date"
    return "Step" if times.name in (None, "step") else label(times.name)


def time_labels(times: pd.Index) -> list[str]:
    """Months go without their day."""
    monthly = isinstance(times, pd.DatetimeIndex) and times.is_month_start.all() and times.is_normalized
    return [moment(time).removesuffix("-01" if monthly else "") for time in times]


def frame_slider(names: list[str], active: int, values: list[Any] | None = None) -> dict[str, Any]:
    """Shows the frames "0", "1", … while it is dragged, with the name of the current one above it."""
    steps = [
        {
            "method": "animate",
            "label": name,
            "value": str(values[at] if values else at),
            "args": [[str(at)], AT_ONCE],
        }
        for at, name in enumerate(names)
    ]
    unmarked = {"ticklen": 0, "minorticklen": 0, "font": {"color": CLEAR, "size": 1}, "pad": {"t": 26}}
    current = {"font": {"color": GREY, "size": 15}, "offset": 6}
    look = {
        "bgcolor": faded(GREY, 0.5),
        "activebgcolor": BLUE,
        "bordercolor": GREY,
        "transition": {"duration": 0},
    }
    return {"steps": steps, "active": active, "currentvalue": current, **unmarked, **look}


def finish(figure: go.Figure, height: int, **layout: Any) -> go.Figure:
    figure.update_layout(
        height=height,
        margin={"l": 8, "r": 8, "t": 28, "b": 8},
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font_size": 13},
        paper_bgcolor=CLEAR,
        plot_bgcolor=CLEAR,
        hoverlabel_namelength=-1,
        modebar={"bgcolor": CLEAR, "color": GREY, "activecolor": BLUE},
    )
    figure.update_xaxes(automargin=True, title_standoff=8, **_NUMBERS)
    figure.update_yaxes(automargin=True, title_standoff=14, **_NUMBERS)
    return without_closed_times(figure.update_layout(**layout))


def log_axis(values: Iterable[float], most_ticks: int = 8, headroom: float = 0.05) -> dict[str, Any]:
    """A log axis with round numbers written out, which Plotly's own ticks are not."""
    numbers = np.fromiter(values, float)
    numbers = numbers[np.isfinite(numbers) & (numbers > 0)]
    if not len(numbers):
        return {}
    low, high = np.log10(numbers.min()), np.log10(numbers.max())
    pad = 0.05 * (high - low) or 0.1
    axis = {"type": "log", "range": [low - pad, high + max(pad, headroom * (high - low))]}
    powers = range(math.floor(low) - 1, math.ceil(high) + 1)
    for leads in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
        ticks = [lead * 10.0**power for power in powers for lead in leads]
        ticks = [tick for tick in ticks if low - pad <= math.log10(tick) <= high + pad]
        if len(ticks) <= most_ticks:
            break
    if len(ticks) < 3 and high - low < 1:
        return axis
    ticks = ticks[:: math.ceil(len(ticks) / most_ticks)]
    return axis | {"tickvals": ticks, "ticktext": [f"{tick:,.7g}" for tick in ticks]}


def error_axis(errors: Iterable[float]) -> dict[str, Any]:
    """Linear, unless one diverging model would flatten the others."""
    numbers = np.fromiter(errors, float)
    numbers = numbers[~np.isnan(numbers)]
    wide = len(numbers) and numbers.max() > 20 * np.median(numbers) > 0
    return log_axis(numbers) if wide else {}


def whole_ticks(count: int) -> dict[str, Any]:
    """Lags and horizons have no halves."""
    return {"dtick": 1} if count <= 12 else {}


def named_rows(names: pd.Index) -> dict[str, object]:
    ticks = {"tickvals": list(range(len(names))), "ticktext": labels(names, 22)}
    return ticks | {"autorange": "reversed", "showgrid": False, "zeroline": False}


def spaced(wanted: Iterable[int], gap: float) -> list[int]:
    """Of places in order of merit, those that keep `gap` from every better one."""
    kept: list[int] = []
    for place in wanted:
        if all(abs(place - other) >= gap for other in kept):
            kept.append(place)
    return sorted(kept)
