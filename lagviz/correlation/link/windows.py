"""The windows of lags that the test tries, their shares of its level, and the allowance for them all."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lagviz.correlation.link.sides import DISTANCE, HIGH, LEVELS, LOCAL, LOW, SHOCKS, WHOLE_SHOCKS

_SHARES = {SHOCKS: 0.15, WHOLE_SHOCKS: 0.15, LEVELS: 0.15, LOCAL: 0.3, DISTANCE: 0.08, HIGH: 0.08, LOW: 0.05}
# For a spike at any one lag, in the shocks.
_SHARE_OF_SPIKES = 0.34
# A window starts at most this many of its widths back.
_MOST_WIDTHS = 6
# The powers by which a window's share falls with its distance, in widths, and with its width.
_SOONER, _NARROWER = 1.5, 0.25
_DRAWS = 250


@dataclass(frozen=True)
class Reach:
    """Windows start from lag `first` to `last`. They end by `end`."""

    first: int
    last: int
    end: int


@dataclass(frozen=True, eq=False)
class Windows:
    """Per window: the form of the driver that is summed over it, its lags, and its share of the level."""

    form: np.ndarray
    first: np.ndarray
    width: np.ndarray
    share: np.ndarray

    @classmethod
    def of(cls, reach: Reach, forms: list[int]) -> Self:
        """Widths double, and each window overlaps the last by half. A narrow one far back gets less."""
        span = reach.end - reach.first + 1
        spans = [
            (first, width)
            for width in (1 << power for power in range(span.bit_length()))
            for first in range(reach.first, min(reach.last, reach.end - width + 1) + 1, max(width // 2, 1))
            if first - reach.first <= _MOST_WIDTHS * width
        ]
        weights = np.array(
            [(1 + (first - reach.first) / width) ** -_SOONER / width**_NARROWER for first, width in spans]
        )
        shares = {
            (form, *each): _SHARES[form] * weight / weights.sum()
            for form in forms
            for each, weight in zip(spans, weights, strict=True)
        }
        lags = range(reach.first, reach.last + 1)
        for spike in ((form, lag, 1) for form in forms if form in (SHOCKS, LOCAL) for lag in lags):
            shares[spike] = shares.get(spike, 0) + _SHARE_OF_SPIKES / len(lags)
        form, first, width = np.array(list(shares)).T
        return cls(form, first, width, np.array(list(shares.values())) / sum(shares.values()))

    @classmethod
    def single(cls, form: int, first: int, last: int) -> Self:
        return cls(np.array([form]), np.array([first]), np.array([last - first + 1]), np.ones(1))

    def __getitem__(self, which: np.ndarray | slice) -> "Windows":
        return Windows(self.form[which], self.first[which], self.width[which], self.share[which])

    def sums(self, forms: dict[int, np.ndarray], rows: np.ndarray) -> np.ndarray:
        """Window × row: the sum of the values that are known in it, or zero."""
        found = np.zeros((len(self.form), len(rows)))
        span = slice(rows[0], rows[-1] + 1)
        kept = slice(None) if len(rows) == span.stop - span.start else rows - rows[0]
        pad = int((self.first + self.width).max())
        for form in forms.keys() & set(self.form.tolist()):
            values = forms[form]
            totals = np.append(np.zeros(pad), np.nancumsum(values))
            back = np.lib.stride_tricks.sliding_window_view(totals, len(values))[::-1, span]
            first, width = self.first[which := self.form == form], self.width[which]
            found[which] = (back[first] - back[first + width])[:, kept]
        return found

    def surprise(self, scores: np.ndarray) -> np.ndarray:
        """Per window, the log of its p-value over its share: the p-value by weighted Bonferroni."""
        from scipy.special import log_ndtr

        return np.log(2 / self.share) + log_ndtr(-np.abs(np.nan_to_num(scores)))

    def chance(self, surprise: float, gram: np.ndarray) -> float:
        """That any window is as surprising by chance, given the Gram matrix of their sums.

        Overlapping windows make this less than Bonferroni's bound. By how much comes from Owen's importance
        sampling of a union, which stays accurate for small p-values.
        """
        from scipy.special import ndtri

        size = np.sqrt(np.maximum(gram.diagonal(), 1e-9 * gram.max() + 1e-300))
        correlation = gram / size / size[:, None]
        correlation.flat[:: len(size) + 1] = 1
        tails = np.minimum(np.exp(max(surprise, -30)) * self.share, 1) / 2
        random, draw = np.random.default_rng(0), np.arange(_DRAWS)
        lower = np.linalg.cholesky(correlation + 1e-4 * np.eye(len(size)))
        scores = random.standard_normal((_DRAWS, len(size))) @ lower.T
        passing = np.searchsorted(tails.cumsum(), (draw + 0.5) / _DRAWS * tails.sum())
        beyond = -ndtri(tails[passing] * (1 - random.random(_DRAWS)))
        scores += correlation[passing] * (beyond - scores[draw, passing])[:, None]
        count = np.maximum((np.abs(scores) >= -ndtri(tails)).sum(axis=1), 1)
        bound = np.exp(surprise) if surprise < -30 else 2 * tails.sum()
        return float(min(bound * np.mean(1 / count), 1))
