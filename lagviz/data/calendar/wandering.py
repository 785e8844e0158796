"""Times that come at a steady pace, such as once a day or a month, though their stamps wander."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from lagviz.data.calendar.calendar import DAY, HALF_A_DAY, Calendar, commonest, days_of, weekdays_of
from lagviz.data.calendar.description_length import Proposal
from lagviz.data.calendar.periods import MONTH, days_described, rolls

_HALF_A_MONTH = 15 * DAY
# This share of the stamps may be unusually early, and as many unusually late.
_UNUSUAL = 0.05
# Between the earliest and the latest usual day of the month.
_MOST_DAYS_APART = 10
_LEAST_ON_ONE_WEEKDAY = 0.8

# A calendar, and each time's place on it.
Placed = tuple[Calendar, np.ndarray]


@dataclass(frozen=True, eq=False)
class Dated:
    """Stamps that lie on different dates. `clocks` are the earliest and the latest usual time of day."""

    dates: np.ndarray
    clocks: tuple[np.timedelta64, np.timedelta64]

    @classmethod
    def of(cls, stamps: np.ndarray) -> Self | None:
        if (stamps[-1] - stamps[0]) / DAY < len(stamps) - 2:
            return None
        dates = _periods(stamps, "D", HALF_A_DAY)
        if (np.diff(dates) < DAY).any():
            return None
        # Stamps around midnight may belong to the day that ends or to the one that starts.
        around_midnight = (dates != days_of(stamps)).any()
        if around_midnight and not np.is_busday(dates).all() and np.is_busday(dates - DAY).all():
            dates = dates - DAY
        earliest, latest = _usual_range(stamps - dates)
        return cls(dates, (earliest, latest))

    @property
    def keep_their_hour(self) -> bool:
        return bool(self.clocks[1] - self.clocks[0] <= HALF_A_DAY)

    def with_clocks(self, calendar: Calendar) -> Calendar:
        return replace(calendar, clocks=self.clocks) if any(self.clocks) else calendar


def on_a_beat(stamps: np.ndarray) -> Proposal:
    """The usual interval, as of a logger that is now and then a few seconds late."""
    size = commonest(np.diff(stamps))
    first = stamps[0] + commonest((stamps - stamps[0]) % size)
    return Proposal(Calendar(first, size, np.array([0 * DAY])), np.log(len(stamps)))


def on_days(dates: np.ndarray) -> Placed | None:
    if (steps := _in_steps(dates)) is None:
        return None
    return Calendar(dates[0], steps[0] * DAY, np.array([0 * DAY])), steps[1]


def on_weeks(dates: np.ndarray) -> Placed | None:
    """A few may have moved from the usual weekday, as for a holiday."""
    weekdays = weekdays_of(dates)
    moved = (weekdays - commonest(weekdays) + 3) % 7 - 3
    return on_days(dates - moved * DAY) if (moved == 0).mean() >= _LEAST_ON_ONE_WEEKDAY else None


def on_months(dates: np.ndarray) -> Placed | None:
    """On the day of the month that misses the dates by least."""
    months = _periods(dates, "M", _HALF_A_MONTH)
    earliest, latest = _usual_range(dates - days_of(months))
    if latest - earliest > _MOST_DAYS_APART * DAY or (steps := _in_steps(months)) is None:
        return None
    every, places = steps
    calendars = (
        Calendar(months[0], every * MONTH, np.array([day]), roll=roll)
        for day in np.arange(earliest, latest + DAY)
        for roll in rolls(dates)
    )
    best = min(calendars, key=lambda calendar: np.abs(calendar.due(places) - dates).sum())
    keeps_to_it = (best.due(places) == dates).mean() > 1 - 2 * _UNUSUAL
    return replace(best, described=days_described(best.slots, best.roll) if keeps_to_it else ""), places


def mostly_consecutive(places: np.ndarray) -> bool:
    return bool((np.diff(places) == 1).mean() >= 0.5)


def _periods(stamps: np.ndarray, unit: str, half: np.timedelta64) -> np.ndarray:
    """The day or month of each stamp. Stamps that crowd around its start count for the nearest start."""
    own, nearest = (each.astype(f"datetime64[{unit}]") for each in (stamps, stamps + half))
    own_spread, nearest_spread = (np.std((stamps - days_of(each)) / DAY) for each in (own, nearest))
    # The margin is for rounding: the two are equal unless the stamps lie on both sides of a start.
    return nearest if nearest_spread < own_spread - 1e-9 else own


def _in_steps(periods: np.ndarray) -> tuple[int, np.ndarray] | None:
    """The periods in a step, and each one's place."""
    counts = (periods - periods[0]).astype(np.int64)
    if np.diff(counts).min() < 1:
        return None
    every = int(np.gcd.reduce(counts))
    places = counts // every
    return (every, places) if mostly_consecutive(places) else None


def _usual_range(lengths: np.ndarray) -> np.ndarray:
    spare = int(_UNUSUAL * len(lengths))
    return np.sort(lengths.view(np.int64))[[spare, -spare - 1]].view(lengths.dtype)
