"""Whether a series keeps to one level, or wanders."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, p_value
from lagviz.core.thread_warnings import warnings_ignored
from lagviz.core.verdicts import Check
from lagviz.correlation.lagged import LEVEL, check_varies, is_flat

LEAST_VALUES = 20
_MOST_VALUES = 20_000
_MOST_DIFFERENCES = 2
# The ends of the table that KPSS p-values are read from.
_KPSS_ENDS = {0.01: "p < 0.01", 0.1: "p > 0.1"}


@dataclass(frozen=True)
class Stationarity:
    """The verdict of the ADF and KPSS tests. `differences` is how many it takes for KPSS to pass."""

    finding: str
    checks: list[Check]
    differences: int
    notes: list[str]


def stationarity(series: pd.Series) -> Stationarity:
    from statsmodels.tsa.stattools import adfuller

    values, notes = recent_part(series, _MOST_VALUES)
    if values.hasnans:
        notes.append(f"The tests close up {counted(values.isna().sum(), 'gap')}.")
    seen = ((values - values.mean()) / values.std()).dropna().to_numpy()
    level, differences = _kpss(seen), differences_needed(seen)
    with warnings_ignored():
        wandering = float(adfuller(seen, autolag="BIC", result_object=True).pvalue)
    returns, steady = wandering < LEVEL, level >= LEVEL
    checks = [
        Check(
            "It returns to its mean",
            returns,
            "Shocks die away." if returns else "It could be a random walk.",
            f"Augmented Dickey–Fuller, {p_value(wandering)}",
        ),
        Check(
            "Its level is steady",
            steady,
            "No lasting shift shows." if steady else "It trends or shifts.",
            f"KPSS, {_KPSS_ENDS.get(level, p_value(level))}",
        ),
    ]
    verdicts = {
        (True, True): "is stationary: it varies around one level.",
        (False, False): "is not stationary: it trends or wanders, which can fake a correlation.",
        (True, False): "is borderline: shocks die away, but its level moves slowly.",
        (False, True): "is borderline: it is too short or too slow to tell from a random walk.",
    }
    return Stationarity(f"{series.name} {verdicts[returns, steady]}", checks, differences, notes)


def recent_part(series: pd.Series, most: int) -> tuple[pd.Series, list[str]]:
    """From the first value to the last, but no more than `most` steps."""
    check_varies(series)
    span = series.loc[series.first_valid_index() : series.last_valid_index()]
    part = span.iloc[-most:]
    if part.count() < LEAST_VALUES:
        raise InputError(
            f"{series.name} has {counted(part.count(), 'value')} to go by, and this needs {LEAST_VALUES}. "
            "Choose another series, a longer period or a longer step."
        )
    check_varies(part)
    if len(part) < len(span):
        return part, [f"Only the last {most:,} steps are used."]
    return part, []


def differences_needed(values: np.ndarray) -> int:
    """How often a series without gaps must be differenced for KPSS to pass: 0, 1 or 2."""
    for count in range(_MOST_DIFFERENCES):
        changes = np.diff(values, count)
        if changes.std() < 1e-9 * values.std() or is_flat(changes) or _kpss(changes) >= LEVEL:
            return count
    return _MOST_DIFFERENCES


def _kpss(values: np.ndarray) -> float:
    """The p-value that a series without gaps keeps to one level, between 0.01 and 0.1."""
    from statsmodels.tsa.stattools import kpss

    lags = int(12 * (len(values) / 100) ** 0.25)
    with warnings_ignored():
        return float(kpss(values, nlags=min(lags, len(values) // 5), result_object=True).pvalue)
