"""Times with a zone, on one plain clock."""

import pandas as pd

IN_UTC = "The times have different offsets from UTC, so all are given in UTC."


def without_zone(times: pd.DatetimeIndex) -> tuple[pd.DatetimeIndex, list[str]]:
    if times.tz is None:
        return times, []
    return one_clock(times.tz_localize(None), times.tz_convert(None))


def one_clock(local: pd.DatetimeIndex, utc: pd.DatetimeIndex) -> tuple[pd.DatetimeIndex, list[str]]:
    """The local clock, unless its changes would repeat or skip hours."""
    known = local.dropna()
    if (local - utc).nunique() <= 1 or (known - known.normalize()).nunique() == 1:
        return local, []
    return utc, [IN_UTC]


def offset_of(times: pd.Index) -> pd.Timedelta | None:
    """From UTC, of the clock that `without_zone` puts them on; or None if that has no one offset."""
    if getattr(times, "tz", None) is None:
        return None
    offsets = (without_zone(times)[0] - times.tz_convert(None)).unique()
    return offsets[0] if len(offsets) == 1 else None
