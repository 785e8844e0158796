"""The score of a driver that is carried by a few large values, such as freezes."""

import numpy as np

from lagviz.correlation.evidence import squares_nearby

# A normal driver has a kurtosis of 3.
_RARE_KURTOSIS = 9
_TILTS = np.geomspace(0.25, 2, 10)
_POINTS = 65


def rare_scores(
    sums: np.ndarray, shocks: np.ndarray, inflated: np.ndarray, period: int, kurtosis: float = _RARE_KURTOSIS
) -> np.ndarray:
    """Per row of window × time with gaps, a normal score; or zero, unless a few values make up the row.

    A robust variance treats ten freezes that all raise the price as ten tosses of a coin. This is a
    permutation test, by the saddlepoint approximation: how rarely the target's shocks would add up to as
    much in another order. It allows for their being larger around those times, or at those places in the
    calendar's `period`. A few values make up a row whose `kurtosis` is above this.
    """
    seen, found = ~np.isnan(shocks), np.zeros(len(sums))
    for at, row in enumerate(np.nan_to_num(sums)):
        squares = row[seen] ** 2
        if not 0 < kurtosis * squares.mean() ** 2 < np.mean(squares**2):
            continue
        row /= np.sqrt(squares.sum())
        total = row[seen] @ shocks[seen]
        stormy = max(squares_nearby(row[None], (shocks - total * row)[None], period)[0], 1)
        root = _signed_root(abs(total), np.sign(total) * row[seen], shocks[seen])
        found[at] = root / np.sqrt(stormy * inflated[at])
    return found


def _signed_root(total: float, weights: np.ndarray, pool: np.ndarray) -> float:
    """From Chernoff's exponent for a sum of draws from the pool, with these weights."""
    from scipy.special import logsumexp

    tilted = np.outer(total * _TILTS, weights)
    # The cumulant function is nearly a parabola, so its ratio to one can be interpolated.
    grid = np.linspace(-1, 1, _POINTS - 1) ** 3 * (np.abs(tilted).max() + 1e-3)
    draws = np.sort(pool)[:: 1 + len(pool) // 2000]
    draws = (draws - draws.mean()) / draws.std()
    ratio = (logsumexp(np.outer(grid, draws), axis=1) - np.log(len(draws))) / grid**2
    exponents = total**2 * _TILTS - (np.interp(tilted, grid, ratio) * tilted**2).sum(axis=1)
    return float(np.sqrt(2 * max(exponents.max(), 0)))
