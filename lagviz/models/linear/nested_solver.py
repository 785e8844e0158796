"""Minimum-norm least squares for nested sets of lagged series, which share their work."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import as_strided, sliding_window_view

from lagviz.core.arrays import centre, row_blocks
from lagviz.models.linear.tall_solvers import (
    GRAM_LIMIT,
    Solved,
    by_cholesky,
    by_qr,
    by_svd,
    cholesky,
    qr_triangle,
)

# A relative residual that needs no correction.
_EXACT = 1e-9
_MOST_CELLS, _CELLS_AT_ONCE = 4_000_000, 100_000


class Design:
    """The design matrix of one panel at one lag order: each lag of each series, centred.

    As a predictor, a series is multiplied by its factor, and the norm is least on that scale. Solutions are
    target × series × lag, in the series' own units. Each comes with its sum of squared residuals per target.
    """

    def __init__(self, training: np.ndarray, p: int, factors: np.ndarray) -> None:
        self.p, self.rows = p, len(training) - p
        self._training, self._factors = training, factors
        # Each is series × lag 0..p. Measured from its first value, a constant comes out exactly zero.
        self._firsts = training[p::-1].T
        self._offsets, lengths = np.empty((2, *self._firsts.shape))
        for lag in range(p + 1):
            deviations = training[p - lag : len(training) - lag] - training[p - lag]
            self._offsets[:, lag] = deviations.mean(axis=0)
            deviations -= self._offsets[:, lag]
            lengths[:, lag] = np.sqrt(np.einsum("ts,ts->s", deviations, deviations))
        means = self._firsts + self._offsets
        self.target_means, self.lag_means = means[:, 0], means[:, 1:]
        self._lengths = lengths[:, 1:] * factors[:, None]

    @property
    def nbytes(self) -> int:
        return self._training.nbytes * (1 if self._is_long else self.p + 2)

    def is_tall(self, sources: int) -> bool:
        """Whether there are fewer coefficients than the rows that centring leaves."""
        return sources * self.p < self.rows

    def solve(
        self, orders: np.ndarray, groups: np.ndarray, sizes: Sequence[int]
    ) -> tuple[list[np.ndarray], np.ndarray]:
        """Regresses some groups of targets, each on the first series of its row of `orders`.

        Per size, ascending: the groups' solutions, and their squares.
        """
        tall = [size for size in sizes if self.is_tall(size)]
        solutions = [np.empty((*groups.shape, size, self.p)) for size in sizes]
        squares = np.empty((len(sizes), *groups.shape))
        if tall:
            found, squares[: len(tall)] = self._solve_tall(orders[:, : tall[-1]], groups, tall)
            for store, solution, size in zip(solutions, found, tall, strict=False):
                store[:] = solution.reshape(*groups.shape, -1, self.p)[:, :, :size]
        for at in range(len(groups)) if len(tall) < len(sizes) else ():
            wide, squares[len(tall) :, at] = self._solve_wide(orders[at], groups[at], sizes[len(tall) :])
            for store, solution in zip(solutions[len(tall) :], wide, strict=True):
                store[at] = solution
        for store, size in zip(solutions, sizes, strict=True):
            store *= self._factors[orders[:, None, :size, None]]
        return solutions, squares

    @property
    def _is_long(self) -> bool:
        """Whether the lagged columns are too large to hold, and far smaller once compressed."""
        return self.rows > 8 * self._firsts.size and self.rows * self._firsts.size > _MOST_CELLS

    def _block(self, rows: slice) -> np.ndarray:
        """Some rows of the design as series × lag 0..p × row, so that choosing series copies whole blocks."""
        windows = sliding_window_view(self._training[rows.start : rows.stop + self.p], self.p + 1, axis=0)
        block = np.subtract(windows[..., ::-1].transpose(1, 2, 0), self._firsts[..., None], order="C")
        block -= self._offsets[..., None]
        block[:, 0] *= self._factors[:, None] > 0
        block[:, 1:] *= self._factors[:, None, None]
        return block

    @cached_property
    def _columns(self) -> np.ndarray:
        return self._block(slice(0, self.rows))

    @cached_property
    def _series(self) -> np.ndarray:
        return np.multiply(centre(self._training[:-1])[0].T, self._factors[:, None], order="C")

    @cached_property
    def _compressed(self) -> np.ndarray:
        """`_columns` rotated onto as many rows as there are columns, which changes no solution."""
        count = self._firsts.size
        rotated = np.zeros((count, 0))
        for rows in row_blocks(self.rows, count, max(8 * count**2, _CELLS_AT_ONCE)):
            stacked = np.hstack([rotated, self._block(rows).reshape(count, -1)])
            rotated = qr_triangle(stacked.T).T
        return rotated.reshape(*self._firsts.shape, -1)

    def _solve_tall(self, orders: np.ndarray, groups: np.ndarray, sizes: Sequence[int]) -> Solved:
        """Solves by triangular factors, whose leading blocks are those of the smaller sets of series.

        The solutions are size × group × target × column.
        """
        series, largest = len(self._firsts), sizes[-1]
        worth_compressing = self.rows > 2 * series * self.p and largest**2 > 2 * series > 2 * groups.shape[1]
        columns = self._compressed if worth_compressing or self._is_long else self._columns
        lags = (orders[..., None] * (self.p + 1) + np.arange(1, self.p + 1)).reshape(len(orders), -1)
        stacked = columns.reshape(-1, columns.shape[2])[np.hstack([lags, groups * (self.p + 1)])]
        lengths, counts = self._lengths[orders].reshape(lags.shape), np.multiply(sizes, self.p)
        solutions = np.zeros((len(sizes), *groups.shape, lags.shape[1]))
        squares, is_solved = np.empty(solutions.shape[:3]), np.zeros(len(groups), bool)
        if groups.shape[1] == 1:
            (solutions[:, :, 0], squares[..., 0]), is_solved = by_cholesky(stacked, lengths, counts)
        for at in np.flatnonzero(~is_solved):
            # A constant series gets no weight; without it the rest usually has full rank.
            varying = np.flatnonzero(lengths[at])
            kept = stacked[at, np.append(varying, np.arange(-groups.shape[1], 0))]
            found, squares[:, at] = by_qr(
                kept, lengths[at, varying], np.searchsorted(varying, counts), self.rows
            )
            solutions[:, at] = 0
            solutions[:, at][..., varying] = found
        return solutions, squares

    def _solve_wide(
        self, order: np.ndarray, targets: np.ndarray, sizes: Sequence[int]
    ) -> tuple[list[np.ndarray], np.ndarray]:
        """Solves in the dual, where the matrix is rows × rows however many series there are.

        That squares the condition number. Iterative refinement wins the digits back, and its size
        tells whether the matrix was too near to singular for that.
        """
        chosen, wanted = self._series[order[: sizes[-1]]], self._columns[targets, 0]
        solutions, residuals = self._dual(chosen, sizes, wanted)
        squares = np.vecdot(residuals, residuals)
        for at in np.flatnonzero(~_is_within(residuals, _EXACT, wanted)).tolist():
            size, solution = sizes[at], solutions[at]
            near = _is_within(residuals[at], GRAM_LIMIT, wanted)
            if near:
                (correction,), (left,) = self._dual(chosen[:size], [size], residuals[at])
                change, whole = (each.reshape(len(targets), -1) for each in (correction, solution))
                near = _is_within(change, GRAM_LIMIT, whole)
                solutions[at], squares[at] = solution + correction, np.vecdot(left, left)
            if not near:
                matrix = self._columns[order[:size], 1:].reshape(-1, self.rows).T
                solution, squares[at] = by_svd(matrix, wanted.T, self.rows)
                solutions[at] = solution.reshape(len(targets), size, self.p)
        return solutions, squares

    def _dual(
        self, series: np.ndarray, sizes: Sequence[int], wanted: np.ndarray
    ) -> tuple[list[np.ndarray], np.ndarray]:
        """A solution per size, and size × target × row residuals, which are NaN where Cholesky fails."""
        from scipy.linalg.lapack import dpotrs

        # Centring empties the constant direction. Filling it changes no solution and allows Cholesky.
        products = np.full((series.shape[1],) * 2, np.mean(series[: sizes[0]] ** 2))
        solved = np.ones((len(sizes), len(wanted) + 1, self.rows))
        solved[:, 1:] = wanted
        for done, size, columns in zip([0, *sizes], sizes, solved, strict=False):
            products += series[done:size].T @ series[done:size]
            upper = cholesky(_shifted_sum(products, self.p))
            columns[:] = np.nan if upper is None else dpotrs(upper, columns.T)[0].T
        # Row weights that sum to zero are what a free intercept asks for, so no column needs centring.
        sums = solved.sum(axis=2, keepdims=True)
        weights = solved[:, 1:] - solved[:, :1] * (sums[:, 1:] / sums[:, :1])
        by_lag = np.zeros((len(sizes), len(wanted), self.p, series.shape[1]))
        self._at_their_times(by_lag)[:] = weights[:, :, None]
        # All sizes at once, as every separate call would have to wait for Python's lock.
        coefficients = (by_lag.reshape(-1, series.shape[1]) @ series.T).reshape(*by_lag.shape[:3], -1)
        coefficients *= np.less.outer(np.arange(len(series)), sizes).T[:, None, None]
        np.matmul(coefficients.reshape(-1, len(series)), series, out=by_lag.reshape(-1, series.shape[1]))
        fitted = self._at_their_times(by_lag).sum(axis=2)
        solutions = [each[..., :size].swapaxes(1, 2) for each, size in zip(coefficients, sizes, strict=True)]
        return solutions, wanted - fitted + fitted.mean(axis=2, keepdims=True)

    def _at_their_times(self, by_lag: np.ndarray) -> np.ndarray:
        """Of … × lag × time, a view as … × lag × row: the time that each row sees at each lag."""
        *outer, lag, time = by_lag.strides
        return as_strided(
            by_lag[..., self.p - 1 :], (*by_lag.shape[:-1], self.rows), (*outer, lag - time, time)
        )


def _is_within(change: np.ndarray, share: float, whole: np.ndarray) -> np.ndarray:
    """Of … × target × row: whether each target's change is at most that share of the whole, and no NaN."""
    return np.all(np.vecdot(change, change) <= share**2 * np.vecdot(whole, whole), axis=-1)


def _shifted_sum(products: np.ndarray, copies: int) -> np.ndarray:
    """The sum of copies of `products`, each shifted one further along the diagonal."""
    # In a flat array each shifted copy is one run, which adds much faster than a block.
    single, shift = products.ravel(), len(products) + 1
    total, count = single, 1
    for digit in f"{copies:b}"[1:]:
        total, count = total[: -count * shift] + total[count * shift :], 2 * count
        if digit == "1":
            total, count = total[:-shift], count + 1
            total += single[(count - 1) * shift :]
    return as_strided(total, (shift - copies,) * 2, products.strides)
