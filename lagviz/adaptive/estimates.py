"""Coefficients, forecasts and their uncertainty, from states of the recursion."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import comb

import numpy as np
import pandas as pd

from lagviz.adaptive.recursion import states
from lagviz.adaptive.regressors import Regressors

LEVEL = 0.95
# With less, Student's t has no mean and its quantiles run to millions.
LEAST_FREEDOM = 1.0
# Holds a diverging forecast, in units of the data's size, where its square is still a number.
_DIVERGED = 1e50

Numbers = np.ndarray | float


def solve(state: np.ndarray) -> np.ndarray:
    """Term × factor × row, about each row. A term that the rows so far do not determine gets zero."""
    theta = np.zeros((len(state) - 1, *state.shape[2:]))
    for term in reversed(range(len(theta))):
        left = state[term, -1] - (state[term, term + 1 : -1] * theta[term + 1 :]).sum(axis=0)
        np.divide(left, state[term, term], out=theta[term], where=state[term, term] > 0)
    return theta


def leverage(state: np.ndarray, vector: Sequence[Numbers]) -> np.ndarray:
    """xᵀR⁻¹x, in the directions that are determined."""
    solved = np.zeros((len(state) - 1, *state.shape[2:]))
    for term in range(len(solved)):
        left = vector[term] - (state[:term, term] * solved[:term]).sum(axis=0)
        np.divide(left, state[term, term], out=solved[term], where=state[term, term] > 0)
        np.clip(solved[term], -_DIVERGED, _DIVERGED, out=solved[term])
    return (solved**2).sum(axis=0)


def determined(state: np.ndarray) -> np.ndarray:
    """Term × factor × row."""
    return np.array([state[term, term] > 0 for term in range(len(state) - 1)])


def quantile(freedom: np.ndarray) -> np.ndarray:
    """Student's t for the interval; NaN where the memory is too short for one."""
    from scipy.special import stdtrit

    return stdtrit(usable(freedom), (1 + LEVEL) / 2)


def usable(freedom: np.ndarray) -> np.ndarray:
    """The degrees of freedom, with NaN where they are too few for an interval."""
    return np.where(freedom >= LEAST_FREEDOM - 1e-9, freedom, np.nan)


def memories(data: Regressors, factor: float) -> np.ndarray:
    """The sum of the weights at each step."""
    from scipy.signal import lfilter

    added = np.bincount(data.rows, minlength=len(data.times)).astype(float)
    # A run of consecutive steps at a time, each starting with what is left of the one before.
    sums, gaps = np.zeros(len(added)), np.diff(data.elapsed, prepend=0)
    for start, end in pairwise([0, *np.flatnonzero(gaps > 1), len(added)]):
        added[start] += sums[start - 1] * factor ** gaps[start]
        sums[start:end] = lfilter([1], [1, -factor], added[start:end])
    return sums


def look_ahead(
    data: Regressors, theta: np.ndarray, rows: np.ndarray, origins: np.ndarray, steps: int
) -> Iterator[tuple[np.ndarray, list[Numbers]]]:
    """Per step ahead, factor × origin forecasts and the terms they were made of.

    `theta` was estimated at `rows`, the last complete row at or before each origin.
    """
    centres = data.columns[:, rows]
    recent: list[np.ndarray] = []
    now, fitted = data.elapsed[origins], data.elapsed[rows]
    for ahead in range(1, steps + 1):
        target = origins + ahead
        others = data.waves_at(now + ahead)
        for source, lag in data.lagged:
            own_forecast = source == 0 and lag < ahead
            others.append(
                recent[-lag] if own_forecast else data.last_known[source, np.minimum(target - lag, origins)]
            )
        terms: list[Numbers] = [
            1.0,
            *((now + ahead - fitted).astype(float) ** power for power in range(1, data.powers)),
        ]
        terms += [column - centre for column, centre in zip(others, centres, strict=False)]
        forecast = centres[-1] + theta[0]
        for coefficient, term in zip(theta[1:], terms[1:], strict=True):
            forecast += coefficient * term
        if data.terms.lags:
            forecast = np.clip(forecast, -_DIVERGED, _DIVERGED)
            recent = [*recent, forecast][-data.terms.lags :]
        yield forecast, terms


def rolling_errors(
    data: Regressors, factors: np.ndarray, horizons: Sequence[int], first_origin: int
) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """Some origins at a time: a horizon, the origins whose outcome is known, and factor × origin errors."""
    outcomes = np.append(data.values[0], np.full(max(horizons), np.nan))
    cut = np.pad(data.elapsed - np.arange(len(data.times)), (0, max(horizons)), mode="edge")
    for rows, state in states(data, factors):
        later = np.searchsorted(data.rows, rows[-1], side="right")
        end = data.rows[later] if later < len(data.rows) else len(data.times)
        origins = np.arange(max(rows[0], first_origin), end)
        latest = np.searchsorted(rows, origins, side="right") - 1
        forecasts = look_ahead(data, solve(state).take(latest, axis=-1), rows[latest], origins, max(horizons))
        for ahead, (forecast, _) in enumerate(forecasts, start=1):
            if ahead in horizons:
                actual = outcomes[origins + ahead]
                # A forecast from before a long pause says nothing about this horizon.
                known = ~np.isnan(actual) & (cut[origins + ahead] == cut[rows[latest]])
                yield ahead, origins[known], (actual - forecast).compress(known, axis=1)


