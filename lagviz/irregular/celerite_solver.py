"""Solves and products with the kernel matrix K, by celerite2. Times are sorted, and in length scales."""

from typing import Any

import celerite2
import numpy as np
from celerite2.driver import LinAlgError

from lagviz.irregular.kernels import JITTER

# celerite2 gives the Matérn kernel as a limit. This is near enough for ten digits.
_NEAR_THE_LIMIT = 1e-5


class Factor:
    """Of K plus `noise` times the identity."""

    def __init__(self, kernel: str, at: np.ndarray, noise: float) -> None:
        try:
            self._process = celerite2.GaussianProcess(_term(kernel), t=at, diag=noise)
        except LinAlgError as error:
            raise np.linalg.LinAlgError from error
        self._count = len(at)

    def solve(self, columns: np.ndarray) -> np.ndarray:
        """The inverse times time × column."""
        return self._process.apply_inverse(columns)

    def log_determinant(self) -> float:
        """Of 2π times the matrix."""
        # With all values zero, the likelihood is the determinant alone.
        return -2 * self._process.log_likelihood(np.zeros(self._count))


def covariance_times(kernel: str, at: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """K times time × column."""
    return _term(kernel).dot(at, np.zeros(len(at)), columns)


def draws(kernel: str, at: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    """Time × draw, with the covariance K: its Cholesky factor times standard normal values."""
    process = celerite2.GaussianProcess(_term(kernel), t=at, diag=JITTER)
    return process.dot_tril(random.normal(size=(len(at), count)))


def _term(kernel: str) -> Any:
    if kernel == "exponential":
        return celerite2.terms.RealTerm(a=1.0, c=1.0)
    return celerite2.terms.Matern32Term(sigma=1.0, rho=1.0, eps=_NEAR_THE_LIMIT)
