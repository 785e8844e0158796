"""What `celerite_solver` does, by SciPy's banded routines. Times are sorted, and in length scales.

The state at time i is x[i] = A[i]·x[i−1] + a shock of covariance Q[i] = I − A[i]·A[i]ᵀ, where A[0] = 0.
The process is the first entry of the state.
"""

from itertools import product

import numpy as np
from scipy.linalg import lapack

from lagviz.irregular.kernels import JITTER, predicted_covariances, transitions

# Each state has two entries and touches only its neighbours, so every matrix has this many side diagonals.
_BANDS = 3


class Factor:
    """Of K plus `noise` times the identity.

    Solving for readings y is one banded system in the states x and their multipliers u:

        x[i] − A[i]·x[i−1] − Q[i]·u[i] = 0
        u[i] − A[i+1]ᵀ·u[i+1] = (y[i] − x[i, 0], 0) / noise

    Either side of the second line is the solution. Nothing divides by Q, which vanishes for close times.
    """

    def __init__(self, kernel: str, at: np.ndarray, noise: float) -> None:
        self._moves, self._noise = _moves(kernel, at), noise
        shocks = _shock_covariances(self._moves)
        # The unknowns of each time are u, u, x, x. LAPACK wants the main diagonal in this row.
        bands, middle = np.zeros((3 * _BANDS + 1, 4 * len(at)), order="F"), 2 * _BANDS
        bands[middle, 2::4] = 1 / noise
        for row, column in product(range(2), repeat=2):
            bands[middle + row - column, column::4] = -shocks[:, row, column]
            bands[middle + 2 + row - column, 2 + column : -4 : 4] = -self._moves[1:, row, column]
            bands[middle - 2 + row - column, 4 + column :: 4] = -self._moves[1:, column, row]
        for entry in range(2):
            bands[middle + 2, entry::4] = bands[middle - 2, 2 + entry :: 4] = 1
        self._lu, self._pivots, failed = lapack.dgbtrf(bands, _BANDS, _BANDS, overwrite_ab=True)
        if failed:
            raise np.linalg.LinAlgError

    def solve(self, columns: np.ndarray) -> np.ndarray:
        """The inverse times time × column."""
        wanted = np.zeros((4 * len(columns), columns.shape[1]), order="F")
        wanted[2::4] = columns / self._noise
        found = lapack.dgbtrs(self._lu, _BANDS, _BANDS, wanted, self._pivots, overwrite_b=True)[0]
        solution = found[0::4].copy()
        for entry in range(2):
            solution[:-1] -= self._moves[1:, entry, :1] * found[4 + entry :: 4]
        return solution

    def log_determinant(self) -> float:
        """Of 2π times the matrix."""
        of_the_system = np.log(np.abs(self._lu[2 * _BANDS])).sum()
        return float(of_the_system + len(self._moves) * np.log(2 * np.pi * self._noise))


def covariance_times(kernel: str, at: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """K times time × column: what reaches each time from earlier ones, and from later ones."""
    shocks = np.stack([columns, np.zeros_like(columns)], axis=1)
    forward = _run(_moves(kernel, at), shocks)
    backward = _run(_moves(kernel, -at[::-1]), shocks[::-1])[::-1]
    return forward + backward - columns


def draws(kernel: str, at: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    """Time × draw, with the covariance K: its Cholesky factor times standard normal values.

    Each normal value is the surprise of one time given the earlier ones, and moves the state as a reading
    would in a Kalman filter.
    """
    with_value = predicted_covariances(kernel, at, at, np.arange(len(at)), JITTER)[:, :, :1]
    surprises = random.normal(size=(len(at), count)) / np.sqrt(with_value[:, 0] + JITTER)
    return _run(_moves(kernel, at), with_value * surprises[:, None]) + JITTER * surprises


def _moves(kernel: str, at: np.ndarray) -> np.ndarray:
    """A, as time × 2 × 2."""
    return np.concatenate([np.zeros((1, 2, 2)), transitions(kernel, np.diff(at))])


def _shock_covariances(moves: np.ndarray) -> np.ndarray:
    """Q, as time × 2 × 2."""
    return np.eye(2) - moves @ moves.transpose(0, 2, 1)


def _run(moves: np.ndarray, shocks: np.ndarray) -> np.ndarray:
    """From time × 2 × column shocks, the process as time × column. The recursion is a triangular solve."""
    bands = np.zeros((_BANDS + 1, 2 * len(moves)))
    for row, column in product(range(2), repeat=2):
        bands[2 + row - column, column:-2:2] = -moves[1:, row, column]
    return lapack.dtbtrs(bands, shocks.reshape(2 * len(moves), -1), uplo="L", diag="U")[0][::2]
