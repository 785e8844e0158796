"""The regular step that a set of times lies on, if there is one."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import TypeVar

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError, LimitError
from lagviz.core.limits import MAX_VALUES
from lagviz.core.phrases import counted, moment
from lagviz.data import leap_days
from lagviz.data.schedule import Schedule, find_schedule

Timed = TypeVar("Timed", pd.DataFrame, pd.Series)

# Times that fill less of their grid than this are uneven, not regular with gaps.
_LEAST_FILL = 1 / 20
_FEWEST_TO_STRAY_FROM = 6
_CLOCK_UNITS = {
    "week": pd.Timedelta(weeks=1),
    "day": pd.Timedelta(days=1),
    "hour": pd.Timedelta(hours=1),
    "minute": pd.Timedelta(minutes=1),
    "second": pd.Timedelta(seconds=1),
    "millisecond": pd.Timedelta(milliseconds=1),
}
_ROUND_SECONDS = [
    *(0.001, 0.01, 0.1),
    *(count * size for size in (1, 60) for count in (1, 2, 5, 10, 15, 30)),
    *(hours * 3600 for hours in (1, 2, 3, 6, 12)),
    *(days * 86_400 for days in (1, 2, 3, 7, 14, 30, 90, 365)),
]
_USUAL_REACH = {"day": 7, "weekday": 5, "week": 4, "month": 6, "quarter": 4, "year": 2}
_PER_YEAR = {"day": 365, "weekday": 261, "week": 52, "month": 12, "quarter": 4}
MONTHS_IN = {"year": 12, "quarter": 3, "month": 1}
YEAR = pd.Timedelta(days=365.25)


@dataclass(frozen=True)
class Step:
    """The length of a row, which is `count` of `unit`. `size` moves a time one step on.

    Times whose stamps are not evenly spaced have a `schedule`, and `size` then moves them only roughly.
    So it does across a 29 February, if the times have `no_leap_days`.
    """

    size: pd.DateOffset | pd.Timedelta | float
    count: float
    unit: str
    schedule: Schedule | None = field(default=None, compare=False, repr=False)
    no_leap_days: bool = field(default=False, compare=False, repr=False)

    def span(self, steps: float) -> str:
        return counted(steps * self.count, self.unit)

    def between(self, lower: float, upper: float) -> str:
        """'−3 to 9 days'."""
        return f"{lower * self.count:,.10g} to {self.span(upper)}".replace("-", "−")

    def shift(self, steps: int) -> str:
        """'3 days later' or, for a negative number, '3 days earlier'."""
        return f"{self.span(abs(steps))} {'later' if steps > 0 else 'earlier'}"

    def when(self, time: pd.Timestamp | float) -> str:
        """'on 2024-03-01', 'in the week of 2024-03-04' or 'in 2024-03'."""
        if not isinstance(time, pd.Timestamp):
            return f"at {moment(time)}"
        if self.unit not in (*MONTHS_IN, "week", "day", "weekday"):
            return f"at {moment(time)}{' 00:00' if time == time.normalize() else ''}"
        whole = {
            "year": f"{time.year:04}",
            "quarter": f"{time.year:04} Q{time.quarter}",
            "month": moment(time)[:7],
        }
        if self.count == 1 and self.unit in whole:
            return f"in {whole[self.unit]}"
        return (
            f"in the week of {moment(time)}"
            if (self.count, self.unit) == (1, "week")
            else f"on {moment(time)}"
        )

    def about(self, steps: float) -> str:
        """A span that is no whole number of steps, rounded for reading."""
        length = steps * self.count
        return counted(round(length) if length >= 10 else float(f"{length:.2g}"), self.unit)

    def counted_in(self, other: "Step", steps: int) -> int:
        """So many of these steps as a whole number of the `other`, and at least one."""
        if self.unit == other.unit:
            return max(round(steps * self.count / other.count), 1)
        if isinstance(self.size, Real) or isinstance(other.size, Real):
            return steps
        # Twelve, as months differ in length.
        start = pd.Timestamp("2001-01-01")
        own, others = (start + 12 * each.size - start for each in (self, other))
        return max(round(steps * own / others), 1)

    @property
    def units(self) -> str:
        """What an axis of steps counts in."""
        return f"{self.unit}s" if self.count == 1 else f"steps of {self.span(1)}"

    @property
    def usual_reach(self) -> int:
        """How many steps people tend to look back, and ahead."""
        return _USUAL_REACH.get(self.unit, 6)

    @property
    def per_year(self) -> int | None:
        """The steps in a year, to the nearest, if they are days or longer."""
        steps = round(_PER_YEAR.get(self.unit, 0) / self.count)
        return steps if steps > 1 else None

    @property
    def length(self) -> pd.Timedelta | float:
        """The mean length of a step."""
        if self.unit == "weekday":
            return pd.Timedelta(weeks=1) / 5
        return YEAR / 12 * MONTHS_IN[self.unit] * self.count if self.unit in MONTHS_IN else self.size

    def gaps(self, times: pd.Index) -> np.ndarray:
        """The steps from each time to the next: to the nearest, and at least one."""
        stamps = times.to_numpy()
        if not isinstance(self.length, pd.Timedelta):
            steps = np.diff(stamps) / self.length
        elif self.unit == "weekday":
            steps = np.diff(
                np.busday_count(stamps[0].astype("datetime64[D]"), stamps.astype("datetime64[D]"))
            )
        else:
            apart = np.diff(leap_days.elapsed(stamps) if self.no_leap_days else stamps)
            # In seconds, as centuries overflow a finer unit.
            steps = apart / np.timedelta64(1, "s") / (self.length / pd.Timedelta(seconds=1))
        return np.maximum(np.round(np.asarray(steps, dtype=float)), 1).astype(np.int64)

    def after(self, last: pd.Timestamp | float, steps: int) -> pd.Index:
        if self.no_leap_days:
            start = leap_days.elapsed(np.array([pd.Timestamp(last).to_datetime64()]))
            ahead = pd.Timedelta(self.size).to_timedelta64() * np.arange(1, steps + 1)
            return pd.DatetimeIndex(leap_days.stamps_after(start + ahead))
        if self.schedule is None:
            return pd.Index([last + self.size * ahead for ahead in range(1, steps + 1)])
        stamp = pd.Timestamp(last).to_datetime64()
        places = self.schedule.place(stamp) + np.arange(1, steps + 1)
        return pd.DatetimeIndex(self.schedule.times(places, np.full(steps, stamp)))

    def due(self, times: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """Of times with a row for every step, but for cut pauses: when each was due, whatever its stamp."""
        if self.schedule is None:
            return times
        starts = np.append(0, np.flatnonzero(self.gaps(times) > 2) + 1)
        offsets = [self.schedule.place(times[start].to_datetime64()) - start for start in starts]
        places = np.repeat(offsets, np.diff(starts, append=len(times))) + np.arange(len(times))
        return pd.DatetimeIndex(self.schedule.dates(places))


PLAIN_STEP = Step(1.0, 1, "step")


def infer_step(times: pd.Index) -> Step | None:
    """The step of sorted, distinct times, which may skip places on their grid."""
    found = _grid(times)
    return found[0] if found else None


def skipped_times(times: pd.Index) -> int:
    """How many rows `on_grid` would add."""
    found = _grid(times)
    return int(found[1][-1]) + 1 - len(times) if found else 0


def round_step(spacing: pd.Timedelta | float) -> Step:
    """The round length nearest to this one."""
    if not isinstance(spacing, pd.Timedelta):
        return Step(size := float(f"{spacing:.1g}"), size, "unit")
    seconds = min(_ROUND_SECONDS, key=lambda each: abs(np.log(each / max(spacing.total_seconds(), 1e-6))))
    return _clock_step(pd.Timedelta(seconds=seconds))


def fixed_step(given: object, times: pd.Index) -> Step:
    """A caller's length for these times: such as "1h" for dates, or else a number."""
    dated, plain = isinstance(times, pd.DatetimeIndex), isinstance(given, int | float)
    with suppress(TypeError, ValueError):
        if dated and not plain and (size := pd.Timedelta(given)) > pd.Timedelta(0):
            return _clock_step(size)
    if isinstance(given, int | float) and not dated and 0 < given < np.inf:
        return Step(given, given, "unit")
    raise InputError(
        f"{given!r} is no step for these times. Give "
        f"{'one such as 1h or 7D' if dated else 'a number above 0'}."
    )


