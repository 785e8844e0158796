"""A series and its regressors on one grid of steps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lagviz.adaptive.terms import MOST_TERMS, TREND_NAMES, Terms
from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing
from lagviz.data.calendar.step import YEAR, Step
from lagviz.data.campaigns import on_short_grid, steps_elapsed
from lagviz.data.dataset import one_series, tidy_observed
from lagviz.data.lags import LagBasis


@dataclass(frozen=True, eq=False)
class Regressors:
    """The design of a recursive regression.

    `values` is (series, *inputs) × time, each row divided by its entry of `scales`.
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
    def elapsed(self) -> np.ndarray:
        """Per time, the steps since the first. Cutting a pause short must not bend a trend."""
        return steps_elapsed(self.times, self.step)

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
        lagged = [LagBasis.single([lag]).of(self.values[row]) for row, lag in self.lagged]
        return np.vstack([*self.waves_at(self.elapsed), *lagged, self.values[0]])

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
            return float(first), float(self.times[-1] - first) / self.elapsed[-1]
        per_step = step.length / YEAR
        if step.unit in ("month", "quarter", "year"):
            return first.year + (first.month - 1) / 12, per_step
        return first.year + (first - pd.Timestamp(first.year, 1, 1)) / YEAR, per_step

    def before(self, end: int) -> "Regressors":
        """The same, from the first `end` times alone."""
        return _with_enough_rows(replace(self, times=self.times[:end], values=self.values[:, :end]))

    @property
    def notes(self) -> list[str]:
        notes = list(self.input_notes)
        if skipped := self.elapsed[-1] + 1 - self.elapsed[self.rows[0]] - len(self.rows):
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
    return next((period for name, period in step.periods.items() if name != "month"), None)


def build_regressors(series: object, inputs: object, terms: Terms) -> Regressors:
    """The design for what a user passed. Filled values are left out."""
    table, notes = _side_by_side(series, inputs)
    grid, step, pauses = on_short_grid(table, max([terms.lags, *terms.input_lags]))
    return regressors_of(grid, step, terms, notes + pauses)


def regressors_of(table: pd.DataFrame, step: Step, terms: Terms, notes: Sequence[str] = ()) -> Regressors:
    """The design for a table of the series and then its inputs, observed and with a row for every step."""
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
    _with_enough_rows(built)
    if terms.theta0 is not None and len(terms.theta0) not in (1, len(built.names)):
        raise InputError(
            f"θ0 (theta0=) takes one number, or one for each of {listing(built.names, MOST_TERMS)}."
        )
    return built


def _with_enough_rows(data: Regressors) -> Regressors:
    if len(data.rows) <= len(data.names):
        raise InputError(
            f"{data.name} has {counted(len(data.rows), 'complete row')}, and "
            f"{counted(len(data.names), 'term')} need more. Use fewer terms, or a longer period or step."
        )
    return data


def _side_by_side(series: object, inputs: object) -> tuple[pd.DataFrame, list[str]]:
    table, notes = tidy_observed(one_series(series, "series"))
    if inputs is not None and not (isinstance(inputs, pd.DataFrame) and inputs.shape[1] == 0):
        others, input_notes = tidy_observed(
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
    return table, list(dict.fromkeys(notes))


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
