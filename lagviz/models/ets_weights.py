"""The weights of exponential smoothing by least squares, for many series at once.

A pass through the rows costs about the same for one set of weights as for hundreds. So each pass tries the
points around every series' current weights, which gives the slope and the curvature for a Newton step.
"""

from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from lagviz.core.progress import Progress

# The search is in shares, whose bounds are fixed: alpha, beta / alpha, gamma / (1 − alpha), damping.
_LEVEL, _TREND, _SEASON, _DAMPING = range(4)
_ANY_SHARE, _ANY_DAMPING, _STEADY = (1e-4, 1 - 1e-4), (0.8, 0.98), (1e-4, 0.02)
_STARTS = np.array(list(product((0.02, 0.1, 0.3, 0.6, 0.95), (0.01, 0.1, 0.6), (0.02,), (0.9,))))
_NUDGE = 1e-5
_MOST_PASSES, _FIRST_REACH, _LEAST_REACH = 60, 0.25, 1e-6
# As a share of the squared error.
_LEAST_GAIN = 1e-7
_FLAT = 1e-8


@dataclass(frozen=True, eq=False)
class Smoothings:
    """`values` is time × series. All states start at zero, so a shorter series is led in by zeros.

    The other arrays say, per series, which terms it has. A `lasting` trend is not damped, and changes slowly.
    """

    values: np.ndarray
    season: int
    seasonal: np.ndarray
    damped: np.ndarray
    lasting: np.ndarray

    def best(self, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
        """Series × (alpha, beta, gamma, damping), and each series' sum of squared one-step errors."""
        low, high = self._bounds()
        open_ = np.arange(len(low))
        starts = np.clip(_STARTS[:, None], low, high)
        shares = starts[self._squares(starts, open_).argmin(axis=0), open_]
        squares, reach = np.full(len(low), np.inf), np.full(len(low), _FIRST_REACH)
        slope, curvature, tried = np.zeros(low.shape), np.zeros((*low.shape, 4)), shares.copy()
        for _ in range(_MOST_PASSES):
            progress(1 - len(open_) / len(low))
            found = self._around(tried, open_, (low < high)[open_].any(axis=0))
            better = found[0] < squares[open_]
            moved = np.abs(tried - shares[open_]).max(axis=1)
            reach[open_] = np.where(better, np.maximum(reach[open_], 2 * moved), moved / 4)
            for kept, new in zip((shares, squares, slope, curvature), (tried, *found), strict=True):
                kept[open_[better]] = new[better]
            step, gain = _newton_step(
                *(each[open_] for each in (slope, curvature, low - shares, high - shares, reach))
            )
            going = (gain > _LEAST_GAIN) & (reach[open_] > _LEAST_REACH)
            open_ = open_[going]
            if not len(open_):
                break
            tried = np.clip(shares[open_] + step[going], low[open_], high[open_])
        return np.stack(self._weights(shares, np.arange(len(low))), axis=1), squares

    def _bounds(self) -> np.ndarray:
        """(Lowest, highest) × series × share. A term that a series lacks has no room."""
        bounds = np.zeros((len(self.damped), 4, 2))
        bounds[:, _LEVEL], bounds[:, _DAMPING] = _ANY_SHARE, 1
        bounds[self.damped, _TREND], bounds[self.damped, _DAMPING] = _ANY_SHARE, _ANY_DAMPING
        bounds[self.lasting, _TREND] = _STEADY
        bounds[self.seasonal, _SEASON] = _ANY_SHARE
        return bounds.transpose(2, 0, 1)

    def _weights(self, shares: np.ndarray, series: np.ndarray) -> list[np.ndarray]:
        alpha, trend, season, damping = np.moveaxis(shares, -1, 0).copy()
        return [alpha, trend * np.where(self.lasting[series], 1, alpha), season * (1 - alpha), damping]

    def _squares(self, shares: np.ndarray, series: np.ndarray) -> np.ndarray:
        """Point × series, from point × series × share. Infinite where the errors run away."""
        alpha, beta, gamma, damping = self._weights(shares, series)
        has_trend, has_season = beta.any(), gamma.any()
        level, trend, total, error, part = np.zeros((5, *alpha.shape))
        season = list(np.zeros((self.season if has_season else 1, *alpha.shape)))
        with np.errstate(over="ignore", invalid="ignore"):
            for row, values in enumerate(self.values[:, series]):
                np.subtract(values, level, error)
                if has_season:
                    usual = season[row % self.season]
                    error -= usual
                    usual += np.multiply(gamma, error, part)
                if has_trend:
                    trend += np.multiply(beta, error, part)
                    trend *= damping
                    level += trend
                level += np.multiply(alpha, error, part)
                total += np.multiply(error, error, part)
        return np.where(np.isnan(total), np.inf, total)

    def _around(
        self, shares: np.ndarray, series: np.ndarray, varies: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Per series its squared error, and the slope and curvature of that error's log by each share."""
        free, nudges = np.flatnonzero(varies), _NUDGE * np.eye(4)
        pairs = list(combinations(free, 2))
        points = [np.zeros(4), *nudges[free], *-nudges[free], *(nudges[a] + nudges[b] for a, b in pairs)]
        squares = self._squares(shares + np.array(points)[:, None], series)
        with np.errstate(divide="ignore", invalid="ignore"):
            rises = np.log(squares[1:] / squares[0])
        rises[:, ~np.isfinite(rises).all(axis=0)] = 0
        up, down = np.zeros((2, len(series), 4))
        up[:, free], down[:, free] = rises[: len(free)].T, rises[len(free) : 2 * len(free)].T
        curvature = (up + down)[:, None] * np.eye(4)
        for (a, b), both in zip(pairs, rises[2 * len(free) :], strict=True):
            curvature[:, a, b] = curvature[:, b, a] = both - up[:, a] - up[:, b]
        return squares[0], (up - down) / (2 * _NUDGE), curvature / _NUDGE**2


def _newton_step(
    slope: np.ndarray, curvature: np.ndarray, down: np.ndarray, up: np.ndarray, reach: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Series × share, and per series the gain to expect. `down` and `up` are the room to each bound."""
    free = np.where(slope > 0, down < 0, up > 0)
    for _ in range(2):
        sizes, axes = np.linalg.eigh(curvature * (free[:, None] & free[..., None]))
        along = np.einsum("sij,si->sj", axes, slope * free)
        # Downhill also where the surface bends down, and no further along a flat axis than the reach.
        moves = -along / np.maximum(np.abs(sizes), np.abs(along) / reach[:, None].clip(_FLAT) + _FLAT)
        step = np.einsum("sij,sj->si", axes, moves) * free
        # A share that this would push through the bound that it is on must stay, and the others allow for it.
        free &= np.where(step < 0, down < 0, up > 0)
    return step, -(along * moves).sum(axis=1)
