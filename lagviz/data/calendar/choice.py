"""The calendar that a set of times keeps, chosen by minimum description length (Rissanen, 1978)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from lagviz.data.calendar import description_length, leap_days, opening_hours, periods, wandering
from lagviz.data.calendar.calendar import DAY, TICKS, Calendar
from lagviz.data.calendar.description_length import Proposal
from lagviz.data.calendar.wandering import Dated, mostly_consecutive

_FEWEST_TIMES = 5
# Shares of the times: those that are not exactly when due, and those of them that get no row.
_MOST_MOVED, _MOST_OUTSIDE = 0.1, 0.02
# One for each way in which clocks change.
_SUMMER_TIMES = ("America/New_York", "Europe/Berlin", "Australia/Sydney")


@dataclass(frozen=True, eq=False)
class Placed:
    """Times on a calendar. `kept` marks those that have a place, and `places` has theirs."""

    calendar: Calendar
    places: np.ndarray
    kept: np.ndarray
    length: float = 0

    @classmethod
    def of(cls, proposal: Proposal, stamps: np.ndarray) -> Self | None:
        """A time that is not when due takes the nearest place, if that is free. None if they do not fit."""
        calendar = proposal.calendar
        places = calendar.places(stamps)
        moved = ~calendar.has(stamps, places)
        if moved.mean() > _MOST_MOVED:
            return None
        kept = ~moved
        kept[moved] = ~np.isin(places[moved], places[kept]) & (np.diff(places[moved], prepend=np.inf) != 0)
        # Two times can be due at once on a clock that is put back.
        if 1 - kept.mean() > _MOST_OUTSIDE or (np.diff(places[kept]) < 1).any():
            return None
        # Saying where a moved time really lies is a choice among several.
        exceptions = description_length.of_choice(moved.sum(), len(stamps)) + moved.sum() * np.log(7)
        length = proposal.length + exceptions + description_length.of_gaps(places[kept])
        return cls(calendar, places[kept], kept, length)


def find_calendar(stamps: np.ndarray) -> Placed | None:
    """Of sorted times that leave gaps in the longest fixed step they all keep. None if that is best."""
    exact = whole_steps(stamps)[1]
    if found := _without_leap_days(stamps, exact):
        return found
    if len(stamps) < _FEWEST_TIMES or (stamps.astype(TICKS) != stamps).any():
        return None
    stamps = stamps.astype(TICKS)
    if (dated := Dated.of(stamps)) is None:
        return _within_days(stamps)
    found = _on_dates(dated) if dated.keep_their_hour else None
    # Every 25 hours is not every day, nor is every 30 days every month.
    if found is None and 2 * len(stamps) <= exact[-1] + 2:
        found = _roughly(dated)
    if found is None and dated.keep_their_hour:
        found = _on_scattered_weekdays(dated.dates.astype(TICKS))
    return found and replace(found, calendar=dated.with_clocks(found.calendar))


def _best(proposals: Iterable[Proposal], stamps: np.ndarray) -> Placed | None:
    """None unless it describes the times more briefly than a fixed step with gaps does."""
    plain = description_length.of_gaps(whole_steps(stamps)[1])
    placed = filter(None, (Placed.of(each, stamps) for each in proposals if each.length < plain))
    better = [each for each in placed if each.length < plain and mostly_consecutive(each.places)]
    return min(better, key=lambda each: each.length, default=None)


def _within_days(stamps: np.ndarray) -> Placed | None:
    best = _best([wandering.on_a_beat(stamps), *opening_hours.proposals(stamps)], stamps)
    if best is None or not best.calendar.has_closed_times or not description_length.of_gaps(best.places):
        return best
    in_summer_time = _best(
        (
            Proposal(calendar, length + np.log(2 * len(_SUMMER_TIMES)))
            for zone in _SUMMER_TIMES
            for calendar, length in opening_hours.proposals(stamps, zone)
        ),
        stamps,
    )
    if in_summer_time is None or in_summer_time.length >= best.length:
        return best
    # If it were open as the clocks change, two rows would get one stamp.
    year = in_summer_time.places[0] + np.arange(53 * len(in_summer_time.calendar.slots))
    return in_summer_time if (np.diff(in_summer_time.calendar.times(year, stamps)) > 0 * DAY).all() else best


def _on_dates(dated: Dated) -> Placed | None:
    def proposals() -> Iterator[Proposal]:
        yield from opening_hours.proposals(dated.dates.astype(TICKS))
        if monthly := wandering.on_months(dated.dates):
            yield Proposal(monthly[0], np.log(31 * 7))
        yield from periods.proposals(dated.dates)

    return _best(proposals(), dated.dates.astype(TICKS))


def _roughly(dated: Dated) -> Placed | None:
    found = wandering.on_days(dated.dates) if dated.keep_their_hour else None
    found = found or wandering.on_weeks(dated.dates) or wandering.on_months(dated.dates)
    return found and Placed(*found, np.ones(len(dated.dates), dtype=bool))


def _on_scattered_weekdays(dates: np.ndarray) -> Placed | None:
    """The working week is so usual that it holds however many of its days are missing."""
    usual = (each for each in opening_hours.proposals(dates) if not each.length)
    return next(filter(None, (Placed.of(each, dates) for each in usual)), None)


def _without_leap_days(stamps: np.ndarray, exact: np.ndarray) -> Placed | None:
    """Among other gaps, one missing 29 February may be chance. Two, or no other gap, are not."""
    if not len(after := leap_days.absent_leap_days(stamps)):
        return None
    elapsed = leap_days.elapsed(stamps)
    size, places = whole_steps(elapsed)
    bridged = np.count_nonzero(places[after] - places[after - 1] == 1)
    if places[-1] >= exact[-1] or (bridged < 2 and places[-1] >= len(places)):
        return None
    first = np.datetime64("1970-01-01") + elapsed[0]
    calendar = Calendar(first, size, np.array([0 * DAY]), "no 29 February", no_leap_days=True)
    return Placed(calendar, places, np.ones(len(stamps), dtype=bool))


def whole_steps(times: np.ndarray) -> tuple[Any, np.ndarray]:
    """The longest step that divides the intervals, and each time's place in such steps."""
    intervals = np.diff(times)
    size = np.gcd.reduce(intervals.view(np.int64)).astype(intervals.dtype)
    return size, (times - times[0]) // size
