"""Winsorising: cutting outliers down to size, while keeping rare events that recur."""

import numpy as np

_MOST_DEVIATIONS = 2.5
_SPIKE_IN_STEPS = 4
# So many of the largest values may be one or two events, and so do not count towards the spread.
_FEW, _VALUES_PER_WILD_ONE = 6, 20
_FAR_BEYOND_THE_BULK = 30


def tamed(values: np.ndarray) -> np.ndarray:
    """Centred, and cut back to a few standard deviations."""
    deviations = values - _cut(values, _FEW // 2).mean()
    limit = _MOST_DEVIATIONS * spread_of(deviations, _FEW // 2)
    cut = np.clip(deviations, -limit, limit)
    return cut - cut.mean()


def without_spikes(values: np.ndarray) -> np.ndarray:
    """A Hampel-like filter: a value that leaps from its neighbours is cut back to a few usual steps."""
    from scipy.ndimage import median_filter

    steps = np.diff(values)
    limit = _SPIKE_IN_STEPS * spread_of(steps, _FEW)
    if np.abs(steps).max() <= limit:
        return values
    around = median_filter(values, 5, mode="mirror")
    return around + np.clip(values - around, -limit, limit)


def spread_of(deviations: np.ndarray, wild: int = _FEW) -> float:
    """Their root mean square, without the weight of the wildest."""
    sizes = np.sort(np.abs(deviations))
    largest = sizes[-1 - min(wild, len(sizes) // _VALUES_PER_WILD_ONE)]
    bulk = sizes[len(sizes) * 9 // 10]
    # In a series of rare events the bulk is nothing, and says nothing.
    if bulk > 1e-9 * largest:
        largest = min(largest, _FAR_BEYOND_THE_BULK * bulk)
    return float(np.sqrt(np.mean(np.minimum(sizes, largest or np.inf) ** 2)))


def _cut(values: np.ndarray, wild: int) -> np.ndarray:
    ordered, wild = np.sort(values), min(wild, len(values) // _VALUES_PER_WILD_ONE)
    return np.clip(values, ordered[wild], ordered[-1 - wild])
