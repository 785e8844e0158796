"""Times that their storage has moved a little."""

import numpy as np
import pandas as pd

from lagviz.core.phrases import number

DAY_ZERO = pd.Timestamp("1899-12-30")
_ROUNDEST_FIRST = ("1D", "1h", "30min", "15min", "10min", "5min", "1min", "10s", "1s", "100ms", "10ms")
_SECOND = pd.Timedelta(seconds=1)
# Spreadsheets keep thousandths of a second, and some write only hundredths.
_FINEST, _COARSEST = _SECOND / 1000, _SECOND / 100
# The last bit of a day number of this century, which each addition can lose.
_LAST_BIT = pd.Timedelta(nanoseconds=630)
# As in adding 0.041667 for an hour.
_MOST_SLIP = 0.03 * _SECOND


def snapped(times: pd.DatetimeIndex, error: pd.Timedelta) -> pd.DatetimeIndex:
    """The times on the roundest unit that all of them lie within `error` of, or else as they are."""
    steps = times.dropna().diff()[1:]
    for unit in _ROUNDEST_FIRST:
        rounded = times.round(unit)
        if not abs(times - rounded).max() <= error:
            continue
        new_steps = rounded.dropna().diff()[1:]
        # Any times lie that near a unit of twice the error, which then needs even steps to speak for it.
        most_steps = steps.nunique() if pd.Timedelta(unit) > 2 * error else 1
        if new_steps.nunique() <= most_steps and _keeps_apart(steps, new_steps):
            return rounded
    return times


def without_drift(times: pd.DatetimeIndex, rows: int, decimals: int = 15) -> pd.DatetimeIndex:
    """Times that a spreadsheet counted up in days over so many `rows`, and wrote with so many `decimals`."""
    times = _with_true_steps(times)
    coarse = abs(times.unique().diff()).median() >= 60 * _SECOND - _COARSEST
    written = pd.Timedelta(days=1) / 2 / 10**decimals
    return snapped(times, written + (_COARSEST if coarse else _FINEST) + rows * _LAST_BIT)


def _with_true_steps(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Dragging a column down repeats the rounding of its first step, so that a round start slips away."""
    steps = times.diff().fillna(pd.Timedelta(0))
    whole = steps.round("min")
    slips = steps - whole
    steady = 2 * abs(slips).max() < min(abs(slips.sum()), 2 * _SECOND) and abs(slips.mean()) < _MOST_SLIP
    if steady and not times.hasnans and times[0] == times[0].round("min") and _keeps_apart(steps, whole):
        return times[0] + pd.TimedeltaIndex(np.cumsum(whole.to_numpy()))
    return times


def _keeps_apart(steps: pd.TimedeltaIndex, new_steps: pd.TimedeltaIndex) -> bool:
    return np.count_nonzero(new_steps) == np.count_nonzero(steps)


def drift_notes(most: pd.Timedelta) -> list[str]:
    """`most` is how far any time was moved."""
    note = f"Inexactly stored times were moved to round ones, by up to {number(most / _SECOND)} s."
    return [note] if most >= _FINEST else []


def from_days(days: pd.Series, notes: list[str]) -> pd.Series:
    """Excel's day numbers, as exactly as their decimals tell."""
    known = days.dropna()
    decimals = next((count for count in range(1, 10) if known.round(count).equals(known)), 15)
    written = DAY_ZERO + pd.to_timedelta(np.rint(known.to_numpy(float) * 86_400e3), unit="ms").as_unit("us")
    # Five decimals of a day tell no more than seconds.
    unit = "s" if decimals <= 5 else "ms"
    times = without_drift(written, len(days), decimals).round(unit)
    notes += drift_notes(abs(times - written.round(unit)).max())
    return pd.Series(times, known.index, name=days.name).reindex(days.index)
