"""Putting values on a regular step."""

import re

import numpy as np
import pandas as pd
from pandas.tseries.frequencies import to_offset

from lagviz.core.errors import InputError, finite_number
from lagviz.data.timegrid import check_size, stray_time_note

# Spellings that pandas has dropped or that label a period by its end.
_ALIASES = {"d": "D", "H": "h", "T": "min", "S": "s", "M": "MS", "Q": "QS", "Y": "YS", "A": "YS"}
_MOST_GROWTH, _HARMLESS_ROWS = 20, 10_000


def resample(values: pd.DataFrame, step: str | float, aggregate: str) -> pd.DataFrame:
    """The mean or sum within each step, labelled by the step's start; a gap where it has no value."""
    if not isinstance(values.index, pd.DatetimeIndex):
        return _resample_numbers(values, step, aggregate)
    offset = _offset(step)
    first, last = values.index[[0, -1]]
    _check_grid((last - first) / ((first + 12 * offset - first) / 12), values)
    at_end = isinstance(offset, pd.offsets.MonthEnd | pd.offsets.QuarterEnd | pd.offsets.YearEnd)
    groups = values.resample(offset) if at_end else values.resample(offset, closed="left", label="left")
    return groups.sum(min_count=1) if aggregate == "sum" else groups.mean()


def _check_grid(rows: float, values: pd.DataFrame) -> None:
    stray = stray_time_note(values.index)
    if stray and rows > max(_MOST_GROWTH * len(values), _HARMLESS_ROWS):
        raise InputError(f"That step would make {rows:,.0f} rows out of {len(values):,}. {stray[0]}")
    check_size(rows, values.shape[1], stray[0] if stray else "Choose a longer step or a shorter period.")


def _offset(step: object) -> pd.DateOffset:
    problem = InputError(
        f"{step!r} is no step for dates. Give one such as 15min, 1h, 1D, 1W or 1MS (a month)."
    )
    parts = re.fullmatch(r"(\d*) ?(.+)", step.strip()) if isinstance(step, str) else None
    if parts:
        step = parts[1] + ("W-MON" if parts[2] in ("W", "w") else _ALIASES.get(parts[2], parts[2]))
    try:
        offset = to_offset(step)
    except (ValueError, TypeError) as error:
        raise problem from error
    if offset.n < 1 or type(offset) is pd.DateOffset:
        raise problem
    return offset


def _resample_numbers(values: pd.DataFrame, step: object, aggregate: str) -> pd.DataFrame:
    size = finite_number("The times are plain numbers, so the step", step)
    if size <= 0:
        raise InputError(f"The step must be above zero, not {size:g}.")
    first = values.index[0]
    _check_grid((values.index[-1] - first) / size, values)
    # The nudge keeps 0.3 / 0.1 in its own step.
    places = np.floor((values.index - first) / size + 1e-9).astype(int)
    groups = values.groupby(places)
    combined = groups.sum(min_count=1) if aggregate == "sum" else groups.mean()
    grid = np.arange(places[-1] + 1)
    times = first + grid * (int(size) if size.is_integer() else size)
    return combined.reindex(grid).set_axis(pd.Index(times, name=values.index.name))
