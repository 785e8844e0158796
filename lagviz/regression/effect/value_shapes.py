"""The shapes that an effect may take over the driver's value: a line, a threshold, a U or a saturation."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

_KNOTS = np.array([0.03, 0.1, 0.25, 0.5, 0.75, 0.9, 0.97])
_LEAST_BEYOND = 8
# Data can place a kink closely, and an interval is too narrow if the kink has no room to move.
_PLACES_PER_KNOT = 16
_STRAIGHT = 0.5
# As a share of the mean. It keeps the log of a zero finite.
_LOG_OFFSET = 0.05


@dataclass(frozen=True, eq=False)
class ValueShapes:
    """Each shape is a sum of terms: the value, a hinge at each knot, and the log of an amount.

    Attributes:
        weights: shape × term.
        sizes: per shape, its standard deviation over the driver's values.
        straight: per shape, whether it is a straight line. For a target in logs, so is the driver's log.
        log_offset: what is added before the log; None if there is no such term.
    """

    centre: float
    spread: float
    least: float
    knots: np.ndarray
    log_offset: float | None
    weights: np.ndarray
    prior: np.ndarray
    straight: np.ndarray
    sizes: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray, *, in_logs: bool) -> Self:
        """From the known values of a driver. `in_logs` is said of the target."""
        centre = float(np.median(values))
        spread = float(np.abs(values - centre).max())
        scores = (values - centre) / spread
        knots, offset = _knots(scores), None
        if len(knots) and values.min() >= 0 and values.max() > 3 * values.min():
            offset = 0.0 if values.min() > 0 else _LOG_OFFSET * float(values.mean())
        points = np.r_[scores.min(), knots, scores.max()]
        families = [[points], *(_bends(points) if len(knots) else [])]
        slopes = np.diff(np.concatenate(families), axis=1) / np.diff(points)
        weights = np.diff(slopes, axis=1, prepend=0)
        counts = [len(each) for each in families] + [1] * (offset is not None)
        if offset is not None:
            weights = np.pad(weights, ((0, 1), (0, 1)))
            weights[-1, -1] = 1
        prior = np.repeat(1 / np.array(counts), counts)
        straight = np.arange(len(weights)) == 0
        straight[-1] |= in_logs and offset is not None
        prior *= np.where(
            straight, _STRAIGHT / straight.sum(), (1 - _STRAIGHT) / (prior[~straight].sum() or 1)
        )
        shapes = cls(
            centre, spread, float(values.min()), knots, offset, weights, prior / prior.sum(), straight, prior
        )
        variances = ((weights @ np.atleast_2d(np.cov(shapes.terms(values).T))) * weights).sum(axis=1)
        return replace(shapes, sizes=np.sqrt(np.maximum(variances, 0)))

    def only(self, which: np.ndarray) -> Self:
        """With no chance for the other shapes."""
        return replace(self, prior=np.where(which, self.prior, 0) / self.prior[which].sum())

    def terms(self, values: np.ndarray) -> np.ndarray:
        """Value × term."""
        scores = (values[:, None] - self.centre) / self.spread
        terms = [scores, np.maximum(scores - self.knots, 0)]
        if self.log_offset is not None:
            # Below all that was seen it goes on straight, or a plan of zero would have an endless effect.
            raised, least = values[:, None] + self.log_offset, self.least + self.log_offset
            terms.append(np.log(np.maximum(raised, least) / self.spread) + np.minimum(raised / least - 1, 0))
        return np.hstack(terms)

    def at(self, values: np.ndarray) -> np.ndarray:
        """Value × shape."""
        return self.terms(values) @ self.weights.T


def _knots(scores: np.ndarray) -> np.ndarray:
    """At quantiles. A value that is very common, such as no rain, would take most of them."""
    distinct, counts = np.unique(scores.round(9), return_counts=True)
    if counts.max() > len(scores) / 4:
        counts[counts.argmax()] = min(counts.max(), (counts.sum() - counts.max()) // 9 + 1)
    scores = np.repeat(distinct, counts)
    shares = _KNOTS[np.minimum(_KNOTS, 1 - _KNOTS) * len(scores) >= _LEAST_BEYOND]
    knots = np.unique(np.quantile(scores, shares).round(9))
    return knots[(knots > distinct[0]) & (knots < distinct[-1])] if len(distinct) > 2 else knots[:0]


def _bends(points: np.ndarray) -> list[list[np.ndarray]]:
    """Families of bent shapes, each by its heights at the points: the least value, the knots and the most."""
    knots = points[1:-1]
    places = np.interp(np.arange(0, len(knots) - 0.999, 1 / _PLACES_PER_KNOT), np.arange(len(knots)), knots)
    middle = places[len(places) // 4 : len(places) - len(places) // 4]
    above, below = ([np.maximum(sign * (points - place), 0) for place in places] for sign in (1, -1))
    levelling = [
        -np.exp(-(points - points[0]) / (place - points[0])) for place in middle[:: _PLACES_PER_KNOT // 2]
    ]
    return [
        above,
        below,
        [each**2 for each in (*above[::_PLACES_PER_KNOT], *below[::_PLACES_PER_KNOT])],
        [np.abs(points - place) for place in middle],
        [(points - place) ** 2 for place in middle[::2]],
        levelling,
    ]
