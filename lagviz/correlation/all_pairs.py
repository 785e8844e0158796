"""The lagged correlations of all pairs, as matrix products."""

import numpy as np
import pandas as pd

from lagviz.core.phrases import listing
from lagviz.core.progress import Progress, no_progress
from lagviz.correlation.lagged import LEAST_PAIRS, centred, long_acf, overlap
from lagviz.data.autoregression import (
    across_gaps,
    affordable_order,
    apply_filter,
    fit_filters,
    is_predictable,
)

_MOST_DEVIATIONS = 2
_LONGEST_MEMORY = 200
_TINY = 1e-30


def whitened(values: pd.DataFrame, progress: Progress = no_progress) -> tuple[pd.DataFrame, list[str]]:
    """What each series' own past does not predict."""
    series, names = np.ascontiguousarray(values.to_numpy().T), values.columns
    result, unbroken = np.full(series.shape, np.nan), np.array([affordable_order(x, 1) > 0 for x in series])
    for at in np.flatnonzero(~unbroken):
        result[at] = across_gaps(series[at])[1]
    for at, coefficients in zip(np.flatnonzero(unbroken), fit_filters(series[unbroken]), strict=True):
        progress(at / len(series))
        result[at, len(coefficients) :] = apply_filter(series[at], coefficients)
    predictable = names[is_predictable(series, result)]
    notes = []
    if len(predictable):
        notes.append(f"Left out, following exactly from their own past: {listing(predictable)}.")
    return pd.DataFrame(result.T, values.index, names).drop(columns=predictable), notes


def without_outliers(series: np.ndarray) -> np.ndarray:
    """Cut back to 2 standard deviations, then `centred`."""
    limit = _MOST_DEVIATIONS * np.nanstd(series, axis=-1, keepdims=True)
    return centred(np.clip(series - np.nanmean(series, axis=-1, keepdims=True), -limit, limit))


def best_lags(white: pd.DataFrame, lags: range, induced: float, progress: Progress) -> pd.DataFrame:
    """A row per pair: leader, follower, lag, value, p and pairs. A correlation at lag 0 is no evidence
    unless it is positive or below −`induced`.

    The test is a t-test on the products of the values with their outliers cut back. So one storm or
    outbreak in two series proves nothing, and hides nothing. Many that coincide pass Bennett's bound instead.
    """
    from scipy.special import ndtr

    columns, count = np.ascontiguousarray(white.to_numpy().T), white.shape[1]
    unit, seen = centred(columns), ~np.isnan(columns)
    tamed = without_outliers(columns)
    strength, value, lag, pairs = _strongest(unit, tamed, seen, lags, induced, progress)
    first, second = np.triu_indices(count, 1)
    turned = (strength[second, first] > strength[first, second]) & (lag[second, first] > 0)
    pair = np.where(turned, second, first), np.where(turned, first, second)
    # Whitening can leave some memory, most of all between gaps. Bartlett's formula allows for it.
    memory = long_acf(np.where(seen, tamed, np.nan), min(len(white) // 4, _LONGEST_MEMORY))[:, 1:]
    inflation = np.maximum(1 + 2 * (memory @ memory.T)[pair], 1)
    # Student's t as a normal score, from t² = n·strength / (n − strength).
    n = np.where(strength[pair] < 0, np.nan, pairs[pair])
    score = np.sqrt((1.5 - n) * np.log1p(-np.minimum(strength[pair] / n, 1 - 1e-15)) / inflation)
    counts, peaks = seen.sum(axis=1), np.abs(unit).max(axis=1)
    both = counts[pair[0]] * counts[pair[1]]
    total = (np.abs(value[pair]) - induced).clip(min=0) * n / np.sqrt(both)
    tail = np.minimum(ndtr(-score), _bennett(total, inflation * n / both, peaks[pair[0]] * peaks[pair[1]]))
    tries = len({*lags, *(-lag for lag in lags)})
    return pd.DataFrame(
        {
            "leader": white.columns[pair[0]],
            "follower": white.columns[pair[1]],
            "lag": lag[pair],
            "value": np.clip(value[pair], -1, 1),
            "p": np.minimum(2 * tries * tail, 1),
            "pairs": pairs[pair],
        }
    )


def _bennett(total: np.ndarray, variance: np.ndarray, largest: np.ndarray) -> np.ndarray:
    """A bound on the chance of such a sum of independent terms, none above `largest`."""
    ratio = largest * total / variance
    return np.exp(-variance / largest**2 * ((1 + ratio) * np.log1p(ratio) - ratio))


def _strongest(
    unit: np.ndarray, tamed: np.ndarray, seen: np.ndarray, lags: range, induced: float, progress: Progress
) -> tuple[np.ndarray, ...]:
    """Leader × follower: the largest (Σ products)² / Σ products² of `tamed`; and its r, lag and pairs.

    r is that of `lagged.correlate`.
    """
    # Single precision halves the time, and is ample for a correlation.
    unit, tamed, seen = (each.astype(np.float32) for each in (unit, tamed, seen))
    shape, squares, tamed_squares = (len(unit),) * 2, unit**2, tamed**2
    by_chance = np.outer(*[1 / seen.sum(axis=1)] * 2)
    best, values = np.full(shape, -1.0), np.full(shape, np.nan)
    at_lag, counts = np.zeros(shape, dtype=int), np.zeros(shape, dtype=int)
    for done, lag in enumerate(lags):
        progress(done / len(lags))
        sums, spread, pairs = (_products(each, each, lag) for each in (tamed, tamed_squares, seen))
        beyond = np.maximum(sums, -sums - induced).clip(min=0) if induced and not lag else sums
        # Rare events that happen never to coincide would leave next to no spread.
        strength = beyond**2 / np.maximum(spread, np.maximum(pairs * by_chance, _TINY))
        better = np.flatnonzero((strength > best) & (pairs >= LEAST_PAIRS) & (spread > _TINY))
        early, late = overlap(lag, unit.shape[1])
        whole = np.outer(squares[:, early].sum(axis=1), squares[:, late].sum(axis=1))
        paired = np.maximum(_products(squares, seen, lag) * _products(seen, squares, lag), _TINY)
        found = strength, _products(unit, unit, lag) * np.sqrt(whole / paired), pairs
        for kept, new in zip((best, values, counts), found, strict=True):
            kept.ravel()[better] = new.ravel()[better]
        at_lag.ravel()[better] = lag
    return best, values, at_lag, counts


def _products(leaders: np.ndarray, followers: np.ndarray, lag: int) -> np.ndarray:
    """From two series × time arrays, leader × follower: Σ leader[t − lag] · follower[t]."""
    early, late = overlap(lag, leaders.shape[1])
    return leaders[:, early] @ followers[:, late].T
