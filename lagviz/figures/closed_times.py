"""Time axes that pass over the nights and days on which the data is closed."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lagviz.data.calendar.step import step_of
from lagviz.data.timegrid import own_calendar

# With more, each is too narrow to see, and the browser slows down.
_MOST_BREAKS = 300


def without_closed_times(figure: go.Figure, *, has_every_row: bool = False) -> go.Figure:
    """Only stretches in which no trace has a point are cut, so nothing is hidden.

    In a figure that `has_every_row`, those of gaps too, any leap in time is closed. It needs no calendar,
    which a few rows would not show.
    """
    dated: dict[str, list[np.ndarray]] = {}
    for trace in figure.data:
        if trace.type == "scatter" and isinstance(trace.x, np.ndarray) and trace.x.dtype.kind == "M":
            dated.setdefault(f"xaxis{(trace.xaxis or 'x')[1:]}", []).append(trace.x)
    if not dated:
        return figure
    times = pd.DatetimeIndex(np.unique(np.concatenate([x for each in dated.values() for x in each]))).dropna()
    closes, opens = _leaps(times) if has_every_row else _closures(times)
    if not 0 < len(closes) <= _MOST_BREAKS:
        return figure
    breaks = [{"bounds": [str(one), str(other)]} for one, other in zip(closes, opens, strict=True)]
    return figure.update_layout({axis: {"rangebreaks": breaks} for axis in dated})


def _closures(times: pd.DatetimeIndex) -> tuple[pd.Index, pd.Index]:
    """When each closed spell of their calendar begins, and when it ends."""
    if (calendar := own_calendar(times)) is None:
        return times[:0], times[:0]
    closes, opens = times[:-1] + step_of(calendar).size, times[1:]
    is_closed = (closes < opens) & ~calendar.has(closes.to_numpy())
    return closes[is_closed], opens[is_closed]


def _leaps(times: pd.DatetimeIndex) -> tuple[pd.Index, pd.Index]:
    intervals = times[1:] - times[:-1]
    is_leap = intervals >= 2 * intervals.median()
    return times[:-1][is_leap] + intervals.median(), times[1:][is_leap]
