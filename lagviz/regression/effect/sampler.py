"""Bayesian model averaging, by Gibbs sampling, over sums of a few pieces per driver.

A piece is a shape over the driver's value, times a shape over the lags, times a size. So heat and cold are
two pieces, each on its own lags. The draws differ in their shapes as well as their sizes, so intervals allow
for having chosen them. Everything is worked out from one Gram matrix.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lagviz.regression.effect.lag_shapes import LagShapes
from lagviz.regression.effect.value_shapes import ValueShapes

PIECES = 5
# A driver always has its first piece, and each further one with this prior chance.
_FURTHER = 0.2
# A size has a Cauchy prior, after Zellner and Siow, whose scale is this many of its standard errors.
_USUAL_SCORE = 5.0
_SIZES_PER_SWEEP = 8
_OFF = -1


@dataclass(frozen=True, eq=False)
class Shapes:
    """What one driver's pieces are made of. Its columns are window × term."""

    lags: LagShapes
    values: ValueShapes

    @property
    def columns(self) -> tuple[int, int]:
        return len(self.lags.basis.windows), self.values.weights.shape[1]


@dataclass(frozen=True, eq=False)
class Gram:
    """The products of all drivers' columns and the target, last, once noise and calendar are out of them.

    Attributes:
        before: each column's own product while the calendar was still in it.
        freedom: the rows, less the calendar's terms.
    """

    products: np.ndarray
    before: np.ndarray
    freedom: int


@dataclass(frozen=True, eq=False)
class Pieces:
    """One driver's draws, each as draw × piece: its shape over value and lags, and its size (0 if off)."""

    value: np.ndarray
    lag: np.ndarray
    size: np.ndarray


