"""Models that select k other series for each series, and fit on those by least squares."""

from abc import abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from lagviz.data.panel import Panel
from lagviz.models.linear.least_squares import LeastSquaresModel
from lagviz.models.linear.units import varying_count
from lagviz.models.neighbours import best_first, own_first

_LADDER = (1, 2, 3, 4, 5, 7, 10, 15, 20, 25, 30, 40, 50, 60, 80, 100, 150, 200, 300, 500, 1000, 2000, 5000)
_MOST_FOR_EVERY_K, _MOST_SERIES_FOR_EVERY_K = 16, 1000


@dataclass(frozen=True)
class SelectionModel(LeastSquaresModel):
    """A subset vector autoregression, on the k series with the best scores.

    A subclass defines `scores`. It then has a curve on the Selection page, and `sweep` takes it.
    """

    tuned_setting = "k"
    tuned_label = "k, predicting series each"

    k: int | None = None

    @abstractmethod
    def scores(self, panel: Panel, fit_end: int) -> np.ndarray:
        """Series × series: how much each column is wanted as a source of each row, from the training rows.

        Without `adds_own`, one row serves all series.
        """

    def ranking(self, panel: Panel, fit_end: int) -> np.ndarray:
        if not self.adds_own:
            return best_first(self.scores(panel, fit_end), panel.names)
        return own_first(panel, fit_end, replace(self, k=None), lambda: self.scores(panel, fit_end))

    def source_count(self, series: int) -> int:
        return self.tuned_to + int(self.adds_own)

    def k_range(self, series: int) -> range:
        return range(series) if self.adds_own else range(1, series + 1)

    def ladder(self, panel: Panel, fit_end: int, low: int = 0, high: int | None = None) -> list[int]:
        """The k to try: `round_ks` of the series that vary, and in a long range those near the peak."""
        ks = self.round_ks(varying_count(panel, fit_end), low, high)
        low, high = ks[0], ks[-1]
        if len(ks) > high - low:
            return ks
        # At this k the variables equal the training rows.
        peak = (fit_end - self.p - 1) / self.p - int(self.adds_own)
        near_peak = [round(peak * factor) for factor in (0.88, 1, 1.12)]
        away = [k for k in ks if not 0.85 * peak < k < 1.15 * peak]
        return sorted({low, high, *(k for k in [*away, *near_peak] if low < k < high)})

    def round_ks(self, series: int, low: int = 0, high: int | None = None) -> list[int]:
        """Every k of a short range. Of a long one, its ends and the round numbers between them."""
        allowed = self.k_range(series)
        high = allowed[-1] if high is None else min(high, allowed[-1])
        low = min(max(low, allowed[0]), high)
        if high - low < _MOST_FOR_EVERY_K and series <= _MOST_SERIES_FOR_EVERY_K:
            return list(range(low, high + 1))
        return sorted({low, *(k for k in _LADDER if low < k < high), high})
