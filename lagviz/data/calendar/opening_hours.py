"""Calendars whose frame is a week: closed weekdays and opening hours."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby, product

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing, quoted
from lagviz.data.calendar import description_length
from lagviz.data.calendar.calendar import (
    DAY,
    HALF_A_DAY,
    TICKS,
    WEEK,
    WEEKDAYS,
    Calendar,
    commonest,
    summer_shift,
    weekdays_of,
)
from lagviz.data.calendar.description_length import Proposal

WORKING_WEEK = "Monday to Friday"
_MONDAY = np.datetime64("1970-01-05").astype(TICKS)
_FINEST = np.timedelta64(1, "s")
_FEWEST_WEEKDAYS = 10
# A slot with under this share of the rows of the fullest one may be closed, but for exceptions.
_RARE = 0.2
_MOST_SPELT = 4
_SPAN = re.compile(r"(\d\d?(?::\d\d){0,2})-(\d\d?(?::\d\d){0,2})")

Spell = tuple[np.timedelta64, np.timedelta64]


def proposals(stamps: np.ndarray, summer_time: str | None = None) -> Iterator[Proposal]:
    """From the simplest, the same hours every day, to one that closes every slot in which no row lies."""
    times = stamps + summer_shift(stamps, summer_time) if summer_time else stamps
    tick = _tick(times)
    if tick < _FINEST or times[-1] - times[0] < 2 * DAY:
        return
    phase, per_day = (times[0] - _MONDAY) % tick, DAY // tick
    seen = np.bincount((times - _MONDAY) // tick % (7 * per_day), minlength=7 * per_day).reshape(7, per_day)
    # Days that are empty only once may be an outage, unless they are the weekend.
    passed = np.bincount(weekdays_of(np.arange(times[0], times[-1] + DAY, DAY)[:14]), minlength=7)
    unknown = passed < 2
    unknown[5:] &= seen[5:].any() or not passed[5:].all()
    masks: dict[bytes, np.ndarray] = {}
    for common in (seen > 0, seen >= _RARE * seen.max()):
        hours = common.any(axis=0)
        first_to_last = np.maximum.accumulate(common, 1) & np.maximum.accumulate(common[:, ::-1], 1)[:, ::-1]
        on_open_days = np.outer(common.any(axis=1) | unknown, hours)
        # Hours of a weekday's own must be seen twice, or they would only retell the gaps.
        own = [first_to_last & hours, common] if times[-1] - times[0] >= 2 * WEEK else []
        masks |= {mask.tobytes(): mask for mask in (np.tile(hours, (7, 1)), on_open_days, *own)}
    for mask in masks.values():
        slots = np.flatnonzero(mask)
        if np.ptp(np.diff(slots, append=slots[0] + mask.size)):
            described = _described(mask, tick, phase) + ", and an hour earlier in summer" * bool(summer_time)
            calendar = Calendar(_MONDAY, WEEK, slots * tick + phase, described, summer_time=summer_time)
            is_usual = described == WORKING_WEEK and len(times) >= _FEWEST_WEEKDAYS
            yield Proposal(calendar, 0 if is_usual else _length(mask))


def are_open(stamps: np.ndarray, opening: str) -> np.ndarray:
    """By opening times such as "Mon-Sat" or "Mon-Fri 9:30-12, 13-15:30, Sat 10-14". Both ends count."""
    found = np.zeros(len(stamps), dtype=bool)
    for days, hours in _days_and_hours(opening):
        for day, (opens, closes) in product(days or range(7), hours or [(0 * DAY, DAY - _FINEST)]):
            found |= (stamps - _MONDAY - day * DAY - opens) % WEEK <= closes - opens
    return found


def _days_and_hours(opening: str) -> list[tuple[list[int], list[Spell]]]:
    """Each run of days, with the hours that follow it."""
    # A copy from a page may hold characters that keep a line from breaking.
    text = re.sub(r"\s*(?:[-–\u2011]|\bto\b)\s*", "-", opening.lower().replace("\u2060", ""))
    groups: list[tuple[list[int], list[Spell]]] = [([], [])]
    for word in re.sub(r"[,;]|\band\b", " ", text).split() or [""]:
        if span := _SPAN.fullmatch(word):
            groups[-1][1].append(_spell(_clock(span[1]), _clock(span[2])))
        elif not (days := _days(word)):
            raise InputError(
                f'{quoted(opening)} is no calendar. Give "continuous", or the open days and hours, such as '
                '"Mon-Sat" or "Mon-Fri 09:30-15:30, Sat 10-14".'
            )
        elif groups[-1][1]:
            groups.append((days, []))
        else:
            groups[-1][0].extend(days)
    return groups


def _spell(opens: np.timedelta64, closes: np.timedelta64) -> Spell:
    """9-5 ends in the afternoon, and 21-3 on the next day."""
    if closes >= opens:
        return opens, closes
    return opens, closes + (HALF_A_DAY if opens <= HALF_A_DAY and closes + HALF_A_DAY > opens else DAY)


def _days(word: str) -> list[int]:
    """Of "mon" or "fri-sun"; none if it names no days."""
    names = {name.lower()[:length]: day for day, name in enumerate(WEEKDAYS) for length in range(3, 10)}
    with suppress(KeyError):
        first, *_, last = (names[name] for name in 2 * word.split("-", 1))
        return [(first + later) % 7 for later in range((last - first) % 7 + 1)]
    return []


def _clock(text: str) -> np.timedelta64:
    return sum(int(part) * unit for part, unit in zip(text.split(":"), (3600, 60, 1), strict=False)) * _FINEST


def _tick(times: np.ndarray) -> np.timedelta64:
    """The longest time that divides a day and every interval."""
    intervals = np.append(np.diff(times), DAY)
    return np.gcd.reduce(intervals.view(np.int64)).astype(intervals.dtype)


def _length(mask: np.ndarray) -> float:
    """Of weekday × time of day: the times at which any day opens or closes, and which days are alike."""
    kinds, size, usual = {day.tobytes(): day for day in mask}.values(), mask.shape[1], _usual_interval(mask)
    spells = [_spells(day, usual) for day in kinds]
    edges = len({edge for each in spells for first, last in each for edge in (first, last + usual)})
    hours = np.log(size) + description_length.of_choice(min(edges, size // 2), size)
    # Each further kind of day takes its own edges from among those.
    hours += sum(description_length.of_choice(min(each.size, edges), edges) for each in spells)
    changes = int((mask != np.roll(mask, 1, axis=0)).any(axis=1).sum())
    return hours + description_length.of_choice(changes, 7) + changes * np.log(len(kinds))


def _usual_interval(mask: np.ndarray) -> int:
    """In ticks. It is several if a few rows are off the beat, such as a last one after half an hour."""
    return int(commonest(np.diff(np.flatnonzero(mask))))


def _spells(day: np.ndarray, usual: int) -> np.ndarray:
    """Spell × (first tick, last tick), of the spells of a day in which the rows keep their usual interval."""
    ticks = np.flatnonzero(day)
    breaks = np.diff(ticks) != usual
    return np.c_[ticks[np.append(True, breaks)], ticks[np.append(breaks, True)]] if len(ticks) else ticks


def _described(mask: np.ndarray, tick: np.timedelta64, phase: np.timedelta64) -> str:
    """'Monday to Friday, 09:30 to 15:30; Saturday, 10:00 to 14:00'."""
    days_by_hours: dict[str, list[int]] = {}
    usual = _usual_interval(mask)
    for day in np.flatnonzero(mask.any(axis=1)).tolist():
        spells = _spells(mask[day], usual if mask[day].sum() > 3 else 1) * tick + phase
        hours = f"{mask[day].sum():,} times a day"
        if len(spells) <= _MOST_SPELT:
            hours = listing(" to ".join(dict.fromkeys(map(_spelt_clock, each))) for each in spells)
        days_by_hours.setdefault("" if tick == DAY else hours, []).append(day)
    if len(days_by_hours) > _MOST_SPELT:
        return "hours that differ from day to day"
    return "; ".join(
        ", ".join(filter(None, [_spelt_days(days), hours])) for hours, days in days_by_hours.items()
    )


def _spelt_days(days: list[int]) -> str:
    """'Sunday to Friday', or 'Tuesday and Saturday'."""
    if len(days) == 7:
        return "every day"
    # Starting after a closed day keeps a run that passes Sunday whole.
    closed = max(set(range(7)) - set(days))
    week = [(closed + later) % 7 for later in range(1, 8)]
    runs = [[WEEKDAYS[day] for day in run] for is_open, run in groupby(week, days.__contains__) if is_open]
    return listing(name for run in runs for name in (run if len(run) < 3 else [f"{run[0]} to {run[-1]}"]))


def _spelt_clock(time: np.timedelta64) -> str:
    return pd.Timestamp(_MONDAY + time).strftime("%H:%M:%S").removesuffix(":00")
