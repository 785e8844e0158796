"""A series and its regressors on one grid of steps."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lagviz.adaptive.terms import MOST_TERMS, TREND_NAMES, Terms
from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing
from lagviz.correlation.cross_correlation import ccf
from lagviz.data.dataset import one_series, tidy
from lagviz.data.timegrid import Step, infer_step, on_grid

_YEAR = pd.Timedelta(days=365.25)
_PER_YEAR = {"month": 12, "quarter": 4, "year": 1, "weekday": 365.25 * 5 / 7}
_PER_CYCLE = {
    "month": 12,
    "quarter": 4,
    "week": 365.25 / 7,
    "day": 7,
    "weekday": 5,
    "hour": 24,
    "minute": 1440,
}


@dataclass(frozen=True, eq=False)
class Regressors:
    """`values` is (series, *inputs) × time, each row divided by its entry of `scales`.

    The terms are the trend's powers, then `waves` as (harmonic, function), then `lagged` as (row, lag).
    """

    name: str
    inputs: tuple[str, ...]
    times: pd.Index
    step: Step
    values: np.ndarray
    scales: np.ndarray
    terms: Terms
    period: float | None
    waves: tuple[tuple[int, str], ...]
    lagged: tuple[tuple[int, int], ...]
    input_notes: tuple[str, ...]

    @property
    def powers(self) -> int:
        return self.terms.degree + 1

    @cached_property
    def names(self) -> list[str]:
        sources = ("own", *self.inputs)
        return [
            *TREND_NAMES[: self.powers],
            *(f"{function} {harmonic}" for harmonic, function in self.waves),
            *(f"{sources[row]} lag {lag}" for row, lag in self.lagged),
        ]

    @cached_property
    def term_scales(self) -> np.ndarray:
        """Per term, what its column was divided by."""
        return np.array(
            [*[1.0] * (self.powers + len(self.waves)), *(self.scales[row] for row, _ in self.lagged)]
        )

    @cached_property
    def columns(self) -> np.ndarray:
        """The terms after the trend, then the series itself, × time."""
        steps = np.arange(len(self.times))
        shifted = [pd.Series(self.values[row]).shift(lag).to_numpy() for row, lag in self.lagged]
        return np.array([*self.waves_at(steps), *shifted, self.values[0]])

    @cached_property
    def rows(self) -> np.ndarray:
        """The steps that have every value, and so enter the fit."""
        return np.flatnonzero(~np.isnan(self.columns).any(axis=0))

    @cached_property
    def last_known(self) -> np.ndarray:
        """`values`, with each gap holding the value before it."""
        return pd.DataFrame(self.values.T).ffill().to_numpy().T.copy()

    def waves_at(self, steps: np.ndarray) -> list[np.ndarray]:
        """Per wave, its value at these steps, which count from the first time."""
        period = self.period or 1
        return [
            getattr(np, function)(2 * np.pi * (harmonic * steps % period) / period)
            for harmonic, function in self.waves
        ]

    @cached_property
    def clock(self) -> tuple[float, float]:
        """The trend's time at the first step, and its change per step: in years where times are dates."""
        first, step = self.times[0], self.step
        if not isinstance(first, pd.Timestamp):
            return float(first), float(self.times[-1] - first) / (len(self.times) - 1)
        per_step = step.count / _PER_YEAR[step.unit] if step.unit in _PER_YEAR else step.size / _YEAR
        if step.unit in ("month", "quarter", "year"):
            return first.year + (first.month - 1) / 12, per_step
        return first.year + (first - pd.Timestamp(first.year, 1, 1)) / _YEAR, per_step

    @property
    def notes(self) -> list[str]:
        notes = list(self.input_notes)
        if skipped := len(self.times) - self.rows[0] - len(self.rows):
            notes.append(
                f"Values are missing at {counted(skipped, 'step')}: there the past ages and nothing is added."
            )
            if self.lagged:
                notes.append(
                    "Where a forecast needs a lagged value that is missing, it takes the one before."
                )
        if self.inputs:
            known = min(self.terms.input_lags)
            reach = f"Beyond {self.step.span(known)} ahead, forecasts" if known else "Forecasts"
            notes.append(f"{reach} assume that {listing(self.inputs)} will stay at the last known value.")
        return notes


