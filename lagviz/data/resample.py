"""Putting values on a regular step."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
from pandas.tseries.frequencies import to_offset

from lagviz.core.errors import InputError, finite_number
from lagviz.data.calendar.step import YEAR, Step, clock_step, month_step
from lagviz.data.timegrid import check_size, infer_step, stray_time_note

# Spellings that pandas has dropped or that label a period by its end.
_ALIASES = {"d": "D", "H": "h", "T": "min", "S": "s", "M": "MS", "Q": "QS", "Y": "YS", "A": "YS"}
_WORDS = {
    **{"second": "s", "sec": "s", "minute": "min", "hour": "h", "hr": "h", "day": "D"},
    **{"w": "W-MON", "week": "W-MON", "month": "MS", "quarter": "QS", "year": "YS"},
}
_ANY_DAY = pd.Timestamp("2001-01-01")
_MOST_GROWTH, _HARMLESS_ROWS = 20, 10_000


def resample(values: pd.DataFrame, step: str | float, aggregate: str) -> pd.DataFrame:
    """The mean or sum within each step, labelled by the step's start; a gap where it has no value."""
    if not isinstance(values.index, pd.DatetimeIndex):
        return _resample_numbers(values, step, aggregate)
    offset = _offset(step)
    first, last = values.index[[0, -1]]
    length = _mean_length(offset)
    _check_grid((last - first) / length, values)
    own = infer_step(values.index)
    if own and own.calendar and own.calendar.period and length > 0.9 * own.length:
        # A fiscal period may start in the month before its own, but its middle lies in that.
        values = values.set_axis(
            pd.Index(own.calendar.middles(values.index.to_numpy()), name=values.index.name)
        )
    at_end = isinstance(offset, pd.offsets.MonthEnd | pd.offsets.QuarterEnd | pd.offsets.YearEnd)
    groups = values.resample(offset) if at_end else values.resample(offset, closed="left", label="left")
    return groups.sum(min_count=1) if aggregate == "sum" else groups.mean()


def _check_grid(rows: float, values: pd.DataFrame) -> None:
    stray = stray_time_note(values.index)
    if stray and rows > max(_MOST_GROWTH * len(values), _HARMLESS_ROWS):
        raise InputError(f"That step would make {rows:,.0f} rows out of {len(values):,}. {stray[0]}")
    check_size(rows, values.shape[1], stray[0] if stray else "Choose a longer step or a shorter period.")


def fixed_step(given: object, times: pd.Index) -> Step:
    """A caller's step as one length. Months have their mean length."""
    if not isinstance(times, pd.DatetimeIndex):
        if isinstance(given, int | float) and 0 < given < np.inf:
            return Step(given, given, "unit")
        raise InputError(f"{given!r} is no step for these times. Give a number above 0.")
    offset = _offset(given)
    length = _mean_length(offset)
    if isinstance(offset, pd.offsets.Tick | pd.offsets.Day | pd.offsets.Week):
        return clock_step(length)
    if abs((months := length / (YEAR / 12)) - round(months)) > 0.05 * months:
        raise InputError(f"{given!r} has no fixed length. Give a step such as 1h, 7D or 1MS (a month).")
    step = month_step(round(months))
    return replace(step, size=step.length)


def _mean_length(offset: pd.DateOffset) -> pd.Timedelta:
    """The first step does not count, as it may only move on to a month's end or a Monday."""
    return (_ANY_DAY + 13 * offset - (_ANY_DAY + offset)) / 12


def _offset(step: object) -> pd.DateOffset:
    problem = InputError(
        f"{step!r} is no step for dates. Give one such as 15min, 1h, 1D, 1W or 1MS (a month)."
    )
    parts = re.fullmatch(r"(\d*) ?(.+)", step.strip()) if isinstance(step, str) else None
    if parts:
        step = parts[1] + _ALIASES.get(parts[2], _WORDS.get(parts[2].lower().removesuffix("s"), parts[2]))
    try:
        offset = to_offset(pd.Timedelta(step) if isinstance(step, np.timedelta64) else step)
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
