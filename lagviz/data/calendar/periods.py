"""Periods that differ in length: parts of months, weeks counted from new year, and fiscal periods."""

from collections.abc import Iterator

import numpy as np

from lagviz.core.phrases import listing
from lagviz.data.calendar import description_length
from lagviz.data.calendar.calendar import (
    DAY,
    MONTHS,
    WEEK,
    WEEKDAYS,
    Calendar,
    Roll,
    commonest,
    days_of,
    weekdays_of,
)
from lagviz.data.calendar.description_length import Proposal

MONTH = np.timedelta64(1, "M")
_YEAR = 12 * MONTH
_WORKING_DAYS = (0, 1, 2, 3, 4)
SHORTEST_PERIOD, _SHORTEST_FISCAL = 4 * DAY, 3 * WEEK
# A day of the month is a slot if it has this share of the rows of the fullest one. Weekends move the rest.
_USUAL = 0.6
_ORDINALS = {1: "st", 2: "nd", 3: "rd", 21: "st", 22: "nd", 23: "rd", 31: "st"}
# In days from the first of a month, the earliest start of a year that ends on the weekday nearest to the
# month's end, on the last in the month, or on the first after it. Rows may be stamped a day before that.
_USUAL_YEAR_STARTS = (-3, -4, -6, -7, 0, -1)
_YEAR_STARTS = tuple(dict.fromkeys([*_USUAL_YEAR_STARTS, *sorted(range(-15, 16), key=abs)]))


def proposals(dates: np.ndarray) -> Iterator[Proposal]:
    intervals = np.diff(dates)
    if np.median(intervals) >= SHORTEST_PERIOD:
        yield from _parts_of_months(dates)
        yield from _counted_from_new_year(dates)
    if intervals.min() >= _SHORTEST_FISCAL:
        yield from _fiscal_from_a_date(dates) if (intervals % WEEK).any() else _fiscal(dates)


def rolls(dates: np.ndarray) -> list[Roll | None]:
    """The ways in which these dates may have been moved: off the weekend, or onto one weekday."""
    seen = tuple(np.unique(weekdays_of(dates)))
    weekdays = seen if len(seen) == 1 else _WORKING_DAYS
    if not set(seen) <= set(weekdays):
        return [None]
    return [Roll("forward", weekdays), Roll("backward", weekdays)]


