"""Means and errors of arrays, in which NaN is a gap."""

import numpy as np


def mean_of_known(values: np.ndarray, axis: int | tuple[int, ...] | None = None) -> np.ndarray:
    """The mean of the values that are no gaps. NaN, without a warning, where all are."""
    counts = (~np.isnan(values)).sum(axis=axis)
    return np.nansum(values, axis=axis) / np.where(counts > 0, counts, np.nan)


def rmse(errors: np.ndarray) -> float:
    """The root mean square of errors of any shape, in their own unit."""
    return float(np.sqrt(mean_of_known(errors**2)))


def centre(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of time × series without gaps: the deviations from each series' mean, and the means.

    A constant series comes out exactly zero.
    """
    shifted = values - values[0]
    offset = shifted.mean(axis=0)
    return shifted - offset, values[0] + offset


def moved_later(values: np.ndarray, steps: int, gap: float = np.nan) -> np.ndarray:
    """Row t gets row t − steps. `steps` may be negative."""
    result = np.full_like(values, gap)
    kept = max(len(values) - abs(steps), 0)
    if steps >= 0:
        result[len(values) - kept :] = values[:kept]
    else:
        result[:kept] = values[len(values) - kept :]
    return result
