"""Running means of time × series with gaps. A row of a result comes from that row and earlier ones alone."""

import numpy as np

from lagviz.core.arrays import held, moved_later

_BLOCK = 16
_MOST_TURNS = 30
_LEAST_WEIGHT = 0.02


def fading_mean(values: np.ndarray, half_life: float) -> np.ndarray:
    """Exponentially weighted. In a gap it stays as it was, however long the gap."""
    is_gap, decay = np.isnan(values), 0.5 ** (1 / half_life)
    if not is_gap.any():
        return fading_sum(values, decay) / fading_sum(np.ones((len(values), 1)), decay)
    weights = fading_sum((~is_gap).astype(float), decay)
    weights[is_gap] = np.nan
    return held(fading_sum(np.where(is_gap, 0, values), decay) / weights)


def fading_sum(values: np.ndarray, decay: float) -> np.ndarray:
    """Without gaps: each row plus `decay` times the sum before it.

    pandas takes a series at a time. Here one product sums within all blocks of rows, and the blocks' own
    totals are summed in the same way.
    """
    rows, series = values.shape
    blocks = np.zeros((-(-rows // _BLOCK), _BLOCK, series))
    blocks.reshape(-1, series)[:rows] = values
    ages = np.arange(_BLOCK)[:, None] - np.arange(_BLOCK)
    weights = np.tril(decay ** np.abs(ages))
    if len(blocks) > 1:
        blocks[1:, 0] += decay * fading_sum(weights[-1] @ blocks[:-1], decay**_BLOCK)
    return (weights @ blocks).reshape(-1, series)[:rows]


def window_mean(values: np.ndarray, width: int) -> np.ndarray:
    is_known = ~np.isnan(values)
    total, count = np.where(is_known, values, 0).cumsum(axis=0), is_known.cumsum(axis=0, dtype=float)
    for running in (total, count):
        running[width:] = running[width:] - running[:-width]
    count[count == 0] = np.nan
    return total / count


def mean_of_turns(values: np.ndarray, period: float, memory: float, shift: int = 0) -> np.ndarray:
    """The mean of the values `shift` steps after the same place in earlier turns of a season.

    Each turn counts `memory` times as much as the next.
    """
    is_known, filled = ~np.isnan(values), np.nan_to_num(values)
    total, weights = np.zeros(values.shape), np.zeros(values.shape)
    for turn in range(_MOST_TURNS):
        lag, weight = round((turn + 1) * period) - shift, memory**turn
        if lag >= len(values) or weight < _LEAST_WEIGHT:
            break
        total[lag:] += weight * filled[:-lag]
        weights[lag:] += weight * is_known[:-lag]
    return total / np.where(weights > 0, weights, np.nan)


def median_of_turns(values: np.ndarray, period: float, turns: int) -> np.ndarray:
    """The median at the same place in the last few turns, which one odd day does not move."""
    return median_of([moved_later(values, round(turn * period)) for turn in range(1, turns + 1)])


def median_of(tables: list[np.ndarray]) -> np.ndarray:
    """Cell by cell, without gaps. Sorting puts those last, and is many times quicker than nanmedian."""
    ordered = np.sort(np.stack(tables, axis=-1), axis=-1)
    count = (~np.isnan(ordered)).sum(axis=-1, keepdims=True)
    low, high = (np.take_along_axis(ordered, at, axis=-1) for at in ((count - 1) // 2, count // 2))
    return (low + high)[..., 0] / 2
