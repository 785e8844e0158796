"""Events, such as a law or a strike, as drivers of 0 and 1."""

import re
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import moment, quoted
from lagviz.data.calendar.step import Step

_LEAST_WITHOUT = 5
_EXAMPLE = 'such as events={"law": "1983-02-01", "strike": ("2020-03-02", "2020-03-20")}'


def event_values(events: object, target: pd.DataFrame, step: Step, taken: list[str]) -> dict[str, pd.Series]:
    """Per event, 1 on each of the target's rows that it touches. The names in `taken` are in use.

    An event is a time from which it holds, a first and a last time, or a list of such pairs.
    """
    if events is None:
        return {}
    if not isinstance(events, Mapping):
        raise InputError(f"events needs a name and the times of each, {_EXAMPLE}.")
    if clash := [str(name) for name in events if str(name) in taken]:
        raise InputError(f"The event {clash[0]} has the name of the target or a driver. Give it another.")
    return {str(name): _values(str(name), when, target, step) for name, when in events.items()}


def _values(name: str, when: Any, target: pd.DataFrame, step: Step) -> pd.Series:
    times, seen = target.index, target.notna().any(axis=1).to_numpy()
    record = f"the record, which runs from {moment(times[seen][0])} to {moment(times[-1])}"
    (starts, ends), on = step.spans(times), np.zeros(len(times))
    for first, last in _spells(name, when):
        begin, end = (
            _time(name, first, times),
            None if last is None else _time(name, last, times, is_end=True),
        )
        if end is not None and end < begin:
            raise InputError(
                f"The event {name} ends before it starts. Give its first time, and then its last."
            )
        if begin >= ends[-1] or (end is not None and end < starts[seen.argmax()]):
            raise InputError(f"The event {name} ({moment(begin)}) lies outside {record}. Correct its dates.")
        on[(ends > begin) & (starts <= (ends[-1] if end is None else end))] = 1
        # One that lies wholly in closed times counts for the next row.
        on[(ends > begin).argmax()] = 1
    if (on[seen] == 0).sum() < _LEAST_WITHOUT:
        raise InputError(
            f"The event {name} covers all or nearly all of {record}, so there is nothing to compare it with. "
            "Correct its dates, or add earlier data."
        )
    if not on[seen].any():
        raise InputError(
            f"The target has no value during the event {name}. Correct its dates, or lengthen it."
        )
    return pd.Series(on, times)


def _spells(name: str, when: Any) -> list[tuple[Any, Any]]:
    if not isinstance(when, tuple | list):
        return [(when, None)]
    spells = when if when and all(isinstance(each, tuple | list) for each in when) else [when]
    if any(len(each) != 2 for each in spells):
        raise InputError(f"The event {name} needs one time, or a first and a last, {_EXAMPLE}.")
    return [(first, last) for first, last in spells]


def _time(name: str, given: Any, times: pd.Index, *, is_end: bool = False) -> Any:
    """The end of "2020-03" or of a date is that month's or day's last moment."""
    dated = isinstance(times, pd.DatetimeIndex)
    found: Any
    try:
        if not dated:
            found = float(given)
        elif isinstance(given, datetime | np.datetime64):
            found = pd.Timestamp(given).tz_localize(None)
        elif re.match(r"\d{4}(\D|$)", str(given)):
            period = pd.Period(str(given))
            found = period.end_time.floor("us") if is_end else period.start_time
        else:
            found = None  # 01/05/2020 could be either of two days.
    except (ValueError, TypeError):
        found = None
    if pd.isna(found):
        kind = "date, such as 2020-03-02" if dated else "number, as the data's times are"
        raise InputError(f"The event {name} has the time {quoted(given)}. Give a {kind}.")
    return found.tz_localize(times.tz) if isinstance(times, pd.DatetimeIndex) else found
