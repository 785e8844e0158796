"""A network autoregression: one equation, shared by all series."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lagviz.core.colours import OLIVE
from lagviz.data.panel import Panel
from lagviz.models.base import Training
from lagviz.models.linear.fit import LinearFit
from lagviz.models.linear.model import LinearModel
from lagviz.models.linear.rows import Rows
from lagviz.models.neighbours import neighbour_notes, neighbour_ranking, neighbours_mean

_NEIGHBOURS = (0, 1, 2, 5, 10, 20)


@dataclass(frozen=True)
class Gnar(LinearModel):
    """On lags of the series, of the mean of its k neighbours and of the mean of all. Levels are its own."""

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
        return sorted({min(k, len(panel.names) - 1) for k in _NEIGHBOURS})

    def source_count(self, series: int) -> int:
        return self.tuned_to + 1

    def ranking(self, panel: Panel, fit_end: int) -> np.ndarray:
        return neighbour_ranking(panel, fit_end, self.p)

    def notes(self, panel: Panel, fit_end: int) -> list[str]:
        return neighbour_notes(self.name, panel, fit_end)

    def solve(self, rows: Rows, sources: np.ndarray, training: Training) -> LinearFit:
        deviations, means = rows.centred
        own, k = deviations[:, 1:], self.tuned_to
        everyone = np.broadcast_to(own.mean(axis=0), own.shape)
        # Series × (term, lag) × row, and then all series' rows under each other.
        terms = np.concatenate([own, neighbours_mean(own, sources), everyone], axis=1)
        columns = terms.transpose(0, 2, 1).reshape(-1, terms.shape[1])
        solution = np.linalg.lstsq(columns, deviations[:, 0].ravel(), rcond=1e-10)[0]
        mine, near, overall = solution.reshape(3, self.p)
        equation = [mine, *(near / k for _ in range(k))]
        fit = rows.fit(sources, np.tile(equation, (len(sources), 1, 1)))
        return replace(fit, intercept=fit.intercept - overall @ means[:, 1:].mean(axis=0), overall=overall)
