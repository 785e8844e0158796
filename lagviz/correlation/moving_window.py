"""The cross-correlation in a moving window, which shows a delay that drifts."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import moment
from lagviz.correlation.lagged import LEAST_PAIRS, LEVEL, long_acf
from lagviz.correlation.shocks import shocks_of
from lagviz.data.calendar.step import Step

_MOST_WINDOWS = 240


@dataclass(frozen=True, eq=False)
class MovingCorrelation:
    """The correlation as middle of the window × lag. `best` is the strongest lag, where it stands out."""

    table: pd.DataFrame
    best: pd.Series
    finding: str


def moving_ccf(pair: pd.DataFrame, step: Step, lags: tuple[int, int], window: int) -> MovingCorrelation:
    """The windowed cross-correlation of shocks. Those are from the whole record, as a window is too short."""
    shocks = shocks_of(pair, step)
    if shocks.foretold.any():
        raise InputError(f"{shocks.notes[-1]} Choose another pair.")
    ends = np.arange(len(pair), window - 1, -math.ceil((len(pair) - window + 1) / _MOST_WINDOWS))[::-1]
    x, y = (pd.Series(each) for each in shocks.values)
    memory = (long_acf(x.to_numpy(), window // 4) * long_acf(y.to_numpy(), window // 4))[1:].sum()

    values, scores = {}, {}
    for lag in range(lags[0], lags[1] + 1):
        both = x.shift(lag).notna() & y.notna()
        a, b = x.shift(lag).where(both, 0), y.where(both, 0)
        totals = np.pad(np.cumsum([a * b, a * a, b * b, (a * b) ** 2, both], axis=1), ((0, 0), (1, 0)))
        products, first, second, squares, pairs = totals[:, ends] - totals[:, ends - window]
        usable = (pairs >= max(LEAST_PAIRS, pairs.max() / 3)) & (first * second > 0)
        values[lag] = np.clip(products / np.sqrt(np.where(usable, first * second, np.nan)), -1, 1)
        # Σ(ab)² keeps one outlier in each series from passing.
        spread = np.maximum(squares, first * second / np.maximum(pairs, 1)) * max(1 + 2 * memory, 1)
        scores[lag] = np.abs(products) / np.sqrt(np.where(usable & (spread > 0), spread, np.nan))
    middles = pair.index[ends - 1 - window // 2]
    table, strength = pd.DataFrame(values, middles), pd.DataFrame(scores, middles).fillna(0)
    clear = strength.max(axis=1) > NormalDist().inv_cdf(1 - LEVEL / (2 * table.shape[1]))
    best = strength.idxmax(axis=1)[clear].rename("lag")
    # A peak at the end of the range may lie beyond it.
    best = best[~best.isin(lags) | (best.abs() <= 1)]
    return MovingCorrelation(table.rename_axis(columns="lag"), best, _finding(best, len(table), step))


def _finding(best: pd.Series, windows: int, step: Step) -> str:
    # Among many windows, a few stand out by chance.
    if len(best) < windows / 4:
        return "In most windows no lag stands out. A longer window can see a weaker link."
    fifth = math.ceil(len(best) / 5)
    parts = best.iloc[:fifth], best.iloc[(len(best) - fifth) // 2 :][:fifth], best.iloc[-fifth:]
    early, middle, late = (part[part == part.mode().iloc[0]] for part in parts)

    def lag(part: pd.Series) -> str:
        return step.span(part.iloc[0]).replace("-", "−")

    if lag(early) == lag(middle) == lag(late):
        usual = "stays at" if (best == early.iloc[0]).mean() > 0.9 else "is mostly"
        return f"The strongest lag {usual} {lag(early)}."
    stages = (early, middle, late) if lag(early) == lag(late) else (early, late)
    moves = " to ".join(f"{lag(part)} around {moment(part.index[len(part) // 2])}" for part in stages)
    return f"The strongest lag moves from {moves}."
