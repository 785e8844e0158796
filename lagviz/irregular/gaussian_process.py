"""A Gaussian process: a line, a periodic kernel, deviations and noise.

The line has a flat prior. The periodic kernel is a sum of harmonics whose variances fall by a factor each.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lagviz.core.progress import Progress, no_progress
from lagviz.irregular import markov
from lagviz.irregular.readings import basis

HARMONICS = 6
MOST_TO_LEARN_FROM = 50_000
_RATIOS = (1e-6, 1e4)
_USUAL_EVALUATIONS = 150


@dataclass(frozen=True)
class Parameters:
    """Hyperparameters: the deviations' length scale, and two variances as multiples of theirs."""

    kernel: str
    length: float
    noise: float
    cycle: float = 1.0
    decay: float = 0.1


@dataclass(frozen=True, eq=False)
class Process:
    """The posterior given readings at the sorted times `at`. The overall scale is estimated with it."""

    at: np.ndarray
    values: np.ndarray
    period: float | None
    parameters: Parameters

    def basis(self, at: np.ndarray) -> np.ndarray:
        """Time × term: a constant, a line, and a cosine and a sine per harmonic."""
        return basis(at, (self.at[0], self.at[-1]), self.period, HARMONICS)

    @cached_property
    def prior_precision(self) -> np.ndarray:
        """Per term, 1 / its prior variance as a multiple of `scale`. The constant and the line are free."""
        waves = np.repeat(self.parameters.cycle * self.parameters.decay ** np.arange(HARMONICS), 2)
        return np.append([0.0, 0.0], 1 / waves if self.period else [])

    @cached_property
    def _factor(self) -> Any:
        return markov.solver().Factor(self.parameters.kernel, self._scaled(self.at), self.parameters.noise)

    @cached_property
    def _solved(self) -> tuple[np.ndarray, np.ndarray]:
        """K⁻¹ times the basis and the centred values; and the products of those with both."""
        columns = np.column_stack([self.basis(self.at), self.values - self.values.mean()])
        solved = self._factor.solve(columns)
        return solved, columns.T @ solved

    @cached_property
    def _spread(self) -> np.ndarray:
        """The covariance of the coefficients, before scaling."""
        return np.linalg.inv(self._solved[1][:-1, :-1] + np.diag(self.prior_precision))

    @cached_property
    def _centred_coefficients(self) -> np.ndarray:
        return self._spread @ self._solved[1][:-1, -1]

    @property
    def coefficients(self) -> np.ndarray:
        """Per term of the basis, the posterior mean in the readings' unit."""
        return self._centred_coefficients + self.values.mean() * (np.arange(len(self._spread)) == 0)

    @property
    def covariance(self) -> np.ndarray:
        """Term × term, of `coefficients`."""
        return self.scale * self._spread

    @property
    def degrees(self) -> int:
        return len(self.at) - 2

    @cached_property
    def scale(self) -> float:
        """The variance of the deviations."""
        products = self._solved[1]
        return (
            max(products[-1, -1] - products[-1, :-1] @ self._centred_coefficients, 1e-14 * products[-1, -1])
            / self.degrees
        )

    @property
    def deviance(self) -> float:
        """−2 log marginal likelihood, up to a constant."""
        determinant = self._factor.log_determinant()
        coefficients = -np.linalg.slogdet(self._spread)[1] - np.log(self.prior_precision[2:]).sum()
        return float(self.degrees * np.log(self.scale) + determinant + coefficients)

    def deviations(self, at: np.ndarray) -> np.ndarray:
        """Per time, the posterior mean of what trend and cycle leave, in the readings' unit."""
        return self._from_readings(at) @ np.append(-self._centred_coefficients, 1)

    def signal(self, at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the variance at each time."""
        carried, terms = self._from_readings(at), self.basis(at)
        unexplained = terms - carried[:, :-1]
        local = markov.variances(
            self.parameters.kernel, self._scaled(at), self._scaled(self.at), self.parameters.noise
        )
        mean = terms @ self.coefficients + carried @ np.append(-self._centred_coefficients, 1)
        return mean, self.scale * (local + ((unexplained @ self._spread) * unexplained).sum(axis=1))

    def weighted(
        self, at: np.ndarray, weights: np.ndarray, terms: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the variance of the signal at `at` times each column of `weights`.

        `terms` is the basis so weighted, for a caller that has it already.
        """
        terms = weights.T @ self.basis(at) if terms is None else terms
        products = markov.product(
            self.parameters.kernel, self._scaled(np.append(self.at, at)), self._scaled(at), weights
        )
        with_readings, with_itself = np.ascontiguousarray(products[: len(self.at)]), products[len(self.at) :]
        carried = with_readings.T @ self._solved[0]
        local = (weights * with_itself).sum(axis=0) - (with_readings * self._factor.solve(with_readings)).sum(
            axis=0
        )
        unexplained = terms - carried[:, :-1]
        mean = terms @ self.coefficients + carried @ np.append(-self._centred_coefficients, 1)
        return mean, self.scale * (
            np.maximum(local, 0) + ((unexplained @ self._spread) * unexplained).sum(axis=1)
        )

    def draws(self, at: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
        """Time × draw. Each draws the coefficients, then corrects a draw from the prior by what it misses."""
        size, readings = np.sqrt(self.scale), len(self.at)
        coefficients = random.multivariate_normal(
            self.coefficients, self.covariance, count, check_valid="ignore"
        ).T
        free = size * markov.prior_draws(
            self.parameters.kernel, self._scaled(np.append(self.at, at)), count, random
        )
        noise = random.normal(0, size * np.sqrt(self.parameters.noise), (readings, count))
        missed = self.values[:, None] - self.basis(self.at) @ coefficients - free[:readings] - noise
        pull = markov.product(
            self.parameters.kernel,
            self._scaled(at),
            self._scaled(self.at),
            self._factor.solve(missed),
        )
        return self.basis(at) @ coefficients + free[readings:] + pull

    def _scaled(self, at: np.ndarray) -> np.ndarray:
        """Times in length scales from the first reading."""
        return (at - self.at[0]) / self.parameters.length

    def _from_readings(self, at: np.ndarray) -> np.ndarray:
        """Time × (terms, then the values): each column of the readings as the kernel carries it to `at`."""
        return markov.product(
            self.parameters.kernel, self._scaled(at), self._scaled(self.at), self._solved[0]
        )


def bounds(at: np.ndarray, period: float | None) -> np.ndarray:
    """Of the logarithms of the parameters."""
    lengths = (np.median(np.diff(at)) / 2, 2 * (at[-1] - at[0]))
    return np.log([lengths, _RATIOS, *([(1e-4, 1e6), (0.01, 0.9)] if period else [])])


def surprise(process: Process) -> float:
    """The deviance, plus −2 log prior of the logarithms of the parameters.

    Likelihood alone often sets a variance to zero, and the intervals that rest on it collapse. So the noise
    has a uniform share of what trend and cycle leave, and the cycle's size beside that is half-Cauchy.
    """
    noise = process.parameters.noise
    cycle = process.parameters.cycle / (1 + noise)
    prior = noise / (1 + noise) ** 2 * (np.sqrt(cycle) / (1 + cycle) if process.period else 1)
    try:
        return float(process.deviance - 2 * np.log(prior))
    except np.linalg.LinAlgError:
        return 1e9 * len(process.at)


def learn(
    at: np.ndarray, values: np.ndarray, period: float | None, kernel: str, progress: Progress = no_progress
) -> Process:
    """The parameters with the least `surprise`, from the best of a few starts."""
    from scipy.optimize import minimize

    some, calls = slice(-MOST_TO_LEARN_FROM, None), [0]
    spacing, span = np.median(np.diff(at)), at[-1] - at[0]
    limits = bounds(at, period)

    def deviance(logs: np.ndarray) -> float:
        calls[0] += 1
        progress(calls[0] / (calls[0] + _USUAL_EVALUATIONS))
        trial = Process(at[some], values[some], period, Parameters(kernel, *np.exp(logs)))
        return surprise(trial) / len(trial.at)

    starts = [
        np.log([length, noise, 1.0, 0.2][: len(limits)])
        for length in np.geomspace(spacing, max(span / 4, spacing), 5)
        for noise in (0.03, 1.0)
    ]
    best = minimize(
        deviance,
        min(starts, key=deviance),
        method="L-BFGS-B",
        bounds=limits,
        options={"eps": 1e-5, "ftol": 1e-8},
    )
    return Process(at, values, period, Parameters(kernel, *np.exp(best.x)))
