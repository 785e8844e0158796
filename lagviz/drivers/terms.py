"""Many candidates' sums over windows of lags, scored against what is left of a target's shocks."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lagviz.correlation import evidence
from lagviz.correlation.link.rare import rare_scores
from lagviz.correlation.link.sides import DISTANCE, LEVELS, SHOCKS, WHOLE_SHOCKS
from lagviz.correlation.link.windows import Reach, Windows
from lagviz.correlation.wild_values import tamed
from lagviz.data.anova import orthonormal
from lagviz.data.seasons import Cycle

FORMS = [SHOCKS, WHOLE_SHOCKS, LEVELS, DISTANCE]
_PROMISING = 3
# That of a promotion in one week of six. The screen has few rows, and so few of those weeks.
_RARE_KURTOSIS = 4.5


@dataclass(frozen=True)
class Term:
    """One form of a candidate, summed over `width` lags from `first`.

    `surprise` is the log of its p-value, allowing for the candidate's other terms. `plain_surprise` takes the
    rows as independent and normal, which tests less safely but ranks more steadily.
    """

    candidate: int
    form: int
    first: int
    width: int
    r: float
    surprise: float
    plain_surprise: float


@dataclass(frozen=True, eq=False)
class Remainder:
    """A target's shocks as site × time with gaps. Per site, `bases` spans what is allowed for."""

    shocks: np.ndarray
    bases: list[np.ndarray]
    cycle: Cycle | None

    @classmethod
    def of(cls, shocks: np.ndarray, controls: list[np.ndarray], cycle: Cycle | None) -> Self:
        """Per site, the controls are term × time."""
        seen = ~np.isnan(shocks)
        return cls(
            shocks, [orthonormal(own * where) for own, where in zip(controls, seen, strict=True)], cycle
        )

    def given(self, columns: np.ndarray) -> Self:
        """Allowing also for these, as term × site × time."""
        new = self.beyond_controls(columns)
        bases = [np.vstack([own, orthonormal(new[:, site])]) for site, own in enumerate(self.bases)]
        return type(self)(self.shocks, bases, self.cycle)

    @cached_property
    def seen(self) -> np.ndarray:
        return ~np.isnan(self.shocks)

    @cached_property
    def values(self) -> np.ndarray:
        """Site × time: what the controls leave, winsorised and standardised, with zeros in the gaps."""
        left = self.beyond_controls(np.nan_to_num(self.shocks)[None])
        for own, seen in zip(left[0], self.seen, strict=True):
            own[seen] = tamed(own[seen])
        left = self.beyond_controls(left)[0]
        return left / np.maximum(np.sqrt((left**2).sum(axis=1) / self.seen.sum(axis=1)), 1e-6)[:, None]

    @property
    def spent(self) -> float:
        """The share of the values that the controls use up."""
        return sum(map(len, self.bases)) / self.seen.sum()

    def beyond_controls(self, columns: np.ndarray) -> np.ndarray:
        """Of term × site × time."""
        left = columns * self.seen
        before = (left**2).sum(axis=2)
        for site, basis in enumerate(self.bases):
            left[:, site] -= left[:, site] @ basis.T @ basis
        # Of a term that follows from the controls, only rounding is left.
        left[(left**2).sum(axis=2) < 1e-9 * before] = 0
        return left


