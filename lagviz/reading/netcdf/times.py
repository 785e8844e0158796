"""The time axis of a NetCDF file, in any calendar."""

import re
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.reading.hints import Hints
from lagviz.reading.netcdf.scope import attribute
from lagviz.reading.times.numbers import from_months
from lagviz.reading.times.precision import drift_notes, snapped
from lagviz.reading.times.rows import read_times

_SINCE = re.compile(r"(?i)\s*(\w+?)s?\s+since\s+(-?\d+)(?:-(\d+))?")
# For calendars and years that pandas lacks, xarray needs the origin in full. ARM adds a zone with no sign.
_IN_FULL = {r"since \d+-\d+$": r"\g<0>-01", r"-\d+[ T]\d\d?$": r"\g<0>:00", r"\.0+\b|(?<=:\d\d) 0?0:00$": ""}
_USUAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
# These have days that real years lack, or lack days that no rule can tell from gaps.
_UNREAL_CALENDARS = ("360_day", "all_leap", "366_day")
_SHORTEST_MONTH = timedelta(days=28)
_MISSING = "Some of the file's times are missing. Repair the file."
_MONTHS = {"month": 1, "year": 12}


def written_times(labels: list[str], name: str, units: str, notes: list[str]) -> pd.Index:
    """An axis with no origin, such as 20240131 or years, is read as a table's time column would be."""
    column = pd.DataFrame({name: labels}, range(1, len(labels) + 1), dtype="str")
    times = read_times(column, [name], Hints(), notes)
    if times.isna().any():
        raise InputError(_MISSING)
    if units and times.dtype.kind != "M":
        notes.append(f"The times are in {units}.")
    return pd.Index(times)


def dated_times(axis: Any, numbers: np.ndarray, notes: list[str]) -> pd.Index:
    """`numbers` are in the units of `axis`. They become dates if that keeps their spacing, and else stay."""
    units, calendar = attribute(axis, "units"), attribute(axis, "calendar").lower() or "standard"
    plain, since = pd.Index(numbers, float, name="time"), _SINCE.match(units)
    if not np.isfinite(numbers).all():
        raise InputError(_MISSING)
    if since is None:
        notes.append(f"The times are plain numbers, in {units}.")
        return plain
    try:
        if months := _MONTHS.get(since[1].lower()):
            origin = 12 * int(since[2]) + int(since[3] or 1) - 1
            return _month_starts(origin + np.floor(months * plain.to_numpy() + 1e-3))
        dates = _dates(numbers, units, calendar, notes)
    except (ValueError, OverflowError, TypeError):
        notes.append(f"The times do not match real dates ({calendar} calendar), so they are {units}.")
        return plain
    if calendar not in _USUAL_CALENDARS:
        notes.append(f"The file's calendar is {calendar}; its dates were kept as written.")
    return dates


def _dates(numbers: np.ndarray, units: str, calendar: str, notes: list[str]) -> pd.Index:
    """A ValueError if real dates cannot stand for them."""
    import xarray as xr

    units = re.sub(r"(?i)\s+since\s+", " since ", units.strip())
    for short, full in _IN_FULL.items():
        units = re.sub(short, full, units)

    def decoded(these: Any) -> Any:
        stored = xr.Variable("time", np.asarray(these, float), {"units": units, "calendar": calendar})
        return xr.coders.CFDatetimeCoder(time_unit="us").decode(stored).to_index()

    dates = decoded(numbers)
    counts = 12 * np.asarray(dates.year) + np.asarray(dates.month) - 1
    if _is_monthly(counts, np.asarray(dates.day + dates.hour / 24)):
        starts = _month_starts(counts)
        notes.append("Each time was moved to the first of its month.")
        return starts
    times = dates.to_datetimeindex(True, "us") if isinstance(dates, xr.CFTimeIndex) else dates
    times = times.round("us").as_unit("us").rename("time")
    if times.year.max() > 9999:
        raise ValueError("no such year")
    if calendar in _UNREAL_CALENDARS and not _keep_their_spacing(dates, times):
        raise ValueError("a month of another length would show as a gap")
    if numbers.dtype == np.float32:
        largest = np.abs(numbers).max()
        before, after = decoded([largest, np.nextafter(largest, np.inf)])
        # Storing moves a number by up to half the distance to the next.
        stored, times = times, snapped(times, pd.Timedelta(after - before) / 2)
        notes += drift_notes(abs(times - stored).max())
    if np.ptp(times) > pd.Timedelta(seconds=10 * len(times)):
        return times.round("s")
    return times


def _keep_their_spacing(dates: np.ndarray, times: pd.DatetimeIndex) -> bool:
    """Steps of a month or more are counted in months, whatever their days."""
    own, real = np.diff(np.sort(dates)), np.diff(times.sort_values().to_pydatetime())
    return bool((own >= _SHORTEST_MONTH).all() or (own == real).all())


def _is_monthly(months: np.ndarray, days: np.ndarray) -> bool:
    """A value per month, quarter or year, stamped near its middle or end rather than on one day."""
    steps = np.diff(np.sort(months))
    varies = len(set(days)) > 1 or days[0] >= 29
    return len(steps) > 0 and steps.min() > 0 and np.ptp(days) <= 3 and varies


def _month_starts(months: np.ndarray) -> pd.Index:
    if not 12 <= months.min() <= months.max() < 120_000:
        raise ValueError("no such year")
    return pd.Index(from_months(pd.Series(months, name="time")))
