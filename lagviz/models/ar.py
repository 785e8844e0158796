"""Autoregression, AR(p): each series on its own last p values."""

from dataclasses import dataclass

import numpy as np

from lagviz.core.colours import ORANGE
from lagviz.data.panel import Panel
from lagviz.models.linear.least_squares import LeastSquaresModel


@dataclass(frozen=True)
class Ar(LeastSquaresModel):
    name = "ar"
    title = "Own past"
    colour = ORANGE
    dash = "dot"
    is_reference = True
    needs_several_series = False
    has_links = False

    def source_count(self, series: int) -> int:
        return 1

    def ranking(self, panel: Panel, fit_end: int) -> np.ndarray:
        return np.arange(len(panel.names))[:, None]