class Terms:
    """From candidate × form × site × time, with zeros in the gaps and the forms in the order of `FORMS`.

    `known` is candidate × site × time, where each counts. `seen` is site × time, where the target does.
    """

    def __init__(self, forms: np.ndarray, known: np.ndarray, seen: np.ndarray, reach: Reach) -> None:
        self._forms, self._known, self._reach = forms, known, reach
        self._pad = pad = 2 * (reach.end + 1)
        self._totals = np.pad(forms, ((0, 0), (0, 0), (0, 0), (pad, 0))).cumsum(axis=3)
        later, rows = _later(seen.astype(float), reach.last), forms.shape[3]
        widths = [1 << power for power in range((reach.end + 1).bit_length())]
        sums = (
            self._totals[..., pad:] - self._totals[..., pad - each : pad - each + rows] for each in widths
        )
        # Candidate × form × power of two × first lag.
        self._squares = np.stack([_flat(each**2) @ later for each in sums], axis=2)

    def windows(self, first: int) -> Windows:
        """Those from this lag on."""
        return Windows.of(Reach(first, self._reach.last, self._reach.end), FORMS[: self._forms.shape[1]])

    def rough(self, left: Remainder, windows: Windows, among: np.ndarray | slice = slice(None)) -> np.ndarray:
        """Candidate × window: about the surprise of each, from one matrix product.

        It is too high for a term that is much like the controls, as in orthogonal matching pursuit.
        """
        by_lag = _flat(self._forms[among]) @ _later(left.values, self._reach.end)
        running = np.pad(by_lag, ((0, 0), (0, 0), (1, 0))).cumsum(axis=2)
        form, first = np.searchsorted(FORMS, windows.form), windows.first
        products = running[:, form, first + windows.width] - running[:, form, first]
        squares = self._squares[among][:, form, np.log2(windows.width).astype(int), first]
        return -np.log(windows.share) - products**2 / np.maximum(squares, 1e-6) / 2

    def best(self, left: Remainder, windows: Windows, among: np.ndarray) -> list[Term]:
        """Per candidate, its clearest term. The best window of each form gets the full score."""
        rough = self.rough(left, windows, among)
        forms = FORMS[: self._forms.shape[1]]
        places = np.column_stack(
            [np.where(windows.form == each, rough, np.inf).argmin(axis=1) for each in forms]
        )
        tried, candidates = windows[places.ravel()], among.repeat(len(forms))
        r, robust, plain = self._scores(left, candidates, tried)
        surprise, plain_surprise = tried.surprise(np.minimum(robust, plain)), tried.surprise(plain)
        clearest = len(forms) * np.arange(len(among)) + surprise.reshape(len(among), -1).argmin(axis=1)
        return [
            Term(
                *(int(each[at]) for each in (candidates, tried.form, tried.first, tried.width)),
                *(float(each[at]) for each in (r, surprise, plain_surprise)),
            )
            for at in clearest
        ]

    def allowing_for(self, left: Remainder, terms: list[Term]) -> Remainder:
        """Each comes with its level there and a lag later, where a target's memory carries it."""
        spans = [
            (each.candidate, form, each.first + later, each.width)
            for each in terms
            for form, later in ((each.form, 0), (LEVELS, 0), (LEVELS, 1))
        ]
        return left.given(self.sums(*np.array(spans).T)) if spans else left

    def sums(
        self, candidate: np.ndarray, form: np.ndarray, first: np.ndarray, width: np.ndarray
    ) -> np.ndarray:
        """Term × site × time."""
        moved = sliding_window_view(self._totals, self._forms.shape[3], axis=3)
        place, end = np.searchsorted(FORMS, form), self._pad - first
        return moved[candidate, place, :, end] - moved[candidate, place, :, end - width]

    def _scores(self, left: Remainder, candidates: np.ndarray, windows: Windows) -> tuple[np.ndarray, ...]:
        """Per term r, and the sizes of its robust and its plain score."""
        sums = left.beyond_controls(self.sums(candidates, windows.form, windows.first, windows.width))
        memory = evidence.memory_of(np.vstack([sums.sum(axis=1), left.values.sum(axis=0)]))[:, 1:]
        # Bartlett's formula, as what other drivers leave of the shocks may have a memory again.
        inflated = np.maximum(1 + 2 * memory[:-1] @ memory[-1], 1) / max(1 - left.spent, 0.1)
        sums[~(self._known[candidates] & left.seen)] = np.nan
        pairs = (~np.isnan(sums)).sum(axis=(1, 2))
        shocks = np.broadcast_to(np.where(left.seen, left.values, np.nan), sums.shape)
        if is_single := len(left.seen) == 1:
            sums, shocks = sums[:, 0], shocks[:, 0]
        r, robust, _ = evidence.scores(sums, shocks, inflated, left.cycle)
        robust, plain = np.abs(robust), np.abs(evidence.plain_score(r, pairs, inflated))
        # The test of rare events is slow, and cannot make up for a low plain score.
        if is_single and (which := plain > _PROMISING).any():
            period = left.cycle.steps if left.cycle else 0
            rare = rare_scores(sums[which], shocks[0], inflated[which], period, _RARE_KURTOSIS)
            robust[which] = np.maximum(robust[which], rare)
        return r, robust, plain


def _flat(forms: np.ndarray) -> np.ndarray:
    """With the sites one after another."""
    return forms.reshape(*forms.shape[:2], -1)


def _later(values: np.ndarray, longest: int) -> np.ndarray:
    """From site × time, (site, time) × lag: the value so many steps later, or zero."""
    padded = np.pad(values, ((0, 0), (0, longest)))
    return sliding_window_view(padded, longest + 1, axis=1).reshape(-1, longest + 1)
