"""The regular step that a set of times lies on, if there is one."""

from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from lagviz.core.cache import RESULTS, digest
from lagviz.core.errors import InputError, LimitError
from lagviz.core.limits import MAX_VALUES
from lagviz.core.phrases import counted, listing, moment
from lagviz.data.calendar.calendar import Calendar
from lagviz.data.calendar.choice import find_calendar, whole_steps
from lagviz.data.calendar.step import PLAIN_STEP, Step, clock_step, month_step, step_of

Timed = TypeVar("Timed", pd.DataFrame, pd.Series)

# Times that fill less of their grid than this are uneven, not regular with gaps.
_LEAST_FILL = 1 / 20
_FEWEST_TO_STRAY_FROM = 6
_ROUND_SECONDS = [
    *(0.001, 0.01, 0.1),
    *(count * size for size in (1, 60) for count in (1, 2, 5, 10, 15, 30)),
    *(hours * 3600 for hours in (1, 2, 3, 6, 12)),
    *(days * 86_400 for days in (1, 2, 3, 7, 14, 30, 90, 365)),
]


class _Grid(NamedTuple):
    """`kept` marks the times that lie on it, and `places` has their rows, from 0."""

    step: Step
    places: np.ndarray
    kept: np.ndarray | slice = slice(None)


def infer_step(times: pd.Index) -> Step | None:
    """The step of sorted, distinct times, which may skip places on their grid."""
    found = _grid(times)
    return found.step if found else None


def skipped_times(times: pd.Index) -> int:
    """How many rows `on_grid` would add."""
    found = _grid(times)
    return int(found.places[-1]) + 1 - len(found.places) if found else 0


def is_scattered(times: pd.Index) -> bool:
    """Whether they have no step, or fill under half of it, as the times of single sales do."""
    return infer_step(times) is None or skipped_times(times) > len(times)


def round_step(spacing: pd.Timedelta | float) -> Step:
    """The round length nearest to this one."""
    if not isinstance(spacing, pd.Timedelta):
        return Step(size := float(f"{spacing:.1g}"), size, "unit")
    seconds = min(_ROUND_SECONDS, key=lambda each: abs(np.log(each / max(spacing.total_seconds(), 1e-6))))
    return clock_step(pd.Timedelta(seconds=seconds))


