"""The regular step that a set of times lies on, if there is one."""

from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, moment

Timed = TypeVar("Timed", pd.DataFrame, pd.Series)

MAX_VALUES = 50_000_000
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
_CALENDAR_UNITS = {"year": 12, "quarter": 3, "month": 1}


@dataclass(frozen=True)
class Step:
    """`size` moves a time one step on; one step is `count` of `unit`."""

    size: pd.DateOffset | pd.Timedelta | float
    count: float
    unit: str

    def span(self, steps: float) -> str:
        return counted(steps * self.count, self.unit)

    def between(self, lower: float, upper: float) -> str:
        """'−3 to 9 days'."""
        return f"{lower * self.count:,.10g} to {self.span(upper)}".replace("-", "−")

    def shift(self, steps: int) -> str:
        """'3 days later' or, for a negative number, '3 days earlier'."""
        return f"{self.span(abs(steps))} {'later' if steps > 0 else 'earlier'}"

    def about(self, steps: float) -> str:
        """A span that is no whole number of steps, rounded for reading."""
        length = steps * self.count
        return counted(round(length) if length >= 10 else float(f"{length:.2g}"), self.unit)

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

    def after(self, last: pd.Timestamp | float, steps: int) -> pd.Index:
        return pd.Index([last + self.size * ahead for ahead in range(1, steps + 1)])


PLAIN_STEP = Step(1.0, 1, "step")


def infer_step(times: pd.Index) -> Step | None:
    """The step of sorted, distinct times, which may skip places on their grid."""
    found = _grid(times)
    return found[0] if found else None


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
    if isinstance(values.index, pd.DatetimeIndex):
        grid = pd.date_range(values.index[0], periods=length, freq=step.size, unit=values.index.unit)
    else:
        grid = pd.Index(np.interp(np.arange(length), places, values.index)).astype(values.index.dtype)
    return values.set_axis(places).reindex(range(length)).set_axis(grid.rename(values.index.name)), step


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
        raise InputError(
            f"That would be {rows:,.0f} times by {series:,} series, past the limit of {MAX_VALUES:,} values. "
            + remedy
        )


def _grid(times: pd.Index) -> tuple[Step, np.ndarray] | None:
    """The step, and each time's place on its grid."""
    if len(times) < 2:
        return PLAIN_STEP, np.zeros(1, dtype=int)
    found: tuple[Step, np.ndarray] | None
    if isinstance(times, pd.DatetimeIndex):
        found = _calendar_grid(times) or _weekday_grid(times) or _clock_grid(times)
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
    unit = next(name for name, length in _CALENDAR_UNITS.items() if months % length == 0)
    size = pd.DateOffset(months=months) if same_day else pd.offsets.MonthEnd(months)
    return Step(size, months // _CALENDAR_UNITS[unit], unit), places


def _weekday_grid(times: pd.DatetimeIndex) -> tuple[Step, np.ndarray] | None:
    if len(times) < 10 or not times.is_normalized or set(times.day_of_week) != {0, 1, 2, 3, 4}:
        return None
    days = times.to_numpy().astype("datetime64[D]")
    return Step(pd.offsets.BusinessDay(), 1, "weekday"), np.busday_count(days[0], days)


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
