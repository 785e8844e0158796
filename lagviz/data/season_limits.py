"""Limiting an analysis to some months, weekdays or hours."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing, runs
from lagviz.data.calendar.calendar import MONTHS, WEEKDAYS
from lagviz.data.calendar.step import Step

Part = Iterable[int | str] | int | str | None


@dataclass(frozen=True)
class Season:
    """The times that an analysis is limited to. An empty field sets no limit. Monday is 0."""

    months: tuple[int, ...] = ()
    weekdays: tuple[int, ...] = ()
    hours: tuple[int, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.months or self.weekdays or self.hours)

    def rows(self, times: pd.Index, step: Step) -> np.ndarray:
        """Whether each time lies in the season."""
        inside = np.ones(len(times), dtype=bool)
        if not self:
            return inside
        possible = season_parts(times, step)
        for part, attribute in (("months", "month"), ("weekdays", "day_of_week"), ("hours", "hour")):
            if not (chosen := getattr(self, part)):
                continue
            if part not in possible:
                raise InputError(f"Steps of {step.span(1)} cannot be told apart by {part}. Leave those out.")
            inside &= np.isin(getattr(times, attribute), chosen)
        if not inside.any():
            raise InputError(f"The data has no times {self.described}. Choose others.")
        return inside

    @property
    def described(self) -> str:
        """'in June and July on Mondays'."""
        parts = []
        if self.months:
            parts.append(f"in {listing((MONTHS[month - 1] for month in self.months), 12)}")
        if self.weekdays:
            parts.append(f"on {listing((f'{WEEKDAYS[day]}s' for day in self.weekdays), 7)}")
        if self.hours:
            parts.append(f"at hours {runs(self.hours)}")
        return " ".join(parts)

    @property
    def keywords(self) -> dict[str, Any]:
        """For the public functions."""
        return {part: chosen or None for part, chosen in asdict(self).items()}

    def framing(self, finding: str) -> str:
        """A finding that holds in the season alone must say so."""
        if not self:
            return finding
        return f"{self.described[0].upper()}{self.described[1:]}: {finding}"

    @property
    def notes(self) -> list[str]:
        if not self:
            return []
        return [f"Only times {self.described} count. The value that leads may lie before them."]


ALL_YEAR = Season()


def season_parts(times: pd.Index, step: Step) -> list[str]:
    """Which of months, weekdays and hours these regular times can be limited to."""
    if not isinstance(times, pd.DatetimeIndex) or step.unit == "year":
        return []
    if step.unit == "day":
        return ["months", "weekdays"]
    return ["months", "weekdays", "hours"] if "week" in step.periods else ["months"]


def season_from(months: Part, weekdays: Part, hours: Part) -> Season:
    """From the keywords of a public function."""
    return Season(
        _numbers("months", months, range(1, 13), MONTHS),
        _numbers("weekdays", weekdays, range(7), WEEKDAYS),
        _numbers("hours", hours, range(24), ()),
    )


def _numbers(keyword: str, given: Part, allowed: range, names: Sequence[str]) -> tuple[int, ...]:
    if given is None:
        return ()
    spellings = {
        spelling.lower(): number
        for number, name in zip(allowed, names, strict=False)
        for spelling in (name, name[:3])
    }
    numbers = set[int]()
    for each in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        number = spellings.get(each.lower()) if isinstance(each, str) else each
        if isinstance(number, bool) or not isinstance(number, Integral) or number not in allowed:
            named = f", or names such as {names[0]!r} for {allowed[0]}" if names else ""
            raise InputError(
                f"{keyword} takes numbers from {allowed[0]} to {allowed[-1]}{named}, not {each!r}."
            )
        numbers.add(int(number))
    return tuple(sorted(numbers))
