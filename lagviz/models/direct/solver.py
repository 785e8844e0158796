"""Ridge regression for many series at once: one shared equation, and each series' own departure from it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

# Each is 1 / the variance that a coefficient is expected to have, before the data is seen.
_SHARED_PENALTY, _OWN_PENALTY, _OWN_LEADER_PENALTY = 8, 500, 20
_FIRST_PENALTY = 0.3
_ROUGH_EXAMPLES = 2000
_WILD = 2.5
# MacKay's rule keeps a term whose t² is above 1. Among many lags, that would be a third of the useless ones.
_RELEVANCE_ROUNDS, _LEAST_SQUARED_T = 4, 5


class Counts(NamedTuple):
    """The features start with so many `each` for the named `drivers`, and then those of the `leaders`."""

    drivers: int = 0
    each: int = 0
    leaders: int = 0

    @property
    def named(self) -> int:
        return self.drivers * self.each


@dataclass(frozen=True, eq=False)
class Equation:
    """The fit for one step ahead.

    Attributes:
        coefficients: series × feature.
        precision: the shared equation's XᵀWX with its penalties, to which later rows can be added.
        noise: series × 1, the mean squared error.
        weight: what makes the weights of the rows average 1.
    """

    coefficients: np.ndarray
    precision: np.ndarray
    noise: np.ndarray
    weight: float


class RunningFit:
    """An equation whose shared coefficients learn from later rows, by recursive least squares in blocks.

    Each row counts `forgetting` times as much as the next.
    """

    def __init__(self, equation: Equation, step: int, forgetting: float) -> None:
        self._equation, self._step, self._forgetting = equation, step, forgetting
        self._precision, self._moment = equation.precision, np.zeros(len(equation.precision))
        # The examples whose outcome is not known yet: their origins, and their weighted features and errors.
        self._origins, self._rows = np.empty(0, dtype=int), np.empty((0, len(equation.precision) + 1))
        self._learnt_until: int | None = None

    def predict(
        self, features: np.ndarray, wanted: np.ndarray, weights: np.ndarray, origins: np.ndarray, size: int
    ) -> np.ndarray:
        """Series × origin, for the next origins in blocks of this size. `wanted` has gaps."""
        equation = self._equation
        found = (equation.coefficients[:, None] @ features)[:, 0]
        places, series = np.nonzero(((weights > 0) & ~np.isnan(wanted)).T)
        weights, errors = weights[series, places], (wanted - found)[series, places]
        rows = np.empty((len(self._rows) + len(places), self._rows.shape[1]))
        rows[: len(self._rows)], new = self._rows, rows[len(self._rows) :]
        new[:, :-1], new[:, -1] = features[series, :, places], errors
        new *= np.sqrt(equation.weight * _robust(weights, weights * errors**2, equation.noise[series, 0]))[
            :, None
        ]
        self._origins, self._rows = np.append(self._origins, origins[places]), rows
        for first in range(0, len(origins), size):
            self._learn_until(origins[first])
            change = np.linalg.solve(self._precision, self._moment)
            found[:, first : first + size] += change @ features[..., first : first + size]
        return found

    def _learn_until(self, origin: int) -> None:
        known = np.searchsorted(self._origins + self._step, origin, "right")
        products = self._rows[:known].T @ self._rows[:known]
        kept = 1 if self._learnt_until is None else self._forgetting ** (origin - self._learnt_until)
        self._precision = kept * self._precision + products[:-1, :-1]
        self._moment = kept * self._moment + products[:-1, -1]
        self._origins, self._rows, self._learnt_until = self._origins[known:], self._rows[known:], origin


def fit_equation(
    features: np.ndarray, wanted: np.ndarray, weights: np.ndarray, step: int, counts: Counts
) -> Equation:
    """From series × feature × row, and `wanted` and `weights` as series × row.

    A rough fit tells how noisy each series is and which values are wild, and the real one weighs those less.
    Penalties grow with the noise, and as far as rows share their errors: over the steps ahead, and between
    series that move alike.
    """
    mean_weight = weights[weights > 0].mean()
    left = _rough_errors(features, wanted, weights / mean_weight)
    alike = max((left.sum(axis=0) ** 2).sum() / ((left**2).sum() + 1e-12), 1)
    usual = (left**2).sum() / np.count_nonzero(weights) + 1e-12
    squares = left**2 * mean_weight
    noise = np.maximum(squares.sum(axis=1) / np.maximum(weights.sum(axis=1), 1e-9), usual / 1000)[:, None]
    weights = _robust(weights, squares, noise * mean_weight)
    weight = 1 / weights[weights > 0].mean()
    grams, moments = _normal_equations(features, wanted, weight * weights)
    gram, moment, variance = grams.sum(axis=0), moments.sum(axis=0), usual * step * alike
    relevance = _relevance(gram / variance, moment / variance, counts)
    precision = gram + variance * np.diag(relevance)
    shared = np.linalg.solve(precision, moment)
    penalties = np.full(len(gram), _OWN_PENALTY)
    # Each series has other leaders, so their effects are its own.
    penalties[counts.named : counts.named + counts.leaders] = _OWN_LEADER_PENALTY
    # A departure must not bring back a driver's term that was found to be useless.
    own = grams + noise[..., None] * np.sqrt(step) * np.diag(
        np.where(relevance > _OWN_PENALTY, relevance, penalties)
    )
    departures = np.linalg.solve(own, (moments - grams @ shared)[..., None])[..., 0]
    return Equation(shared + departures, precision, noise * mean_weight, weight)


def _rough_errors(features: np.ndarray, wanted: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Weighted, and raised as in generalised cross-validation, or many drivers would leave no noise."""
    some = np.flatnonzero(weights.T)[:: max(np.count_nonzero(weights) // _ROUGH_EXAMPLES, 1)]
    rows, series = np.unravel_index(some, weights.T.shape)
    roots = np.sqrt(weights[series, rows])
    columns = features[series, :, rows] * roots[:, None]
    inverse = np.linalg.inv(columns.T @ columns + _FIRST_PENALTY * np.eye(features.shape[1]))
    spent = (len(inverse) - _FIRST_PENALTY * inverse.trace()) / np.count_nonzero(weights)
    fitted = inverse @ ((wanted[series, rows] * roots) @ columns) @ features
    return np.sqrt(weights) * (wanted - fitted) / (1 - spent)


def _robust(weights: np.ndarray, squares: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """Huber's weights: less for a noisy series, and for a wild error."""
    return weights / np.sqrt(np.maximum(squares / _WILD**2, noise))


def _relevance(gram: np.ndarray, moment: np.ndarray, counts: Counts) -> np.ndarray:
    """Each feature's penalty. Those of the drivers come from MacKay's automatic relevance determination.

    A term's prior variance is its own, for an effect at one lag, plus its driver's, for an effect that is
    spread out. So a driver that tells nothing costs nearly nothing.
    """
    penalties = np.full(len(gram), float(_SHARED_PENALTY))
    if not counts.drivers:
        return penalties

    def variances(together: int) -> np.ndarray:
        found = penalties.copy()
        for _ in range(_RELEVANCE_ROUNDS):
            covariance = np.linalg.inv(gram + np.diag(found))
            determined, squares = (
                each[: counts.named].reshape(-1, together).sum(axis=1).repeat(together)
                for each in (np.maximum(1 - found * covariance.diagonal(), 1e-9), (covariance @ moment) ** 2)
            )
            found[: counts.named] = _LEAST_SQUARED_T * determined / (squares + 1e-15)
        return 1 / found[: counts.named]

    penalties[: counts.named] = 1 / (variances(1) + variances(counts.each))
    return penalties


def _normal_equations(
    features: np.ndarray, wanted: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Per series, XᵀWX and XᵀWy. A series at a time stays within the processor's cache."""
    grams, moments = [], []
    for columns, values, roots in zip(features, wanted, np.sqrt(weights), strict=True):
        weighted = columns * roots
        grams.append(weighted @ weighted.T)
        moments.append(weighted @ (values * roots))
    return np.array(grams), np.array(moments)
