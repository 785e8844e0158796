"""Recursive least squares in square-root form, for many factors and many stretches of time at once.

A state is the triangular factor of the weighted rows (terms, then the series), on its first two axes. It is
kept about the newest row: time counts from it and every other column is centred on it. So raw years cost no
digits, a regressor that stays constant adds exact zeros, and each new row is (1, 0, …, 0).
"""

from collections.abc import Iterator
from math import comb

import numpy as np

from lagviz.adaptive.regressors import Regressors

_BLOCK = 16
_NUMBERS_AT_ONCE = 2**21
# What is known of a term fades no further than this, so it keeps its last estimate instead of underflowing.
_FAINTEST = 1e-120
# What is left after cancelling this many digits is rounding: the term repeats earlier ones.
_ROUNDING = 1e-11


def states(data: Regressors, factors: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Some of `data.rows` at a time, in order, with the state after each: term × term × factor × row."""
    size, rows = len(data.names) + 1, data.rows
    at_once = _BLOCK * max(4, _NUMBERS_AT_ONCE // (_BLOCK * size * size * len(factors)))
    elapsed = np.diff(data.elapsed[rows], prepend=data.elapsed[rows[0]] - 1).astype(float)
    moved = np.diff(data.columns[:, rows], prepend=data.columns[:, rows[:1]])
    state = _start(data, len(factors))
    for first in range(0, len(rows), at_once):
        part = slice(first, first + at_once)
        found = _scan(state, factors, elapsed[part], moved[:, part], data.columns[:, rows[part]], data.powers)
        state = found[..., -1:].copy()
        yield rows[part], found


def _start(data: Regressors, factors: int) -> np.ndarray:
    """Nothing known; or R = r0·I and θ = theta0 in the original units, one step before the first row."""
    size = len(data.names) + 1
    state = np.zeros((size, size, factors, 1))
    if data.terms.r0 is not None:
        first, per_step = data.clock
        units = data.term_scales.copy()
        units[: data.powers] = per_step ** np.arange(data.powers)
        start = np.broadcast_to(data.terms.theta0 or 0.0, size - 1)
        prior = np.column_stack([np.diag(1 / units), start / data.scales[0]])
        state[:-1] = np.sqrt(data.terms.r0) * prior[:, :, None, None]
        before = np.array([first / per_step + data.elapsed[data.rows[0]] - 1])
        _recentre(state, before, data.columns[:, data.rows[:1]], data.powers)
    return state


def _scan(
    start: np.ndarray,
    factors: np.ndarray,
    elapsed: np.ndarray,
    moved: np.ndarray,
    centres: np.ndarray,
    powers: int,
) -> np.ndarray:
    """Runs all blocks side by side from nothing, chains their ends, and reruns them from the true starts."""
    count, roots = len(elapsed), np.sqrt(factors)[:, None]
    blocks = -(-count // _BLOCK)
    padding = blocks * _BLOCK - count
    elapsed = np.pad(elapsed, (0, padding), constant_values=1).reshape(blocks, _BLOCK)
    by_block = np.pad(moved, ((0, 0), (0, padding))).reshape(-1, blocks, _BLOCK)

    def run(state: np.ndarray, length: int) -> Iterator[np.ndarray]:
        width = state.shape[-1]
        for at in range(length):
            steps = elapsed[:width, at]
            _fade(state, roots if (steps == 1).all() else roots**steps)
            _recentre(state, steps, by_block[:, :width, at], powers)
            row = np.zeros(state.shape[1:])
            row[0] = 1
            _absorb(state, row, 0, powers)
            yield state

    starts = start.copy()
    if blocks > 1:
        *_, ends = run(np.zeros((*start.shape[:3], blocks - 1)), _BLOCK)
        starts = np.concatenate([start, ends], axis=-1)
        times = np.append(0, elapsed.sum(axis=1).cumsum()[:-1])
        origins = np.hstack([centres[:, :1] - moved[:, :1], centres[:, _BLOCK - 1 : -1 : _BLOCK]])
        _accumulate(starts, roots, times, origins, powers)
    found = np.empty((*starts.shape, _BLOCK))
    for at, state in enumerate(run(starts, min(count, _BLOCK))):
        found[..., at] = state
    return found.reshape(*starts.shape[:3], -1)[..., :count]


def _accumulate(
    parts: np.ndarray, roots: np.ndarray, times: np.ndarray, centres: np.ndarray, powers: int
) -> None:
    """Merges into each state all those before it, reaching twice as far back each round."""
    reach = 1
    while reach < len(times):
        earlier, steps = parts[..., :-reach].copy(), times[reach:] - times[:-reach]
        _fade(earlier, roots**steps)
        _recentre(earlier, steps, centres[:, reach:] - centres[:, :-reach], powers)
        for first, row in enumerate(parts[..., reach:]):
            _absorb(earlier, row.copy(), first, powers)
        parts[..., reach:] = earlier
        reach *= 2


def _fade(state: np.ndarray, decay: np.ndarray) -> None:
    """Ages the states in place. `decay` is factor × row: the root of each factor, to the steps passed."""
    for term in range(len(state) - 1):
        state[term, term:] *= np.maximum(decay, _FAINTEST / np.maximum(state[term, term], _FAINTEST))
    state[-1, -1] *= decay


def _recentre(state: np.ndarray, steps: np.ndarray, moved: np.ndarray, powers: int) -> None:
    """Moves the origin of time on by `steps`, and that of the other columns by `moved`."""
    for power in range(powers - 1, 0, -1):
        for lower in range(power):
            state[: lower + 1, power] += (
                comb(power, lower) * (-steps) ** (power - lower) * state[: lower + 1, lower]
            )
    state[0, powers:] -= moved[:, None] * state[0, 0]


def _absorb(state: np.ndarray, row: np.ndarray, first: int, powers: int) -> None:
    """Rotates `row`, which is zero before `first`, into the state."""
    may_repeat = len(state) > powers + 1
    magnitude = np.abs(row) if may_repeat else row
    for term in range(first, len(state) - 1):
        length = np.sqrt(state[term, term] ** 2 + row[term] ** 2)
        idle = length == 0
        cos, sin = (state[term, term] + idle) / (length + idle), row[term] / (length + idle)
        upper, lower = state[term, term + 1 :], row[term + 1 :]
        taken = sin * upper
        upper *= cos
        upper += sin * lower
        lower *= cos
        lower -= taken
        state[term, term] = length
        if may_repeat:
            magnitude[term + 1 :] = cos * magnitude[term + 1 :] + np.abs(taken)
            lower *= np.abs(lower) > _ROUNDING * magnitude[term + 1 :]
    state[-1, -1] = np.sqrt(state[-1, -1] ** 2 + row[-1] ** 2)
