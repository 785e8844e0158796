"""Which rows an effect is fitted to, and what is allowed for on them: trend, cycles and shifts of level."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from lagviz.core.arrays import convolved
from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing, moment
from lagviz.correlation.link.sides import as_paired
from lagviz.correlation.shock_fit import CalendarTerms
from lagviz.data.anova import orthonormal
from lagviz.data.quality import outside_records
from lagviz.data.seasons import Cycle
from lagviz.question.overlap import LEAST_VALUES
from lagviz.regression.effect.design import Rows
from lagviz.regression.effect.fit import Fit
from lagviz.regression.effect.study import Study

# A row is left out if more than this share of a driver's effect on it rests on values that are not known.
_MOST_UNKNOWN = 0.1
_LEAST_ROWS_PER_SITE = 10
# In standard errors: a leap of the errors, and how much of it must stay, for a shift of level.
_LEAP, _STAYS = 4, 5


@dataclass(frozen=True, eq=False)
class Calendar:
    """`shifts` holds, by site, the row from which the target is on another level."""

    study: Study
    cycles: list[Cycle]
    shifts: dict[int, int] = field(default_factory=dict)

    @classmethod
    def of(cls, study: Study) -> Self:
        """The seasons of a fair share of the sites, and other cycles that the test of a link takes out."""
        target = study.sides[study.name]
        found = target.shocks.cycles
        seasons = {each for cycles in found for each in cycles if each.name}
        seasons = {each for each in seasons if 4 * sum(each in cycles for cycles in found) >= len(found)}
        seasons -= {replace(each, doubtful=True) for each in seasons if not each.doubtful}
        is_shared = any(as_paired(study.sides[name], target)[1].steady for name in study.drivers)
        lines = [each for each in found[0] if is_shared and each.name is None]
        return cls(study, [*sorted(seasons, key=lambda each: each.period), *lines])

    def rows(self, usable: np.ndarray) -> Rows:
        """From time × site."""
        study, counts = self.study, usable.sum(axis=0)
        if counts.max() < LEAST_VALUES:
            raise InputError(
                f"Too few rows: {study.name} has {counted(counts.max(), 'value')} while all its drivers are "
                f"known, and {LEAST_VALUES} are needed. Choose fewer drivers or a longer period."
            )
        terms, sites = (
            CalendarTerms.of(study.target.index, study.step),
            np.flatnonzero(counts >= _LEAST_ROWS_PER_SITE).tolist(),
        )
        times = [np.flatnonzero(usable[:, site]) for site in sites]
        columns = [
            np.vstack(
                [
                    terms.columns(self.cycles, own),
                    *([own >= self.shifts[site]] if site in self.shifts else []),
                ]
            )
            for site, own in zip(sites, times, strict=True)
        ]
        return Rows(sites, times, columns)

    @property
    def note(self) -> str:
        study = self.study
        cycles = [
            "a smooth wave of a year" if each.doubtful else f"its {each.described(study.step)}"
            for each in self.cycles
        ]
        times = sorted({moment(study.target.index[row]) for row in self.shifts.values()})
        shifts = [f"a shift of its level at {listing(times, 3)}"] if times else []
        allowed = [f"the trend of {study.name}", *cycles, *shifts, *study.given, "the memory of its errors"]
        return f"Allowed for: {listing(allowed, 20)}."


def within_records(target: np.ndarray, drivers: list[np.ndarray]) -> np.ndarray:
    """Time × site: whether the target is known there, between each driver's first value and its last.

    Where the drivers share too few of their rows, as when one stops before another starts, any one will do.
    """
    records = [~outside_records(pd.DataFrame(values)).to_numpy() for values in drivers]
    # A site that lacks one of several drivers still tells of the others.
    of_all = np.logical_and.reduce([each | (~each.any(axis=0) & (len(drivers) > 1)) for each in records])
    of_all, of_any = of_all & ~np.isnan(target), np.logical_or.reduce(records) & ~np.isnan(target)
    return of_all if 2 * of_all.sum() >= of_any.sum() else of_any


def level_shifts(fit: Fit) -> dict[int, int]:
    """By site, the row of the errors' largest leap, if they then stay there. A slow effect would mimic it."""
    errors, rows, found = fit.errors, fit.rows, {}
    whitening = errors.noise.matrix()
    for site, times, part, calendar in zip(rows.sites, rows.times, rows.parts, rows.calendars, strict=True):
        white = errors.white[part]
        if abs(white[leap := np.abs(white).argmax()]) < _LEAP:
            continue
        columns = (
            whitening[part, part] @ np.vstack([calendar, times == times[leap], times >= times[leap]]).T
        ).T
        others = orthonormal(columns[:-1])
        shift = columns[-1] - others @ columns[-1] @ others
        if abs(shift @ white) > _STAYS * np.linalg.norm(shift) > 1e-6:
            found[site] = int(times[leap])
    return found


def rests_on_known(fit: Fit) -> np.ndarray:
    """Time × site: whether the drivers' effects there come from values that were observed.

    Where most rows would fail that, as with a driver that is sampled twice a week, the better ones stay.
    """
    unknown = np.zeros(fit.target.shape)
    for driver, pieces in zip(fit.drivers, fit.pieces, strict=True):
        known = ~np.isnan(driver.values)
        terms = driver.shapes.values.terms(np.quantile(driver.values[known], np.linspace(0, 1, 21)))
        weights = (driver.mean_curves(pieces) @ terms.T).var(axis=1)
        seen = convolved(known.astype(float), weights[:, None])
        unknown = np.maximum(unknown, (1 - seen / (weights.sum() or 1)) * known.any(axis=0))
    return unknown <= max(_MOST_UNKNOWN, np.quantile(fit.rows.taken(unknown), 0.6) + 1e-9)
