"""The autoregressive filter that takes a series' own memory out of it."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lagviz.errors import InputError

_MOST_LAGS = 30
_ROWS_PER_LAG = 8


def fit_filter(x: np.ndarray, order: int | None = None) -> np.ndarray:
    """Least-squares AR coefficients, lag 1 first. Without an order, BIC chooses it."""
    x = (x - np.nanmean(x)) / np.nanstd(x)
    if order is None:
        order = _order_by_bic(x)
    design, target = _complete_rows(x, order)
    if len(target) < 2 * order + 2:
        raise InputError(
            f"Too few unbroken runs of values to fit an AR({order}) filter. Choose a lower order."
        )
    return np.linalg.lstsq(design, target)[0][1:]


def apply_filter(values: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    """Shorter by the order, and with a gap wherever a value it needs is missing."""
    return np.convolve(values - np.nanmean(values), np.append(1.0, -coefficients), mode="valid")


def _complete_rows(x: np.ndarray, order: int) -> tuple[np.ndarray, np.ndarray]:
    windows = sliding_window_view(x, order + 1) if order < len(x) else np.empty((0, order + 1))
    windows = windows[~np.isnan(windows).any(axis=1)]
    return np.column_stack([np.ones(len(windows)), windows[:, :-1][:, ::-1]]), windows[:, -1]


def _order_by_bic(x: np.ndarray) -> int:
    seen = ~np.isnan(x)
    places = np.arange(len(x))
    run = places - np.maximum.accumulate(np.where(seen, -1, places))

    def affordable(order: int) -> bool:
        # A long filter spreads each gap over many rows.
        return (run > order).sum() >= max(_ROWS_PER_LAG * order, seen.sum() / 2)

    most = max(order for order in range(_MOST_LAGS + 1) if affordable(order) or order == 0)
    design, target = _complete_rows(x, most)
    # One QR gives the residual sum of squares of every order on the same rows.
    explained = np.asarray(np.linalg.qr(np.column_stack([design, target]), mode="r"))[:, -1] ** 2
    residual = np.cumsum(explained[::-1])[::-1][1:]
    rows = len(target)
    return int(
        np.argmin(rows * np.log(np.maximum(residual / rows, 1e-20)) + np.log(rows) * np.arange(most + 1))
    )
