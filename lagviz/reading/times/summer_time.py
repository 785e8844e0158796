"""Clocks with summer time, and how local times show them: by an hour that comes twice."""

from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

_HOUR, _SECOND = np.timedelta64(1, "h"), np.timedelta64(1, "s")
# A zone for each rule of when the clocks change. The rule says nothing about the offset from UTC.
_ZONES = (
    *("Europe/Berlin", "Europe/London", "Europe/Athens", "Atlantic/Azores", "America/New_York"),
    *("America/Mexico_City", "America/Havana", "America/Santiago", "America/Sao_Paulo", "America/Asuncion"),
    *("Australia/Sydney", "Pacific/Auckland", "Asia/Jerusalem", "Asia/Beirut", "Africa/Cairo"),
)
# The nights from Thursday to Sunday, as hours of a week that starts on Thursday, as 1970 does.
_NIGHTS = [24 * day + hour for day in (1, 2, 3) for hour in range(-2, 6)]
# Where repeats are commoner than this, one may fall on such a night by chance.
_RARE = 0.002


@dataclass(frozen=True)
class SummerTime:
    """Clocks that change when those of `zone` do. With `at_end`, a time marks the end of its interval."""

    zone: str
    at_end: bool = False

    def odd_times(self, local: pd.DatetimeIndex) -> tuple[np.ndarray, np.ndarray]:
        """Which of them the clocks show twice, and which never."""
        skipped = self._in_utc(local, np.ones(len(local), bool)).isna()
        return self._in_utc(local, "NaT").isna() & ~skipped, skipped & local.notna()

    def in_utc(self, local: pd.DatetimeIndex, names: np.ndarray | None = None) -> pd.DatetimeIndex:
        """NaT for a time that the clocks skip. `names` tell each row's series."""
        twice, later = self.odd_times(local)[0], np.zeros(len(local), bool)
        later[twice] = _second_pass(_rows(local, names, self.at_end, twice))
        return self._in_utc(local, ~later)

    def standard(self, local: pd.DatetimeIndex, names: np.ndarray | None = None) -> pd.DatetimeIndex:
        return self.in_utc(local, names) + min(offsets_of(self.zone, local).values())

    def _in_utc(self, local: pd.DatetimeIndex, ambiguous: np.ndarray | str) -> pd.DatetimeIndex:
        zoned = (local - self.at_end * _SECOND).tz_localize(ZoneInfo(self.zone), ambiguous, "NaT")
        return zoned.tz_convert(None) + self.at_end * _SECOND


def offsets_of(zone: str, times: pd.DatetimeIndex) -> dict[str, pd.Timedelta]:
    """From UTC, by the zone's own name for them, in the winter and summer of the times' last year."""
    days = (datetime(times.max().year, month, 1, tzinfo=ZoneInfo(zone)) for month in (1, 7))
    return {str(day.tzname()): pd.Timedelta(day.utcoffset()) for day in days}


def shown_summer_time(
    local: pd.DatetimeIndex, names: np.ndarray | None, values: pd.DataFrame | None
) -> tuple[SummerTime, pd.Timestamp] | None:
    """The rule that explains most of the repeated hours, and the first of those.

    An hour that is only skipped loses no value, so it is no reason to move half a year of times.
    """
    if (np.diff(local.asi8) > 0).all():
        return None
    night = np.isin(local.to_numpy().astype("datetime64[h]").astype(int) % 168, _NIGHTS) & local.notna()
    if values is not None:
        # Some publishers give the skipped hour an empty row.
        night[night] = ~np.isnan(values.to_numpy()[night]).all(axis=1)
    if local[night].is_normalized:
        return None
    signs = _signs(local, names, night, at_end=False) | _signs(local, names, night, at_end=True)
    if not signs:
        return None
    rule = max(signs, key=lambda each: (signs[each][0].sum(), signs[each][1]))
    doubled, rows = signs[rule][0].index, _rows(local, names, rule.at_end, local.notna())
    return (rule, doubled[0]) if _repeats_only(rows, doubled) else None


def _signs(
    local: pd.DatetimeIndex, names: np.ndarray | None, night: np.ndarray, *, at_end: bool
) -> dict[SummerTime, tuple[pd.Series, int]]:
    """For each rule that the times allow: the repeated rows by the hours that it doubles, and its gaps."""
    rows = _rows(local, names, at_end, night)
    hours = pd.DatetimeIndex(rows["hour"].unique())
    missing = (hours + _HOUR).intersection(hours - _HOUR).difference(hours)
    if not (rows.groupby("name")["time"].diff() <= 0).any():
        return {}
    every, signs = hours.append(missing), {}
    for zone in _ZONES:
        twice, skipped = SummerTime(zone).odd_times(every)
        if twice.any() and not skipped[: len(hours)].any():
            inside = rows[rows["hour"].isin(every[twice])]
            later = pd.Series(_second_pass(inside)).groupby(inside["hour"].to_numpy())
            # Half of such an hour's rows are of its second pass, give or take a missing one.
            doubled = later.sum()[later.mean().between(0.3, 0.6)]
            if len(doubled):
                signs[SummerTime(zone, at_end)] = doubled, int(skipped.sum())
    return signs


def _rows(local: pd.DatetimeIndex, names: np.ndarray | None, at_end: bool, among: np.ndarray) -> pd.DataFrame:
    """Sorted by `order`, the times mostly rise, also in a file that runs backwards."""
    steps, times = np.diff(local.asi8), local[among]
    direction = 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
    return pd.DataFrame(
        {
            "name": 0 if names is None else names[among],
            "hour": (times - at_end * _SECOND).floor("h"),
            "time": times.asi8,
            "order": direction * np.arange(len(times)),
        }
    )


def _second_pass(rows: pd.DataFrame) -> np.ndarray:
    """Within a series and an hour, the rows from the one step back in time on; or else the repeats."""
    rows = rows.sort_values("order")
    groups = rows.groupby(["name", "hour"]).ngroup()
    back = (rows["time"].groupby(groups).diff() < 0).groupby(groups)
    later = (back.cumsum() > 0).where(back.transform("sum") == 1, rows.duplicated(["name", "time"]))
    return later.sort_index().to_numpy(bool)


def _repeats_only(rows: pd.DataFrame, hours: pd.Index) -> bool:
    """Whether times hardly repeat outside those hours, and not at all next to them."""
    inside, again = rows["hour"].isin(hours), rows.duplicated(["name", "time"])
    if not again[inside].any():
        # A logger's seconds differ between the passes, so that its times only step back.
        again = (rows.sort_values("order").groupby("name")["time"].diff() < 0).sort_index()
    strays = rows["hour"][again & ~inside]
    beside = strays.isin(hours + _HOUR) | strays.isin(hours - _HOUR)
    return not beside.any() and len(strays) <= max(len(hours), _RARE * len(rows))
