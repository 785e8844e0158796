"""Shocks: what neither the calendar, a trend nor a series' own past foretold.

Two series that share a season, or that both drift, correlate at many lags without any link. Their shocks
do not, so all evidence for a lead comes from shocks.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.parallel import fresh_key, slices, spread
from lagviz.core.phrases import listing
from lagviz.core.progress import Progress, no_progress
from lagviz.correlation.shock_fit import CalendarTerms, SeriesFit, fit_series
from lagviz.data.calendar.step import Step
from lagviz.data.seasons import DAY, WEEK, YEAR, Cycle, calendar_cycles

CALENDAR_LEFT = 0.02
# In values.
_WORTH_A_PIECE, _LONG = 30_000, 10_000


@dataclass(frozen=True, eq=False)
class Shocks:
    """Arrays are series × time, with NaN in the gaps.

    Attributes:
        values: the shocks, winsorised, with a mean of 0 and a variance of 1. All zero if nothing is left.
        wild: what winsorising cut off them.
        levels: the series in their own units, without spikes, trend and cycles but with their memory.
        cycles: per series, those that were taken out, including a doubtful year.
        orders: per series, the number of its own earlier values that were used.
        spent: per series, the share of its values that fitting the cycles used up.
    """

    names: pd.Index
    step: Step
    values: np.ndarray
    wild: np.ndarray
    levels: np.ndarray
    cycles: list[list[Cycle]]
    orders: np.ndarray
    spent: np.ndarray

    @cached_property
    def shortest_cycle(self) -> Cycle | None:
        """Of those of the calendar that get a mean for each place."""
        return next((each for each in calendar_cycles(self.step) if not each.is_fine_year), None)

    @property
    def foretold(self) -> np.ndarray:
        """Per series, whether it has no shocks at all."""
        return ~(np.abs(self.values) > 0).any(axis=1)

    def inflation(
        self, first: np.ndarray | int, second: np.ndarray | int, shared_memory: np.ndarray
    ) -> np.ndarray:
        """The factor by which Σuv of two series varies more than that of independent values would.

        `shared_memory` is Σ ρu(j)·ρv(j) over j ≥ 1, for Bartlett's formula. Besides, two fits of the same
        pattern err alike. And holidays and clock changes, which no pattern holds, leave a small correlation
        between series that keep a calendar, however long the record.
        """
        spent = np.minimum(self.spent[first], self.spent[second])
        leftover = np.minimum(self._calendar_values[first], self._calendar_values[second]) * CALENDAR_LEFT**2
        return np.maximum(1 + 2 * shared_memory, 1 / np.maximum(1 - spent, 0.1)) + leftover

    @cached_property
    def _calendar_values(self) -> np.ndarray:
        """Per series its number of shocks, or zero if it keeps no calendar."""
        return np.where(self.keeps_calendar, (~np.isnan(self.values)).sum(axis=1), 0)

    @property
    def keeps_calendar(self) -> np.ndarray:
        """Per series, whether it has a daily, weekly or monthly pattern."""

        def has_dummies(cycle: Cycle) -> bool:
            return cycle.name in (DAY, WEEK, YEAR) and not (cycle.is_fine_year or cycle.doubtful)

        return np.array([any(map(has_dummies, cycles)) for cycles in self.cycles])

    def beside(self, other: "Shocks") -> "Shocks":
        """These series and then the other's, which lie on the same times."""
        arrays: dict[str, Any] = {
            name: np.concatenate([getattr(self, name), getattr(other, name)])
            for name in ("values", "wild", "levels", "orders", "spent")
        }
        return replace(
            self, names=self.names.append(other.names), cycles=self.cycles + other.cycles, **arrays
        )

    @property
    def notes(self) -> list[str]:
        owners: dict[str, list[str]] = {}
        for name, cycles in zip(self.names, self.cycles, strict=True):
            for kind in dict.fromkeys(self._kind(cycle) for cycle in cycles if not cycle.doubtful):
                owners.setdefault(kind, []).append(name)
        note = "Evidence comes from shocks: what is left of each series without its trend and its own past."
        if owners:
            taken = listing(f"the {kind} of {listing(names, 2)}" for kind, names in owners.items())
            note += f" Also taken out: {taken}."
        if any(cycle.doubtful for cycles in self.cycles for cycle in cycles):
            note += " A smooth wave of a year is allowed for even where none shows."
        if self.foretold.any():
            exact = listing(self.names[self.foretold])
            return [note, f"No shocks, following exactly from the calendar and their own past: {exact}."]
        return [note]

    def _kind(self, cycle: Cycle) -> str:
        return cycle.described(self.step) if len(self.names) <= 2 else cycle.kind


def shocks_of(
    values: pd.DataFrame,
    step: Step,
    progress: Progress = no_progress,
    *,
    steady: bool = True,
    assumes_year: bool = False,
) -> Shocks:
    """`values` holds observed values alone, with a row for every step, and every series varies.

    With `steady`, cycles that the calendar does not know are looked for too. With `assumes_year`, a record
    that is too short to show a yearly season loses a smooth one all the same.
    """
    series = np.ascontiguousarray(values.to_numpy().T)
    shared = (series, replace(CalendarTerms.of(values.index, step), assumes_year=assumes_year), steady)
    parts = slices(len(series), least=1 + _WORTH_A_PIECE // len(values))
    found = spread(_fit_some, shared, parts, progress, key=fresh_key(parts), in_threads=len(values) >= _LONG)
    fits = [fit for part in found for fit in part]
    return Shocks(
        names=values.columns,
        step=step,
        values=np.array([fit.shocks for fit in fits]),
        wild=np.array([fit.wild for fit in fits]),
        levels=np.array([fit.level for fit in fits]),
        cycles=[fit.cycles for fit in fits],
        orders=np.array([fit.order for fit in fits]),
        spent=np.array([fit.spent for fit in fits]),
    )


def _fit_some(
    shared: tuple[np.ndarray, CalendarTerms, bool], part: slice, progress: Progress
) -> list[SeriesFit]:
    (series, calendar, steady), fits = shared, list[SeriesFit]()
    for each in series[part]:
        progress(len(fits) / len(series[part]))
        fits.append(fit_series(each, calendar, steady=steady))
    return fits