def on_grid(values: Timed) -> tuple[Timed, Step]:
    """`values` with a row for every step, so that a shift by a row is a lag."""
    found = _grid(values.index)
    if found is None:
        raise InputError(
            "The times are unevenly spaced, so a lag has no fixed length. "
            "Put the data on a regular step first (Prepare page, or prepare(step=...))."
            + "".join(f" {note}" for note in stray_time_note(values.index))
        )
    step, places, kept = found
    values, length = values if len(places) == len(values) else values[kept], int(places[-1]) + 1
    if length == len(values):
        return values, step
    check_size(length, values.size // len(values), "Choose a longer step or a shorter period.")
    if step.calendar:
        stamps = values.index.to_numpy()
        before = stamps[np.searchsorted(places, np.arange(length), side="right") - 1]
        due = step.calendar.times(step.calendar.places(stamps[:1]) + np.arange(length), before)
        due[places] = stamps
        grid = pd.DatetimeIndex(due)
    elif isinstance(values.index, pd.DatetimeIndex):
        grid = pd.date_range(values.index[0], periods=length, freq=step.size, unit=values.index.unit)
    else:
        grid = pd.Index(np.interp(np.arange(length), places, values.index)).astype(values.index.dtype)
    return values.set_axis(places).reindex(range(length)).set_axis(grid.rename(values.index.name)), step


def on_calendar(times: pd.Index) -> np.ndarray:
    """Marks the times that `on_grid` keeps."""
    kept, found = np.zeros(len(times), dtype=bool), _grid(times)
    kept[found.kept if found else slice(None)] = True
    return kept


def own_calendar(times: pd.Index) -> Calendar | None:
    """That of these times, if it has closed ones."""
    step = infer_step(times) if isinstance(times, pd.DatetimeIndex) else None
    return step.calendar if step is not None and step.has_closed_times else None


def closed_rows(times: pd.Index, empty: np.ndarray) -> np.ndarray:
    """Marks the `empty` rows at times that the calendar of the others does not have, such as every Sunday."""
    closed = np.zeros(len(times), dtype=bool)
    if empty.any() and (calendar := own_calendar(times[~empty])):
        closed[empty] = ~calendar.has(times[empty].to_numpy())
    return closed


def calendar_notes(times: pd.Index) -> list[str]:
    """About times that count as regular though they are not evenly spaced."""
    found = _grid(times) if isinstance(times, pd.DatetimeIndex) else None
    if found is None or (calendar := found.step.calendar) is None:
        return []
    if calendar.no_leap_days:
        return ["The times have no 29 February. Their years count as 365 days, so that day is no gap."]
    every = f"count as one every {found.step.every}"
    notes = [f"The times are not spaced exactly evenly. They {every}, and keep their stamps."]
    if calendar.described:
        closed = ". Other times count as closed, not as missing" if calendar.has_closed_times else ""
        notes = [f"The times {every}. Their calendar is {calendar.described}{closed}."]
    if len(outside := times[~on_calendar(times)]):
        notes.append(
            f"Outside that calendar, and so left out of lags and forecasts: {counted(len(outside), 'row')}, "
            f"at {listing(map(moment, outside), 3)}."
        )
    return notes


def stray_time_note(times: pd.Index) -> list[str]:
    """About a few times that lie much further from the rest than the rest is long."""
    ordered = times if times.is_monotonic_increasing else times.sort_values()
    if len(ordered) < _FEWEST_TO_STRAY_FROM:
        return []
    spare = max(1, len(ordered) // 100)
    first, last = ordered[spare], ordered[-spare - 1]
    ends = [
        time
        for time, away in ((ordered[0], first - ordered[0]), (ordered[-1], ordered[-1] - last))
        if away / 5 > last - first > 0 * away
    ]
    if not ends:
        return []
    usual = f"{moment(first)} to {moment(last)}"
    return [
        f"{moment(ends[0])} lies far from the other times, {usual}. If it is mistyped, correct it or crop "
        "the period."
    ]


def check_size(rows: float, series: int, remedy: str) -> None:
    if rows * series > MAX_VALUES:
        raise LimitError(
            f"That would be {rows:,.0f} times by {series:,} series, past the limit of {MAX_VALUES:,} values. "
            + remedy
        )


def _grid(times: pd.Index) -> _Grid | None:
    if len(times) < 2:
        return _Grid(PLAIN_STEP, np.zeros(1, dtype=int))
    found = _dated_grid(times) if isinstance(times, pd.DatetimeIndex) else _number_grid(times)
    return found if found and len(times) >= _LEAST_FILL * found.places[-1] else None


def _dated_grid(times: pd.DatetimeIndex) -> _Grid:
    if monthly := _month_grid(times):
        return monthly
    stamps = times.to_numpy()
    size, places = whole_steps(stamps)
    even = _Grid(clock_step(pd.Timedelta(size)), places)
    if places[-1] < len(places):
        return even
    found = RESULTS.remember(("calendar", times.unit, digest(stamps)), lambda: find_calendar(stamps))
    if found is None or ((step := step_of(found.calendar)) == even.step and not found.calendar.described):
        return even
    return _Grid(step, found.places - found.places[0], found.kept)


def _month_grid(times: pd.DatetimeIndex) -> _Grid | None:
    if times[1] - times[0] < pd.Timedelta(days=28) or (times - times.normalize()).nunique() > 1:
        return None
    same_day = times.day.nunique() == 1 and times[0].day <= 28
    # `is_month_end` would hold for the last weekday too, in an index that has that frequency.
    if not (same_day or (times.day == times.days_in_month).all()):
        return None
    months, places = whole_steps(np.asarray(times.year * 12 + times.month, dtype=np.int64))
    step = month_step(int(months))
    return _Grid(step if same_day else replace(step, size=pd.offsets.MonthEnd(months)), places)


def _number_grid(times: pd.Index) -> _Grid | None:
    ticks = times.to_numpy()
    if (ticks == np.round(ticks)).all() and np.abs(ticks).max() < 2**62:
        size, places = whole_steps(ticks.astype(np.int64))
        return _Grid(Step(int(size), 1, "step"), places)
    multiples = np.diff(ticks) / np.diff(ticks).min()
    # Fractional times are usually rounded, as in 1950.083 for a month.
    if multiples.max() > MAX_VALUES or not np.allclose(multiples, np.round(multiples), rtol=0.02):
        return None
    places = np.concatenate([[0], np.cumsum(np.round(multiples))]).astype(np.int64)
    return _Grid(Step(float(ticks[-1] - ticks[0]) / places[-1], 1, "step"), places)
