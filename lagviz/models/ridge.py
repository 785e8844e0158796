"""Ridge regression (Hoerl and Kennard, 1970) on the standardised lags of all series."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lagviz.core.colours import SKY
from lagviz.data.panel import Panel
from lagviz.models.base import Training
from lagviz.models.linear.components import lag_components
from lagviz.models.linear.fit import LinearFit
from lagviz.models.linear.model import PenalisedModel
from lagviz.models.linear.rows import Rows

_PENALTIES = (1000.0, 100.0, 30.0, 10.0, 3.0, 1.0, 0.3, 0.1, 0.03, 0.01, 0.001, 0.0001)


@dataclass(frozen=True)
class Ridge(PenalisedModel):
    """Minimises the mean squared error plus `penalty` times the squared standardised coefficients."""

    name = "ridge"
    title = "All series, shrunk"
    description = "all series, with a penalty on large coefficients."
    colour = SKY

    def ladder(self, panel: Panel, fit_end: int) -> Sequence[float]:
        return _PENALTIES

    def solve(self, rows: Rows, sources: np.ndarray, training: Training) -> LinearFit:
        parts = lag_components(rows, training)
        shrunk = parts.singular / (parts.singular**2 + self.tuned_to)
        return rows.fit_on_all_series(parts.projected * shrunk @ parts.directions)
