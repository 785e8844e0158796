"""Putting series on one scale before a fit, so that their units do not change it."""

import numpy as np
import pandas as pd

from lagviz.core.arrays import rmse_over, varies
from lagviz.core.cache import FITS
from lagviz.data.panel import Panel

# Series whose typical changes are within this ratio of each other are taken to share a unit.
_LIKE_SIZE = 5


def standardising_factors(values: np.ndarray) -> np.ndarray:
    """Per series of time × series, which may have gaps: 1 / its typical change, or 0 if it is constant.

    That is the root mean square change between samples. It tells a unit better than the spread of the values
    does, which depends on how far they happen to wander.
    """
    earlier = pd.DataFrame(values).ffill().to_numpy() if np.isnan(values).any() else values
    typical = rmse_over(values[1:] - earlier[:-1], axis=0)
    return np.divide(1, typical, out=np.zeros(len(typical)), where=varies(values))


def scale_factors(panel: Panel, fit_end: int) -> np.ndarray:
    """What to multiply each series by, going by the rows below `fit_end`; 0 for a constant one.

    Series that are of like size, but for powers of ten, keep their proportions, as sizes in one unit mean
    something. Otherwise all are standardised.
    """

    def compute() -> np.ndarray:
        factors = standardising_factors(panel.values[:fit_end])
        if factors.any() and (sizes := _without_powers_of_ten(1 / factors[factors > 0])).max() <= _LIKE_SIZE:
            factors[factors > 0] *= sizes
        return factors

    return FITS.remember(("scale factors", panel.key, fit_end), compute)


def varying_count(panel: Panel, fit_end: int) -> int:
    """How many series are not constant in the rows below `fit_end`, or 1 if all are."""
    return max(int(np.count_nonzero(scale_factors(panel, fit_end))), 1)


def _without_powers_of_ten(sizes: np.ndarray) -> np.ndarray:
    """The sizes as near each other as a power of ten each can bring them, in multiples of the smallest."""
    # The fractions of their logs lie on a circle, which is cut at its widest gap.
    fractions = np.log10(sizes) % 1
    ordered = np.sort(fractions)
    smallest = ordered[np.diff(ordered, prepend=ordered[-1] - 1).argmax()]
    return 10 ** ((fractions - smallest) % 1)
