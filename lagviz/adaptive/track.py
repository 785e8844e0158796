"""One series, followed with one forgetting factor."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.adaptive.estimates import LatestFit, coefficient_paths, determined, rolling_errors, usable
from lagviz.adaptive.regressors import Regressors, build_regressors
from lagviz.adaptive.terms import Terms, checked_factor
from lagviz.core.arguments import plain_arguments
from lagviz.core.errors import checked_horizon
from lagviz.core.phrases import counted, listing, number
from lagviz.core.result import Result

# A term that has not varied while the weights fell to this is no longer being estimated.
_FORGOTTEN = 1e-6

# A trend can be drawn on past the length of a short series.
_SHORT_HORIZON = 1000


@dataclass(frozen=True, eq=False, repr=False)
class Track(Result):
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
    _fit: LatestFit

    @property
    def finding(self) -> str:
        """What the forgetting factor amounts to."""
        return f"{self._fit.data.name} at {factor_meaning(self._fit, self.forgetting)}."

    def _main_table(self) -> pd.DataFrame:
        latest = {
            "latest coefficient": self.coefficients.iloc[-1],
            "standard error": self.standard_errors.iloc[-1],
        }
        return pd.DataFrame(latest).rename_axis("term")

    @plain_arguments
    def forecast(self, steps: int) -> pd.DataFrame:
        """mean, lower and upper (95%) past the end. The last two are NaN where the memory is too short."""
        data = self._fit.data
        (mean,), (width,) = self._fit.forecast(checked_horizon(steps, len(data.times), always=_SHORT_HORIZON))
        times = data.step.after(data.times[-1], steps).rename(data.times.name)
        return pd.DataFrame({"mean": mean, "lower": mean - width, "upper": mean + width}, times)

    @plain_arguments
    def residuals(self, horizon: int = 1) -> pd.Series:
        """Each value less its forecast from `horizon` steps before, from the first origin on."""
        return forecast_errors(
            self._fit.data, self.forgetting, checked_horizon(horizon, len(self._fit.data.times))
        )


@plain_arguments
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
    """Recursive least squares with exponential forgetting: a value of age a has the weight forgetting ** a.

    Filled values are left out.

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
    """The age, in steps, at which a weight has halved."""
    return math.log(0.5) / math.log(factor) if factor < 1 else math.inf


def memory_text(fit: LatestFit, factor: float) -> str:
    """The memory as a span of time or, with gaps, as a number of values."""
    data, memory = fit.data, fit.memory[list(fit.factors).index(factor)]
    has_gaps = len(data.rows) < len(data.times) - data.rows[0]
    return f"{number(memory, 2)} values" if has_gaps else data.step.about(memory)


def factor_meaning(fit: LatestFit, factor: float) -> str:
    """'λ = 0.9: a memory of 10 months; a value’s weight halves in 6.6 months'."""
    if factor == 1:
        exact = fit.data.terms.r0 is None
        result = "which is ordinary least squares" if exact else "not even the start"
        return f"λ = 1: nothing is forgotten, {result}"
    halving = fit.data.step.about(half_life(factor))
    return f"λ = {factor:g}: a memory of {memory_text(fit, factor)}; a value’s weight halves in {halving}"


def forecast_errors(data: Regressors, factor: float, horizon: int) -> pd.Series:
    """By time: each value less its forecast from `horizon` steps before, in the series' unit."""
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
