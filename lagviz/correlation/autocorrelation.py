"""How a series correlates with its own past."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.phrases import coefficient_r
from lagviz.core.result import Result
from lagviz.correlation import slots
from lagviz.correlation.lagged import (
    aligned,
    asked_reach,
    band_table,
    best_lag,
    checked,
    correlate,
    gap_notes,
    standard_error,
    too_few_note,
    usable_lag,
)
from lagviz.correlation.reach import usual_lag
from lagviz.data.calendar.step import Step


@dataclass(frozen=True, eq=False, repr=False)
class Autocorrelation(Result):
    """An ACF or a PACF.

    `table` has the index lag and the columns value, lower, upper (the 95% band around zero) and pairs.
    `step` is the length of one lag.
    """

    table: pd.DataFrame
    series: str
    max_lag: int
    step: object
    notes: tuple[str, ...]
    _step: Step
    _partial: bool

    @property
    def finding(self) -> str:
        """The lag that stands out most, after allowing for the number of lags."""
        if self.table["value"].iloc[1:].isna().all():
            return f"{self.series} has too few pairs of values at these lags to tell. Choose a longer step."
        lag = best_lag(self.table.iloc[1:])
        if lag is None:
            return f"At no lag does {self.series} depend on its own past more than chance would have it."
        span, r = self._step.span(lag), coefficient_r(self.table.loc[lag, "value"])
        if self._partial:
            return f"{self.series} depends most on its value {span} before (partial {r})."
        return f"The autocorrelation of {self.series} stands out most at a lag of {span} ({r})."

    def _main_table(self) -> pd.DataFrame:
        return self.table


@plain_arguments
def acf(series: pd.Series, max_lag: int | None = None, *, step: object = None) -> Autocorrelation:
    """The autocorrelation at lags 0..max_lag, with Bartlett's band. By default `max_lag` suits the step.

    At uneven times a lag counts in steps of about the usual spacing, or of `step`, such as "1h".
    """
    return _own_past(series, max_lag, step, partial=False)


@plain_arguments
def pacf(series: pd.Series, max_lag: int | None = None, *, step: object = None) -> Autocorrelation:
    """The partial autocorrelation by Durbin–Levinson, with the band ±z/√n. The arguments are as in `acf`."""
    return _own_past(series, max_lag, step, partial=True)


def _own_past(series: pd.Series, max_lag: int | None, step: object, *, partial: bool) -> Autocorrelation:
    (own,), notes = checked({"series": series})

    def lags_for(unit: Step, length: int) -> np.ndarray:
        most = usual_lag(unit, length) if max_lag is None else max_lag
        return np.arange(usable_lag("max_lag", most, length, notes) + 1)

    if step is None and (grid := aligned([own], asked_reach(max_lag))):
        frame, unit, pauses = grid
        notes += pauses or gap_notes(frame)
        x, lags = frame.to_numpy()[:, 0], lags_for(unit, len(frame))
        values, pairs = correlate(x, x, lags)
        squares = np.empty(0) if partial else np.nan_to_num(values) ** 2
        errors = np.array([0.0, *(standard_error(x, x, lag, squares[1:lag]) for lag in lags[1:])])
    else:
        (readings,), unit, length = slots.scattered([own], step)
        notes.append(slots.slot_note(unit))
        lags = lags_for(unit, length)
        values, pairs = slots.correlate(readings, readings, lags)
        values[0], pairs[0] = 1, len(readings.at)
        errors = slots.own_errors(readings, 0 * values if partial else values, pairs) * (lags > 0)
    notes += too_few_note(pairs)
    if partial:
        # Samples from every seventh step have their past at every seventh lag.
        stride = max(int(np.gcd.reduce(lags[~np.isnan(values)])), 1)
        values[::stride] = durbin_levinson(values[::stride])
        if len(lost := lags[::stride][np.isnan(values[::stride])]):
            notes.append(f"The gaps in {own.name} leave no partial autocorrelation from lag {lost[0]} on.")
    table = band_table(lags, values, errors, pairs)
    return Autocorrelation(table, str(own.name), int(lags[-1]), unit.size, tuple(notes), unit, partial)


def durbin_levinson(correlations: np.ndarray) -> np.ndarray:
    """From the autocorrelations at lags 0..n, the partial ones; NaN from where they cease to exist."""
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
