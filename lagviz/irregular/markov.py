"""The deviations of a Gaussian process, of variance 1, at a cost that is linear in the readings.

Times are in length scales. A solver does the solves and products. Pointwise variances would cost it
readings × times, so those come from a Kalman filter that runs in both directions.
"""

from functools import cache
from typing import Any

import numpy as np

from lagviz.irregular.kernels import predicted_covariances


@cache
def solver() -> Any:
    """celerite2 is about three times as fast as SciPy, but optional: some platforms have no wheel of it."""
    try:
        from lagviz.irregular import celerite_solver
    except ImportError:
        from lagviz.irregular import banded_solver

        return banded_solver
    return celerite_solver


def product(kernel: str, at: np.ndarray, sources: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The covariance of `at` with `sources`, times source × column weights: time × column."""
    times = np.concatenate([at, sources])
    order = np.argsort(times, kind="stable")
    padded = np.vstack([np.zeros((len(at), weights.shape[1])), weights])
    result = solver().covariance_times(kernel, times[order], np.ascontiguousarray(padded[order]))
    return result[np.argsort(order)[: len(at)]]


def prior_draws(kernel: str, at: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    """Time × draw. The times may repeat, and come in any order."""
    distinct, places = np.unique(at, return_inverse=True)
    return solver().draws(kernel, distinct, count, random)[places]


def variances(kernel: str, at: np.ndarray, readings: np.ndarray, noise: float) -> np.ndarray:
    """What is left of the variance at each time, given noisy readings at sorted times."""
    before = np.searchsorted(readings, at, side="right")
    forward = predicted_covariances(kernel, at, readings, before, noise)
    backward = predicted_covariances(kernel, -at, -readings[::-1], len(readings) - before, noise)
    # Seen backwards, the slope has the other sign. The prior is in both, and must count once.
    precision = np.linalg.inv(forward) + np.linalg.inv(backward * [[1, -1], [-1, 1]]) - np.eye(2)
    return np.linalg.inv(precision)[:, 0, 0]
