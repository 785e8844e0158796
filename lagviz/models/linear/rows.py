"""The rows of one fit, and least squares on them for fits that share no work."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lagviz.core.arrays import row_blocks
from lagviz.core.progress import Progress, no_progress
from lagviz.data.lags import LagBasis
from lagviz.models.linear.fit import LinearFit

# A Gram matrix keeps half the digits, so directions weaker than this are rounding.
RANK_LIMIT = 1e-13


@dataclass(frozen=True, eq=False)
class Rows:
    """The equations of one regression on lags 1..p, from `training`, which is time × series.

    `factors` put the series on one scale, as `scale_factors` does. Each equation counts `forgetting` times
    as much as the next.
    """

    training: np.ndarray
    p: int
    factors: np.ndarray
    forgetting: float = 1.0

    @cached_property
    def weights(self) -> np.ndarray:
        """One per equation, of which there are p fewer than times. They sum to 1."""
        weights = self.forgetting ** np.arange(len(self.training) - self.p, dtype=float)[::-1]
        return weights / weights.sum()

    @cached_property
    def centred(self) -> tuple[np.ndarray, np.ndarray]:
        """Series × lag 0..p × row, times the roots of the weights; and the means that were taken out."""
        lagged = LagBasis.single(range(self.p + 1)).of(self.training)[:, self.p :].transpose(2, 0, 1)
        # Measured from its last value, a constant comes out exactly zero.
        deviations = np.subtract(lagged, lagged[..., -1:], order="C")
        deviations[self.factors == 0] = 0
        offsets = deviations @ self.weights
        deviations -= offsets[..., None]
        deviations *= np.sqrt(self.weights)
        return deviations, offsets + lagged[..., -1]

    def standardised_lags(self) -> tuple[np.ndarray, np.ndarray]:
        """Row × (series, lag), each column of length 1 or zero; and what it was divided by."""
        columns = self.centred[0][:, 1:].reshape(-1, len(self.weights))
        lengths = np.linalg.norm(columns, axis=1)
        lengths[lengths == 0] = np.inf
        return (columns / lengths[:, None]).T, np.where(np.isinf(lengths), 1, lengths)

    def fit(self, sources: np.ndarray, coefficients: np.ndarray) -> LinearFit:
        """The fit with these series × source × lag coefficients that passes through the means."""
        means = self.centred[1]
        intercept = means[:, 0] - np.einsum("isl,isl->i", coefficients, means[sources, 1:])
        return LinearFit(sources, coefficients, intercept)

    def fit_on_all_series(self, solutions: np.ndarray) -> LinearFit:
        """The fit with these series × (series, lag) coefficients."""
        series = len(solutions)
        sources = np.broadcast_to(np.arange(series), (series, series))
        return self.fit(sources, solutions.reshape(series, series, -1))


def least_squares(rows: Rows, order: np.ndarray, progress: Progress = no_progress) -> LinearFit:
    """Weighted least squares of minimum norm. `order` has the sources of each series, or one row for all."""
    deviations, series = rows.centred[0], rows.training.shape[1]
    targets, solutions = deviations[:, 0].reshape(len(order), -1, len(rows.weights)), []
    for part in row_blocks(len(order), order.shape[1] * deviations[0].size):
        progress(part.start / len(order))
        columns = deviations[order[part], 1:] * rows.factors[order[part], None, None]
        solutions.append(
            targets[part] @ _pseudo_inverse(columns.reshape(len(columns), -1, len(rows.weights)))
        )
    sources = np.broadcast_to(order, (series, order.shape[1]))
    return rows.fit(
        sources, np.concatenate(solutions).reshape(series, -1, rows.p) * rows.factors[sources, None]
    )


def _pseudo_inverse(columns: np.ndarray) -> np.ndarray:
    """The Moore–Penrose inverses of stack × column × row, by way of the smaller Gram matrix."""
    turned = columns.transpose(0, 2, 1)
    if columns.shape[1] >= columns.shape[2]:
        return np.linalg.pinv(turned @ columns, RANK_LIMIT, hermitian=True) @ turned
    lengths = np.linalg.norm(columns, axis=2, keepdims=True)
    unit = columns / np.where(lengths > 0, lengths, 1)
    inverse = np.linalg.pinv(unit @ unit.transpose(0, 2, 1), RANK_LIMIT, hermitian=True)
    return (inverse @ unit / np.where(lengths > 0, lengths, 1)).transpose(0, 2, 1)
