"""One series, followed with one forgetting factor."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lagviz.adaptive.estimates import LatestFit, coefficient_paths, determined, rolling_errors, usable
from lagviz.adaptive.regressors import Regressors, build_regressors
from lagviz.adaptive.terms import Terms, checked_factor
from lagviz.core.errors import whole_number
from lagviz.core.phrases import counted, listing, number

# A term that has not varied while the weights fell to this is no longer being estimated.
_FORGOTTEN = 1e-6


@dataclass(frozen=True, eq=False)
class Track:
    """A weighted least-squares fit at every step.

    Attributes:
        coefficients: time × term, each from the rows up to that time.
        standard_errors: the same shape; NaN where the memory is too short.
        memory: the sum of the weights at the last step.
        half_life: the age in steps at which a weight has halved.
    """

    coefficients: pd.DataFrame
    standard_errors: pd.DataFrame
    memory: float
    half_life: float
    forgetting: float
    degree: int
    harmonics: int
    period: float | None
    lags: int
    inputs: tuple[str, ...]
    input_lags: tuple[int, ...]
    r0: float | None
    theta0: tuple[float, ...] | None
    notes: tuple[str, ...]
    _fit: LatestFit = field(repr=False)

    def forecast(self, steps: int) -> pd.DataFrame:
        """mean, lower and upper (95%) past the end. The last two are NaN where the memory is too short."""
        data = self._fit.data
        (mean,), (width,) = self._fit.forecast(whole_number("steps", steps, least=1))
        times = data.step.after(data.times[-1], steps).rename(data.times.name)
        return pd.DataFrame({"mean": mean, "lower": mean - width, "upper": mean + width}, times)

    def residuals(self, horizon: int = 1) -> pd.Series:
        """Each value less its forecast from `horizon` steps before, from the first origin on."""
        return forecast_errors(self._fit.data, self.forgetting, whole_number("horizon", horizon, least=1))


def track(
    series: pd.Series,
    forgetting: float = 0.9,
    *,
    degree: int = 1,
    harmonics: int = 0,
    period: float | None = None,
    lags: int = 0,
    inputs: pd.DataFrame | pd.Series | None = None,
    input_lags: int | Iterable[int] = 1,
    r0: float | None = None,
    theta0: float | Iterable[float] | None = None,
) -> Track:
    """Fit by least squares at every step, giving a value of age a the weight forgetting ** a.

    Args:
        forgetting: above 0 and at most 1, which is ordinary least squares.
        degree: of the trend, 0 to 3. Its time is in calendar years where the times are dates.
        harmonics: the number of seasonal waves, which start at the first time.
        period: the season's length in steps; by default a year, a week or a day, as suits the step.
        lags: how many of the series' own past values to use.
        inputs, input_lags: other series, and the lags at which each enters.
        r0, theta0: start from R = r0·I and these coefficients (default zero) instead of exactly.
    """
    terms = Terms.given(degree, harmonics, period, lags, input_lags, r0, theta0)
    factor, data = checked_factor(forgetting), build_regressors(series, inputs, terms)
    fit, paths = LatestFit.of(data, np.array([factor])), coefficient_paths(data, factor)
    return Track(
        coefficients=paths.coefficients,
        standard_errors=paths.standard_errors,
        memory=float(fit.memory[0]),
        half_life=half_life(factor),
        forgetting=factor,
        degree=degree,
        harmonics=harmonics,
        period=data.period,
        lags=lags,
        inputs=data.inputs,
        input_lags=terms.input_lags,
        r0=r0,
        theta0=terms.theta0,
        notes=(*data.notes, *fit_notes(fit, 0)),
        _fit=fit,
    )


def half_life(factor: float) -> float:
    return math.log(0.5) / math.log(factor) if factor < 1 else math.inf


def forecast_errors(data: Regressors, factor: float, horizon: int) -> pd.Series:
    errors = np.full(len(data.times), np.nan)
    for _, origins, (found,) in rolling_errors(data, np.array([factor]), [horizon], 0):
        errors[origins + horizon] = found * data.scales[0]
    return pd.Series(errors, data.times, name="error").iloc[data.rows[0] + horizon :]


def fit_notes(fit: LatestFit, at: int) -> list[str]:
    """About the fit with factor number `at`."""
    data, notes = fit.data, []
    names = np.array(data.names)
    if np.isnan(usable(fit.freedom[at])):
        notes.append(
            f"The memory, {number(fit.memory[at])} values, is too short for an interval with "
            f"{counted(len(names), 'term')}. Raise the forgetting factor, or use fewer terms."
        )
    known = determined(fit.state)[:, at, 0]
    if not known.all():
        notes.append(f"Constant, or a copy of other terms, so held at zero: {listing(names[~known])}.")
    columns = data.columns[:-1, data.rows]
    varied = np.where(columns != columns[:, -1:], data.rows, -1).max(axis=1)
    stale = known[data.powers :] & (varied >= 0) & (fit.factors[at] ** (data.rows[-1] - varied) < _FORGOTTEN)
    if stale.any():
        notes.append(
            "Constant for far longer than the memory, so known only from long ago: "
            f"{listing(names[data.powers :][stale])}."
        )
    if data.terms.r0 is not None:
        notes.append(
            f"The fit starts from r0 = {data.terms.r0:g} rather than exactly, which pulls it towards θ0."
        )
    return notes