def usual_period(step: Step) -> float | None:
    """The steps in a year, a week or a day, whichever suits the step."""
    period = _PER_CYCLE.get(step.unit, 0) / step.count
    return period if period >= 2 else None


def leading_lag(x: pd.Series, y: pd.Series, most: int) -> int:
    try:
        # Changes, since the trends that forgetting is for would drown the lag. One lag more, so that the last
        # one is not at the end of the range.
        result = ccf(x.diff(), y.diff(), most + 1, min_lag=1)
    except InputError:
        return 1
    return (result.best_lag or 1) if result._step == infer_step(x.index) else 1


def build_regressors(series: object, inputs: object, terms: Terms) -> Regressors:
    table, step, notes = _on_one_grid(series, inputs)
    name, *input_names = table.columns
    period = (terms.period or usual_period(step)) if terms.harmonics else None
    if input_names and not terms.input_lags:
        raise InputError("input_lags is empty. Give at least one lag, or leave the inputs out.")
    count = terms.degree + 1 + 2 * terms.harmonics + terms.lags + len(input_names) * len(terms.input_lags)
    if count > MOST_TERMS:
        raise InputError(
            f"That makes {count:,} terms, and {MOST_TERMS} is the most. Use fewer lags or inputs."
        )
    lagged = [(0, lag) for lag in range(1, terms.lags + 1)]
    lagged += [(row, lag) for row in range(1, table.shape[1]) for lag in terms.input_lags]
    # A power of two changes no digit, so nothing is learnt from later rows.
    scales = np.ldexp(0.5, np.frexp(table.abs().max().fillna(1).to_numpy())[1])
    values = (table / scales).to_numpy().T.copy()
    waves = _waves(terms.harmonics, period)
    built = Regressors(
        name,
        tuple(input_names),
        table.index,
        step,
        values,
        scales,
        terms,
        period,
        waves,
        tuple(lagged),
        tuple(notes),
    )
    if len(built.rows) <= len(built.names):
        raise InputError(
            f"{name} has {counted(len(built.rows), 'complete row')}, and "
            f"{counted(len(built.names), 'term')} need more. Use fewer terms or a longer period, or fill "
            "the gaps."
        )
    if terms.theta0 is not None and len(terms.theta0) not in (1, len(built.names)):
        raise InputError(
            f"θ0 (theta0=) takes one number, or one for each of {listing(built.names, MOST_TERMS)}."
        )
    return built


def _on_one_grid(series: object, inputs: object) -> tuple[pd.DataFrame, Step, list[str]]:
    table, notes = tidy(one_series(series, "series"))
    if inputs is not None and not (isinstance(inputs, pd.DataFrame) and inputs.shape[1] == 0):
        others, input_notes = tidy(
            inputs if isinstance(inputs, pd.DataFrame) else one_series(inputs, "input")
        )
        if isinstance(others.index, pd.DatetimeIndex) != isinstance(table.index, pd.DatetimeIndex):
            raise InputError("The series and its inputs need the same kind of time: dates, or plain numbers.")
        if table.equals(others.filter(table.columns)):
            raise InputError(
                f"{table.columns[0]} is among its own inputs. Take it out, and use its own lags (lags=)."
            )
        table = pd.concat([table, others[others.index <= table.index[-1]]], axis=1, sort=True)
        notes += input_notes
    return (*on_grid(table), notes)


def _waves(harmonics: int, period: float | None) -> tuple[tuple[int, str], ...]:
    if not harmonics:
        return ()
    if period is None:
        raise InputError("These times suggest no season. Give its length in steps (period=).")
    if harmonics > period / 2:
        raise InputError(
            f"A season of {period:g} steps has {counted(math.floor(period / 2), 'harmonic')}. Choose no more."
        )
    # At half the period the sine is zero at every step.
    every = [(harmonic, function) for harmonic in range(1, harmonics + 1) for function in ("cos", "sin")]
    return tuple(wave for wave in every if wave != (period / 2, "sin"))
