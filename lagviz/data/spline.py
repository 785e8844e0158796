"""A penalised spline with a knot at every step (Whittaker's smoother), for all series at once.

The penalty is on second differences, and slightly on first ones so that the curve does not swing out in a
long gap. Arrays are time × series.
"""

import numpy as np

_TENSION = 0.01
_PENALTIES = 10.0 ** np.arange(-1, 5.5, 0.5)
_USUAL_PENALTY = 10.0
_LEAST_TO_LEARN = 8


def best_penalties(values: np.ndarray) -> np.ndarray:
    """Per series, by marginal likelihood; a usual one where there is too little to go by."""
    counts = (~np.isnan(values)).sum(axis=0)
    learnable, penalties = counts >= _LEAST_TO_LEARN, np.full(values.shape[1], _USUAL_PENALTY)
    if not learnable.any():
        return penalties
    deviations = values[:, learnable] - np.nanmean(values[:, learnable], axis=0)
    total, scores = np.nansum(deviations**2, axis=0), []
    for penalty in _PENALTIES:
        bands, forward = _factored(deviations, np.full(len(total), penalty))
        misfit = np.maximum(total - (forward**2).sum(axis=0), 1e-300)
        complexity = 2 * np.log(bands[0]).sum(axis=0) - (len(values) - 1) * np.log(penalty)
        scores.append((counts[learnable] - 1) * np.log(misfit) + complexity)
    penalties[learnable] = _PENALTIES[np.argmin(scores, axis=0)]
    return penalties


def curve(values: np.ndarray, penalties: np.ndarray) -> np.ndarray:
    from scipy.linalg import lapack

    bands, forward = _factored(values, penalties)
    solved = lapack.dtbtrs(_end_to_end(bands), forward.T.reshape(-1, 1), uplo="L", trans="T")[0]
    return solved.reshape(values.shape[::-1]).T


class Tails:
    """The last rows of the spline through the rows before each end, from one factorisation.

    Cutting the data short changes only the last 2 × 2 block of the matrix, and so only that of its factor.
    """

    def __init__(self, values: np.ndarray, penalties: np.ndarray) -> None:
        self._penalties = penalties
        self._bands, self._forward = _factored(
            np.pad(values, ((0, 2), (0, 0)), constant_values=np.nan), penalties
        )

    def before(self, ends: np.ndarray, length: int) -> np.ndarray:
        """Row × end × series. Every series needs a value before each end. Rows before row 0 are zero."""
        (diagonal, next_one, next_two), forward, penalty = self._bands, self._forward, self._penalties
        a, b, c = diagonal[ends - 2], next_one[ends - 2], diagonal[ends - 1]
        first, cross, second = a * a - penalty, a * b + 2 * penalty, b * b + c * c - (5 + _TENSION) * penalty
        u, v = a * forward[ends - 2], b * forward[ends - 2] + c * forward[ends - 1]
        determinant = first * second - cross**2
        tail = [(first * v - cross * u) / determinant, (second * u - cross * v) / determinant]
        for back in range(3, length + 1):
            row = np.maximum(ends - back, 0)
            earlier = (forward[row] - next_one[row] * tail[-1] - next_two[row] * tail[-2]) / diagonal[row]
            tail.append(np.where((ends >= back)[:, None], earlier, 0))
        return np.array(tail[:length][::-1])


def _factored(values: np.ndarray, penalties: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The three diagonals of the Cholesky factor L, and L⁻¹ times the values."""
    from scipy.linalg import cholesky_banded, lapack

    rows, series = values.shape
    roughness = np.zeros((3, rows))
    for weight, stencil in ((1, (1, -2, 1)), (_TENSION, (-1, 1))):
        places = max(rows - len(stencil) + 1, 0)
        for at, entry in enumerate(stencil):
            for offset, other in enumerate(stencil[at:]):
                roughness[offset, at : at + places] += weight * entry * other
    bands = roughness[:, :, None] * penalties
    bands[0] += ~np.isnan(values)
    factor = cholesky_banded(_end_to_end(bands), lower=True)
    forward = lapack.dtbtrs(factor, np.nan_to_num(values).T.reshape(-1, 1), uplo="L")[0]
    return factor.reshape(3, series, rows).transpose(0, 2, 1), forward.reshape(series, rows).T


def _end_to_end(bands: np.ndarray) -> np.ndarray:
    """All series as one banded system."""
    return bands.transpose(0, 2, 1).reshape(3, -1)
