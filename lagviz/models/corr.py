"""Correlation screening: each series on its own past and that of the k that correlate most with it."""

from dataclasses import dataclass

import numpy as np

from lagviz.core.colours import GREEN
from lagviz.data.panel import Panel
from lagviz.models.linear.selection import SelectionModel
from lagviz.models.neighbours import lagged_correlation


@dataclass(frozen=True)
class Corr(SelectionModel):
    name = "corr"
    title = "Most correlated"
    description = "itself and the k whose past correlates most with it."
    colour = GREEN
    symbol = "square"

    def scores(self, panel: Panel, fit_end: int) -> np.ndarray:
        return lagged_correlation(panel.values[:fit_end], self.p, signed=False)