def on_grid(values: Timed) -> tuple[Timed, Step]:
    """`values` with a row for every step, so that a shift by a row is a lag."""
    found = _grid(values.index)
    if found is None:
        raise InputError(
            "The times are unevenly spaced, so a lag has no fixed length. "
            "Put the data on a regular step first (Prepare page, or prepare(step=...))."
            + "".join(f" {note}" for note in stray_time_note(values.index))
        )
    step, places = found
    length = int(places[-1]) + 1
    if length == len(values):
        return values, step
    check_size(length, values.size // len(values), "Choose a longer step or a shorter period.")
    if step.schedule:
        stamps = values.index.to_numpy()
        before = stamps[np.searchsorted(places, np.arange(length), side="right") - 1]
        due = step.schedule.times(np.arange(length), before)
        due[places] = stamps
        grid = pd.DatetimeIndex(due)
    elif step.no_leap_days:
        grid = values.index[:1].append(step.after(values.index[0], length - 1)).astype(values.index.dtype)
    elif isinstance(values.index, pd.DatetimeIndex):
        grid = pd.date_range(values.index[0], periods=length, freq=step.size, unit=values.index.unit)
    else:
        grid = pd.Index(np.interp(np.arange(length), places, values.index)).astype(values.index.dtype)
    return values.set_axis(places).reindex(range(length)).set_axis(grid.rename(values.index.name)), step


def schedule_note(times: pd.Index) -> list[str]:
    """About stamps that count as regular though they are not evenly spaced."""
    if not isinstance(times, pd.DatetimeIndex) or not (find_schedule(times) or _leapless_grid(times)):
        return []
    step = infer_step(times)
    if step is not None and step.no_leap_days:
        return ["The times have no 29 February. Their years count as 365 days, so that day is no gap."]
    if step is None or step.schedule is None:
        return []
    if step.unit == "weekday" and (times - times.normalize()).nunique() == 1:
        return []
    length = step.span(1).removeprefix("1 ")
    return [
        f"The times are not spaced exactly evenly. They count as one every {length}, and keep their stamps."
    ]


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


def _grid(times: pd.Index) -> tuple[Step, np.ndarray] | None:
    """The step, and each time's place on its grid."""
    if len(times) < 2:
        return PLAIN_STEP, np.zeros(1, dtype=int)
    found: tuple[Step, np.ndarray] | None
    if isinstance(times, pd.DatetimeIndex):
        found = _calendar_grid(times) or _scheduled_grid(times) or _weekday_grid(times)
        found = found or _leapless_grid(times) or _clock_grid(times)
    else:
        found = _number_grid(times)
    return found if found and len(times) >= _LEAST_FILL * found[1][-1] else None


def _whole_steps(ticks: np.ndarray) -> tuple[int, np.ndarray]:
    """Of rising integers: the largest step that divides their gaps, and each one's place in such steps."""
    size = int(np.gcd.reduce(np.diff(ticks)))
    return size, (ticks - ticks[0]) // size


def _calendar_grid(times: pd.DatetimeIndex) -> tuple[Step, np.ndarray] | None:
    if times[1] - times[0] < pd.Timedelta(days=28) or (times - times.normalize()).nunique() > 1:
        return None
    same_day = times.day.nunique() == 1 and times[0].day <= 28
    if not (same_day or times.is_month_end.all()):
        return None
    months, places = _whole_steps(np.asarray(times.year * 12 + times.month))
    size = pd.DateOffset(months=months) if same_day else pd.offsets.MonthEnd(months)
    return _month_step(size, months), places


def _month_step(size: pd.DateOffset, months: int) -> Step:
    unit = next(name for name, length in MONTHS_IN.items() if months % length == 0)
    return Step(size, months // MONTHS_IN[unit], unit)


def _scheduled_grid(times: pd.DatetimeIndex) -> tuple[Step, np.ndarray] | None:
    """The grid of stamps that keep a schedule; None where an exact grid suits them as well."""
    if (found := find_schedule(times)) is None:
        return None
    schedule, places = found
    exact, exact_places = _clock_grid(times)
    if schedule.kind == "weekday":
        if times.is_normalized:
            return None
        return Step(pd.offsets.BusinessDay(), 1, "weekday", schedule), places
    # Every 25 hours is not every day, nor is every 30 days every month.
    if 2 * len(times) > exact_places[-1] + 2:
        return None
    if schedule.kind == "month":
        step = _month_step(pd.DateOffset(months=schedule.every), schedule.every)
    elif (step := _clock_step(pd.Timedelta(days=schedule.every))) == exact:
        return None
    return replace(step, schedule=schedule), places


def _weekday_grid(times: pd.DatetimeIndex) -> tuple[Step, np.ndarray] | None:
    if len(times) < 10 or not times.is_normalized or set(times.day_of_week) != {0, 1, 2, 3, 4}:
        return None
    days = times.to_numpy().astype("datetime64[D]")
    return Step(pd.offsets.BusinessDay(), 1, "weekday"), np.busday_count(days[0], days)


def _leapless_grid(times: pd.DatetimeIndex) -> tuple[Step, np.ndarray] | None:
    """Among other gaps, one missing 29 February may be chance. Two, or no other gap, are not."""
    stamps = times.to_numpy()
    if not len(after := leap_days.absent_leap_days(stamps)):
        return None
    ticks, places = _whole_steps(leap_days.elapsed(stamps).view(np.int64))
    if places[-1] >= _clock_grid(times)[1][-1]:
        return None
    bridged = np.count_nonzero(places[after] - places[after - 1] == 1)
    if bridged < 2 and places[-1] >= len(places):
        return None
    return replace(_clock_step(pd.Timedelta(ticks, unit=times.unit)), no_leap_days=True), places


def _clock_grid(times: pd.DatetimeIndex) -> tuple[Step, np.ndarray]:
    ticks, places = _whole_steps(times.asi8)
    return _clock_step(pd.Timedelta(ticks, unit=times.unit)), places


def _clock_step(size: pd.Timedelta) -> Step:
    unit = next((name for name, length in _CLOCK_UNITS.items() if not size % length), "millisecond")
    return Step(size, size / _CLOCK_UNITS[unit], unit)


def _number_grid(times: pd.Index) -> tuple[Step, np.ndarray] | None:
    ticks = times.to_numpy()
    if (ticks == np.round(ticks)).all() and np.abs(ticks).max() < 2**62:
        size, places = _whole_steps(ticks.astype(np.int64))
        return Step(size, 1, "step"), places
    multiples = np.diff(ticks) / np.diff(ticks).min()
    # Fractional times are usually rounded, as in 1950.083 for a month.
    if multiples.max() > MAX_VALUES or not np.allclose(multiples, np.round(multiples), rtol=0.02):
        return None
    places = np.concatenate([[0], np.cumsum(np.round(multiples))]).astype(np.int64)
    return Step(float(ticks[-1] - ticks[0]) / places[-1], 1, "step"), places
