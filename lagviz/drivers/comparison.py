"""Two sets of forecast errors side by side: the gain, its interval and its significance."""

from dataclasses import dataclass

import numpy as np

from lagviz.correlation.lagged import LEVEL

LEAST_ORIGINS = 12
_LEAST_HORIZONS = 2
_TINY = 1e-30


@dataclass(frozen=True)
class Gain:
    """`gain` is 1 − RMSE with / RMSE without. `p` is one-sided. All are NaN with too few origins."""

    gain: float
    lower: float
    upper: float
    p: float


NO_GAIN = Gain(np.nan, np.nan, np.nan, np.nan)


def compared(with_it: np.ndarray, without: np.ndarray, overlap: int) -> Gain:
    """Diebold and Mariano's test, for errors as origin × site that share `overlap` steps with the next.

    The squared errors are first summed over the sites at each origin, so sites that move together count
    once. It tests the log of the ratio of their totals, which a stormy spell upsets less than the difference.
    The variance has Bartlett's weights, and the t-distribution allows for how few stretches it rests on.
    """
    from scipy.special import stdtr, stdtrit

    scored = ~np.isnan(with_it + without)
    own, other = (np.where(scored, each.astype(float) ** 2, 0).sum(axis=1) for each in (with_it, without))
    own += _TINY
    rows = np.flatnonzero(scored.any(axis=1))
    if len(rows) < LEAST_ORIGINS or np.ptp(rows) + 1 < _LEAST_HORIZONS * overlap or not other.any():
        return NO_GAIN
    length = np.ptp(rows) + 1
    width = int(min(max(1.5 * overlap, length ** (1 / 3)), length / 2))
    freedom = max(min(1.5 * length / width, len(rows)) - 1, 1)

    stretches = np.convolve(own / own.sum() - other / other.sum(), np.ones(width))
    error = max(np.sqrt(stretches @ stretches / width / (1 - width / length)), _TINY)
    log_ratio, margin = np.log(own.sum() / other.sum()), stdtrit(freedom, 1 - LEVEL / 2) * error
    gain, lower, upper = 1 - np.exp(np.array([log_ratio, log_ratio + margin, log_ratio - margin]) / 2)
    return Gain(gain, lower, upper, float(stdtr(freedom, log_ratio / error)))


def holm(p: np.ndarray) -> np.ndarray:
    """Each p with Holm's allowance for the others that exist."""
    order = np.argsort(p)[: (~np.isnan(p)).sum()]
    adjusted = np.full(len(p), np.nan)
    adjusted[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)), 1)
    return adjusted
