"""Offsets from UTC: written with a time, beside it or in its heading, or following from a zone's rules."""

import re
from collections.abc import Collection
from datetime import timezone
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from lagviz.core.phrases import listing, moment, quoted
from lagviz.data.time_zones import one_clock
from lagviz.reading.cells.numbers import spread_sample
from lagviz.reading.decode.sources import refusing
from lagviz.reading.hints import AmbiguousError
from lagviz.reading.times.summer_time import SummerTime, offsets_of, shown_summer_time

_HOURS = {
    **{"UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "EET": 2, "EEST": 3},
    **{"CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2},
    **{"ADT": -3, "EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PDT": -7, "AKST": -9, "AKDT": -8},
    **{"HST": -10, "BRT": -3, "MSK": 3, "IDT": 3, "SAST": 2, "JST": 9, "KST": 9, "HKT": 8, "SGT": 8},
    **{"AWST": 8, "ACST": 9.5, "ACDT": 10.5, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13},
}
_AMERICAN = ("EST", "EDT", "CDT", "MST", "MDT", "PDT")
# Names with several meanings: zones that use each, and its hours from UTC beside a name that settles it.
_AMBIGUOUS = {
    "CST": (("America/Chicago", "Asia/Shanghai"), dict.fromkeys(_AMERICAN, -6)),
    "PST": (("America/Los_Angeles", "Asia/Manila"), dict.fromkeys(_AMERICAN, -8)),
    "AST": (("America/Halifax", "Asia/Riyadh"), dict.fromkeys(("ADT", *_AMERICAN), -4)),
    "BST": (("Europe/London", "Asia/Dhaka"), {"GMT": 1}),
    "IST": (("Asia/Kolkata", "Asia/Jerusalem", "Europe/Dublin"), {"IDT": 2, "GMT": 1}),
}
_NAMES = {*_HOURS, *_AMBIGUOUS}
ZONE_NAME = "|".join(sorted(_NAMES))
# At the end of a time, or before its year.
_IN_CELL = rf"(\d|\d ?[AaPp][Mm]) ?\(?({ZONE_NAME})\)?( \d{{4}}|)$"
_IN_HEADING = re.compile(
    r"(?i)(?<![a-z])(?<!bst/)(?:utc|gmt)(?![a-z]|/bst) ?(?:([-+−]) ?(\d\d?)(?::?(\d\d))?)?"
)

# The times; their offset from UTC if it is known; and the summer time that was taken out of them.
OnClock = tuple[pd.Series, pd.Timedelta | None, SummerTime | None]


def on_one_clock(local: pd.DatetimeIndex, utc: pd.DatetimeIndex, notes: list[str]) -> pd.DatetimeIndex:
    """As `one_clock`, with the offset attached where one holds throughout."""
    times, clock_notes = one_clock(local, utc)
    notes += clock_notes
    offsets = (times - utc).dropna().unique()
    return times.tz_localize(timezone(offsets[0])) if len(offsets) == 1 else times


def split_offset(times: pd.Series) -> tuple[pd.Series, pd.Timedelta | None]:
    """The times on their clock, and that clock's offset from UTC if it is known."""
    if not isinstance(times.dtype, pd.DatetimeTZDtype):
        return times, None
    return times.dt.tz_localize(None), pd.Timedelta(times.dt.tz.utcoffset(None))


def offset_in(heading: str) -> pd.Timedelta | None:
    """Of a heading such as "Time, GMT-05:00"."""
    if not (found := _IN_HEADING.search(heading)):
        return None
    offset = pd.Timedelta(hours=int(found[2] or 0), minutes=int(found[3] or 0))
    return offset if found[1] == "+" else -offset


def split_zone_names(cells: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series | None]:
    """Cells such as "2024-01-31 12:00 CET" without the name, and each row's name if there are any."""
    for column, text in cells.items():
        if any(re.search(_IN_CELL, each) for each in spread_sample(text, 30)):
            names = text.str.replace(f"^.*?{_IN_CELL}", r"\2", regex=True)
            bare = text.str.replace(_IN_CELL, r"\1\3", regex=True)
            return cells.assign(**{str(column): bare}), names.where(names.isin(_NAMES))
    return cells, None


def with_zone_names(
    times: pd.Series, names: pd.Series | None, zone: str | None, notes: list[str]
) -> pd.Series:
    """`names` are each row's zone, such as CET. The times stay as they are if `zone` overrules those."""
    if names is None or not _have_clock_times(times):
        return times
    offsets = _offsets(set(names.dropna().unique()), zone, times)
    if not offsets:
        notes.append(f"{listing(names.dropna().unique())} was taken to mean {zone}.")
        return times
    utc = times - names.ffill().bfill().map(offsets)
    zoned = on_one_clock(pd.DatetimeIndex(times), pd.DatetimeIndex(utc), notes)
    if len(unnamed := times.index[names.isna() & times.notna()]):
        notes.append(f"With no zone, so given that of the row before: row {listing(unnamed)}.")
    return pd.Series(zoned, times.index, name=times.name)


def with_zone_column(times: pd.Series, beside: pd.DataFrame, zone: str | None, notes: list[str]) -> pd.Series:
    """A column `beside` the times may name their zones, which tell an hour from its repeat."""
    for _, names in beside.items():
        if names.dtype.kind != "f" and set(spread_sample(names, 30)) <= _NAMES and names.isin(_NAMES).all():
            zone_notes: list[str] = []
            zoned = with_zone_names(times, names, zone, zone_notes)
            gained = zoned.nunique() - times.nunique()
            shrunk = zoned.max() - zoned.min() < times.max() - times.min()
            # Otherwise the times are on one clock already, and the names only say where the rows are from.
            if names.nunique() == 1 or gained > 0 or (shrunk and not gained):
                notes += zone_notes
                return zoned
    return times


def on_its_clock(
    times: pd.Series,
    offset: pd.Timedelta | None,
    names: pd.Series | None,
    zone: str | None,
    notes: list[str],
    heading: str = "",
    values: pd.DataFrame | None = None,
) -> OnClock:
    """On a clock that never changes. `zone` is for times with no `offset`. `names` are of the series."""
    if times.dtype.kind != "M" or offset is not None:
        return times, offset, None
    local, series = pd.DatetimeIndex(times), None if names is None else pd.factorize(names)[0]
    headed = set(re.findall(f"(?<![A-Z])(?:{ZONE_NAME})(?![A-Za-z])", heading))
    offsets = _offsets(headed, zone, times) if headed and _have_clock_times(times) else {}
    # A logger that stays on winter time has readings at times that the zone skips.
    if zone is not None and not (len(offsets) == 1 and SummerTime(zone).odd_times(local)[1].any()):
        return _in_zone(times, series, _checked(zone), notes)
    rule = None
    if shown := shown_summer_time(local, series, values):
        rule, hour = shown
        notes.append(
            f"The hour from {moment(hour)} comes twice, as when summer time ends. So all times are put on "
            "standard time, which is an hour earlier in summer. If you know the time zone, give it (zone=)."
        )
        times = _moved(times, rule.standard(local, series), notes)
    if len(offsets) == 1 or (offsets and rule):
        name = min(offsets, key=offsets.__getitem__)
        notes.append(f"The times were taken to be in {name}, as their heading says.")
        return times, offsets[name], rule
    return times, None, rule


def _have_clock_times(times: pd.Series) -> bool:
    """With no zone yet. A date is the same everywhere."""
    return (
        times.dtype.kind == "M" and times.dt.tz is None and not pd.DatetimeIndex(times.dropna()).is_normalized
    )


def _offsets(names: Collection[str], zone: str | None, times: pd.Series) -> dict[str, pd.Timedelta]:
    """What the names mean: in `zone`, or else beside each other. Empty if only the zone's rules can tell."""
    own = {} if zone is None else offsets_of(_checked(zone), pd.DatetimeIndex(times))
    if own.keys() >= set(names):
        return {name: own[name] for name in names}
    hours = {name: _HOURS[name] for name in names if name in _HOURS}
    for name in sorted(_AMBIGUOUS.keys() & names):
        zones, beside = _AMBIGUOUS[name]
        if settled := [each for other, each in beside.items() if other in names]:
            hours[name] = settled[0]
        elif zone is None:
            raise AmbiguousError(
                f"{name} names several time zones, such as {listing(zones)}. Choose the time zone (zone=).",
                zone=zones[0],
            )
        else:
            return {}
    return {name: pd.Timedelta(hours=each) for name, each in hours.items()}


def _checked(zone: str) -> str:
    unknown = f"{quoted(zone)} is no time zone. Give one such as Europe/Amsterdam or UTC."
    with refusing(unknown, ZoneInfoNotFoundError, ValueError, OSError):
        return ZoneInfo(str(zone)).key


def _in_zone(times: pd.Series, series: np.ndarray | None, zone: str, notes: list[str]) -> OnClock:
    local, converted = pd.DatetimeIndex(times), list[str]()
    utc = SummerTime(zone).in_utc(local, series)
    zoned = on_one_clock(local.where(utc.notna()), utc, converted)
    changes = " Its clocks change, so all are given in UTC." if converted else ""
    notes.append(f"The times were read as local to {zone}.{changes}")
    return *split_offset(_moved(times, zoned, notes)), None


def _moved(times: pd.Series, moved: pd.DatetimeIndex, notes: list[str]) -> pd.Series:
    if len(rows := times.index[moved.isna() & times.notna().to_numpy()].unique()):
        notes.append(f"Left out, at a time that those clocks skip: row {listing(rows)}.")
    return pd.Series(moved, times.index, name=times.name)
