"""Least squares on more and more of the same columns, where there are more rows than columns.

`stacked` is (columns, then targets) × row, `lengths` has the columns' lengths, and `counts` says how many of
them each fit takes. A result is fit × target × column solutions, and fit × target sums of squared residuals.
"""

import numpy as np

Solved = tuple[np.ndarray, np.ndarray]

# Past these a fast path could keep fewer than about seven digits: a reciprocal condition number, and
# the relative size of a correction, whose square is the error that remains.
_QR_LIMIT = 1e-9
GRAM_LIMIT = 1e-4
# The share of a column that those before it must leave unexplained, for Cholesky to be tried.
_LEAST_PIVOT = 1e-4


def cholesky(gram: np.ndarray) -> np.ndarray | None:
    """The upper Cholesky factor of a symmetric matrix, or None if that is not positive definite."""
    try:
        # NumPy's lets other threads run, which SciPy's does not. Transposed, it is in LAPACK's layout.
        return np.linalg.cholesky(gram.T).T
    except np.linalg.LinAlgError:
        return None


def qr_triangle(matrix: np.ndarray) -> np.ndarray:
    """The R of a QR factorisation. It overwrites `matrix`."""
    from scipy.linalg import qr

    return qr(matrix, overwrite_a=True, mode="raw", check_finite=False)[1]


def by_cholesky(stacked: np.ndarray, lengths: np.ndarray, counts: np.ndarray) -> tuple[Solved, np.ndarray]:
    """The normal equations with a step of iterative refinement, for many problems of one target each.

    The problems run along a first axis, and in the result take the place of the targets.
    Also says per problem whether it is solved, which it is not if its columns are nearly dependent.
    """
    from scipy.linalg.lapack import dtrtrs as solve_triangular

    columns, targets = stacked[:, :-1], stacked[:, -1:]
    turned = columns.swapaxes(1, 2)
    uppers = [cholesky(gram) for gram in columns @ turned]
    pivots = np.array([0 * lengths[0] if upper is None else upper.diagonal() for upper in uppers])
    is_sound = (pivots > _LEAST_PIVOT * lengths).all(axis=1)
    is_used = np.arange(columns.shape[1]) < counts[:, None]

    def solved(products: np.ndarray) -> np.ndarray:
        found = np.zeros((len(uppers), *is_used.shape))
        for at in np.flatnonzero(is_sound):
            halfway = solve_triangular(uppers[at], products[at].T, trans=1)[0]
            # With zeros past its count, each fit is solved by the same triangle.
            found[at] = solve_triangular(uppers[at], halfway * is_used.T)[0].T
        return found

    solutions = solved(targets @ turned)
    residuals = targets - solutions @ columns
    corrections = solved(residuals @ turned)
    change, whole = (np.linalg.norm(each * lengths[:, None], axis=2) for each in (corrections, solutions))
    is_sound &= (change <= GRAM_LIMIT * whole).all(axis=1)
    return ((solutions + corrections).swapaxes(0, 1), np.vecdot(residuals, residuals).T), is_sound


def by_qr(stacked: np.ndarray, lengths: np.ndarray, counts: np.ndarray, rows: int) -> Solved:
    """One QR factorisation for all fits, which overwrites `stacked`. `rows` is their count uncompressed."""
    from scipy.linalg import solve_triangular

    upper = qr_triangle(stacked.T)
    projected = upper[:, len(lengths) :]
    # A leading block is never worse conditioned than the whole, so the search starts at the largest.
    sound = next((at + 1 for at in reversed(range(len(counts))) if _is_sound(upper, lengths, counts[at])), 0)
    is_used = np.arange(len(projected)) < counts[:, None]
    squares, found = ~is_used @ projected**2, np.multiply(projected.T, is_used[:, None], order="C")
    if sound and (count := counts[sound - 1]):
        wanted = found[:sound].reshape(-1, len(projected)).T[:count]
        wanted[:] = solve_triangular(upper[:count, :count], wanted, check_finite=False)
    for at, count in enumerate(counts[sound:], sound):
        found[at, :, :count], left = by_svd(upper[:count, :count], projected[:count], rows)
        squares[at] += left
    return found[..., : len(lengths)], squares


def by_svd(matrix: np.ndarray, wanted: np.ndarray, rows: int) -> Solved:
    """The minimum-norm solution of one fit of any shape or rank, from row × column and row × target."""
    solution = np.linalg.lstsq(matrix, wanted, rcond=np.finfo(float).eps * max(rows, matrix.shape[1]))[0]
    return solution.T, ((wanted - matrix @ solution) ** 2).sum(axis=0)


def _is_sound(upper: np.ndarray, lengths: np.ndarray, count: int) -> bool:
    """Whether the first `count` columns of an R factor, scaled to length 1, are well conditioned."""
    from scipy.linalg.lapack import dtrcon

    scaled = np.multiply(upper[:count, :count], 1 / lengths[:count], order="F")
    return not count or dtrcon(scaled)[0] > _QR_LIMIT
