"""Running means of time × series with gaps. A row of a result comes from that row and earlier ones alone."""

import numpy as np
import pandas as pd

from lagviz.core.arrays import moved_later

_MOST_TURNS = 30
_LEAST_WEIGHT = 0.02


def fading_mean(values: np.ndarray, half_life: float) -> np.ndarray:
    return pd.DataFrame(values).ewm(halflife=half_life).mean().to_numpy()


def window_mean(values: np.ndarray, width: int) -> np.ndarray:
    return pd.DataFrame(values).rolling(width, min_periods=1).mean().to_numpy()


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
