"""Principal component regression (Massy, 1965) on the standardised lags of all series."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lagviz.core.colours import BROWN
from lagviz.data.panel import Panel
from lagviz.models.base import Training
from lagviz.models.linear.components import lag_components
from lagviz.models.linear.fit import LinearFit
from lagviz.models.linear.model import LinearModel
from lagviz.models.linear.rows import Rows
from lagviz.models.linear.units import varying_count

_COMPONENTS = (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200)


@dataclass(frozen=True)
class Pcr(LinearModel):
    name = "pcr"
    title = "Main components"
    description = "the k main components of all series' lags."
    colour = BROWN
    tuned_setting = "k"
    tuned_label = "k, components"
    uses_all_series = True

    k: int | None = None

    def variables(self, series: int) -> int:
        return self.tuned_to + 1

    def k_range(self, series: int) -> range:
        return range(1, series * self.p + 1)

    def ladder(self, panel: Panel, fit_end: int) -> Sequence[float]:
        most = max(1, min(varying_count(panel, fit_end) * self.p, (fit_end - self.p) // 2))
        return sorted({min(k, most) for k in _COMPONENTS})

    def solve(self, rows: Rows, sources: np.ndarray, training: Training) -> LinearFit:
        parts, k = lag_components(rows, training), self.k
        return rows.fit_on_all_series(parts.projected[:, :k] / parts.singular[:k] @ parts.directions[:k])
