"""Best subset selection: the subset of each size that leaves the least unexplained.

Columns and target come centred and of unit length, so a residual sum of squares is a share of the total.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

MOST_EXACT = 25
# A share below this is rounding: the column repeats others, or the fit is exact.
NOTHING = 1e-11
_EXACT = "an exact search"
_NODES_AT_ONCE = 4000
# In a large pool, proving the best subset of a size that cannot win would take most of the time.
_MOST_FOR_EVERY_SIZE, _CONTENDING = 18, 1.05


@dataclass(frozen=True, eq=False)
class Subsets:
    """Row k of `members` marks the best k columns found, which leave the share `unexplained[k]`."""

    members: np.ndarray
    unexplained: np.ndarray
    search: str

    def scores(self, penalty: np.ndarray) -> np.ndarray:
        """Per size; the lowest wins."""
        return np.maximum(self.unexplained, NOTHING) * penalty[: len(self.unexplained)]


def searched_sizes(found: Subsets, penalty: np.ndarray) -> np.ndarray:
    """Marks the sizes that were searched in full."""
    scores = found.scores(penalty)
    in_part = found.search == _EXACT and len(scores) - 1 > _MOST_FOR_EVERY_SIZE
    return scores <= (_CONTENDING * scores.min() if in_part else np.inf)


def best_subsets(columns: np.ndarray, target: np.ndarray, penalty: np.ndarray, rows: int = 0) -> Subsets:
    """The best subset of each size. `penalty` multiplies the unexplained share, per size.

    The columns must be independent, unless they are `too_many` for the rows. Those count as `rows`, if other
    terms were taken out before.
    """
    rows, count = rows or len(columns), columns.shape[1]
    if too_many(count, rows):
        start = _forward(columns, target, rows // 2)
        path = _backward(_swept(columns[:, start], target))
        members = np.zeros((len(start) + 1, count), dtype=bool)
        members[:, start] = path.members
        return Subsets(members, path.unexplained, "forward selection, then backward elimination")
    swept = _swept(columns, target)
    path = _backward(swept)
    return _exact(swept, path, penalty[: count + 1]) if count <= MOST_EXACT else path


def stepwise_with_gaps(columns: np.ndarray, target: np.ndarray, least_rows: int) -> list[int]:
    """Stepwise selection by extended BIC among columns with gaps: the places of those that are kept.

    Each is judged on the rows that have it and those chosen before (available cases), so no gap is filled.
    Neither the columns nor the target need be centred.
    """
    seen = ~np.isnan(columns)
    counts = np.maximum(seen.sum(axis=0), 1)
    columns = np.where(seen, columns - np.nansum(columns, axis=0) / counts, 0)
    columns /= np.maximum(np.sqrt((columns**2).sum(axis=0) / counts), 1e-300)
    target = (target - target.mean()) / target.std()

    def gains(chosen: list[int], tried: list[int] | slice) -> np.ndarray:
        """Per tried column, the fall in extended BIC per row. Columns differ in their rows."""
        rows = seen[:, chosen].all(axis=1)
        given = np.column_stack([np.ones(rows.sum()), columns[np.ix_(rows, chosen)], target[rows]])
        new, known, size = columns[:, tried][rows], seen[:, tried][rows].astype(float), given.shape[1]
        gram = np.stack([known.T @ (given * each[:, None]) for each in given.T], axis=1)
        border, count = new.T @ given, known.sum(axis=0)
        both = np.stack([border[:, :-1], gram[:, -1, :-1]], axis=2)
        ridge = NOTHING * len(target) * np.eye(size - 1)
        taken = both.transpose(0, 2, 1) @ np.linalg.solve(gram[:, :-1, :-1] + ridge, both)
        own, left = (new**2).sum(axis=0) - taken[:, 0, 0], gram[:, -1, -1] - taken[:, 1, 1]
        usable = (count >= max(least_rows, 2 * size)) & (np.minimum(own, left) > 1e3 * NOTHING * len(target))
        share = (border[:, -1] - taken[:, 0, 1]) ** 2 / np.where(usable, own * left, np.inf)
        # The rows that the fit has used up are no evidence, which matters where few are left.
        fall = -(count - size - 1) * np.log1p(-np.minimum(share, 1 - NOTHING))
        return np.where(usable, (fall - np.log(len(target) * seen.shape[1])) / np.maximum(count, 1), -np.inf)

    chosen, visited = list[int](), set[frozenset[int]]()
    while frozenset(chosen) not in visited and seen.shape[1]:
        visited.add(frozenset(chosen))
        if (gain := gains(chosen, slice(None))).max() > 0:
            chosen.append(int(gain.argmax()))
        while chosen:
            kept = [gains([other for other in chosen if other != at], [at])[0] for at in chosen]
            if min(kept) > 0:
                break
            del chosen[int(np.argmin(kept))]
    return sorted(chosen)


def too_many(count: int, rows: int) -> bool:
    """Whether a fit would use up nearly all rows, and so say too little about which column to drop."""
    return count > 0.75 * (rows - 1)


def repeated_columns(columns: np.ndarray) -> dict[int, np.ndarray]:
    """Each column that is an exact combination of earlier ones, and those."""
    gram = columns.T @ columns
    factor, repeated = np.zeros_like(gram), []
    kept: list[int] = []
    for at in range(len(gram)):
        left = gram[at] - factor[: len(kept), at] @ factor[: len(kept)]
        if left[at] <= NOTHING:
            repeated.append(at)
        else:
            factor[len(kept)] = left / np.sqrt(left[at])
            kept.append(at)
    if not repeated:
        return {}
    weights = np.linalg.lstsq(columns[:, kept], columns[:, repeated])[0]
    return {
        at: np.array(kept, int)[np.abs(each) > 1e-5] for at, each in zip(repeated, weights.T, strict=True)
    }


def _swept(columns: np.ndarray, target: np.ndarray) -> np.ndarray:
    """[[inverse Gram matrix, coefficients], [coefficients, −unexplained]] of the fit on all columns."""
    factor = np.asarray(np.linalg.qr(np.column_stack([columns, target]), mode="r"))
    inverse = np.linalg.inv(factor[:-1, :-1])
    coefficients = inverse @ factor[:-1, -1:]
    return np.block([[inverse @ inverse.T, coefficients], [coefficients.T, -(factor[-1:, -1:] ** 2)]])


def _pivots(
    column: Callable[[int], np.ndarray], diagonal: np.ndarray, border: np.ndarray, steps: int, sign: int
) -> tuple[list[int], list[float]]:
    """Pivoted Cholesky on the largest (sign 1) or smallest (−1) border² / diagonal, and those ratios.

    On a Gram matrix that adds the most useful column; on its inverse it drops the least useful one.
    """
    factor, free = np.empty((steps, len(border))), np.ones(len(border), dtype=bool)
    order: list[int] = []
    ratios: list[float] = []
    for step in range(steps):
        free &= diagonal > NOTHING
        if not free.any():
            break
        ratio = border**2 / np.where(free, diagonal, 1)
        at = int(np.argmax(np.where(free, sign * ratio, -np.inf)))
        length = np.sqrt(diagonal[at])
        factor[step] = (column(at) - factor[:step, at] @ factor[:step]) / length
        border, diagonal = border - factor[step] * border[at] / length, diagonal - factor[step] ** 2
        free[at] = False
        order.append(at)
        ratios.append(ratio[at])
    return order, ratios


def _forward(columns: np.ndarray, target: np.ndarray, most: int) -> list[int]:
    """From row × column, the places of up to `most` columns, each the most useful one to add next."""
    lengths = np.einsum("ij,ij->j", columns, columns)
    return _pivots(lambda at: columns[:, at] @ columns, lengths, target @ columns, most, 1)[0]


def _backward(swept: np.ndarray) -> Subsets:
    """From `_swept`, the subsets that are left as the least useful column is dropped again and again."""
    count = len(swept) - 1
    order, costs = _pivots(lambda at: swept[at, :-1], swept.diagonal()[:-1], swept[-1, :-1], count, -1)
    # Rounding can hide the last few columns of a nearly dependent set. They count as needed.
    order += sorted(set(range(count)) - set(order))
    unexplained = np.append(np.cumsum([-swept[-1, -1], *costs]), np.ones(count - len(costs)))
    members = np.argsort(order[::-1]) < np.arange(count + 1)[:, None]
    return Subsets(members, unexplained[::-1], "backward elimination")


def _exact(swept: np.ndarray, start: Subsets, penalty: np.ndarray) -> Subsets:
    """Branch and bound, many nodes at a time.

    A node has kept or dropped the first columns and still holds all later ones. Dropping d of those costs
    at least the d-th smallest cost of dropping one, which bounds every size below it.
    """
    count = len(swept) - 1
    order = np.argsort(-start.members.sum(axis=0))
    members, best = start.members[:, order], start.unexplained.copy()
    bordered = np.append(order, count)
    stack = []
    if count:
        stack.append((swept[np.ix_(bordered, bordered)][None], np.ones((1, count), dtype=bool)))
    while stack:
        nodes, held = stack.pop()
        undecided = nodes.shape[1] - 2
        pivot, kept = nodes[:, 1:, 0], nodes[:, 1:, 1:]
        dropped = kept - pivot[:, :, None] * (pivot / nodes[:, :1, 0])[:, None, :]
        nodes, held = np.concatenate([kept, dropped]), np.concatenate([held, held])
        held[len(kept) :, count - undecided - 1] = False
        sizes, unexplained = held.sum(axis=1), -nodes[:, -1, -1]
        for at in np.flatnonzero(unexplained < best[sizes] - NOTHING):
            if unexplained[at] < best[sizes[at]]:
                best[sizes[at]], members[sizes[at]] = unexplained[at], held[at]
        costs = np.sort(nodes[:, -1, :-1] ** 2 / nodes.diagonal(axis1=1, axis2=2)[:, :-1], axis=1)
        contending = _CONTENDING * (best * penalty).min() / penalty
        wanted = np.minimum(best, contending) if count > _MOST_FOR_EVERY_SIZE else best
        to_beat = wanted[sizes[:, None] - np.arange(1, undecided + 1)] - NOTHING
        unpruned = np.flatnonzero((unexplained[:, None] + costs < to_beat).any(axis=1))
        for first in range(0, len(unpruned), _NODES_AT_ONCE):
            batch = unpruned[first : first + _NODES_AT_ONCE]
            stack.append((nodes[batch], held[batch]))
    return Subsets(members[:, np.argsort(order)], best, _EXACT)
