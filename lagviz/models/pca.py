"""Principal-component selection: every series on the same k, which weigh most in the leading components."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.arrays import centre
from lagviz.core.cache import FITS
from lagviz.core.colours import VERMILION
from lagviz.core.errors import whole_number
from lagviz.core.phrases import counted, listing
from lagviz.data.panel import Panel
from lagviz.models.base import Model
from lagviz.models.linear.selection import SelectionModel
from lagviz.models.linear.units import scale_factors
from lagviz.models.neighbours import best_first

_EXPLAINED_SHARE = 0.75


@dataclass(frozen=True)
class Pca(SelectionModel):
    """Selects series by their loadings in a principal component analysis.

    `own` adds each series' own past. `components` is by default the fewest that explain 75%.
    """

    name = "pca"
    title = "Principal series"
    description = "the same k for all, those that weigh most in the principal components."
    colour = VERMILION
    symbol = "diamond"

    own: bool = False
    components: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "own", bool(self.own))
        if self.components is not None:
            whole_number("components", self.components, least=1)

    @property
    def adds_own(self) -> bool:
        return self.own

    def scores(self, panel: Panel, fit_end: int) -> np.ndarray:
        importance = _importance(panel, fit_end, self.components)[0]
        return np.tile(importance, (len(importance) if self.own else 1, 1))

    def notes(self, panel: Panel, fit_end: int) -> list[str]:
        importance, kept = _importance(panel, fit_end, self.components)
        first = listing(panel.names[best_first(importance, panel.names)[:3]])
        return [f"pca keeps {counted(kept, 'component')} and ranks {first} first."]


def principal_series(panel: Panel, model: Model, fit_end: int) -> pd.Index:
    """The highest-ranked series: k for a pca model, and for any other as many as there are components."""
    if isinstance(model, Pca):
        importance, count = _importance(panel, fit_end, model.components)[0], model.k
    else:
        importance, count = _importance(panel, fit_end, None)
    return panel.names[best_first(importance, panel.names)[:count]]


def _importance(panel: Panel, fit_end: int, components: int | None) -> tuple[np.ndarray, int]:
    """Per series, Σ variance share × |loading| over the leading components; and how many those are."""

    def compute() -> tuple[np.ndarray, int]:
        factors = scale_factors(panel, fit_end)
        scaled = centre(panel.values[:fit_end])[0] * factors
        _, singular, loadings = np.linalg.svd(scaled, full_matrices=False)
        shares = singular**2 / ((singular**2).sum() or 1)
        kept = min(components or int(np.searchsorted(np.cumsum(shares), _EXPLAINED_SHARE)) + 1, len(shares))
        return np.where(factors > 0, shares[:kept] @ np.abs(loadings[:kept]), -np.inf), kept

    return FITS.remember(("importance", panel.key, fit_end, components), compute)
