"""Least-squares solutions of smallest norm for nested sets of lagged series, which share their work."""

import threading
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import as_strided

from lagviz.core.arrays import centre
from lagviz.models.linear.lapack import add_products, solve_positive, triangularise

# Past these a fast path could keep fewer than about seven digits: a reciprocal condition number, and
# the relative size of a correction, whose square is the error that remains.
_QR_LIMIT = 1e-9
_GRAM_LIMIT = 1e-4
# A relative residual that needs no correction.
_EXACT = 1e-9
_thread = threading.local()


class Design:
    """The centred training rows of one panel at one lag order.

    `lags` is series × lag × row and `targets` is series × row, so that choosing series copies whole blocks.
    """

    def __init__(self, training: np.ndarray, p: int) -> None:
        self.p, self.rows = p, len(training) - p
        centred = [centre(training[p - lag : len(training) - lag]) for lag in range(p + 1)]
        self.targets, self.target_means = centred[0][0].T.copy(), centred[0][1]
        self.lags = np.stack([deviations.T for deviations, _ in centred[1:]], axis=1).copy()
        self.lag_means = np.stack([means for _, means in centred[1:]], axis=1)
        self._lengths = np.linalg.norm(self.lags, axis=2)
        self._series = centre(training[:-1])[0].T.copy()

    @property
    def nbytes(self) -> int:
        return self.lags.nbytes + self.targets.nbytes + self._series.nbytes

    def is_tall(self, sources: int) -> bool:
        """Whether there are fewer coefficients than the rows that centring leaves."""
        return sources * self.p < self.rows

    def solve(self, order: np.ndarray, targets: np.ndarray, sizes: Sequence[int]) -> list[np.ndarray]:
        """Per size, ascending: (size × p) × targets coefficients on the first `size` series of `order`."""
        tall = [size for size in sizes if self.is_tall(size)]
        wide = sizes[len(tall) :]
        solutions = []
        if tall:
            solutions += self._by_qr(order, targets, tall)
        if wide:
            solutions += self._by_gram(order, targets, wide)
        return solutions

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
        lengths = self._lengths[order[:largest]].ravel()
        # A constant series gets no weight; without it the rest usually has full rank.
        live = np.flatnonzero(lengths)
        wanted = (order[:largest, None] * self.p + np.arange(self.p)).ravel()[live]
        stacked = np.empty((lags.shape[2], len(live) + len(targets)), order="F")
        lags.reshape(-1, lags.shape[2]).take(wanted, axis=0, out=stacked.T[: len(live)], mode="clip")
        stacked.T[len(live) :] = all_targets[targets]
        triangularise(stacked)
        upper, projected = stacked[: len(live), : len(live)], stacked[: len(live), len(live) :]
        counts = np.searchsorted(live, np.multiply(sizes, self.p))
        # A leading block is never worse conditioned than the whole, so the search starts at the largest.
        sound = next(
            (at + 1 for at in reversed(range(len(sizes))) if _is_sound(upper, lengths[live], counts[at])), 0
        )
        solutions = [np.zeros((size * self.p, len(targets))) for size in sizes]
        for at, (solution, count) in enumerate(zip(solutions, counts, strict=True)):
            if count and at < sound:
                solution[live[:count]] = lapack.dtrtrs(
                    stacked[:, :count], projected[:count], lda=len(stacked)
                )[0]
            elif count:
                solution[live[:count]] = self._by_svd(np.triu(upper[:count, :count]), projected[:count])
        return solutions

    def _by_gram(self, order: np.ndarray, targets: np.ndarray, sizes: Sequence[int]) -> list[np.ndarray]:
        """Solves in the dual, where the matrix is rows × rows however many series there are.

        That squares the condition number. A step on the true residual wins the digits back, and its size
        tells whether the matrix was too near to singular for that.
        """
        chosen, wanted = self._series[order[: sizes[-1]]], self.targets[targets]
        solutions, residuals = self._dual(chosen, sizes, wanted)
        for at in np.flatnonzero(~_is_within(residuals, _EXACT, wanted)).tolist():
            size, solution = sizes[at], solutions[at]
            near = _is_within(residuals[at], _GRAM_LIMIT, wanted)
            if near:
                (correction,), _ = self._dual(chosen[:size], [size], residuals[at])
                near, solutions[at] = _is_within(correction.T, _GRAM_LIMIT, solution.T), solution + correction
            if not near:
                solutions[at] = self._by_svd(self.lags[order[:size]].reshape(-1, self.rows).T, wanted.T)
        return solutions

    def _dual(
        self, series: np.ndarray, sizes: Sequence[int], wanted: np.ndarray
    ) -> tuple[list[np.ndarray], np.ndarray]:
        """A solution per size, and size × target × row residuals, which are NaN where Cholesky fails."""
        products, *spare = _scratch(series.shape[1])
        # Centring empties the constant direction. Filling it changes no solution and allows Cholesky.
        products.fill(np.mean(series[: sizes[0]] ** 2))
        solved = np.ones((len(sizes), len(wanted) + 1, self.rows))
        solved[:, 1:] = wanted
        for done, size, columns in zip([0, *sizes], sizes, solved, strict=False):
            add_products(products, series[done:size].T)
            if not solve_positive(_shifted_sum(products, self.p, spare), columns.T):
                columns.fill(np.nan)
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
        solutions = [
            each[..., :size].T.reshape(-1, len(wanted))
            for each, size in zip(coefficients, sizes, strict=True)
        ]
        return solutions, wanted - fitted + fitted.mean(axis=2, keepdims=True)

    def _at_their_times(self, by_lag: np.ndarray) -> np.ndarray:
        """Of … × lag × time, a view as … × lag × row: the time that each row sees at each lag."""
        *outer, lag, time = by_lag.strides
        return as_strided(
            by_lag[..., self.p - 1 :], (*by_lag.shape[:-1], self.rows), (*outer, lag - time, time)
        )

    def _by_svd(self, matrix: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        """From row × column and row × target, the column × target solution of smallest norm."""
        return np.linalg.lstsq(matrix, wanted, rcond=np.finfo(float).eps * max(self.rows, matrix.shape[1]))[0]


def _is_sound(upper: np.ndarray, lengths: np.ndarray, count: int) -> bool:
    """Whether the first `count` columns of an R factor, scaled to length 1, are well conditioned."""
    from scipy.linalg import lapack

    return not count or lapack.dtrcon(upper[:count, :count] / lengths[:count])[0] > _QR_LIMIT


def _is_within(change: np.ndarray, share: float, whole: np.ndarray) -> np.ndarray:
    """Of … × target × row: whether each target's change is at most that share of the whole, and no NaN."""
    return np.all(np.vecdot(change, change) <= share**2 * np.vecdot(whole, whole), axis=-1)


def _scratch(side: int) -> list[np.ndarray]:
    """Fresh arrays of this size would cost as much in page faults as the sums that fill them."""
    if getattr(_thread, "side", None) != side:
        _thread.side, _thread.arrays = side, [np.zeros((side, side), order="F") for _ in range(3)]
    return _thread.arrays


def _shifted_sum(products: np.ndarray, copies: int, spare: list[np.ndarray]) -> np.ndarray:
    """The sum of copies of `products`, each shifted one further along the diagonal, in one of `spare`."""
    side, count = len(products), 1
    # In a flat array each shifted copy is one run, which adds much faster than a block.
    single, into, other = (each.ravel(order="F") for each in (products, *spare))
    total = single
    for digit in f"{copies:b}"[1:]:
        run = side * side - (2 * count - 1) * (side + 1)
        np.add(total[:run], total[count * (side + 1) :][:run], out=into[:run])
        total, into, other, count = into, other, into, 2 * count
        if digit == "1":
            total[: run - side - 1] += single[count * (side + 1) :]
            count += 1
    if total is single:
        total = into
        total[:] = single
    return total.reshape(side, side, order="F")[: side - copies + 1, : side - copies + 1]
