"""Times from a calendar whose years all have 365 days, as in many climate models."""

import numpy as np

_DAY = np.timedelta64(1, "D")
_YEAR = 365 * _DAY
_BEFORE_LEAP_DAY = 59 * _DAY


def absent_leap_days(stamps: np.ndarray) -> np.ndarray:
    """Of sorted stamps: the position of the first after each 29 February; none if any falls on one."""
    first, last = stamps[[0, -1]].astype("datetime64[Y]")
    years = np.arange(first, last + 1)
    days = years[_is_leap(years)].astype("datetime64[D]") + _BEFORE_LEAP_DAY
    own = stamps.astype("datetime64[D]")
    after = np.searchsorted(own, days, side="right")
    if (np.searchsorted(own, days) != after).any():
        return after[:0]
    return after[(after > 0) & (after < len(stamps))]


def elapsed(stamps: np.ndarray) -> np.ndarray:
    """The time since 1970, had there been no leap days."""
    years = stamps.astype("datetime64[Y]")
    within = stamps - years
    past_leap_day = _is_leap(years) & (within >= _BEFORE_LEAP_DAY + _DAY)
    return years.astype(np.int64) * _YEAR + np.where(past_leap_day, within - _DAY, within)


def stamps_after(lengths: np.ndarray) -> np.ndarray:
    """The reverse of `elapsed`."""
    years, within = (lengths // _YEAR).astype("datetime64[Y]"), lengths % _YEAR
    past_leap_day = _is_leap(years) & (within >= _BEFORE_LEAP_DAY)
    return years + np.where(past_leap_day, within + _DAY, within)


def _is_leap(years: np.ndarray) -> np.ndarray:
    return (years + 1).astype("datetime64[D]") - years.astype("datetime64[D]") > _YEAR
