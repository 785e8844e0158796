"""Maps of a field: through time, forecast beside actual, its patterns, and its correlations."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from lagviz.core.colours import GREEN, GREY
from lagviz.data.calendar.step import Step
from lagviz.field.lag_map import LagMap
from lagviz.figures.cache import remembered
from lagviz.figures.canvas import Canvas, Trace, colour_axis
from lagviz.figures.style import finish, frame_slider, time_labels

MOST_PLAYED_VALUES = 1_100_000
_MOST_FRAMES = 500
_PAGE_WIDTH = 900
_SLIDER_HEIGHT = 70


def played_rows(values: pd.DataFrame) -> int:
    return int(np.clip(MOST_PLAYED_VALUES // values.shape[1], 2, _MOST_FRAMES))


@remembered
def playing_figure(canvas: Canvas, values: pd.DataFrame, title: str) -> go.Figure:
    maps = values.to_numpy()
    figure = _panels(canvas, [""], [maps[0]], extra=_SLIDER_HEIGHT)
    figure.update_layout(coloraxis=colour_axis(maps, title))
    _with_frames(figure, canvas, maps[:, None], time_labels(values.index), 0)
    timing = {"frame": {"duration": 140, "redraw": True}, "transition": {"duration": 0}, "mode": "immediate"}
    buttons = [
        {"label": "Play", "method": "animate", "args": [None, timing | {"fromcurrent": True}]},
        {"label": "Pause", "method": "animate", "args": [[None], timing]},
    ]
    menu = {"type": "buttons", "direction": "left", "buttons": buttons, "showactive": False}
    look = {"x": 0, "xanchor": "left", "y": 0, "yanchor": "top", "pad": {"t": 44}, "bordercolor": GREY}
    figure.layout.sliders[0].update(x=0.16, len=0.84)
    return figure.update_layout(updatemenus=[menu | look | {"bgcolor": "#E8EAED", "font": {"color": "#222"}}])


@remembered
def forecast_maps(
    canvas: Canvas, forecast: pd.DataFrame, actual: pd.DataFrame, step: Step, title: str, shown: int
) -> go.Figure:
    """A frame per step ahead. Errors have the colour span of the values, so that sizes compare."""
    ahead, truth = forecast.to_numpy(), actual.to_numpy()
    known = bool(np.isfinite(truth).any())
    frames = np.stack([ahead, truth, ahead - truth] if known else [ahead], axis=1)
    colours = colour_axis(frames[:, :2], title)
    shared = not known or colours["cmin"] == -colours["cmax"]
    titles = ["Forecast", "Actual", "Error (forecast − actual)"][: frames.shape[1]]
    figure = _panels(
        canvas, titles, frames[shown], extra=_SLIDER_HEIGHT, last="coloraxis" if shared else "coloraxis2"
    )
    figure.update_layout(coloraxis=colours)
    if not shared:
        half = (colours["cmax"] - colours["cmin"]) / 2
        errors = colour_axis(frames[:, 2], "Error", around_zero=True) | {"cmin": -half, "cmax": half}
        figure.update_layout(
            coloraxis2=errors, coloraxis2_colorbar={"len": 0.45, "y": 0, "yanchor": "bottom"}
        )
        figure.update_layout(coloraxis_colorbar={"len": 0.55, "y": 1, "yanchor": "top"})
    names = [f"{step.span(at)} ahead: {time}" for at, time in enumerate(time_labels(forecast.index), start=1)]
    return _with_frames(figure, canvas, frames, names, shown)


@remembered
def pattern_map(canvas: Canvas, pattern: np.ndarray, width: int) -> go.Figure:
    figure = _panels(canvas, [""], [pattern], width=width, tallest=230)
    return figure.update_layout(coloraxis=colour_axis(pattern, "", around_zero=True))


@remembered
def correlation_maps(canvas: Canvas, found: LagMap, step: Step, shown: int, source: pd.Index) -> go.Figure:
    """A map per lag. Correlations that are not significant are set to zero, which is drawn white."""
    maps = found.values.where(found.significant | found.values.isna(), 0)
    maps = maps.reindex(columns=canvas.names).to_numpy()
    first = found.values.index.get_loc(shown)
    figure = _panels(canvas, [""], [maps[first]], extra=_SLIDER_HEIGHT)
    figure.update_layout(
        coloraxis=colour_axis(np.array([-1.0, 1.0]), "Correlation") | {"cmin": -1, "cmax": 1}
    )
    if len(chosen := canvas.points[canvas.points.index.isin(source)]):
        figure.add_trace(_outline(chosen))
    figure.add_traces(canvas.handles())
    names = [f"The cells {step.shift(lag)}" if lag else "At the same time" for lag in found.values.index]
    return _with_frames(figure, canvas, maps[:, None], names, first, list(found.values.index))


def _outline(points: pd.DataFrame) -> Trace:
    (west, south), (east, north) = points.min(), points.max()
    quiet = {
        "type": "scatter",
        "hoverinfo": "skip",
        "showlegend": False,
        "unselected": {"marker": {"opacity": 1}},
    }
    if len(points) == 1:
        ring = {"symbol": "circle-open", "size": 16, "color": GREEN, "line": {"width": 3}}
        return quiet | {"x": [west], "y": [south], "mode": "markers", "marker": ring}
    corners = {"x": [west, east, east, west, west], "y": [south, south, north, north, south]}
    return quiet | corners | {"mode": "lines", "line": {"color": GREEN, "width": 3}}


def _panels(
    canvas: Canvas,
    titles: list[str],
    maps: Sequence[np.ndarray] | np.ndarray,
    *,
    extra: int = 0,
    last: str = "coloraxis",
    width: int = _PAGE_WIDTH,
    tallest: int = 300,
) -> go.Figure:
    """The maps are the first traces. The wider they are, the fewer stand side by side."""
    count = len(titles)
    if canvas.aspect > 4.5:
        columns = 1
    elif canvas.aspect > 1.6:
        columns = min(count, 2)
    else:
        columns = min(count, 3)
    rows = -(-count // columns)
    figure = make_subplots(
        rows, columns, subplot_titles=titles, vertical_spacing=0.11, horizontal_spacing=0.04
    )
    places = [(1 + at // columns, 1 + at % columns) for at in range(count)]
    for at, (row, column) in enumerate(places):
        figure.add_trace(canvas.trace(maps[at], last if at == count - 1 else "coloraxis"), row, column)
    across, up = canvas.axes()
    for at, (row, column) in enumerate(places):
        number = str(at + 1) if at else ""
        figure.add_traces(
            [each | {"zorder": 0 if canvas.grid else -1} for each in canvas.land()], row, column
        )
        linked = {}
        if canvas.placed:
            linked["scaleanchor"] = f"x{number}"
        elif at:
            linked["matches"] = "y"
        figure.update_xaxes(across | {"showticklabels": at + columns >= count}, row=row, col=column)
        figure.update_yaxes(up | linked | {"showticklabels": column == 1}, row=row, col=column)
    each = min(width / columns / canvas.aspect, tallest / rows - 8 * (rows - 1))
    return finish(
        figure.update_annotations(font_size=13),
        int(rows * (each + 24) + 40 + extra),
        margin_t=24 if count > 1 else 8,
    )


def _with_frames(
    figure: go.Figure,
    canvas: Canvas,
    maps: np.ndarray,
    names: list[str],
    active: int,
    values: list[Any] | None = None,
) -> go.Figure:
    """`maps` is frame × panel × series."""
    panels = list(range(maps.shape[1]))
    figure.frames = [
        {"name": str(at), "data": [canvas.values(each) for each in frame], "traces": panels}
        for at, frame in enumerate(maps)
    ]
    if len(maps) > 1:
        figure.update_layout(sliders=[frame_slider(names, active, values)])
    return figure
