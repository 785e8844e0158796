"""Least-squares solutions of smallest norm for nested sets of lagged series, which share their work."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

# Past these a fast path could keep fewer than about seven digits: a reciprocal condition number, and
# the relative size of a correction, whose square is the error that remains.
_QR_LIMIT = 1e-9
_GRAM_LIMIT = 1e-4


def centre(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Deviations from the column means, and the means. A constant column comes out exactly zero."""
    shifted = values - values[0]
    offset = shifted.mean(axis=0)
    return shifted - offset, values[0] + offset


class Design:
    """The centred training rows of one panel at one lag order.

    `lags` is series × lag × row and `targets` is series × row, so that choosing series copies whole blocks.
    """

    def __init__(self, training: np.ndarray, p: int) -> None:
        self.p, self.rows = p, len(training) - p
        centred = [centre(training[p - lag : len(training) - lag]) for lag in range(p + 1)]
        self.targets, self.target_means = centred[0][0].T.copy(), centred[0][1]
        self.lags = np.stack([deviations.T for deviations, _ in centred[1:]], axis=1)
        self.lag_means = np.stack([means for _, means in centred[1:]], axis=1)
        self._series = centre(training[:-1])[0].T.copy()

    def is_tall(self, sources: int) -> bool:
        """Whether there are fewer coefficients than the rows that centring leaves."""
        return sources * self.p < self.rows

    def solve(self, order: np.ndarray, targets: np.ndarray, sizes: Sequence[int]) -> list[np.ndarray]:
        """Per size, ascending: (size × p) × targets coefficients on the first `size` series of `order`."""
        tall = [size for size in sizes if self.is_tall(size)]
        wide = sizes[len(tall) :]
        return (self._by_qr(order, targets, tall) if tall else []) + (
            self._by_gram(order, targets, wide) if wide else []
        )

    @cached_property
    def _compressed(self) -> tuple[np.ndarray, np.ndarray]:
        """`lags` and `targets` rotated onto one row per lagged column, which changes no solution."""
        columns = self.lags.reshape(-1, self.rows)
        factor = np.asarray(np.linalg.qr(np.vstack([columns, self.targets]).T, mode="r"))
        rotated = factor[: len(columns)].T.copy()
        return rotated[: len(columns)].reshape(*self.lags.shape[:2], -1), rotated[len(columns) :]

    def _by_qr(self, order: np.ndarray, targets: np.ndarray, sizes: Sequence[int]) -> list[np.ndarray]:
        """The leading block of one R factor is the factor of each smaller set."""
        from scipy.linalg import lapack

        series, largest = len(self.lags), sizes[-1]
        worth_compressing = self.rows > 2 * series * self.p and largest**2 > 2 * series > 2 * len(targets)
        lags, all_targets = self._compressed if worth_compressing else (self.lags, self.targets)
        columns = lags[order[:largest]].reshape(largest * self.p, -1)
        lengths = np.linalg.norm(columns, axis=1)
        # A constant series gets no weight; without it the rest usually has full rank.
        live = np.flatnonzero(lengths)
        stacked = np.vstack([columns[live], all_targets[targets]]).T
        factor = lapack.dgeqrt(min(32, *stacked.shape), stacked, overwrite_a=True)[0]
        solutions = []
        for size in sizes:
            used = live[live < size * self.p]
            upper, projected = factor[: len(used), : len(used)], factor[: len(used), len(live) :]
            solution = np.zeros((size * self.p, len(targets)))
            if len(used) and lapack.dtrcon(upper / lengths[used])[0] > _QR_LIMIT:
                solution[used] = lapack.dtrtrs(upper, projected)[0]
            elif len(used):
                solution[used] = self._by_svd(np.triu(upper), projected)
            solutions.append(solution)
        return solutions

    def _by_gram(self, order: np.ndarray, targets: np.ndarray, sizes: Sequence[int]) -> list[np.ndarray]:
        """Solves in the dual, where the matrix is rows × rows however many series there are."""
        from scipy.linalg import blas, lapack

        wanted = self.targets[targets].T
        chosen = self._series[order[: sizes[-1]]]
        # Centring empties the constant direction. Filling it changes no solution and allows Cholesky.
        products = np.full((chosen.shape[1],) * 2, np.mean(chosen[: sizes[0]] ** 2), order="F")
        solutions, done = [], 0
        for size in sizes:
            products = blas.dsyrk(1.0, chosen[done:size].T, 1.0, products, lower=True, overwrite_c=True)
            done = size
            gram = self._gram(products)
            factor, failed = lapack.dpotrf(gram, lower=True, overwrite_a=True, clean=False)
            solution = None if failed else self._refined(factor, chosen[:size], wanted)
            if solution is None:
                solution = self._by_svd(self.lags[order[:size]].reshape(-1, self.rows).T, wanted)
            solutions.append(solution)
        return solutions

    @cached_property
    def _scratch(self) -> tuple[np.ndarray, np.ndarray]:
        """Fresh arrays of this size would cost as much in page faults as the sums that fill them."""
        return np.empty(self._series.shape[1] ** 2), np.empty((self.rows, self.rows), order="F")

    def _gram(self, products: np.ndarray) -> np.ndarray:
        """The sum of p copies of `products`, each shifted one further along the diagonal."""
        side, (total, gram) = len(products), self._scratch
        # In the flat array each shifted copy is one run, which adds much faster than a block.
        flat, run = products.ravel(order="F"), side * side - (self.p - 1) * (side + 1)
        total[:run] = flat[:run]
        for shift in range(1, self.p):
            total[:run] += flat[shift * (side + 1) :][:run]
        gram[:] = total.reshape(side, side, order="F")[: self.rows, : self.rows]
        return gram

    def _refined(self, factor: np.ndarray, series: np.ndarray, wanted: np.ndarray) -> np.ndarray | None:
        """The Gram matrix squares the condition number. A step on the true residual wins the digits back,
        and its size tells whether the matrix was too near to singular for that."""
        from scipy.linalg import lapack

        constant = lapack.dpotrs(factor, np.ones((self.rows, 1)), lower=True)[0]
        solution = self._from_dual(factor, constant, series, wanted)
        residual = wanted - self._fitted(series, solution)
        correction = self._from_dual(factor, constant, series, residual)
        for change, whole in ((residual, wanted), (correction, solution)):
            if not (np.linalg.norm(change, axis=0) <= _GRAM_LIMIT * np.linalg.norm(whole, axis=0)).all():
                return None
        return solution + correction

    def _from_dual(
        self, factor: np.ndarray, constant: np.ndarray, series: np.ndarray, wanted: np.ndarray
    ) -> np.ndarray:
        from scipy.linalg import lapack

        solved = lapack.dpotrs(factor, wanted, lower=True)[0]
        # Row weights that sum to zero are what a free intercept asks for, so no column needs centring.
        weights = solved - constant * (solved.sum(axis=0) / constant.sum())
        by_lag = np.zeros((series.shape[1], self.p, wanted.shape[1]))
        for lag in range(1, self.p + 1):
            by_lag[self.p - lag :][: self.rows, lag - 1] = weights
        return (series @ by_lag.reshape(len(by_lag), -1)).reshape(-1, wanted.shape[1])

    def _fitted(self, series: np.ndarray, solution: np.ndarray) -> np.ndarray:
        by_lag = (series.T @ solution.reshape(len(series), -1)).reshape(series.shape[1], self.p, -1)
        fitted = np.sum(
            [by_lag[self.p - lag :][: self.rows, lag - 1] for lag in range(1, self.p + 1)], axis=0
        )
        return fitted - fitted.mean(axis=0)

    def _by_svd(self, matrix: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        return np.linalg.lstsq(matrix, wanted, rcond=np.finfo(float).eps * max(self.rows, matrix.shape[1]))[0]
