"""Headings that are times, or parts of a year, month or day."""

import re
from collections import Counter, defaultdict
from itertools import groupby

import numpy as np

from lagviz.data.names import loose
from lagviz.data.sites import SEPARATOR
from lagviz.reading.cells.headings import month_of, quarter_of
from lagviz.reading.times.spellings import MARKED_YEAR, YEAR, is_time

_YEAR_HEADING = re.compile(rf"(?:[XxYy]|YR|FY)? ?{MARKED_YEAR}")
_IN_NAME = rf"{YEAR}(?:[-_./ ]?[QMW]?\d\d?){{0,2}}"
_WITH_WORDS = re.compile(rf"(\D+?)[ _·]*({_IN_NAME})|({_IN_NAME})[ _·]+(\D+)")
_COMPACT = re.compile(rf"{YEAR}(0[1-9]|1[0-2])([0-3]\d)?")
_DAY = re.compile(r"(?:d|day|dia|día|tag|jour|value|v)?[ _]?(\d\d?)")
_HOUR = re.compile(
    r"(?:h|hr|he|hour|hora|uur|heure|hour ending)?[ _]?(\d\d?)"
    r"(?:[:h](\d\d)(?::00)?)? ?(?:h|uhr|hs)?(?: ?[-–] ?[\d:]+)?"
)
_FEWEST_TIMES, _FEWEST_STEPS = 3, 5


def time_headings(names: list[str]) -> dict[int, str]:
    """The names that are times, by place. Numbers must be years in order, or count up."""
    times = [_bare(name) for name in names]
    dated = [at for at, each in enumerate(times) if not each.isdecimal() and is_time(each)]
    dated += [at for at, each in enumerate(times) if _COMPACT.fullmatch(each)]
    years = [at for at, each in enumerate(times) if re.fullmatch(YEAR, each)]
    # A row that gives every series the same date describes them.
    if len({times[at] for at in dated}) >= max(_FEWEST_TIMES, 0.75 * len(dated)):
        return {at: times[at] for at in sorted(dated + years)}
    steps = np.diff([int(times[at]) for at in years])
    steps = steps * np.sign(steps[:1])
    if len(years) >= _FEWEST_TIMES and ((steps > 0) & (steps <= 10)).all():
        return {at: times[at] for at in years}
    whole = _longest_run([each.isascii() and each.isdecimal() and len(each) < 15 for each in times])
    numbers = np.array([int(times[at]) for at in whole])
    if len(whole) >= _FEWEST_STEPS and numbers[0] <= 1 and (np.diff(numbers) == 1).all():
        return {at: times[at] for at in whole}
    return {}


def measure_headings(names: list[str]) -> dict[int, tuple[str, str]]:
    """Names such as "births 2019", by place, as a measure and a time. Each measure has several times."""
    found = {}
    for at, name in enumerate(names):
        measure, _, time = name.rpartition(SEPARATOR)
        first, _, rest = name.partition(SEPARATOR)
        if measure and is_time(time):
            found[at] = measure, time
        elif rest and is_time(first):
            found[at] = rest, first
        elif parts := _WITH_WORDS.fullmatch(name):
            found[at] = parts[1] or parts[4], parts[2] or parts[3]
    uses = Counter(measure for measure, _ in found.values())
    return {at: pair for at, pair in found.items() if uses[pair[0]] >= _FEWEST_TIMES}


def month_headings(names: list[str]) -> dict[str, int]:
    """The names of twelve months or four quarters, each with its first month; else none."""
    for numbered in (False, True):
        months = {name: month for name in names if (month := month_of(name)) and name.isdecimal() == numbered}
        if sorted(months.values()) == [*range(1, 13)] and not (numbered and "13" in names and "14" in names):
            return months
    quarters = {name: 3 * each - 2 for name in names if not name.isdecimal() and (each := quarter_of(name))}
    return quarters if sorted(quarters.values()) == [1, 4, 7, 10] else {}


def day_headings(names: list[str]) -> list[dict[str, int]]:
    """Each set of names for the 31 days of a month, with their days."""
    sets: dict[str, dict[str, int]] = defaultdict(dict)
    for name in names:
        if found := _DAY.fullmatch(loose(name)):
            sets[name.rstrip("0123456789")][name] = int(found[1])
    return [days for days in sets.values() if [*days.values()] == [*range(1, 32)]]


def hour_headings(names: list[str]) -> dict[str, int]:
    """The names that share out a day evenly, each with its minute of the day; else none."""
    minutes = {
        name: 60 * int(found[1]) + int(found[2] or 0)
        for name in names
        if (found := _HOUR.fullmatch(loose(name)))
    }
    if len(minutes) > 1 and minutes[last := [*minutes][-1]] == 0:
        minutes[last] = 24 * 60
    steps = set(np.diff([*minutes.values()]))
    if len(minutes) < 24 or len(steps) > 1 or not 24 * 60 <= len(minutes) * steps.pop() <= 25 * 60:
        return {}
    return minutes


def _bare(name: str) -> str:
    if found := _YEAR_HEADING.fullmatch(name):
        return found[1]
    if found := re.fullmatch(rf"({YEAR}){SEPARATOR}(\d\d?)", name):
        return f"{found[1]}:{found[2]}"
    # R puts an X before a name that starts with a digit.
    return re.sub(r"^X(?=\d)", "", name).replace(SEPARATOR, " ").removesuffix(" 00:00:00")


def _longest_run(flags: list[bool]) -> list[int]:
    runs = [[at for at, _ in run] for on, run in groupby(enumerate(flags), lambda pair: pair[1]) if on]
    return max(runs, key=len, default=[])