@dataclass(frozen=True, eq=False)
class LatestFit:
    """The state after the last row, for each of `factors`."""

    data: Regressors
    factors: np.ndarray
    state: np.ndarray

    @classmethod
    def of(cls, data: Regressors, factors: np.ndarray) -> "LatestFit":
        for _, found in states(data, factors):
            state = found[..., -1:].copy()
        return cls(data, factors, state)

    @cached_property
    def memory(self) -> np.ndarray:
        """Per factor, the sum of the weights at the last step, in values."""
        return np.array([memories(self.data, factor)[-1] for factor in self.factors])

    @property
    def freedom(self) -> np.ndarray:
        """Per factor, the memory less the terms that the rows determine."""
        return self.memory - determined(self.state).sum(axis=0)[:, 0]

    def fitted(self, steps: np.ndarray) -> np.ndarray:
        """Factor × step: this one fit, looking back."""
        data, last = self.data, self.data.rows[-1]
        trend = (data.elapsed[steps] - data.elapsed[last]).astype(float) ** np.arange(data.powers)[:, None]
        terms = np.vstack([trend, data.columns[:-1, steps] - data.columns[:-1, [last]]])
        return (data.columns[-1, last] + solve(self.state)[..., 0].T @ terms) * data.scales[0]

    def forecast(self, steps: int) -> tuple[np.ndarray, np.ndarray]:
        """Factor × step means, and the half-widths of their prediction intervals.

        With own lags, earlier noise and the coefficients' errors are carried through the recursion.
        """
        data, theta = self.data, solve(self.state)
        origin = np.array([len(data.times) - 1])
        feedback = theta[data.powers + len(data.waves) :][: data.terms.lags]
        ageing = self.factors[:, None] ** (data.elapsed[origin] - data.elapsed[data.rows[-1]])
        freedom = self.freedom[:, None]
        width = quantile(freedom) * self.state[-1, -1] / np.sqrt(usable(freedom))
        means, widths, noise = [], [], 0.0
        carried: list[np.ndarray] = []
        for forecast, terms in look_ahead(data, theta, data.rows[-1:], origin, steps):
            # How the forecast responds to each coefficient and, last, to the first step's noise.
            response = np.array(np.broadcast_arrays(*terms, np.full_like(forecast, not carried)))
            response += sum(
                weight * earlier for weight, earlier in zip(feedback, carried[::-1], strict=False)
            )
            carried = [*carried, np.clip(response, -_DIVERGED, _DIVERGED)][-len(feedback) - 1 :]
            noise = noise + carried[-1][-1] ** 2
            means.append(forecast)
            widths.append(width * np.sqrt(ageing * noise + leverage(self.state, list(carried[-1]))))
        return np.hstack(means) * data.scales[0], np.hstack(widths) * data.scales[0]


@dataclass(frozen=True, eq=False)
class Paths:
    """Time × term, from the first complete row on. An error is NaN where there is no telling it."""

    coefficients: pd.DataFrame
    standard_errors: pd.DataFrame
    freedom: pd.Series


def coefficient_paths(data: Regressors, factor: float, *, about_now: bool = False) -> Paths:
    """In the original units; or, `about_now`, with the trend's time counted in steps from each row."""
    first, per_step = (0.0, 1.0) if about_now else data.clock
    values, spreads, ranks = [], [], []
    for rows, state in states(data, np.array([factor])):
        theta, known = solve(state), determined(state)
        since_zero = np.zeros(len(rows)) if about_now else first / per_step + data.elapsed[rows]
        mixes = _to_original_units(data, rows, since_zero, per_step)
        value = np.array([(mix[:, None] * theta).sum(axis=0)[0] for mix in mixes])
        value[0] += data.columns[-1, rows]
        spread = np.array([np.sqrt(leverage(state, list(mix)))[0] for mix in mixes]) * state[-1, -1]
        values.append(value)
        spreads.append(np.where(known[:, 0], spread, np.nan))
        ranks.append(known.sum(axis=0)[0])
    steps = np.arange(data.rows[0], len(data.times))
    latest, times = np.searchsorted(data.rows, steps, side="right") - 1, data.times[steps]
    freedom = memories(data, factor)[steps] - np.concatenate(ranks)[latest]

    def table(parts: list[np.ndarray]) -> pd.DataFrame:
        return pd.DataFrame(np.hstack(parts).T[latest] * data.scales[0] / data.term_scales, times, data.names)

    return Paths(
        table(values), table(spreads).div(np.sqrt(usable(freedom)), axis=0), pd.Series(freedom, times)
    )


def _to_original_units(
    data: Regressors, rows: np.ndarray, since_zero: np.ndarray, per_step: float
) -> np.ndarray:
    """Coefficient × coefficient about the row × row."""
    mixes = np.repeat(np.eye(len(data.names))[:, :, None], len(rows), axis=2)
    for power in range(data.powers):
        for lower in range(power + 1):
            mixes[lower, power] = comb(power, lower) * (-since_zero) ** (power - lower) / per_step**lower
    mixes[0, data.powers :] = -data.columns[:-1, rows]
    return mixes
