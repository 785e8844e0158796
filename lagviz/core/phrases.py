"""Numbers, times and lists as they read in a sentence."""

import math
from collections.abc import Iterable
from datetime import datetime, time
from itertools import groupby
from typing import Any


def listing(names: Iterable[object], most: int = 6) -> str:
    """'A, B and C', or 'A, B and 5 more'."""
    items = [str(name) for name in names]
    if len(items) > most + 1:
        return f"{', '.join(items[:most])} and {len(items) - most:,} more"
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def plural(noun: str, count: float) -> str:
    """'day' for one, and 'days' for any other count."""
    return noun if abs(count) == 1 or noun.endswith("series") else f"{noun}s"


def counted(count: float, noun: str) -> str:
    """'1 day', '3 days'."""
    return f"{count:,.10g} {plural(noun, count)}"


def all_of(count: int, noun: str) -> str:
    """'both sites', 'all 3 sites'."""
    return f"both {plural(noun, count)}" if count == 2 else f"all {counted(count, noun)}"


def number(value: float, digits: int = 3) -> str:
    """Rounded to significant digits, with a true minus sign."""
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "unbounded"
    if value == 0:
        return "0"
    if 1e-4 <= abs(value) < 1e7:
        power = math.floor(math.log10(abs(float(f"{value:.{digits}g}"))))
        text = f"{value:,.{max(0, digits - 1 - power)}f}"
    else:
        text = f"{value:.{digits}g}"
    return text.replace("-", "−")


def to_precision(value: float, precision: float) -> str:
    """Rounded to about this precision, so that numbers which stand together have the same last digit."""
    if not (precision > 0 and math.isfinite(value + precision) and 1e-6 < precision < 1e6):
        return number(value)
    places = -math.floor(math.log10(precision))
    return f"{round(value, places) + 0:,.{max(places, 0)}f}".replace("-", "−")


def plain_number(value: float) -> str:
    """A value that someone chose, without zeros after the point."""
    return (f"{value + 0:,.6g}" if not 1e6 <= abs(value) < 1e15 else f"{value:,.0f}").replace("-", "−")


def round_size(size: float) -> float:
    """The nearest power of ten, leaning to the one below."""
    return 10.0 ** math.floor(math.log10(size) + 0.3)


def percent(share: float) -> str:
    """A share that is not nothing never reads as 0%, nor one that is not all as 100%."""
    if 0.995 <= share < 1:
        return "over 99%"
    return "under 1%" if 0 < share < 0.005 else f"{share:.0%}"


def moment(when: Any) -> str:
    """A date, a date and time, or a plain number."""
    if not isinstance(when, datetime):
        return f"{when:.10g}"
    if when.time() == time():
        return f"{when.year:04}-{when:%m-%d}"
    return f"{when.year:04}-{when:%m-%d %H:%M:%S}".removesuffix(":00")


def quoted(text: object, most: int = 50) -> str:
    shown = str(text)
    return f"“{shown[:most]}…”" if len(shown) > most else f"“{shown}”"


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"


def coefficient_r(r: float) -> str:
    return f"r = {r:.2f}".replace("-", "−")


def runs(numbers: Iterable[int]) -> str:
    """'1, 3–5'."""
    places = enumerate(sorted(numbers))
    groups = [[each for _, each in run] for _, run in groupby(places, lambda place: place[1] - place[0])]
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in groups)
