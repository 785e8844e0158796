"""Forward selection of lagged terms, for many series at once."""

from dataclasses import dataclass

import numpy as np

from lagviz.core.errors import InputError
from lagviz.correlation.lagged import LEAST_PAIRS
from lagviz.correlation.scan import LEAST_SHARING
from lagviz.data.autoregression import across_gaps
from lagviz.data.lags import LagBasis

_MOST_CELLS = 100_000_000
_MOST_TERMS, _ROWS_PER_TERM = 24, 8
_NOTHING = 1e-9


@dataclass(frozen=True, eq=False)
class Candidates:
    """Every series at lags 1 to `reach`. Term number s·reach + k − 1 is series s at lag k.

    After the last series comes the mean of all, which stands for what they share.

    Attributes:
        columns: term × time. A gap holds what the series' last observation foretells.
        seen: term × time, true where the value was observed.
    """

    columns: np.ndarray
    seen: np.ndarray
    reach: int

    @property
    def shared(self) -> int:
        """The number that the mean of all has as a series."""
        return len(self.columns) // self.reach - 1

    def source(self, term: np.ndarray | list[int]) -> np.ndarray:
        return np.asarray(term, dtype=int) // self.reach

    def lag(self, term: np.ndarray | list[int]) -> np.ndarray:
        return np.asarray(term, dtype=int) % self.reach + 1


def candidates_of(scores: np.ndarray, reach: int) -> Candidates:
    """The lag matrix of `scores`, which is series × time, standardised, with NaN in the gaps."""
    if scores.size * reach > _MOST_CELLS:
        raise InputError(
            f"{len(scores):,} series at {reach} lags are too many for memory. Choose fewer series, fewer "
            "lags or a shorter period."
        )
    carried = np.array([_carried(each) for each in scores])
    shared, basis = carried.mean(axis=0), LagBasis.single(range(1, reach + 1))
    columns = np.empty((len(scores) + 1, reach, scores.shape[1]))
    seen = np.empty(columns.shape, dtype=bool)
    for at, (values, known) in enumerate(zip([*carried, shared], [*scores, shared], strict=True)):
        columns[at] = basis.of(values)
        seen[at] = ~np.isnan(basis.of(known) if np.isnan(known).any() else columns[at])
    columns[..., :reach] = np.nan_to_num(columns[..., :reach])
    return Candidates(columns.reshape(-1, scores.shape[1]), seen.reshape(-1, scores.shape[1]), reach)


def _carried(values: np.ndarray) -> np.ndarray:
    seen = ~np.isnan(values)
    if seen.all():
        return values
    places = np.arange(len(values))
    last = np.maximum.accumulate(np.where(seen, places, -1))
    return np.where(last < 0, 0, values[last] * across_gaps(values)[0] ** (places - last))


def penalties(
    candidates: Candidates, targets: np.ndarray, allowed: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    """Target × term: the penalty of extended BIC, which a term must gain in n·log(sum of squares).

    That is log n, plus 2·log of the number of terms of its kind: those of other series, own lags, or lags of
    the shared signal. `allowed` is target × series, and `rows` target × time.
    """
    count = np.log(np.maximum(rows.sum(axis=1), 1))[:, None]
    others = 2 * np.log(np.maximum(allowed.sum(axis=1, keepdims=True), 2) * candidates.reach)
    by_series = np.where(allowed, count + others, np.inf)
    few = count + 2 * np.log(candidates.reach)
    by_series[np.arange(len(targets)), targets] = count[:, 0]
    shared = few if candidates.shared >= LEAST_SHARING else np.full(few.shape, np.inf)
    result = np.hstack([by_series, shared]).repeat(candidates.reach, axis=1)
    pairs = rows.astype(np.float32) @ candidates.seen.T.astype(np.float32)
    return np.where(pairs >= LEAST_PAIRS, result, np.inf)


def forward(
    candidates: Candidates, targets: np.ndarray, values: np.ndarray, rows: np.ndarray, penalty: np.ndarray
) -> list[list[int]]:
    """Forward selection: per target its own first lag, and then the best term while one beats its penalty.

    Each new term is made orthogonal to those before, on that target's rows. One matrix product then tells
    every target what every other term would still add.
    """
    columns, weights = candidates.columns, rows.astype(float)
    count, left = weights.sum(axis=1), np.where(rows, values, 0)
    sizes = weights @ (columns**2).T
    floor, products = _NOTHING * (sizes + 1), left @ columns.T
    chosen = [[int(target) * candidates.reach] for target in targets]
    most = np.minimum(_MOST_TERMS, count // _ROWS_PER_TERM)
    active, basis = np.arange(len(targets)), np.empty((len(targets), 0, values.shape[1]))
    new = weights
    while len(active):
        new = new - np.einsum("ak,akt->at", np.einsum("akt,at->ak", basis, new), basis)
        new /= np.maximum(np.linalg.norm(new, axis=1, keepdims=True), _NOTHING)
        basis, along = np.concatenate([basis, new[:, None]], axis=1), (new * left).sum(axis=1, keepdims=True)
        overlap = new @ columns.T
        left, products, sizes = left - along * new, products - along * overlap, sizes - overlap**2
        if basis.shape[1] == 1:
            new = columns[targets * candidates.reach] * weights
            continue

        unexplained = np.maximum((left**2).sum(axis=1, keepdims=True), _NOTHING)
        share = np.where(sizes > floor, products**2 / np.maximum(sizes, floor) / unexplained, 0)
        gain = -count[active, None] * np.log1p(-np.minimum(share, 1 - _NOTHING)) - penalty[active]
        best = gain.argmax(axis=1)
        going = (gain.max(axis=1) > 0) & (basis.shape[1] <= most[active]) & (unexplained[:, 0] > _NOTHING)
        active, basis, left, products, sizes, floor = (
            each[going] for each in (active, basis, left, products, sizes, floor)
        )
        for at, term in zip(active, best[going], strict=True):
            chosen[at].append(int(term))
        new = columns[best[going]] * weights[active]
    return chosen
