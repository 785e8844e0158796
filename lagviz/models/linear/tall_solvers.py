"""Least squares on more and more of the same columns, where there are more rows than columns.

`stacked` is (columns, then targets) × row, `lengths` has the columns' lengths, and `counts` says how many of
them each fit takes. A result is fit × target × column solutions, and fit × target sums of squared residuals.
"""

import numpy as np

from lagviz.models.linear.lapack import (
    factorise,
    reciprocal_condition,
    solve_triangular,
    triangularise,
)

Solved = tuple[np.ndarray, np.ndarray]

# Past these a fast path could keep fewer than about seven digits: a reciprocal condition number, and
# the relative size of a correction, whose square is the error that remains.
_QR_LIMIT = 1e-9
GRAM_LIMIT = 1e-4
# The share of a column that those before it must leave unexplained, for Cholesky to be tried.
_LEAST_PIVOT = 1e-4


def by_cholesky(stacked: np.ndarray, lengths: np.ndarray, counts: np.ndarray) -> tuple[Solved, np.ndarray]:
    """For many problems of one target each, which run along a first axis and take the place of the targets.

    Also says per problem whether it is solved, which it is not if its columns are nearly dependent. This is
    quicker than QR but squares the condition number, so a step on the true residual wins the digits back.
    """
    columns, targets = stacked[:, :-1], stacked[:, -1:]
    turned = columns.swapaxes(1, 2)
    lowers = (columns @ turned).swapaxes(1, 2)
    is_sound = np.array([factorise(lower) for lower in lowers])
    is_sound &= (np.einsum("sii->si", lowers) >= _LEAST_PIVOT * lengths).all(axis=1)
    is_used = np.arange(columns.shape[1]) < counts[:, None]

    def solved(products: np.ndarray) -> np.ndarray:
        for at in np.flatnonzero(is_sound):
            solve_triangular(lowers[at], products[at].T, lower=True)
        # With zeros past its count, each fit is solved by the same triangle.
        found = products * (is_used & is_sound[:, None, None])
        for at in np.flatnonzero(is_sound):
            solve_triangular(lowers[at], found[at].T, lower=True, transposed=True)
        return found

    solutions = solved(targets @ turned)
    residuals = targets - solutions @ columns
    corrections = solved(residuals @ turned)
    change, whole = (np.linalg.norm(each * lengths[:, None], axis=2) for each in (corrections, solutions))
    is_sound &= (change <= GRAM_LIMIT * whole).all(axis=1)
    return ((solutions + corrections).swapaxes(0, 1), np.vecdot(residuals, residuals).T), is_sound


def by_qr(stacked: np.ndarray, lengths: np.ndarray, counts: np.ndarray, rows: int) -> Solved:
    """It overwrites `stacked`. `rows` is how many there were before any compression."""
    triangularise(upper := stacked.T)
    projected = np.triu(upper[: len(stacked), len(lengths) :], -len(lengths))
    # A leading block is never worse conditioned than the whole, so the search starts at the largest.
    sound = next((at + 1 for at in reversed(range(len(counts))) if _is_sound(upper, lengths, counts[at])), 0)
    is_used = np.arange(len(projected)) < counts[:, None]
    squares, found = ~is_used @ projected**2, np.multiply(projected.T, is_used[:, None], order="C")
    if sound and (count := counts[sound - 1]):
        solve_triangular(
            upper[:count, :count], found[:sound].reshape(-1, len(projected)).T[:count], lower=False
        )
    for at, count in enumerate(counts[sound:], sound):
        found[at, :, :count], left = by_svd(np.triu(upper[:count, :count]), projected[:count], rows)
        squares[at] += left
    return found[..., : len(lengths)], squares


def by_svd(matrix: np.ndarray, wanted: np.ndarray, rows: int) -> Solved:
    """For one fit, from row × column and row × target: the shortest solution, of any shape or rank."""
    solution = np.linalg.lstsq(matrix, wanted, rcond=np.finfo(float).eps * max(rows, matrix.shape[1]))[0]
    return solution.T, ((wanted - matrix @ solution) ** 2).sum(axis=0)


def _is_sound(upper: np.ndarray, lengths: np.ndarray, count: int) -> bool:
    """Whether the first `count` columns of an R factor, scaled to length 1, are well conditioned."""
    scaled = np.multiply(upper[:count, :count], 1 / lengths[:count], order="F")
    return not count or reciprocal_condition(scaled) > _QR_LIMIT
