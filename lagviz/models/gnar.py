"""The generalised network autoregression, GNAR (Knight, Leeming, Nason and Nunes, 2020)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lagviz.core.arrays import varies
from lagviz.core.colours import OLIVE
from lagviz.data.panel import Panel
from lagviz.models.base import Training
from lagviz.models.linear.fit import LinearFit, OverallMean
from lagviz.models.linear.model import LinearModel
from lagviz.models.linear.rows import Rows
from lagviz.models.linear.units import varying_count
from lagviz.models.neighbours import neighbour_notes, neighbour_ranking, neighbours_mean, ranking_among

_NEIGHBOURS = (0, 1, 2, 5, 10, 20)


@dataclass(frozen=True)
class Gnar(LinearModel):
    """One equation for all series, on lags of the series, of its k neighbours' mean and of the overall mean.

    Each series is divided by its standard deviation for it, and constant ones take no part.
    """

    name = "gnar"
    title = "Neighbours’ mean"
    description = "one equation for all, on own past, the mean of k neighbours and the overall mean."
    colour = OLIVE
    tuned_setting = "k"
    tuned_label = "k, neighbours"
    has_equal_links = True

    k: int | None = None

    def variables(self, series: int) -> int:
        terms = 3 if self.k else 2
        return terms * self.p + 1

    def ladder(self, panel: Panel, fit_end: int) -> Sequence[float]:
        return sorted({min(k, varying_count(panel, fit_end) - 1) for k in _NEIGHBOURS})

    def source_count(self, series: int) -> int:
        return self.tuned_to + 1

    def ranking(self, panel: Panel, fit_end: int) -> np.ndarray:
        return neighbour_ranking(panel, fit_end, self.p)

    def notes(self, panel: Panel, fit_end: int) -> list[str]:
        return neighbour_notes(self.name, panel)

    def solve(self, rows: Rows, sources: np.ndarray, training: Training) -> LinearFit:
        is_varying = varies(rows.training)
        if not (varying := np.flatnonzero(is_varying)).size:
            return rows.fit(sources, np.zeros((*sources.shape, self.p)))
        spreads = rows.training.std(axis=0) * is_varying
        factors = np.divide(1, spreads, out=np.zeros(len(spreads)), where=is_varying)
        (deviations, means), order = rows.centred, ranking_among(sources, is_varying)
        equation, overall = _shared_equation(deviations[varying] * factors[varying, None, None], order)

        # Back to all series, in their own units.
        sources = sources[:, : len(equation)].copy()
        sources[varying] = varying[order]
        fit = rows.fit(sources, equation * (factors[sources] * spreads[:, None])[..., None])
        mean = OverallMean(factors / len(varying), np.outer(spreads, overall))
        at_the_means = mean.coefficients @ (mean.weights @ means[:, 1:])
        return replace(fit, intercept=fit.intercept - at_the_means, overall=mean)


def _shared_equation(scores: np.ndarray, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The source × lag coefficients and those of the overall mean, from centred series × lag 0..p × row."""
    own, k = scores[:, 1:], order.shape[1] - 1
    everyone = np.broadcast_to(own.mean(axis=0), own.shape)
    # Series × (term, lag) × row, and then all series' rows under each other.
    terms = np.concatenate([own, neighbours_mean(own, order), everyone], axis=1)
    columns = terms.transpose(0, 2, 1).reshape(-1, terms.shape[1])
    mine, near, overall = np.linalg.lstsq(columns, scores[:, 0].ravel(), rcond=1e-10)[0].reshape(3, -1)
    return np.array([mine, *(near / k for _ in range(k))]), overall
