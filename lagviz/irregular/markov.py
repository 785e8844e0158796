"""The deviations of a Gaussian process: exponential or Matérn 3/2, of variance 1, at linear cost.

Times are in length scales. celerite2 does the solves and products. Its pointwise variances cost readings ×
times, so those come from a Kalman filter run in both directions.
"""

from typing import Any

import numpy as np

KERNELS = ("exponential", "matern")
_ROOT_3 = np.sqrt(3)
# celerite2 gives the Matérn kernel as a limit. This is near enough for ten digits.
_NEAR_THE_LIMIT = 1e-5


def _term(kernel: str) -> Any:
    from celerite2 import terms

    if kernel == "exponential":
        return terms.RealTerm(a=1.0, c=1.0)
    return terms.Matern32Term(sigma=1.0, rho=1.0, eps=_NEAR_THE_LIMIT)


def factored(kernel: str, at: np.ndarray, noise: float) -> Any:
    """celerite2's process over sorted times, with this noise variance."""
    import celerite2

    return celerite2.GaussianProcess(_term(kernel), t=at, diag=noise)


def product(kernel: str, at: np.ndarray, sources: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The covariance of `at` with `sources`, times the columns of `weights`."""
    times = np.concatenate([at, sources])
    order = np.argsort(times, kind="stable")
    padded = np.vstack([np.zeros((len(at), weights.shape[1])), weights])
    result = _term(kernel).dot(times[order], np.zeros(len(times)), np.ascontiguousarray(padded[order]))
    return result[np.argsort(order)[: len(at)]]


def prior_draws(kernel: str, at: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    distinct, places = np.unique(at, return_inverse=True)
    return factored(kernel, distinct, 1e-8).dot_tril(random.normal(size=(len(distinct), count)))[places]


def variances(kernel: str, at: np.ndarray, readings: np.ndarray, noise: float) -> np.ndarray:
    """What is left of the variance at each time, given noisy readings at sorted times."""
    before = np.searchsorted(readings, at, side="right")
    forward = _predicted(kernel, at, readings, before, noise)
    backward = _predicted(kernel, -at, -readings[::-1], len(readings) - before, noise)
    # Seen backwards, the slope has the other sign. The prior is in both, and must count once.
    precision = np.linalg.inv(forward) + np.linalg.inv(backward * [[1, -1], [-1, 1]]) - np.eye(2)
    return np.linalg.inv(precision)[:, 0, 0]


def _transitions(kernel: str, gaps: np.ndarray) -> np.ndarray:
    """Of the value and its scaled slope, whose prior covariance is the identity."""
    if kernel == "exponential":
        return np.exp(-gaps)[:, None, None] * np.eye(2)
    scaled = _ROOT_3 * gaps
    return (np.exp(-scaled) * np.array([[1 + scaled, scaled], [-scaled, 1 - scaled]])).transpose(2, 0, 1)


def _predicted(
    kernel: str, at: np.ndarray, readings: np.ndarray, seen: np.ndarray, noise: float
) -> np.ndarray:
    """The covariance at each time, given the first `seen` readings."""
    # What the readings have taken off the identity is carried along.
    taken, (p, q, r) = [(0.0, 0.0, 0.0)], (0.0, 0.0, 0.0)
    for a, b, c, d in _transitions(kernel, np.diff(readings, prepend=readings[0])).reshape(-1, 4).tolist():
        p, q, r = (
            a * a * p + 2 * a * b * q + b * b * r,
            a * c * p + (a * d + b * c) * q + b * d * r,
            c * c * p + 2 * c * d * q + d * d * r,
        )
        left = 1 - p
        p, q, r = p + left * left / (left + noise), q - left * q / (left + noise), r + q * q / (left + noise)
        taken.append((p, q, r))
    moves = _transitions(kernel, np.maximum(at - readings[np.maximum(seen - 1, 0)], 0))
    return np.eye(2) - moves @ np.array(taken)[seen][:, [[0, 1], [1, 2]]] @ moves.transpose(0, 2, 1)
