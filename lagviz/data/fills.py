"""Values for the gaps."""

import zlib

import numpy as np
import pandas as pd

from lagviz.core.phrases import listing, moment
from lagviz.data import smoothers
from lagviz.data.autoregression import across_gaps, affordable_order, apply_filter, fit_filter, largest_root
from lagviz.data.quality import outside_records

_LEAST_TO_LEARN = 8


def by_lines(values: pd.DataFrame) -> pd.DataFrame:
    """Time × series, with each gap on the straight line in time between its neighbours."""
    elapsed = values.index - values.index[0]
    ticks = np.asarray(elapsed.asi8 if isinstance(elapsed, pd.TimedeltaIndex) else elapsed, dtype=float)
    result = values.to_numpy(copy=True)
    for column in result.T:
        gaps = np.isnan(column)
        column[gaps] = np.interp(ticks[gaps], ticks[~gaps], column[~gaps])
    return pd.DataFrame(result, index=values.index, columns=values.columns)


def lowest_fill(values: pd.DataFrame, base: pd.DataFrame, *, look_ahead: bool) -> np.ndarray:
    """Zero for a series that has not been negative, in the base period or beside the gap; else no limit."""
    beside = (values.ffill() >= 0) & ((values.bfill() >= 0) | (not look_ahead))
    return np.where(beside & (base.min() >= 0), 0, -np.inf)


def by_curve(values: pd.DataFrame, base: pd.DataFrame, kind: str) -> pd.DataFrame:
    """How smooth each series' curve is, is learnt from `base` alone."""
    smooth = smoothers.learnt(kind, base.to_numpy()).curve(values.to_numpy())
    smooth = np.maximum(smooth, lowest_fill(values, base, look_ahead=True))
    return values.where(values.notna() | outside_records(values), smooth).ffill().bfill()


def by_own_past(values: pd.DataFrame, base: pd.DataFrame, seed: int | None) -> tuple[pd.DataFrame, list[str]]:
    """Left to right, by an AR model of each series that is learnt from `base` alone."""
    result, gappy = values.to_numpy(copy=True), values.isna().any()
    learnable = (base.count() >= _LEAST_TO_LEARN) & (base.max() > base.min())
    chosen, early = np.flatnonzero(gappy & learnable), base.to_numpy()
    if len(chosen):
        models = [_own_past_model(early[:, at]) for at in chosen]
        noise = np.zeros((len(values), len(chosen)))
        for column, name, (_, spread) in zip(noise.T, values.columns[chosen], models, strict=True):
            if seed is not None:
                # By name, so that neither other series nor later rows change a draw.
                column[:] = np.random.default_rng([seed, zlib.crc32(name.encode())]).normal(
                    0, spread, len(values)
                )
        means = np.nanmean(early[:, chosen], axis=0)
        predicted = means + _predicted(result[:, chosen] - means, [each for each, _ in models], noise)
        predicted = np.maximum(predicted, lowest_fill(values, base, look_ahead=False)[:, chosen])
        result[:, chosen] = np.where(np.isnan(result[:, chosen]), predicted, result[:, chosen])
    notes = [
        f"The model that predicts gaps was learnt up to {moment(base.index[-1])}"
        + ("." if seed is None else ", and noise the size of its errors was added.")
    ]
    if (unlearnt := gappy & ~learnable).any():
        names = listing(values.columns[unlearnt])
        notes.append(f"Too little to learn from by then, so filled with the last value instead: {names}.")
    return pd.DataFrame(result, values.index, values.columns).ffill().bfill(), notes


def _predicted(deviations: np.ndarray, coefficients: list[np.ndarray], noise: np.ndarray) -> np.ndarray:
    """With each gap after a series' first value filled."""
    order, started = max(map(len, coefficients)), np.maximum.accumulate(~np.isnan(deviations))
    weights = np.array([np.pad(each, (0, order - len(each)))[::-1] for each in coefficients]).T
    filled, gaps = np.pad(np.nan_to_num(deviations), ((order, 0), (0, 0))), np.isnan(deviations) & started
    for row in np.flatnonzero(gaps.any(axis=1)):
        filled[order + row] += gaps[row] * ((weights * filled[row : row + order]).sum(axis=0) + noise[row])
    return np.where(started, filled[order:], np.nan)


def _own_past_model(values: np.ndarray) -> tuple[np.ndarray, float]:
    """The AR coefficients, and the standard deviation of their errors."""
    if not affordable_order(values):
        memory, shocks = across_gaps(values)
        return np.array([memory]), float(np.sqrt(np.nanmean(shocks**2)))
    coefficients = fit_filter(values)
    spread = float(np.nanstd(apply_filter(values, coefficients)))
    # An explosive fit would run away in a long gap.
    return coefficients / max(1.0, largest_root(coefficients)) ** np.arange(1, len(coefficients) + 1), spread
