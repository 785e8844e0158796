"""The rows of one fit, and least squares on them for fits that share no work."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lagviz.core.progress import Progress, no_progress
from lagviz.models.linear.fit import LinearFit

_CELLS_AT_ONCE = 4_000_000
# A Gram matrix keeps half the digits, so directions weaker than this are rounding.
_RANK_LIMIT = 1e-13


@dataclass(frozen=True, eq=False)
class Rows:
    """`training` is time × series. Each equation counts `forgetting` times as much as the next."""

    training: np.ndarray
    p: int
    forgetting: float = 1.0

    @cached_property
    def weights(self) -> np.ndarray:
        """One per equation, of which there are p fewer than times. They sum to 1."""
        weights = self.forgetting ** np.arange(len(self.training) - self.p, dtype=float)[::-1]
        return weights / weights.sum()

    def at_lag(self, lag: int) -> np.ndarray:
        """Equation × series: the values so many steps before those that are explained."""
        return self.training[self.p - lag : len(self.training) - lag]

    @cached_property
    def centred(self) -> tuple[np.ndarray, np.ndarray]:
        """Series × lag 0..p × row, times the roots of the weights; and the means that were taken out."""
        shifted = np.stack([(self.at_lag(lag) - self.at_lag(lag)[-1]).T for lag in range(self.p + 1)], axis=1)
        offsets = shifted @ self.weights
        last_values = self.training[: -self.p - 2 : -1].T
        return (shifted - offsets[..., None]) * np.sqrt(self.weights), offsets + last_values

    def standardised_lags(self) -> tuple[np.ndarray, np.ndarray]:
        """Row × (series, lag), each column of length 1 or zero; and what it was divided by."""
        columns = self.centred[0][:, 1:].reshape(-1, len(self.weights))
        lengths = np.linalg.norm(columns, axis=1)
        lengths[lengths == 0] = np.inf
        return (columns / lengths[:, None]).T, np.where(np.isinf(lengths), 1, lengths)

    def fit(self, sources: np.ndarray, coefficients: np.ndarray) -> LinearFit:
        """From series × source × lag coefficients, with the intercepts that pass through the means."""
        means = self.centred[1]
        intercept = means[:, 0] - np.einsum("isl,isl->i", coefficients, means[sources, 1:])
        return LinearFit(sources, coefficients, intercept)

    def fit_on_all_series(self, solutions: np.ndarray) -> LinearFit:
        """From series × (series, lag) coefficients."""
        series = len(solutions)
        sources = np.broadcast_to(np.arange(series), (series, series))
        return self.fit(sources, solutions.reshape(series, series, -1))


def least_squares(rows: Rows, order: np.ndarray, progress: Progress = no_progress) -> LinearFit:
    """`order` has the sources of each series, or one row for all."""
    deviations, series = rows.centred[0], rows.training.shape[1]
    targets = deviations[:, 0].reshape(len(order), -1, len(rows.weights))
    at_once, solutions = max(1, _CELLS_AT_ONCE // (order.shape[1] * deviations[0].size)), []
    for first in range(0, len(order), at_once):
        progress(first / len(order))
        part = slice(first, first + at_once)
        columns = deviations[order[part], 1:].reshape(len(order[part]), -1, len(rows.weights))
        solutions.append(targets[part] @ _pseudo_inverse(columns))
    sources = np.broadcast_to(order, (series, order.shape[1]))
    return rows.fit(sources, np.concatenate(solutions).reshape(series, -1, rows.p))


def _pseudo_inverse(columns: np.ndarray) -> np.ndarray:
    """Of stack × column × row, as stack × row × column, by way of the smaller Gram matrix."""
    turned = columns.transpose(0, 2, 1)
    if columns.shape[1] >= columns.shape[2]:
        return np.linalg.pinv(turned @ columns, _RANK_LIMIT, hermitian=True) @ turned
    lengths = np.linalg.norm(columns, axis=2, keepdims=True)
    unit = columns / np.where(lengths > 0, lengths, 1)
    inverse = np.linalg.pinv(unit @ unit.transpose(0, 2, 1), _RANK_LIMIT, hermitian=True)
    return (inverse @ unit / np.where(lengths > 0, lengths, 1)).transpose(0, 2, 1)
