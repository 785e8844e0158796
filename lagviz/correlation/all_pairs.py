"""The lagged correlations of all pairs, as matrix products."""

import numpy as np
import pandas as pd

from lagviz.autoregression import affordable_order, apply_filter, fit_filters, is_predictable
from lagviz.correlation.lagged import LEAST_PAIRS, centred, long_acf
from lagviz.progress import Progress, no_progress
from lagviz.wording import listing

_LONGEST_MEMORY = 200


def whitened(values: pd.DataFrame, progress: Progress = no_progress) -> tuple[pd.DataFrame, list[str]]:
    """What each series' own past does not predict."""
    series, names = np.ascontiguousarray(values.to_numpy().T), values.columns
    result, scattered = np.full(series.shape, np.nan), np.zeros(len(series), dtype=bool)
    for at, coefficients in enumerate(fit_filters(series)):
        progress(at / len(series))
        result[at, len(coefficients) :] = apply_filter(series[at], coefficients)
        scattered[at] = not len(coefficients) and not affordable_order(series[at])
    predictable = names[is_predictable(series, result)]
    found = {
        "Left out, following exactly from their own past": predictable,
        "Too few unbroken runs to be whitened, which blurs their lags": names[scattered],
    }
    notes = [f"{what}: {listing(which, 4)}." for what, which in found.items() if len(which)]
    return pd.DataFrame(result.T, values.index, names).drop(columns=predictable), notes


def best_lags(white: pd.DataFrame, lags: range, induced: float, progress: Progress) -> pd.DataFrame:
    """A row per pair: leader, follower, lag, value, p and pairs. A correlation at lag 0 is no evidence
    unless it is positive or below −`induced`.

    The test is a t-test on the products, so that one storm or outbreak in two series proves nothing.
    """
    from scipy.special import ndtr

    columns, count = np.ascontiguousarray(white.to_numpy().T), white.shape[1]
    unit, seen = centred(columns), (~np.isnan(columns)).astype(float)
    strength, value, lag, pairs = _strongest(unit, seen, lags, induced, progress)
    first, second = np.triu_indices(count, 1)
    turned = (strength[second, first] > strength[first, second]) & (lag[second, first] > 0)
    pair = np.where(turned, second, first), np.where(turned, first, second)
    # Whitening can leave some memory, most of all between gaps. Bartlett's formula allows for it.
    memory = long_acf(columns, min(len(white) // 4, _LONGEST_MEMORY))[:, 1:]
    inflation = np.maximum(1 + 2 * (memory @ memory.T)[pair], 1)
    # Student's t as a normal score, from t² = n·strength / (n − strength).
    n = np.where(strength[pair] < 0, np.nan, pairs[pair])
    score = np.sqrt((1.5 - n) * np.log1p(-np.minimum(strength[pair] / n, 1 - 1e-15)) / inflation)
    tries = 2 * len(lags) - (0 in lags)
    return pd.DataFrame(
        {
            "leader": white.columns[pair[0]],
            "follower": white.columns[pair[1]],
            "lag": lag[pair],
            "value": np.clip(value[pair], -1, 1),
            "p": np.minimum(2 * tries * ndtr(-score), 1),
            "pairs": pairs[pair],
        }
    )


def _strongest(
    unit: np.ndarray, seen: np.ndarray, lags: range, induced: float, progress: Progress
) -> tuple[np.ndarray, ...]:
    """Leader × follower: the largest (Σ products)² / Σ products², and there r, the lag and the pairs.

    r is that of `lagged.correlate`.
    """
    shape, squares = (len(unit),) * 2, unit**2
    best, values = np.full(shape, -1.0), np.full(shape, np.nan)
    at_lag, counts = np.zeros(shape, dtype=int), np.zeros(shape, dtype=int)
    # Rows that every series has add the same to each pair, so only the others need a product.
    missing, gappy = 1 - seen, np.flatnonzero(~seen.all(axis=0))
    for done, lag in enumerate(lags):
        progress(done / len(lags))
        early, late = slice(0, unit.shape[1] - lag), slice(lag, None)
        rows = np.union1d(gappy[gappy < early.stop], gappy[gappy >= lag] - lag)
        sums, spread = unit[:, early] @ unit[:, late].T, squares[:, early] @ squares[:, late].T
        pairs = seen[:, rows] @ seen[:, rows + lag].T + (early.stop - len(rows))
        beyond = np.maximum(sums, -sums - induced).clip(min=0) if induced and not lag else sums
        strength = beyond**2 / np.maximum(spread, 1e-300)
        better = np.nonzero((strength > best) & (pairs >= LEAST_PAIRS) & (spread > 0))
        leading, following = squares[:, early].sum(axis=1)[better[0]], squares[:, late].sum(axis=1)[better[1]]
        paired = (leading - (squares[:, rows] @ missing[:, rows + lag].T)[better]) * (
            following - (missing[:, rows] @ squares[:, rows + lag].T)[better]
        )
        values[better] = sums[better] * np.sqrt(leading * following / np.maximum(paired, 1e-300))
        best[better], at_lag[better], counts[better] = strength[better], lag, pairs[better]
    return best, values, at_lag, counts
