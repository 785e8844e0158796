"""The length of a row: what one lag is, what it is called, and which times come next."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from lagviz.core.phrases import counted, moment
from lagviz.data.calendar.calendar import DAY, DAYS_PER_YEAR, Calendar, commonest
from lagviz.data.calendar.opening_hours import WORKING_WEEK

MONTHS_IN = {"year": 12, "quarter": 3, "month": 1}
YEAR = pd.Timedelta(days=DAYS_PER_YEAR)
_CLOCK_UNITS = {
    "week": pd.Timedelta(weeks=1),
    "day": pd.Timedelta(days=1),
    "hour": pd.Timedelta(hours=1),
    "minute": pd.Timedelta(minutes=1),
    "second": pd.Timedelta(seconds=1),
    "millisecond": pd.Timedelta(milliseconds=1),
}
_USUAL_REACH = {"day": 7, "week": 4, "month": 6, "quarter": 4, "year": 2}
# With fewer rows than this to an open day, they are readings at set hours rather than hours of opening.
_FEWEST_OPEN_HOURS = 4


@dataclass(frozen=True)
class Step:
    """The length of a row, which is `count` of `unit`. `size` moves a time one step on.

    Times that are not evenly spaced have a `calendar`, and `size` then moves them only roughly. Where it has
    closed times, the unit goes by another `name`, such as "working day".
    """

    size: pd.DateOffset | pd.Timedelta | float
    count: float
    unit: str
    name: str = ""
    calendar: Calendar | None = field(default=None, compare=False, repr=False)

    def span(self, steps: float) -> str:
        return counted(steps * self.count, self.name or self.unit)

    @property
    def every(self) -> str:
        """As it follows "every": 'day' or '30 minutes'."""
        return self.span(1).removeprefix("1 ")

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
        whole = {
            "year": f"{time.year:04}",
            "quarter": f"{time.year:04} Q{time.quarter}",
            "month": moment(time)[:7],
        }
        if self.count == 1 and self.unit in whole:
            return f"in {whole[self.unit]}"
        if (self.count, self.unit) == (1, "week") or (self.calendar and self.calendar.period):
            relation = "ending" if self.calendar and self.calendar.marks_ends else "of"
            return f"in the {self.unit} {relation} {moment(time)}"
        if self.unit in (*MONTHS_IN, "week", "day"):
            return f"on {moment(time)}"
        return f"at {moment(time)}{' 00:00' if time == time.normalize() else ''}"

    def about(self, steps: float) -> str:
        """A span that is no whole number of steps, rounded for reading."""
        length = steps * self.count
        return counted(round(length) if length >= 10 else float(f"{length:.2g}"), self.name or self.unit)

    def counted_in(self, other: "Step", steps: int) -> int:
        """So many of these steps as a whole number of the `other`, and at least one."""
        if self.unit == other.unit:
            return max(round(steps * self.count / other.count), 1)
        if not all(isinstance(each.length, pd.Timedelta) for each in (self, other)):
            return steps
        return max(round(steps * (self.length / other.length)), 1)

    @property
    def units(self) -> str:
        """What an axis of steps counts in."""
        return f"{self.name or self.unit}s" if self.count == 1 else f"steps of {self.span(1)}"

    @property
    def has_closed_times(self) -> bool:
        return self.calendar is not None and self.calendar.has_closed_times

    @property
    def is_fixed(self) -> bool:
        """Whether every row lies exactly `size` after the one before."""
        return self.calendar is None and not isinstance(self.size, pd.offsets.BaseOffset)

    @property
    def usual_reach(self) -> int:
        """How many steps people tend to look back, and ahead."""
        return self.when_open(_USUAL_REACH.get(self.unit, 6))

    def when_open(self, steps: int) -> int:
        """Whole days or weeks of steps, less those that are closed: 14 days have 10 weekdays."""
        if self.calendar is None or not self.has_closed_times:
            return steps
        rows, span = len(self.calendar.slots), steps * pd.Timedelta(self.size)
        if not span % _CLOCK_UNITS["week"]:
            return rows * (span // _CLOCK_UNITS["week"])
        return steps if span % DAY else round(span / DAY * rows / self.calendar.open_days)

    def each_when_open(self, steps: Iterable[int]) -> list[int]:
        return sorted(set(map(self.when_open, steps)))

    @property
    def length(self) -> pd.Timedelta | float:
        """The mean time from one row to the next."""
        if self.calendar:
            return self.calendar.frame_length / len(self.calendar.slots)
        return YEAR / 12 * MONTHS_IN[self.unit] * self.count if self.unit in MONTHS_IN else self.size

    @property
    def periods(self) -> dict[str, float]:
        """The rows in a "day", a "week", a "month" and a "year", for those that come round with the rows."""
        if not isinstance(length := self.length, pd.Timedelta):
            return {}
        calendar, day = self.calendar, pd.Timedelta(days=1) / length
        found = {"day": day, "week": 7 * day, "year": DAYS_PER_YEAR * day}
        if self.unit in MONTHS_IN:
            found = {"year": 12 / (MONTHS_IN[self.unit] * self.count)}
        elif calendar and calendar.has_closed_times:
            week = len(calendar.slots)
            found = {"day": calendar.rows_of_every_day, "week": week, "year": week * DAYS_PER_YEAR / 7}
        elif calendar and calendar.no_leap_days:
            found["year"] = 365 * day
        elif calendar and (calendar.months or calendar.period):
            rows = len(calendar.slots)
            found = {
                "month": rows * (calendar.months == 1),
                "year": rows * round(YEAR / calendar.frame_length),
            }
        return {name: rows for name, rows in found.items() if rows >= 2}

    @property
    def per_year(self) -> int | None:
        """The steps in a year, to the nearest, if they are days or longer."""
        year = self.periods.get("year")
        return round(year) if year and (self.unit == "day" or "week" not in self.periods) else None

    def gaps(self, times: pd.Index) -> np.ndarray:
        """The steps from each time to the next: to the nearest, and at least one."""
        stamps = times.to_numpy()
        if self.calendar:
            steps = np.diff(self.calendar.places(stamps))
        elif isinstance(self.length, pd.Timedelta):
            # In seconds, as centuries overflow a finer unit.
            steps = np.diff(stamps) / np.timedelta64(1, "s") / (self.length / pd.Timedelta(seconds=1))
        else:
            steps = np.diff(stamps) / self.length
        return np.maximum(np.round(np.asarray(steps, dtype=float)), 1).astype(np.int64)

    def after(self, last: pd.Timestamp | float, steps: int) -> pd.Index:
        if self.calendar is None:
            return pd.Index([last + self.size * ahead for ahead in range(1, steps + 1)])
        stamp = np.array([pd.Timestamp(last).to_datetime64()])
        places = self.calendar.places(stamp) + np.arange(1, steps + 1)
        return pd.DatetimeIndex(self.calendar.times(places, stamp.repeat(steps)))

    def due(self, times: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """Of times with a row for every step, but for cut pauses: when each was due, whatever its stamp."""
        if self.calendar is None:
            return times
        starts = np.append(0, np.flatnonzero(self.gaps(times) > 2) + 1)
        offsets = self.calendar.places(times[starts].to_numpy()) - starts
        places = np.repeat(offsets, np.diff(starts, append=len(times))) + np.arange(len(times))
        return pd.DatetimeIndex(self.calendar.due(places))

    def spans(self, times: pd.Index) -> tuple[pd.Index, pd.Index]:
        """When each of these consecutive rows begins, and when it ends. Closed times lie in no row."""
        edges = times.append(self.after(times[-1], 1))
        if self.unit in MONTHS_IN and isinstance(edges, pd.DatetimeIndex) and not edges.is_month_start.all():
            edges = month_starts(edges, MONTHS_IN[self.unit])
        elif self.calendar and self.calendar.marks_ends:
            edges = pd.DatetimeIndex(self.calendar.due(self.calendar.places(edges.to_numpy()) - 1) + DAY)
        starts, ends = edges[:-1], edges[1:]
        return starts, ends.where(
            ends < starts + self.size, starts + self.size
        ) if self.has_closed_times else ends

    def rows_of(self, stamps: pd.Index, times: pd.Index) -> np.ndarray:
        """Which of the consecutive rows at `times` each stamp lies in, or −1."""
        starts, ends = (each.to_numpy() for each in self.spans(times))
        # The nudge keeps 0.3 in its own step of 0.1.
        at = (
            stamps.to_numpy()
            if isinstance(stamps, pd.DatetimeIndex)
            else stamps.to_numpy() + 1e-9 * self.size
        )
        rows = np.searchsorted(starts, at, "right") - 1
        return np.where(at < ends[rows], rows, -1)


PLAIN_STEP = Step(1.0, 1, "step")


def clock_step(size: pd.Timedelta) -> Step:
    unit = next((name for name, length in _CLOCK_UNITS.items() if not size % length), "millisecond")
    return Step(size, size / _CLOCK_UNITS[unit], unit)


def month_step(months: int) -> Step:
    unit = next(name for name, length in MONTHS_IN.items() if months % length == 0)
    return Step(pd.DateOffset(months=months), months // MONTHS_IN[unit], unit)


def step_of(calendar: Calendar) -> Step:
    rows, usual = len(calendar.slots), pd.Timedelta(commonest(calendar.intervals))
    if calendar.period:
        step = Step(calendar.frame_length / rows, 1, calendar.period)
    elif calendar.months and rows == 1:
        step = month_step(calendar.months)
    elif not calendar.has_closed_times:
        step = clock_step(usual)
    elif not (calendar.slots % DAY).any():
        name = "weekday" if calendar.described == WORKING_WEEK else "working day"
        step = replace(clock_step(pd.Timedelta(days=1)), name=name)
    elif rows < _FEWEST_OPEN_HOURS * calendar.open_days or (calendar.intervals == usual).mean() < 0.5:
        step = Step(usual, 1, "reading")
    else:
        step = replace(clock_step(usual), name=f"working {clock_step(usual).unit}")
    return replace(step, calendar=calendar)


def month_starts(times: pd.Index, months: int) -> pd.DatetimeIndex:
    """The first day of the period of so many months that each time falls in."""
    numbers = times.to_numpy().astype("datetime64[M]").astype(int)
    return pd.DatetimeIndex((numbers // months * months).astype("datetime64[M]").astype(times.dtype))
