"""Models in which each series is a weighted sum of the last p values of some series, its sources."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from lagviz.core.cache import FITS
from lagviz.core.errors import InputError, finite_number
from lagviz.data.panel import Panel
from lagviz.models.base import Model, Training
from lagviz.models.linear.fit import LinearFit
from lagviz.models.linear.rows import Rows
from lagviz.models.linear.units import scale_factors, standardising_factors

_MOST_COEFFICIENTS = 100_000_000


@dataclass(frozen=True)
class LinearModel(Model):
    """A vector autoregression, perhaps on only some sources per series.

    A subclass defines `solve`. Its sources are all series, unless it defines their ranking and count.
    """

    has_links: ClassVar[bool] = True  # so the Network page can draw it
    has_equal_links: ClassVar[bool] = False  # all of one weight

    needs_several_series = True

    @abstractmethod
    def solve(self, rows: Rows, sources: np.ndarray, training: Training) -> LinearFit:
        """The fit on these rows. `sources` holds the first `source_count` columns of the ranking."""

    def ranking(self, panel: Panel, fit_end: int) -> np.ndarray:
        """Series × rank: the positions of each series' sources, best first. One row serves all series."""
        return all_series(panel)

    def source_count(self, series: int) -> int:
        return series

    def variables(self, series: int) -> int:
        return self.p * self.source_count(series) + 1

    def fit(self, training: Training) -> LinearFit:
        def compute() -> LinearFit:
            count = self.source_count(len(training.panel.names))
            check_memory(training.panel, self.p, count)
            sources = self.ranking(training.panel, training.first_end)[:, :count]
            factors = scale_factors(training.panel, training.first_end)
            if not factors.all():
                # A series may have begun to vary since the period's first fit.
                factors = np.where(factors > 0, factors, standardising_factors(training.values))
            return self.solve(Rows(training.values, self.p, factors, training.forgetting), sources, training)

        if training.is_refit:
            return compute()
        return FITS.remember(("fit", training.panel.key, self, training.rows), compute)


@dataclass(frozen=True)
class PenalisedModel(LinearModel):
    """A regression on all series, with a penalty on the size of the coefficients."""

    tuned_setting = "penalty"
    tuned_label = "Penalty"
    uses_all_series = True

    penalty: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.penalty is not None and finite_number("penalty", self.penalty) <= 0:
            raise InputError(f"The penalty must be above zero, not {self.penalty:g}. Without one, use var.")


def all_series(panel: Panel) -> np.ndarray:
    """The ranking in which all series share all sources."""
    return np.arange(len(panel.names))[None, :]


def check_memory(panel: Panel, p: int, sources: int) -> None:
    rows, series = panel.values.shape
    longest = max(sources, rows)
    if longest * series * p <= _MOST_COEFFICIENTS:
        return
    remedies = []
    if order := _MOST_COEFFICIENTS // (longest * series):
        remedies.append(f"a lag order of at most {order}")
    if rows <= (others := _MOST_COEFFICIENTS // (series * p) - 1):
        remedies.append(f"k up to {others:,}")
    remedies.append(f"at most {_MOST_COEFFICIENTS // (longest * p):,} series")
    raise InputError(
        f"A model of {series:,} series on {sources:,} each, with {rows:,} rows and lag order {p}, is too "
        f"large for memory. Use {', or '.join(remedies)}."
    )
