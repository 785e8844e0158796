"""The columns of the regression: each driver's value terms over windows of lags, and the calendar."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from lagviz.core.arrays import convolved, row_blocks
from lagviz.data.anova import orthonormal
from lagviz.regression.effect.noise import Spacing
from lagviz.regression.effect.sampler import Gram, Pieces, Shapes

_CELLS_AT_ONCE = 600_000
# A driver wanders if it would take more than this share of the record to forget its past.
_WANDERING = 1 / 20


@dataclass(frozen=True, eq=False)
class Driver:
    """A driver's values as time × the target's sites, and the shapes that its effect may take."""

    values: np.ndarray
    shapes: Shapes

    def terms(self, site: int, path: np.ndarray | None = None) -> np.ndarray:
        """Time × term, from `max_lag` steps before the record. A `path` takes the place of the site's values.

        A gap holds the straight line between its ends. Outside the record, each term goes back to its mean
        as fast as the driver forgets; a driver that wanders stays where it was.
        """
        column, before = self.values[:, site], self.shapes.lags.max_lag
        path = column if path is None else path
        if np.isnan(column).all():
            return np.zeros((before + len(path), self.shapes.columns[1]))
        terms = self.shapes.values.terms(column[~np.isnan(column)])
        mean = terms.mean(axis=0)
        own = terms[:, 0] - mean[0]
        memory = np.clip(own[1:] @ own[:-1] / (own @ own or 1), 0, 1)
        memory = 1 if (1 - memory) * _WANDERING * len(own) < 1 else memory
        known, times = np.flatnonzero(~np.isnan(path)), np.arange(-before, len(path))
        terms = terms if path is column else self.shapes.values.terms(path[known])
        kept = memory ** np.maximum(np.maximum(known[0] - times, times - known[-1]), 0)
        return mean + kept[:, None] * np.column_stack(
            [np.interp(times, known, each) for each in (terms - mean).T]
        )

    def mean_curves(self, pieces: Pieces, last: int | None = None) -> np.ndarray:
        """Lag × term: the mean of the draws."""
        lags = self.shapes.lags
        used, place = np.unique(pieces.lag, return_inverse=True)
        sizes = np.zeros((len(used), len(self.shapes.values.weights)))
        np.add.at(sizes, (place.ravel(), pieces.value.ravel()), pieces.size.ravel() / len(pieces.size))
        return (
            lags.by_lag(used, lags.max_lag if last is None else last).T @ sizes @ self.shapes.values.weights
        )

    def contribution(self, curves: np.ndarray, site: int, path: np.ndarray | None = None) -> np.ndarray:
        """By time, what it adds to the target through these curves, which are lag × term."""
        return convolved(self.terms(site, path), curves)[self.shapes.lags.max_lag :].sum(axis=1)


@dataclass(frozen=True, eq=False)
class Rows:
    """Per site that has any, the times that are fitted, and the calendar's terms there as term × row."""

    sites: list[int]
    times: list[np.ndarray]
    calendars: list[np.ndarray]

    @cached_property
    def spacing(self) -> Spacing:
        return Spacing.of(self.times)

    @cached_property
    def parts(self) -> list[slice]:
        """Where each site's rows lie among those of all."""
        ends = np.cumsum([0, *map(len, self.times)])
        return [slice(first, end) for first, end in pairwise(ends)]

    def taken(self, values: np.ndarray) -> np.ndarray:
        """From time × site × …, the rows of one site after the other."""
        return np.concatenate(
            [values[times, site] for site, times in zip(self.sites, self.times, strict=True)]
        )


def gram_of(drivers: list[Driver], target: np.ndarray, rows: Rows, whitening: Any) -> Gram:
    """`target` has an entry per row, and `whitening` is a sparse row × row."""
    count = sum(int(np.prod(each.shapes.columns)) for each in drivers) + 1
    products, taken, freedom = np.zeros((count, count)), np.zeros((count, count)), 0
    for site, times, part, terms in zip(rows.sites, rows.times, rows.parts, rows.calendars, strict=True):
        own = whitening[part, part]
        calendar = orthonormal((own @ terms.T).T)
        totals = [_running_totals(each.terms(site)) for each in drivers]
        shared = np.zeros((len(calendar), count))
        # In blocks, so that the columns never exist all at once.
        for block in row_blocks(len(times), 1, max(_CELLS_AT_ONCE // count, 1000)):
            band = own[block]
            needed = slice(min(band.indices.min(initial=block.start), block.start), block.stop)
            means = [
                _window_means(total, each, times[needed]) for total, each in zip(totals, drivers, strict=True)
            ]
            columns = band[:, needed] @ np.hstack([*means, target[part][needed, None]])
            products += columns.T @ columns
            shared += calendar[:, block] @ columns
        taken += shared.T @ shared
        freedom += len(times) - len(calendar)
    return Gram(products - taken, products.diagonal()[:-1], freedom)


def _running_totals(terms: np.ndarray) -> np.ndarray:
    return np.pad((terms - terms.mean(axis=0)).cumsum(axis=0), ((1, 0), (0, 0)))


def _window_means(totals: np.ndarray, driver: Driver, times: np.ndarray) -> np.ndarray:
    """Row × (window, term): the columns of the driver's lag basis, at these times only."""
    edges = driver.shapes.lags.edges
    ends = totals.take(times[:, None] + edges[-1] - edges, axis=0).reshape(len(times), -1)
    terms = totals.shape[1]
    return (ends[:, :-terms] - ends[:, terms:]) / np.diff(edges).repeat(terms)
