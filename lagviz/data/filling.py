"""Values for the gaps."""

import zlib

import numpy as np
import pandas as pd

from lagviz.autoregression import across_gaps, affordable_order, apply_filter, fit_filter, largest_root
from lagviz.data import spline
from lagviz.data.quality import outside_records
from lagviz.wording import listing, moment

_LEAST_TO_LEARN = 8


def by_lines(values: pd.DataFrame) -> pd.DataFrame:
    elapsed = values.index - values.index[0]
    ticks = np.asarray(elapsed.asi8 if isinstance(elapsed, pd.TimedeltaIndex) else elapsed, dtype=float)
    result = values.to_numpy(copy=True)
    for column in result.T:
        gaps = np.isnan(column)
        column[gaps] = np.interp(ticks[gaps], ticks[~gaps], column[~gaps])
    return pd.DataFrame(result, index=values.index, columns=values.columns)


def by_spline(values: pd.DataFrame, base: pd.DataFrame) -> pd.DataFrame:
    """How smooth each series' curve is, is learnt from `base` alone."""
    smooth = spline.curve(values.to_numpy(), spline.best_penalties(base.to_numpy()))
    return values.where(values.notna() | outside_records(values), smooth).ffill().bfill()


def by_own_past(values: pd.DataFrame, base: pd.DataFrame, seed: int | None) -> tuple[pd.DataFrame, list[str]]:
    """Left to right, by an AR model of each series that is learnt from `base` alone."""
    result, gappy = values.to_numpy(copy=True), values.isna().any()
    learnable = (base.count() >= _LEAST_TO_LEARN) & (base.max() > base.min())
    for at in np.flatnonzero(gappy & learnable):
        known, column = base.iloc[:, at].to_numpy(), result[:, at]
        mean, (coefficients, spread) = np.nanmean(known), _own_past_model(known)
        noise = np.zeros(len(column))
        if seed is not None:
            # By name, so that neither other series nor later rows change a draw.
            random = np.random.default_rng([seed, zlib.crc32(values.columns[at].encode())])
            noise = random.normal(0, spread, len(column))
        gaps = np.isnan(column)
        first = gaps.argmin()
        for row in first + np.flatnonzero(gaps[first:]):
            past = column[max(first, row - len(coefficients)) : row][::-1] - mean
            column[row] = mean + coefficients[: len(past)] @ past + noise[row]
    notes = [
        f"The model that predicts gaps was learnt up to {moment(base.index[-1])}"
        + ("." if seed is None else ", and noise the size of its errors was added.")
    ]
    if (unlearnt := gappy & ~learnable).any():
        names = listing(values.columns[unlearnt])
        notes.append(f"Too little to learn from by then, so filled with the last value instead: {names}.")
    return pd.DataFrame(result, values.index, values.columns).ffill().bfill(), notes


def _own_past_model(values: np.ndarray) -> tuple[np.ndarray, float]:
    """The AR coefficients, and the standard deviation of their errors."""
    if not affordable_order(values):
        memory, shocks = across_gaps(values)
        return np.array([memory]), float(np.sqrt(np.nanmean(shocks**2)))
    coefficients = fit_filter(values)
    spread = float(np.nanstd(apply_filter(values, coefficients)))
    # An explosive fit would run away in a long gap.
    return coefficients / max(1.0, largest_root(coefficients)) ** np.arange(1, len(coefficients) + 1), spread
