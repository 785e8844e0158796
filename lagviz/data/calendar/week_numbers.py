"""How weeks are counted, from the years that have a week 53."""

from typing import Any

import numpy as np
import pandas as pd

from lagviz.data.calendar.calendar import DAY, WEEK, WEEKDAYS, days_of, weekdays_of

# By the weekday that a week starts on. Week 1 is that of 4 January.
_COUNTS = {
    0: "Each ISO week is dated by its Monday.",
    6: "Week 53 shows that the weeks start on Sunday.",
}


def first_weeks(years: pd.Series, weeks: pd.Series) -> tuple[np.ndarray, list[str]]:
    """The date on which week 1 of each of these years starts, and a note.

    ISO weeks start on Monday, and those of health agencies on Sunday. Each has a week 53 in other years.
    """
    seen = {(year, week) for year, week in zip(years, weeks, strict=True) if 0 <= week <= 53}
    if any(week == 0 for _, week in seen):
        return _after_week_zero(years, seen)
    have_53 = {year for year, week in seen if week == 53}
    lack_53 = {year for year, week in seen if week == 52 and (year + 1, 1) in seen} - have_53
    fits = {}
    for weekday in _COUNTS:
        long = {year for year in have_53 | lack_53 if _is_long(year, weekday)}
        # A week 53 that is missing once may be a gap, if other weeks are missing too.
        if have_53 <= long and len(long & lack_53) <= (bool(have_53) or _has_gaps(seen)):
            fits[weekday] = len(long & lack_53)
    if not have_53:
        fits.pop(6, None)
    if not fits:
        note = "The years do not have the weeks of ISO 8601, so those are counted from 1 January."
        return _new_year(years), [note]
    weekday = min(fits, key=fits.__getitem__)
    return _first_week(years, weekday), [_COUNTS[weekday]]


def _after_week_zero(years: pd.Series, seen: set[tuple[int, int]]) -> tuple[np.ndarray, list[str]]:
    """Week 1 starts on the year's first Monday, or Sunday, so a year that starts then has no week 0."""

    def starts(years: Any, weekday: int) -> np.ndarray:
        return _new_year(years) + (weekday - weekdays_of(_new_year(years))) % 7 * DAY

    def misfits(weekday: int) -> int:
        known = [year for year, week in seen if week == 1 and ((year - 1, 52) in seen or (year, 0) in seen)]
        return sum(((year, 0) in seen) == (starts(year, weekday) == _new_year(year)) for year in known)

    weekday = min(_COUNTS, key=misfits)
    note = f"The weeks are taken to start on {WEEKDAYS[weekday]}. Week 0 is the rest of the week before it."
    return starts(years, weekday), [note]


def _new_year(years: Any) -> np.ndarray:
    return days_of((np.asarray(years) - 1970).astype("datetime64[Y]"))


def _first_week(years: Any, weekday: int) -> np.ndarray:
    fourth = _new_year(years) + 3 * DAY
    return fourth - (weekdays_of(fourth) - weekday) % 7 * DAY


def _is_long(year: int, weekday: int) -> bool:
    return bool(_first_week(year + 1, weekday) - _first_week(year, weekday) > 52 * WEEK)


def _has_gaps(seen: set[tuple[int, int]]) -> bool:
    numbers = {52 * year + week for year, week in seen if week <= 52}
    return len(numbers) <= max(numbers, default=0) - min(numbers, default=0)
