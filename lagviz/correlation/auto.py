"""How a series correlates with its own past."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.correlation.lagged import (
    aligned,
    band_table,
    best_lag,
    correlate,
    standard_error,
    too_few_note,
    usable_lag,
)
from lagviz.data.timegrid import Step
from lagviz.wording import coefficient_r


@dataclass(frozen=True, eq=False)
class Autocorrelation:
    """`table` has the index lag and the columns value, lower, upper (the 95% band around zero) and pairs."""

    table: pd.DataFrame
    series: str
    max_lag: int
    notes: tuple[str, ...]


def acf(series: pd.Series, max_lag: int = 20) -> Autocorrelation:
    """The autocorrelation at lags 0..max_lag, with Bartlett's band."""
    x, name, lags, notes = _one_series(series, max_lag)
    values, pairs = correlate(x, x, lags)
    squares = np.nan_to_num(values) ** 2
    errors = np.array([0.0, *(standard_error(x, x, lag, squares[1:lag]) for lag in lags[1:])])
    table = band_table(lags, values, errors, pairs)
    return Autocorrelation(table, name, int(lags[-1]), (*notes, *too_few_note(pairs)))


def pacf(series: pd.Series, max_lag: int = 20) -> Autocorrelation:
    """The partial autocorrelation at lags 0..max_lag, with the band ±z/√n."""
    x, name, lags, notes = _one_series(series, max_lag)
    correlations, pairs = correlate(x, x, lags)
    values = durbin_levinson(correlations)
    if np.isnan(values).any():
        notes.append(
            f"The gaps in {name} leave no partial autocorrelation from lag {np.isnan(values).argmax()} on."
        )
    errors = np.array([0.0, *(standard_error(x, x, lag, np.empty(0)) for lag in lags[1:])])
    return Autocorrelation(band_table(lags, values, errors, pairs), name, int(lags[-1]), tuple(notes))


def own_past_finding(partial: Autocorrelation, step: Step) -> str:
    lag = best_lag(partial.table.iloc[1:])
    if lag is None:
        return f"At no lag does {partial.series} depend on its own past more than chance would have it."
    r = coefficient_r(partial.table.loc[lag, "value"])
    return f"{partial.series} depends most on its value {step.span(lag)} before (partial {r})."


def _one_series(series: pd.Series, max_lag: int) -> tuple[np.ndarray, str, np.ndarray, list[str]]:
    (x,), (name,), _, notes = aligned({"series": series})
    return x, name, np.arange(usable_lag("max_lag", max_lag, len(x), notes) + 1), notes


def durbin_levinson(correlations: np.ndarray) -> np.ndarray:
    partial = np.full(len(correlations), np.nan)
    partial[0], variance = 1.0, 1.0
    coefficients = np.empty(0)
    for lag in range(1, len(correlations)):
        newest = (correlations[lag] - coefficients @ correlations[lag - 1 : 0 : -1]) / variance
        # Correlations from different sets of pairs need not belong to any one process.
        if not abs(newest) < 1:
            break
        partial[lag] = newest
        coefficients = np.append(coefficients - newest * coefficients[::-1], newest)
        variance *= 1 - newest**2
    return partial
