"""Autoregressive models of one series with gaps, and the filter that takes its own memory out of it."""

import numpy as np

from lagviz.core.errors import InputError
from lagviz.data.lags import LagBasis

_MOST_LAGS = 30
_ROWS_PER_LAG = 8
_MEMORIES = np.append(np.linspace(0, 0.98, 99), 1 - np.logspace(-2, -5, 16))


def fit_filter(x: np.ndarray, order: int | None = None) -> np.ndarray:
    """Least-squares AR coefficients, lag 1 first. Without an order, BIC chooses it."""
    x = (x - np.nanmean(x)) / np.nanstd(x)
    if order is None:
        order = int(np.argmin(bic_by_order(x)))
    design, target = _complete_rows(x, order)
    if len(target) < 2 * order + 2:
        raise InputError(
            f"Too few unbroken runs of values to fit an AR({order}) filter. Choose a lower order."
        )
    return np.linalg.lstsq(design, target)[0][1:]


def apply_filter(values: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    """Shorter by the order, and with a gap wherever a value it needs is missing."""
    return np.convolve(values - values[~np.isnan(values)].mean(), np.append(1.0, -coefficients), mode="valid")


def across_gaps(x: np.ndarray, at: np.ndarray | None = None) -> tuple[float, np.ndarray]:
    """AR(1) by maximum likelihood, for samples that seldom follow each other, or lie at the times `at`.

    Returns φ, and what the sample before does not predict of each, scaled to the size of one step's shock.
    """
    rows = np.flatnonzero(~np.isnan(x))
    deviations = x[rows] - x[rows].mean()
    earlier, later = deviations[:-1], deviations[1:]
    apart, kind, count = np.unique(
        np.diff(rows if at is None else at[rows]), return_inverse=True, return_counts=True
    )
    kept = _MEMORIES[:, None] ** np.maximum(apart, 1e-6)
    growth = (1 - kept**2) / (1 - _MEMORIES[:, None] ** 2)
    aa, ab, bb = (np.bincount(kind, each) for each in (earlier**2, earlier * later, later**2))
    squares = ((bb - 2 * kept * ab + kept**2 * aa) / growth).sum(axis=1)
    best = np.argmin(squares * np.exp(np.log(growth) @ count / len(later)))
    shocks = np.full(len(x), np.nan)
    shocks[rows[1:]] = (later - kept[best, kind] * earlier) / np.sqrt(growth[best, kind])
    return float(_MEMORIES[best]), shocks


def is_predictable(values: np.ndarray, filtered: np.ndarray) -> np.ndarray:
    """Whether the filter leaves nothing but rounding, along the last axis."""
    return np.nanstd(filtered, axis=-1) < 1e-9 * np.nanstd(values, axis=-1)


def bic_by_order(x: np.ndarray, most: int = _MOST_LAGS) -> np.ndarray:
    """For orders from 0 up to `most`, or as far as the unbroken runs of x allow."""
    most = affordable_order(x, most)
    design, target = _complete_rows((x - np.nanmean(x)) / np.nanstd(x), most)
    # One QR gives the residual sum of squares of every order on the same rows.
    explained = np.asarray(np.linalg.qr(np.column_stack([design, target]), mode="r"))[:, -1] ** 2
    return _bic(explained, len(target))


def affordable_order(x: np.ndarray, most: int = _MOST_LAGS) -> int:
    """The highest order that leaves half of the rows, as a long filter spreads each gap over many."""
    seen, places, orders = ~np.isnan(x), np.arange(len(x)), np.arange(1, most + 1)
    runs = np.sort(places - np.maximum.accumulate(np.where(seen, -1, places)))
    rows = len(x) - np.searchsorted(runs, orders, side="right")
    return int((rows >= np.maximum(_ROWS_PER_LAG * orders, seen.sum() / 2)).sum())


def hac_bandwidth(residuals: np.ndarray, rows: int) -> int:
    """Andrews' rule for AR(1) errors, between Newey and West's usual number and a quarter of the rows."""
    memory = min(abs(residuals[1:] @ residuals[:-1]) / (residuals @ residuals or 1), 0.99)
    andrews = 1.1447 * (rows * 4 * memory**2 / (1 - memory**2) ** 2) ** (1 / 3)
    return int(min(max(andrews, 4 * (rows / 100) ** (2 / 9)), rows / 4))


def newey_west(scores: np.ndarray, bandwidth: int) -> np.ndarray:
    """Newey and West's long-run covariance. Products of moving sums weigh each lag by Bartlett's triangle."""
    width = bandwidth + 1
    totals = np.pad(scores, ((width, width - 1), (0, 0))).cumsum(axis=0)
    windows = totals[width:] - totals[:-width]
    return windows.T @ windows / width


def largest_root(coefficients: np.ndarray) -> float:
    """Below 1, the effect of a shock dies away."""
    return float(np.abs(np.roots(np.append(1.0, -coefficients))).max(initial=0))


def _bic(explained: np.ndarray, rows: int) -> np.ndarray:
    """From the sums of squares that the intercept and each lag explain, and then what is left."""
    residual = np.cumsum(explained[::-1])[::-1][1:]
    return rows * np.log(np.maximum(residual / rows, 1e-20)) + np.log(rows) * np.arange(len(residual))


def _complete_rows(x: np.ndarray, order: int) -> tuple[np.ndarray, np.ndarray]:
    """Row × (1, lag 1, …, lag `order`), and the value that follows; for each unbroken run that long."""
    lagged = LagBasis.single(range(order + 1)).of(x)
    lagged = lagged[:, ~np.isnan(lagged).any(axis=0)]
    return np.vstack([np.ones(lagged.shape[1]), lagged[1:]]).T, lagged[0]
