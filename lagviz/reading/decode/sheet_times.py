"""The date and time cells of a sheet, as they were meant."""

import re
from datetime import MAXYEAR, date, datetime, time, timedelta
from itertools import groupby
from typing import Any

import msgspec
import pandas as pd

from lagviz.reading.times.precision import drift_notes, without_drift

Place = tuple[list[Any], int]

# A time of day that passes 24:00 comes as a date in the first years of the sheet's calendar.
_MIDNIGHT, _LAST_EARLY_YEAR = datetime(1899, 12, 31), 1904
_ODS_DURATION = re.compile(r"PT\d{1,5}H\d+M\d+(\.\d+)?S")
_LONGEST = timedelta(hours=100_000)
_HEADER_ROWS, _FEWEST_ACROSS = 20, 5


def mend_times(rows: list[list[Any]]) -> list[str]:
    """In place: down each column, and along a header of times. Gives the notes."""
    lines = [
        [(row, at) for at in range(len(row))]
        for row in rows[:_HEADER_ROWS]
        if sum(map(_is_time, row)) >= _FEWEST_ACROSS
    ]
    lines += [
        [(row, at) for row in rows]
        for at, column in enumerate(zip(*rows, strict=True))
        if any(map(_is_time, column))
    ]
    moved = [pd.Timedelta(0)]
    for line in lines:
        filled = [(row, at) for row, at in line if row[at] != ""]
        # Text parts a table's times from a time stamp in its title.
        runs = groupby(filled, lambda place: _is_time(place[0][place[1]]))
        moved += [_mend(list(run), len(line)) for timed, run in runs if timed]
    return drift_notes(max(moved))


def _is_time(cell: object) -> bool:
    if isinstance(cell, str):
        return bool(_ODS_DURATION.fullmatch(cell))
    if isinstance(cell, date):
        # Databases write the last moment of the last year for "never".
        return cell.year < MAXYEAR
    return isinstance(cell, time) or (isinstance(cell, timedelta) and abs(cell) < _LONGEST)


def _mend(places: list[Place], rows: int) -> pd.Timedelta:
    """How far any time was moved."""
    dated = [(row, at) for row, at in places if isinstance(row[at], date)]
    clock = len(dated) < len(places) and all(row[at].year <= _LAST_EARLY_YEAR for row, at in dated)
    places = places if clock else dated
    times = [_moment(row[at]) for row, at in places]
    moved = pd.Timedelta(0)
    if len(times) > 1 and any(each.microsecond for each in times):
        true = without_drift(written := pd.DatetimeIndex(times), rows)
        times, moved = list(true.to_pydatetime()), abs(true - written).max()
    # A clock that is counted up for days on end shows only the time of day.
    wraps = bool(dated) and max(times) >= _MIDNIGHT + timedelta(days=2)
    for (row, at), each in zip(places, times, strict=True) if clock or moved else ():
        if not clock:
            row[at] = each
        else:
            row[at] = each.time().isoformat() if wraps else _hours_text(each)
    return moved


def _moment(cell: Any) -> datetime:
    if isinstance(cell, time):
        return datetime.combine(_MIDNIGHT, cell)
    if isinstance(cell, date):
        return cell if isinstance(cell, datetime) else datetime.combine(cell, time())
    return _MIDNIGHT + msgspec.convert(cell, timedelta)


def _hours_text(moment: datetime) -> str:
    if moment < _MIDNIGHT:
        return f"-{_hours_text(_MIDNIGHT + (_MIDNIGHT - moment))}"
    return f"{(moment - _MIDNIGHT) // timedelta(hours=1):02}{moment.time().isoformat()[2:]}"