class Sampler:
    """`caution` is per driver the factor by which its estimates vary more than the errors' size says."""

    def __init__(self, gram: Gram, shapes: list[Shapes], caution: np.ndarray, start: list[Pieces] | None):
        self._random, self._shapes, self._caution = np.random.default_rng(0), shapes, caution
        self._gram, self._freedom = gram.products[:-1, :-1], gram.freedom
        self._target, self._total = gram.products[-1, :-1], gram.products[-1, -1]
        ends = np.cumsum([0, *(np.prod(each.columns) for each in shapes)])
        self._blocks = [slice(first, end) for first, end in pairwise(ends)]
        self._norms = [self._norms_of(driver, gram.before) for driver in range(len(shapes))]
        with np.errstate(divide="ignore"):
            self._priors = [(np.log(each.values.prior), np.log(each.lags.prior)) for each in shapes]
        self._least = [
            self._least_norms(driver, start[driver]) if start else np.zeros(len(each.values.prior))
            for driver, each in enumerate(shapes)
        ]
        slots = PIECES * len(shapes)
        self._value, self._lag = np.zeros(slots, int), np.full(slots, _OFF)
        # Per piece: its prior's precision is `_prior_norm` over `_scale`, in units of the errors'.
        self._scale, self._norm, self._prior_norm = np.full((3, slots), _USUAL_SCORE**2)
        # Per piece: its products with every column, with the other pieces, and with the target.
        self._with_columns = np.zeros((slots, len(self._target)))
        self._among, self._with_target = np.zeros((slots, slots)), np.zeros(slots)
        self._variance = self._total / self._freedom
        for slot in range(slots if start else 0):
            own, piece = (start or [])[slot // PIECES], slot % PIECES
            if own.size[-1, piece] and shapes[slot // PIECES].values.prior[own.value[-1, piece]]:
                self._scale[slot] = self._freedom
                self._place(slot, own.value[-1, piece], own.lag[-1, piece])

    def run(self, warm_up: int, sweeps: int) -> list[Pieces]:
        """Per driver, the draws of the sweeps after the warm-up."""
        values, lags, sizes = [], [], []
        for _ in range(warm_up + sweeps):
            for slot in range(len(self._lag)):
                self._move(slot)
            sizes.append(self._sizes())
            values.append(self._value.copy())
            lags.append(np.maximum(self._lag, 0))
        value, lag = (np.repeat(each[warm_up:], _SIZES_PER_SWEEP, axis=0) for each in (values, lags))
        parts = (
            np.split(each, len(self._shapes), axis=1) for each in (value, lag, np.vstack(sizes[warm_up:]))
        )
        return [Pieces(*each) for each in zip(*parts, strict=True)]

    def _norms_of(self, driver: int, before: np.ndarray) -> np.ndarray:
        """Value shape × lag shape: the piece's product with itself. It is never mere rounding."""
        shapes, block = self._shapes[driver], self._blocks[driver]
        weights, lags = shapes.values.weights, shapes.lags.by_window
        gram = self._gram[block, block].reshape(2 * shapes.columns)
        first, second = np.triu_indices(len(gram))
        by_terms = gram[first, :, second].reshape(len(first), -1).T @ shapes.lags.window_pairs
        norms = (weights[:, :, None] * weights[:, None]).reshape(len(weights), -1) @ by_terms
        floor = weights**2 @ before[block].reshape(shapes.columns).T @ (lags**2).T
        return np.maximum(norms, 0) + 1e-10 * floor + 1e-300

    def _least_norms(self, driver: int, earlier: Pieces) -> np.ndarray:
        """Per value shape. A piece that the data can hardly see would get a vast prior from its own norm.

        So its prior's scale is at most half of the driver's largest piece in an earlier fit. The errors have
        a variance of about 1.
        """
        sizes = self._shapes[driver].values.sizes
        largest = np.median(np.abs(earlier.size * sizes[earlier.value]).max(axis=1))
        return self._caution[driver] * (2 * _USUAL_SCORE * sizes / (largest or np.inf)) ** 2

    def _factor(self, slots: np.ndarray) -> np.ndarray:
        """The inverse of the Cholesky factor of these pieces' posterior precision."""
        from scipy.linalg.lapack import dpotrf, dtrtri

        precision = self._among[slots[:, None], slots]
        precision.flat[:: len(slots) + 1] = self._norm[slots] + self._prior_norm[slots] / self._scale[slots]
        return dtrtri(dpotrf(precision, lower=1)[0], lower=1)[0] if len(slots) else precision

    def _move(self, slot: int) -> None:
        """Draws a piece's lag shape, or none, and then its value shape. All sizes are integrated out."""
        driver, was_off = slot // PIECES, self._lag[slot] == _OFF
        shapes, block, norms = self._shapes[driver], self._blocks[driver], self._norms[driver]
        (value_prior, lag_prior), least = self._priors[driver], self._least[driver]
        if was_off:
            self._value[slot] = self._choice(value_prior)
            self._scale[slot] = (_USUAL_SCORE / self._random.standard_normal()) ** 2
        self._lag[slot], scale = _OFF, min(self._scale[slot], 1e9)
        others = np.flatnonzero(self._lag != _OFF)
        factor = self._factor(others)
        shared = factor @ self._with_columns[others, block]
        left = self._target[block] - factor @ self._with_target[others] @ shared
        both = np.vstack([left, shared]).reshape(-1, *shapes.columns)

        # The test of a link says whether a driver has any effect, so its first piece needs no caution.
        variance = self._variance * (self._caution[driver] if slot % PIECES else 1)

        def evidence(products: np.ndarray, norm: np.ndarray, least: np.ndarray) -> np.ndarray:
            prior = np.maximum(norm, least) / scale
            own = np.maximum(norm - (products[1:] ** 2).sum(axis=0), 0) + prior
            return (products[0] ** 2 / own / variance - np.log(own / prior)) / 2

        value, lags = self._value[slot], shapes.lags.by_window
        chances = (
            evidence(both @ shapes.values.weights[value] @ lags.T, norms[value], least[value]) + lag_prior
        )
        off = np.log(1 / _FURTHER - 1) if slot % PIECES else -np.inf
        if (lag := self._choice(np.append(off, chances)) - 1) != _OFF:
            chances = evidence(lags[lag] @ both @ shapes.values.weights.T, norms[:, lag], least) + value_prior
            self._scale[slot] = scale
            self._place(slot, self._choice(chances), lag)

    def _choice(self, log_chances: np.ndarray) -> int:
        totals = np.exp(np.maximum(log_chances - log_chances.max(), -60)).cumsum()
        return int(totals.searchsorted(self._random.random() * totals[-1]))

    def _place(self, slot: int, value: int, lag: int) -> None:
        driver = slot // PIECES
        shapes, block = self._shapes[driver], self._blocks[driver]
        column = np.outer(shapes.lags.by_window[lag], shapes.values.weights[value]).ravel()
        self._value[slot], self._lag[slot], self._norm[slot] = value, lag, self._norms[driver][value, lag]
        self._prior_norm[slot] = max(self._norm[slot], self._least[driver][value])
        self._with_columns[slot], self._with_target[slot] = (
            column @ self._gram[block],
            column @ self._target[block],
        )
        self._among[slot] = self._among[:, slot] = self._with_columns[:, block] @ column

    def _sizes(self) -> np.ndarray:
        """Draw × piece. It draws the errors' variance and each prior's scale afresh, too."""
        on = np.flatnonzero(self._lag != _OFF)
        factor, caution = self._factor(on), self._caution[on // PIECES]
        explained = factor @ self._with_target[on]
        left = max(self._total - explained @ explained, 1e-10 * self._total)
        self._variance = left / self._random.chisquare(self._freedom)
        # Draws come in opposite pairs, so that their mean has no noise of its own.
        noise = self._random.standard_normal((_SIZES_PER_SWEEP // 2, len(on))) @ factor
        sizes = np.zeros((_SIZES_PER_SWEEP, len(self._lag)))
        sizes[:, on] = explained @ factor + np.vstack([noise, -noise]) * np.sqrt(self._variance * caution)
        scores = sizes[0, on] ** 2 * self._prior_norm[on] / (self._variance * caution)
        self._scale[on] = np.minimum((_USUAL_SCORE**2 + scores) / self._random.chisquare(2, len(on)), 1e9)
        return sizes
