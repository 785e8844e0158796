"""The evidence for a lead between pairs of series: for one pair at every lag, or for many at their peaks."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from lagviz.core.parallel import fresh_key, spread
from lagviz.core.progress import Progress, no_progress
from lagviz.correlation import evidence, peaks
from lagviz.correlation.lagged import LEAST_PAIRS, LEVEL, band_table, long_acf, overlap
from lagviz.correlation.shocks import Shocks

Columns = dict[str, np.ndarray]

_CELLS_AT_ONCE = 2_000_000
# What a nearly exact link leaves over is mostly the effect of taming, which should not be magnified.
_MOST_TAKEN_OUT = 0.5
_TINY = 1e-30


class _Curves(NamedTuple):
    """Per pair its two series; and as pair × lag the correlation, the count of pairs and the plain score."""

    first: np.ndarray
    second: np.ndarray
    r: np.ndarray
    pairs: np.ndarray
    scores: np.ndarray


@dataclass(frozen=True, eq=False)
class Pairing:
    """Shocks that are ready to be paired. Series are given by number, and a positive lag has the first lead.

    Attributes:
        inside: per time, whether a follower's shock counts there.
        induced: a negative correlation of up to this size at lag 0 is no evidence.
    """

    shocks: Shocks
    inside: np.ndarray
    induced: float = 0.0

    @cached_property
    def leading(self) -> np.ndarray:
        # Single precision halves the time, and is ample for a correlation.
        return self.shocks.values.astype(np.float32)

    @cached_property
    def following(self) -> np.ndarray:
        if self.inside.all():
            return self.leading
        kept = np.where(self.inside, self.leading, np.float32(np.nan))
        counts = np.maximum((~np.isnan(kept)).sum(axis=1, keepdims=True), 1)
        return (kept - np.nansum(kept, axis=1, keepdims=True) / counts).astype(np.float32)

    @cached_property
    def inflation(self) -> np.ndarray:
        """Series × series."""
        later = evidence.memory_of(self.shocks.values)[:, 1:].astype(np.float32)
        series = np.arange(len(later))
        return self.shocks.inflation(series[:, None], series, later @ later.T).astype(np.float32)

    def curve(self, first: int, second: int, lags: np.ndarray) -> pd.DataFrame:
        """The table of a cross-correlation, whose band comes from the full test at every lag."""
        one, other = np.full(len(lags), first), np.full(len(lags), second)
        r, _, errors = self.tested(one, other, lags)
        return band_table(lags, r, errors, self._correlations(one[:1], other[:1], lags)[1][0])

    def plain_scores(self, first: int, second: int, lags: np.ndarray) -> np.ndarray:
        """Of one pair at each lag, before the full test."""
        r, pairs = self._correlations(np.array([first]), np.array([second]), lags)
        return evidence.plain_score(r[0], pairs[0], self.inflation[first, second])

    def tested(self, first: np.ndarray, second: np.ndarray, lag: np.ndarray) -> np.ndarray:
        """`evidence.scores` of each pair at its own lag, as 3 × pair."""
        leader, follower = np.where(lag < 0, second, first), np.where(lag < 0, first, second)
        length = len(self.inside)
        result = np.full((3, len(lag)), np.nan)
        for distance in np.unique(np.abs(lag)):
            early, late = overlap(distance, length)
            chosen = np.flatnonzero(np.abs(lag) == distance)
            for part in np.array_split(chosen, len(chosen) * length // _CELLS_AT_ONCE + 1):
                result[:, part] = evidence.scores(
                    (self.leading if distance else self.following)[leader[part], early],
                    self.following[follower[part], late],
                    self.inflation[leader[part], follower[part]].astype(float),
                    self.shocks.shortest_cycle,
                )
        result[1] *= self._beyond_induced(result[0], lag)
        return result

    def leads(
        self, first: np.ndarray, second: np.ndarray, lags: np.ndarray, progress: Progress = no_progress
    ) -> Columns:
        """A row per pair at its peak, and then one per pair that also has a clear lead the other way.

        The columns are first, second, lag, value, p, pairs, lower, upper, at_edge and further, which marks
        the second kind of row. At a peak at lag 0, that row may be a lead either way. `first` must be sorted.
        """
        leaders = np.unique(first)
        batches = min(len(leaders) * len(self.leading) * len(lags) // _CELLS_AT_ONCE + 1, len(leaders))
        starts = np.searchsorted(first, [each[0] for each in np.array_split(leaders, batches)])
        pieces = [
            (*pairs, lags)
            for pairs in zip(np.split(first, starts[1:]), np.split(second, starts[1:]), strict=True)
        ]
        _ = self.following, self.inflation  # Once here, rather than once in each thread.
        main, further = zip(*spread(_leads_of, self, pieces, progress, key=fresh_key(pieces)), strict=True)
        return {name: np.concatenate([part[name] for part in main + further]) for name in main[0]}

    def _leads(self, first: np.ndarray, second: np.ndarray, lags: np.ndarray) -> list[Columns]:
        """The rows at each pair's peak, and the further ones."""
        r, pairs = self._correlations(first, second, lags)
        scores = evidence.plain_score(r, pairs, self.inflation[first, second][:, None])
        if self.induced:
            scores *= self._beyond_induced(r, lags)
        curves, top = _Curves(first, second, r, pairs, scores), peaks.peaks(scores)
        main = self._rows(curves, lags, top, np.ones(len(top)), further=False)

        elsewhere = peaks.other_side(lags, main["lag"], main["lower"], main["upper"])
        elsewhere &= ~peaks.flanks(scores, lags, main["lag"])
        linked = (main["p"] < LEVEL) & elsewhere.any(axis=1)
        curves = _Curves(*(each[linked] for each in curves))
        peak = peaks.peaks(curves.scores, elsewhere[linked])
        other = self._rows(
            curves, lags, peak, self._given_first(curves, lags, top[linked], peak), further=True
        )
        return [main, {name: column[other["p"] < LEVEL] for name, column in other.items()}]

    def _rows(
        self, curves: _Curves, lags: np.ndarray, peak: np.ndarray, factor: np.ndarray, *, further: bool
    ) -> Columns:
        """Tests each pair at its `peak`, a place among the lags. Each score is multiplied by its `factor`."""
        pair, lag = np.arange(len(peak)), lags[peak]
        score = np.abs(curves.scores[pair, peak]).astype(float)
        # The full test can only lower a score, so only those that pass the plain one need it.
        passing = evidence.chance(score * factor, len(lags)) < LEVEL
        tested = self.tested(curves.first[passing], curves.second[passing], lag[passing])[1]
        score[passing] = np.minimum(np.abs(tested), score[passing])
        ends, at_edge = np.full((2, len(lag)), np.nan), np.zeros(len(lag), dtype=bool)
        ends[:, passing] = peaks.interval(curves.scores[passing], lags, peak[passing])
        at_edge[passing] = peaks.at_edge(curves.scores[passing], lags, peak[passing])
        return {
            "first": curves.first,
            "second": curves.second,
            "lag": lag,
            "value": curves.r[pair, peak].astype(float),
            "p": evidence.chance(score * factor, len(lags)),
            "pairs": curves.pairs[pair, peak].astype(int),
            "lower": ends[0],
            "upper": ends[1],
            "at_edge": at_edge,
            "further": np.full(len(lag), further),
        }

    def _correlations(
        self, first: np.ndarray, second: np.ndarray, lags: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Pair × lag: the cosine between the paired shocks, and their number; from matrix products."""
        (ones, one), (others, other) = (np.unique(each, return_inverse=True) for each in (first, second))
        sides = [
            [_moments(shocks[which]) for shocks in (self.leading, self.following)] for which in (ones, others)
        ]
        cells = one * len(others) + other
        r, pairs = (np.empty((len(lags), len(first)), dtype=np.float32) for _ in range(2))
        for at, lag in enumerate(lags):
            early, late = overlap(lag, len(self.inside))
            x, x_squares, x_seen = (each[:, early] for each in sides[0][int(lag <= 0)])
            y, y_squares, y_seen = (each[:, late] for each in sides[1][int(lag >= 0)])
            size = np.sqrt(np.maximum((x_squares @ y_seen.T) * (x_seen @ y_squares.T), _TINY))
            r[at], pairs[at] = (x @ y.T / size).ravel()[cells], (x_seen @ y_seen.T).ravel()[cells]
        r[pairs < LEAST_PAIRS] = np.nan
        return np.clip(r.T, -1, 1), pairs.T

    def _beyond_induced(self, r: np.ndarray, lag: np.ndarray) -> np.ndarray:
        """The share of each correlation that counts."""
        return np.where((lag == 0) & (r < 0), np.maximum(1 - self.induced / np.maximum(-r, _TINY), 0), 1)

    def _given_first(
        self, curves: _Curves, lags: np.ndarray, top: np.ndarray, peak: np.ndarray
    ) -> np.ndarray:
        """The factor by which each second peak changes once the link at `top` is taken out.

        A strong link echoes at other lags, through any memory that is left in the shocks of either.
        """
        pair, apart = np.arange(len(top)), np.abs(lags[top] - lags[peak])
        strong, weak = curves.r[pair, top], curves.r[pair, peak]
        echoes = [strong * self._own_correlation(each, apart) * np.sign(weak) for each in curves[:2]]
        left = np.maximum(1 - np.maximum(*echoes) / np.maximum(np.abs(weak), _TINY), 0)
        return left / np.sqrt(1 - np.minimum(strong**2, _MOST_TAKEN_OUT))

    def _own_correlation(self, series: np.ndarray, apart: np.ndarray) -> np.ndarray:
        """Of each series with itself, so many steps apart. A removed pattern leaves some, a cycle apart."""
        length, result = len(self.inside), np.zeros(len(series))
        usable = apart <= length - LEAST_PAIRS
        if usable.any():
            distinct, which = np.unique(series[usable], return_inverse=True)
            tapered = long_acf(self.shocks.values[distinct], int(apart[usable].max()))
            result[usable] = tapered[which, apart[usable]] / (1 - apart[usable] / length)
        return result


def _leads_of(
    pairing: Pairing, piece: tuple[np.ndarray, np.ndarray, np.ndarray], _: Progress
) -> list[Columns]:
    return pairing._leads(*piece)


def _moments(shocks: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The values, their squares and ones; each with zeros in the gaps."""
    seen = ~np.isnan(shocks)
    values = np.where(seen, shocks, 0)
    return values, values**2, seen.astype(np.float32)