def days_described(slots: np.ndarray, roll: Roll | None) -> str:
    """'the 15th and the last day of the month'."""
    days = sorted(int(slot // DAY) + 1 for slot in slots)
    spelt = [f"the {day}{_ORDINALS.get(day, 'th')}" for day in days if day > 0]
    spelt += [f"{1 - day} days before the 1st" if day else "the last day" for day in days if day <= 0]
    described = f"{listing(spelt)} of the month"
    if roll is None:
        return described
    weekday = "weekday" if len(roll.weekdays) > 1 else WEEKDAYS[roll.weekdays[0]]
    return f"{described}, or the {weekday} {'after' if roll.way == 'forward' else 'before'}"


def _parts_of_months(dates: np.ndarray) -> Iterator[Proposal]:
    """Such as half-months, and paydays."""
    months = dates.astype("datetime64[M]")
    days = (dates - days_of(months)).astype(np.int64)
    is_last = (dates + DAY).astype("datetime64[M]") > months
    for counted in (np.where(is_last, -1, days), days):
        distinct, counts = np.unique(counted, return_counts=True)
        slots = distinct[counts >= _USUAL * counts.max()] * DAY
        if len(slots) < 2 or len(dates) <= 2 * len(slots) or np.diff(slots).min() < SHORTEST_PERIOD:
            continue
        for roll in rolls(dates):
            period = "half-month" if len(slots) == 2 else "period"
            calendar = Calendar(months[0], MONTH, slots, days_described(slots, roll), period, roll)
            yield Proposal(calendar, description_length.of_choice(len(slots), 31))


def _counted_from_new_year(dates: np.ndarray) -> Iterator[Proposal]:
    """Weeks, or other equal periods, whose count starts again each year. The year's last has what is left."""
    intervals = np.diff(dates)
    size = commonest(intervals)
    if not len(restarts := dates[1:][intervals % size != 0 * DAY]):
        return
    first = np.datetime64(month := _first_month(restarts), "M")
    starts = first + (dates.astype("datetime64[M]") - first) // _YEAR * _YEAR
    within, is_last = dates - days_of(starts), dates + DAY == days_of(starts + _YEAR)
    phase = commonest(within % size)
    on_count = within[within % size == phase]
    slots = np.arange(phase, on_count.max() + DAY, size)
    ends = [np.append(-DAY, slots[slots < 364 * DAY])] if is_last.any() else []
    kind = "weeks" if size == WEEK else f"periods of {size // DAY} days"
    for each in (slots, *ends):
        calendar = Calendar(first, _YEAR, each, f"{kind} counted from 1 {MONTHS[month]}")
        yield Proposal(calendar, 2 * np.log(365))


def _first_month(turns: np.ndarray) -> int:
    """Of years that turn on these dates, from 0. A year's last period may be stamped with its last day."""
    return int(commonest((turns + DAY).astype("datetime64[M]").astype(np.int64) % 12))


def _fiscal(dates: np.ndarray) -> Iterator[Proposal]:
    """Whole weeks in quarters of 13 or years of 52; or in years that keep up by taking a 53rd."""
    for weeks in (13, 52):
        slots = np.unique((dates - dates[0]) % (weeks * WEEK))
        if 1 < len(slots) < len(dates) / 2:
            described = _weeks_described(slots, weeks)
            calendar = Calendar(dates[0], weeks * WEEK, slots, described, "period")
            yield Proposal(calendar, description_length.of_choice(len(slots), weeks))
    roll = Roll("forward", (int(weekdays_of(dates)[0]),))
    found = [(month, day) for day in _YEAR_STARTS for month in range(12)]
    month, day = min(found, key=lambda start: len(_weeks_into_year(dates, start[0], start[1], roll)))
    slots = _weeks_into_year(dates, month, day, roll)
    if len(slots) < len(dates) / 2 and (np.diff(slots) >= _SHORTEST_FISCAL).all():
        described = f"{_weeks_described(slots, 52)}, with one week more in some years"
        calendar = Calendar(np.datetime64(month, "M"), _YEAR, slots + day * DAY, described, "period", roll)
        yield Proposal(calendar, description_length.of_choice(len(slots), 52) + np.log(len(found)))


def _fiscal_from_a_date(dates: np.ndarray) -> Iterator[Proposal]:
    """Whole weeks, in years that turn with a month. The first and the last period take up the odd days."""
    weekday = int(commonest(weekdays_of(dates)))
    off_weekday = dates[weekdays_of(dates) != weekday]
    month = _first_month(off_weekday)
    first, roll = np.datetime64(month, "M"), Roll("forward", (weekday,))
    into_year = dates - days_of(first + ((dates + DAY).astype("datetime64[M]") - first) // _YEAR * _YEAR)
    turns = into_year <= 0 * DAY
    if not np.isin(off_weekday, dates[turns]).all() or turns.all():
        return
    day = min(_YEAR_STARTS, key=lambda day: len(_weeks_into_year(dates[~turns], month, day, roll)))
    weeks = _weeks_into_year(dates[~turns], month, day, roll)
    if len(weeks) < len(dates) / 2 and (np.diff(weeks) >= _SHORTEST_FISCAL).all():
        described = f"{_weeks_described(np.append(0 * DAY, weeks), 52)}, in years from 1 {MONTHS[month]}"
        slots = np.append(commonest(into_year[turns]), weeks + day * DAY)
        calendar = Calendar(first, _YEAR, slots, described, "period", roll, keeps_first=True)
        yield Proposal(calendar, description_length.of_choice(len(slots), 52) + np.log(12 * 7))


def _weeks_into_year(dates: np.ndarray, month: int, day: int, roll: Roll) -> np.ndarray:
    """The distinct times since the start of a year, which is the first such weekday from that date."""
    first, last = dates[[0, -1]].astype("datetime64[Y]")
    starts = roll.of(days_of(np.arange(first - 2, last + 2) + month * MONTH) + day * DAY)
    return np.unique(dates - starts[np.searchsorted(starts, dates, "right") - 1])


def _weeks_described(slots: np.ndarray, weeks: int) -> str:
    """'periods of 4, 4 and 5 weeks'."""
    lengths = list(np.diff(slots // WEEK, append=slots[0] // WEEK + weeks))
    shortest = next(size for size in range(1, len(lengths) + 1) if lengths == lengths[size:] + lengths[:size])
    return f"periods of {listing(lengths[:shortest], 12)} weeks"
