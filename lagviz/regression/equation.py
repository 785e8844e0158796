"""Least squares on given terms, with standard errors that allow for autocorrelation."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing, plural, runs
from lagviz.data.autoregression import hac_bandwidth, newey_west
from lagviz.data.lags import LagBasis
from lagviz.regression.baseline import Baseline
from lagviz.regression.pools import Term
from lagviz.regression.subsets import NOTHING, repeated_columns

LEAST_ROWS = 8
_MOST_CELLS = 100_000_000


def lagged_columns(values: pd.DataFrame, terms: Sequence[Term]) -> np.ndarray:
    """Time × term, with gaps where a lag reaches before the start."""
    if len(values) * len(terms) > _MOST_CELLS:
        raise InputError(
            f"{len(terms):,} candidate terms on {len(values):,} rows are too many for memory. "
            "Choose fewer inputs, fewer lags or a shorter period."
        )
    numbers, places = values.to_numpy(), {name: at for at, name in enumerate(values.columns)}
    columns, done = np.empty((len(terms), len(values))), 0
    for name, run in groupby(terms, key=lambda term: term[0]):
        lagged = LagBasis.single(lag for _, lag in run).of(numbers[:, places[name]])
        columns[done : done + len(lagged)] = lagged
        done += len(lagged)
    return columns.T


def unit_columns(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Centred and of length 1, or exactly zero where constant; and their lengths before."""
    shifted = columns - columns[0]
    shifted -= shifted.mean(axis=0)
    lengths = np.linalg.norm(shifted, axis=0)
    return shifted / np.where(lengths > 0, lengths, 1), lengths


def described(terms: Sequence[Term]) -> str:
    """'rain (lags 1–3) and wind (lag 0)'."""
    lags = defaultdict(list)
    for name, lag in terms:
        lags[name].append(lag)
    return listing((f"{name} ({plural('lag', len(each))} {runs(each)})" for name, each in lags.items()), 4)


def independent(terms: Sequence[Term], unit: np.ndarray) -> tuple[list[int], list[str]]:
    """The places of the terms that add something to those before them, and a note on the others."""
    repeated = repeated_columns(unit)
    if not repeated:
        return list(range(len(terms))), []
    sources = [terms[at] for at in np.unique(np.concatenate(list(repeated.values())))]
    why = (
        f"as they follow exactly from {described(sources)}"
        if sources
        else "being constant on these rows, or following from the calendar"
    )
    note = f"Left out, {why}: {described([terms[at] for at in repeated])}."
    return [at for at in range(len(terms)) if at not in repeated], [note]


def check_rows(rows: int, least: int, total: int) -> None:
    if rows < least:
        raise InputError(
            f"Too few rows: {max(rows, 0):,} of {counted(total, 'row')} have the output and every lag of "
            f"every input, and {least:,} are needed. Choose fewer lags or inputs, or a longer step."
        )


@dataclass(frozen=True, eq=False)
class Equation:
    """A least-squares fit on the marked `rows`. `plain` and `hac` are covariances of the coefficients.

    `seasonal` is per time what the `baseline` adds, at the cost of `spent` coefficients. `unexplained` is a
    share of the variance that the baseline leaves.
    """

    terms: list[Term]
    rows: np.ndarray
    intercept: float
    coefficients: np.ndarray
    residuals: np.ndarray
    unexplained: float
    plain: np.ndarray
    hac: np.ndarray
    bandwidth: int
    baseline: Baseline
    seasonal: np.ndarray
    spent: int

    @property
    def exact(self) -> bool:
        return self.unexplained <= NOTHING

    @property
    def adjusted_r2(self) -> float:
        rows = self.rows.sum() - self.spent
        return float(1 - self.unexplained * (rows - 1) / (rows - len(self.terms) - 1))

    @property
    def degrees(self) -> float:
        """The degrees of freedom. A HAC variance is as noisy as a plain one from 1.5 values per window."""
        rows = self.rows.sum()
        return min(rows - self.spent - len(self.terms) - 1, 1.5 * rows / (self.bandwidth + 1))

    def predict(self, values: pd.DataFrame) -> np.ndarray:
        """From time × series, the output per time; NaN where a lag is missing."""
        return self.intercept + self.seasonal + lagged_columns(values, self.terms) @ self.coefficients

    def carried_on(self, baseline: Baseline) -> "Equation":
        """To predict later times, whose terms this `baseline` holds after those of its own."""
        rows = np.pad(self.rows, (0, baseline.columns.shape[1] - len(self.rows)))
        return replace(self, seasonal=baseline.fitted(self.seasonal[self.rows], rows))

    def errors(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The plain and the HAC standard error of each row of weights times the coefficients."""
        plain, hac = (((weights @ each) * weights).sum(axis=1) for each in (self.plain, self.hac))
        return np.sqrt(np.maximum(plain, 0)), np.sqrt(np.maximum(hac, 0))

    def error_of(self, influence: np.ndarray) -> float:
        """The larger of the plain and the HAC standard error of a weighted sum of the fitted rows."""
        left, scores = self.residuals[self.rows], np.zeros((len(self.rows), 1))
        scores[self.rows, 0] = influence * left
        variance = max(influence @ influence * np.mean(left**2), newey_west(scores, self.bandwidth)[0, 0])
        return float(np.sqrt(variance * len(left) / max(len(left) - self.spent - len(self.terms) - 1, 1)))

    def inference(
        self, estimates: np.ndarray, weights: np.ndarray, more: np.ndarray | float = 0
    ) -> dict[str, np.ndarray]:
        """95% intervals and p-values, from the larger standard error: with many terms HAC is too small.

        `more` is a further error, which is independent of that.
        """
        from scipy.special import stdtr, stdtrit

        error = np.maximum(
            np.hypot(np.maximum(*self.errors(weights)), more), NOTHING * np.abs(estimates) + 1e-300
        )
        reach = stdtrit(self.degrees, 0.975) * error
        p = 2 * stdtr(self.degrees, -np.abs(estimates) / error)
        return {"lower": estimates - reach, "upper": estimates + reach, "p": p}


def fit_equation(
    values: pd.DataFrame, output: str, terms: list[Term], rows: np.ndarray, baseline: Baseline
) -> Equation:
    """Ordinary least squares with Newey–West errors. The terms must be independent on `rows`."""
    columns, target = lagged_columns(values, terms)[rows], values[output].to_numpy()[rows]
    unit, lengths = unit_columns(baseline.beyond(columns, rows))
    basis, upper = np.linalg.qr(unit)
    back = np.linalg.inv(upper) / lengths[:, None]
    deviations, spent = baseline.beyond(target - target.mean(), rows), len(baseline.basis(rows))
    projected = basis.T @ deviations
    left, spare = deviations - basis @ projected, max(len(target) - spent - len(terms) - 1, 1)
    residuals, scores = np.full(len(rows), np.nan), np.zeros((len(rows), len(terms)))
    residuals[rows], scores[rows] = left, basis * left[:, None]
    bandwidth = hac_bandwidth(np.nan_to_num(residuals), len(target))
    return Equation(
        terms=terms,
        rows=rows,
        intercept=float(target.mean() - columns.mean(axis=0) @ back @ projected),
        coefficients=back @ projected,
        residuals=residuals,
        unexplained=float(left @ left / (deviations @ deviations or 1)),
        plain=back @ back.T * (left @ left / spare),
        hac=back @ newey_west(scores, bandwidth) @ back.T * (len(target) / spare),
        bandwidth=bandwidth,
        baseline=baseline,
        seasonal=baseline.fitted(target - columns @ back @ projected, rows),
        spent=spent,
    )
