"""The lead at one time scale: where the lagged products peak, how sure that is, and its interval."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from lagviz.correlation import peaks
from lagviz.correlation.lagged import LEAST_PAIRS, LEVEL, overlap

_SCALES_PER_BLOCK = 3
_MOST_BLOCKS, _LEAST_BLOCKS = 40, 6
_DRAWS = 1000
_WINDOWS = 40
_TINY = 1e-30


@dataclass(frozen=True)
class Peak:
    """At a positive `lead` the driver comes first. `p` allows for the lags that were tried.

    A `local` peak is one between the sites' departures from their mean.
    """

    lead: float
    lower: float
    upper: float
    r: float
    p: float
    at_edge: bool = False
    local: bool = False


NO_PEAK = Peak(np.nan, np.nan, np.nan, np.nan, np.nan)


@dataclass(frozen=True, eq=False)
class Products:
    """The lagged products of two time × site arrays of movements, summed over the sites.

    `leftover` is the correlation that a shared calendar may leave, however much data there is.
    """

    driver: np.ndarray
    target: np.ndarray
    scale: int
    max_lag: int
    leftover: float = 0.0

    @property
    def lags(self) -> np.ndarray:
        return np.arange(-self.max_lag, self.max_lag + 1)

    @cached_property
    def r(self) -> np.ndarray:
        """Per lag; NaN where too few values pair up."""
        sums, pairs = self._by_time.sum(axis=1)
        return np.clip(_mean(sums, pairs, self._least_pairs), -1, 1)

    def peak(self) -> Peak:
        pairs = self._by_time[1].sum(axis=0)
        if np.isnan(self.r).all() or not self._shifted[0].any():
            return NO_PEAK
        variance = self._variance_by_chance * pairs + (self.leftover * pairs) ** 2
        scores = self.r * pairs / np.sqrt(np.maximum(variance, _TINY))
        curve = (scores if self.scale == 1 else self.r)[None]
        top = peaks.peaks(curve)
        at = int(top[0])
        score = abs(scores[at]) * np.sqrt(variance[at] / max(variance[at], self._variance_in_time(at)))
        if self.scale == 1:
            lower, upper = (ends[0] for ends in peaks.interval(curve, self.lags, top))
        else:
            lower, upper = self._resampled_interval(at)
        at_edge = bool(peaks.at_edge(curve, self.lags, top)[0])
        p = min(self._chance(score) / self.weight(self.lags[at]), 1)
        return Peak(self.lags[at], lower, upper, self.r[at], p, at_edge)

    def weight(self, lag: float) -> float:
        """This lag's share of the test's level, against an even share. Short leads are the likelier ones."""
        return float(1 / (self.scale + abs(lag)) / np.mean(1 / (self.scale + np.abs(self.lags))))

    def in_windows(self) -> tuple[np.ndarray, np.ndarray, int]:
        """The middle row of each moving window, window × lag of r, and the rows in a window."""
        length = len(self.target)
        width = min(max(length // 5, 5 * self.scale, 40), length // 2)
        starts = np.unique(np.linspace(0, length - width, _WINDOWS).astype(int))
        running = np.pad(self._by_time, ((0, 0), (1, 0), (0, 0))).cumsum(axis=1)
        sums, pairs = running[:, starts + width] - running[:, starts]
        least = max(self._least_pairs * width / length, LEAST_PAIRS)
        return starts + width // 2, np.clip(_mean(sums, pairs, least), -1, 1), width

    @cached_property
    def _sides(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """The driver and the target with zeros in their gaps; and with ones wherever they have a value."""
        both = (self.driver, self.target)
        x, y = (np.nan_to_num(each) for each in both)
        x_seen, y_seen = ((~np.isnan(each)).astype(float) for each in both)
        return [(x, y), (x_seen, y_seen)]

    @cached_property
    def _by_time(self) -> np.ndarray:
        """The sums and their numbers of pairs, each as the target's time × lag."""
        length = len(self.target)
        result = np.zeros((2, len(self.lags), length))
        for table, (x, y) in zip(result, self._sides, strict=True):
            for row, lag in zip(table, self.lags, strict=True):
                early, late = overlap(lag, length)
                row[late] = np.einsum("ts,ts->t", x[early], y[late])
        return result.transpose(0, 2, 1)

    @cached_property
    def _least_pairs(self) -> float:
        """A lag at which few values happen to pair up would win by its noise."""
        return max(LEAST_PAIRS, self._by_time[1].sum(axis=0).max() / 4)

    @cached_property
    def _shifted(self) -> tuple[np.ndarray, np.ndarray]:
        """The sum and its pairs with the driver turned round in time by each step, at all sites alike."""
        sums, pairs = (
            np.fft.irfft((np.fft.rfft(x, axis=0).conj() * np.fft.rfft(y, axis=0)).sum(axis=1), len(y))
            for x, y in self._sides
        )
        return sums, pairs.round()

    @cached_property
    def _variance_by_chance(self) -> float:
        """Per pair, from shifts beyond any lead, which keep the memory and the likeness of sites."""
        reach = min(self.max_lag, len(self.target) // 4)
        sums, pairs = (each[reach + 1 : len(each) - reach] for each in self._shifted)
        return float(sums @ sums / max(pairs.sum(), 1))

    def _variance_in_time(self, at: int) -> float:
        """Of the sum at one lag, from its stretches. It is large if one episode makes up the sum."""
        sums, pairs = self._by_time[:, :, at]
        width = min(max(_SCALES_PER_BLOCK * self.scale, int(np.sqrt(len(sums)) / 2)), len(sums) // 4)
        stretches = np.convolve(sums - self.r[at] * pairs, np.ones(width))
        # A true link would raise it by this much.
        return float(stretches @ stretches / width / (1 - width / len(sums)) / (1 + self.r[at] ** 2))

    def _chance(self, score: float) -> float:
        """That an unrelated driver scores as high at some lag: Rice's count of crossings, for a t-process."""
        from scipy.special import stdtr

        times = (self._by_time[1].sum(axis=1) > 0).sum()
        freedom = max(times / (2 * self.scale), 3)
        at_one_lag = 2 * stdtr(freedom, -score)
        tries, sums = (~np.isnan(self.r)).sum(), self._shifted[0]
        roughness = np.sqrt(np.mean(np.diff(sums) ** 2) / np.mean(sums**2))
        crossings = len(self.lags) * roughness / np.pi * (1 + score**2 / freedom) ** ((1 - freedom) / 2)
        return float(min(tries * at_one_lag, at_one_lag + crossings))

    def _resampled_interval(self, at: int) -> tuple[int, int]:
        """Where the peak lies when blocks of time are drawn again, the same blocks for every site."""
        from scipy.special import ndtr, stdtrit

        rows = np.flatnonzero(self._by_time[1].any(axis=1))
        count = int(np.clip(len(rows) // (_SCALES_PER_BLOCK * self.scale), _LEAST_BLOCKS, _MOST_BLOCKS))
        starts = rows[np.linspace(0, len(rows), count, endpoint=False).astype(int)]
        sums, pairs = _draws(count) @ np.add.reduceat(self._by_time, starts, axis=1)
        heights = np.where(np.isnan(self.r), -np.inf, np.sign(self.r[at]) * sums / np.maximum(pairs, 1))
        # Few blocks understate the spread, as few values do in a t-test.
        tail = ndtr(stdtrit(count - 1, LEVEL / 2) * np.sqrt(count / (count - 1)))
        tops = self.lags[heights.argmax(axis=1)]
        lower, upper = np.quantile(tops, tail, method="lower"), np.quantile(tops, 1 - tail, method="higher")
        return min(lower, self.lags[at]), max(upper, self.lags[at])


def _mean(sums: np.ndarray, pairs: np.ndarray, least: float) -> np.ndarray:
    return sums / np.where(pairs >= least, pairs, np.nan)


@lru_cache(_MOST_BLOCKS)
def _draws(blocks: int) -> np.ndarray:
    """Draw × block: how often each block is taken. The seed is fixed, so that a result can be repeated."""
    return np.random.default_rng(0).multinomial(blocks, np.full(blocks, 1 / blocks), _DRAWS).astype(float)
