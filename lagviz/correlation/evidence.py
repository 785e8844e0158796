"""How surely two rows of shocks go together: the score behind every link and lead that lagviz names."""

import numpy as np

from lagviz.core.arrays import varies
from lagviz.correlation.lagged import LEAST_PAIRS, LEVEL, long_acf
from lagviz.correlation.shocks import Shocks
from lagviz.correlation.wild_values import tamed
from lagviz.data.seasons import DAY, Cycle

_NEARBY = 41
_LEAST_STRETCHES = 12
_TURNS = (-3, -2, -1, 1, 2, 3)
_RIDGE, _TINY = 1e-9, 1e-30


def memory_of(shocks: np.ndarray) -> np.ndarray:
    """Series × lag from 0: the autocorrelation that is left, up to a quarter of the record."""
    alive = varies(shocks.T)
    memory = np.zeros((len(shocks), shocks.shape[1] // 4 + 1))
    if alive.any():
        memory[alive] = long_acf(shocks[alive], shocks.shape[1] // 4)
    return memory


def plain_score(r: np.ndarray, pairs: np.ndarray, inflated: np.ndarray) -> np.ndarray:
    """The t-test of a correlation, as a normal score with the sign of r."""
    share = np.minimum(r * r, 1 - 1e-7)
    return np.sign(r) * np.sqrt(np.maximum(pairs - 2.5, 0) * -np.log1p(-share) / inflated)


def scores(
    first: np.ndarray, second: np.ndarray, inflated: np.ndarray, shortest: Cycle | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Per row of two test × time arrays: r, its normal score, and its standard error under no link.

    The score is the t-test of r, weakened where the products w vary more than those of normal shocks would:
    by Σw², if one event or a stormy spell makes up their sum, and by the variance between stretches of time,
    if one episode does. All are NaN with too few pairs. `shortest` is the calendar's shortest cycle.

    Arrays of test × site × time pool their sites, with all that happens at one time as one event.
    """
    both = ~(np.isnan(first) | np.isnan(second))
    u, v = np.where(both, first, 0), np.where(both, second, 0)
    products = u * v
    if pooled := first.ndim == 3:
        products, both = products.sum(axis=1), both.sum(axis=1)
        u, v = u.reshape(len(u), -1), v.reshape(len(v), -1)
    pairs = both.sum(axis=1)
    total, count = products.sum(axis=1, dtype=float), np.where(pairs >= LEAST_PAIRS, pairs, np.nan)
    size = np.maximum(_dot(u, u) * _dot(v, v), _TINY)
    by_chance, squares = size / count, _dot(products, products)
    r = total / np.sqrt(size)
    period = shortest.steps if shortest else 0
    day = period if shortest and shortest.name == DAY else 1
    by_stretch = _between_stretches(products, both, total / count, day) / inflated
    # For normal shocks with this r, the two ratios would be 1 + 2r² and 1 + r².
    excess = np.maximum(np.maximum(squares / by_chance - 2 * r**2, by_stretch / by_chance - r**2), 1)
    score, error = plain_score(r / np.sqrt(excess), count, inflated), np.sqrt(excess * inflated / count)

    rare = np.flatnonzero(excess > 2)
    if len(rare) and not pooled:
        expected = np.maximum(squares_nearby(u[rare], second[rare], period), by_chance[rare])
        largest = np.abs(u[rare]).max(axis=1) * np.abs(v[rare]).max(axis=1)
        coinciding = _bennett(np.abs(total[rare]), expected * inflated[rare], largest)
        score[rare] = np.sign(total[rare]) * np.maximum(np.abs(score[rare]), coinciding)
    clear = np.abs(score) > 1
    error[clear] = r[clear] / score[clear]
    return np.clip(np.where(np.isnan(count), np.nan, r), -1, 1), score, error


def partial_scores(
    leading: np.ndarray,
    target: np.ndarray,
    controls: np.ndarray,
    rows: np.ndarray,
    shocks: Shocks,
    pair: tuple[int, int],
) -> tuple[np.ndarray, np.ndarray]:
    """r and the score of each row of `leading` (shocks × time) with `target`, given the controls.

    Only the times marked in `rows` count, and `controls` has a column for each of those. `pair` holds the
    numbers of the two series among the `shocks`.
    """
    if rows.sum() < LEAST_PAIRS + len(controls):
        return np.full(len(leading), np.nan), np.full(len(leading), np.nan)
    columns = np.vstack([np.ones(rows.sum()), controls])
    both = np.vstack([leading[:, rows], target[rows]])
    gram = columns @ columns.T + _RIDGE * np.eye(len(columns))
    both = both - np.linalg.solve(gram, columns @ np.where(np.isnan(both), 0, both).T).T @ columns
    left = np.full((len(both), len(rows)), np.nan)
    left[:-1, rows], left[-1, rows] = both[:-1], tamed(both[-1])
    memory = memory_of(left)[:, 1:]
    inflated = shocks.inflation(*pair, memory[:-1] @ memory[-1]) / (1 - len(controls) / rows.sum())
    return scores(left[:-1], np.broadcast_to(left[-1], left[:-1].shape), inflated, shocks.shortest_cycle)[:2]


def chance(score: np.ndarray, tries: float) -> np.ndarray:
    """The two-sided p-value, with Bonferroni's allowance for the number of tries."""
    from scipy.special import ndtr

    return np.minimum(2 * tries * ndtr(-np.abs(score)), 1)


def holm(p: np.ndarray, untested: int = 0) -> np.ndarray:
    """Each p with Holm's allowance for the others that exist, and for so many more that count as 1."""
    order = np.argsort(p)[: (~np.isnan(p)).sum()]
    adjusted = np.full(len(p), np.nan)
    adjusted[order] = np.minimum(
        np.maximum.accumulate(p[order] * (np.arange(len(order), 0, -1) + untested)), 1
    )
    return adjusted


def discoveries(p: np.ndarray, tests: int | None = None) -> np.ndarray:
    """Benjamini and Hochberg's rule over the p-values that exist, which may be the best of more `tests`."""
    ranked = np.sort(p[~np.isnan(p)])
    passing = ranked[ranked * (tests or len(ranked)) <= LEVEL * np.arange(1, len(ranked) + 1)]
    return p <= passing.max(initial=-1)


def _dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", first, second).astype(float)


def _between_stretches(products: np.ndarray, both: np.ndarray, mean: np.ndarray, day: int) -> np.ndarray:
    """The variance of Σw, from how the sums of its stretches differ."""
    length = products.shape[1]
    width = max(min(max(int(np.sqrt(length) / 2), day), length // _LEAST_STRETCHES), 1)
    starts = np.arange(0, length, width)
    sums = np.add.reduceat(products, starts, axis=1)
    counts = np.add.reduceat(both, starts, axis=1, dtype=np.int32)
    return ((sums - mean[:, None] * counts) ** 2).sum(axis=1)


def squares_nearby(u: np.ndarray, second: np.ndarray, period: int) -> np.ndarray:
    """What Σw² would be by chance, given that events crowd into spells, or into one part of a cycle."""
    from scipy.ndimage import uniform_filter1d

    seen, squares = (~np.isnan(second)).astype(float), np.nan_to_num(second).astype(float) ** 2
    total, count = (uniform_filter1d(each, _NEARBY, mode="constant") for each in (squares, seen))
    expected = _dot(u * u, total / np.maximum(count, 1 / _NEARBY))
    if period < 2:
        return expected
    total, count = (sum(np.roll(each, turn * period, axis=1) for turn in _TURNS) for each in (squares, seen))
    return np.maximum(expected, _dot(u * u, total / np.maximum(count, 1)))


def _bennett(total: np.ndarray, variance: np.ndarray, largest: np.ndarray) -> np.ndarray:
    """As a normal score, Bennett's bound on the chance of such a sum of terms, none above `largest`.

    Σw² treats ten rare events that coincide as ten tosses of a coin. This counts how rare they are.
    """
    from scipy.special import ndtri_exp

    ratio = largest * total / variance
    return np.maximum(-ndtri_exp(-variance / largest**2 * ((1 + ratio) * np.log1p(ratio) - ratio)), 0)
