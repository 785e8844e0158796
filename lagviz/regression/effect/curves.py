"""One driver's effect, from the draws: for any change of its value, by lag and in total."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lagviz.core.arrays import varies
from lagviz.core.phrases import round_size
from lagviz.regression.effect.design import Driver
from lagviz.regression.effect.model import Model
from lagviz.regression.effect.sampler import Pieces

_TAILS = (0.025, 0.975)
# Comparisons stay within these quantiles of the driver, beyond which few values bear the curve out.
_RARE = 0.01
_POINTS, _ALL = 41, slice(None)
# As shares of the effect: what may be left beyond the last lag, and what leaves its end open.
_LEFT, _OPEN = 0.01, 0.5
# The smaller side of a bent effect counts if it has this share of the larger; less is flat.
_MUCH, _FLAT = 0.25, 0.1
# In lags: how far the sum runs past the end of a long effect.
_MARGIN = 12
# An effect has started when it reaches this share of its peak.
_STARTED = 0.1


@dataclass(frozen=True)
class Timing:
    """The lags at which an effect starts and peaks, is half done, and is nine tenths done."""

    starts: int
    peak: int
    half: int
    nearly_all: int


@dataclass(frozen=True, eq=False)
class Curves:
    """Lags run at least to `least_lag`. `other_words` are the drivers from its column of words."""

    model: Model
    name: str
    least_lag: int
    other_words: tuple[str, ...] = ()

    @property
    def driver(self) -> Driver:
        return self.model.fit.drivers[self.model.names.index(self.name)]

    @property
    def pieces(self) -> Pieces:
        return self.model.fit.pieces[self.model.names.index(self.name)]

    @cached_property
    def known(self) -> np.ndarray:
        """The driver's values, sorted: those in the rows of the fit, unless it moved only before them."""
        values = self.driver.values[min(each[0] for each in self.model.fit.rows.times) :]
        values = values if varies(values.ravel()) else self.driver.values
        return np.sort(values[~np.isnan(values)])

    @cached_property
    def is_switch(self) -> bool:
        return len(np.unique(self.known)) == 2

    @cached_property
    def bends(self) -> bool:
        values = self.driver.shapes.values
        return bool(values.prior[~values.straight].any())

    @cached_property
    def usual(self) -> np.ndarray:
        """Values of the driver at evenly spaced quantiles, without the rarest."""
        found = np.unique(np.quantile(self.known, np.linspace(_RARE, 1 - _RARE, _POINTS), method="nearest"))
        return found if len(found) > 1 else np.unique(self.known)

    @cached_property
    def comparisons(self) -> list[tuple[float, float]]:
        """The changes that tell its story, as (at, base), the larger first. A U has two, from its bottom."""
        if self.is_switch:
            return [(float(self.known[-1]), float(self.known[0]))]
        if self.bends:
            return self._arms()
        size = round_size(float(self.known.std()))
        base = float(np.clip(round(np.median(self.known) / size) * size, self.known[0], self.known[-1]))
        return [(float(f"{base + size:.12g}"), float(f"{base:.12g}"))]

    def could_last(self, at: float, base: float) -> bool:
        """Whether the total of staying there makes sense. That of a downpour every day does not."""
        total = abs(np.median(self._sizes(at, base).sum(axis=1)))
        return self.is_switch or bool(total <= self.model.largest_change)

    @property
    def totalled(self) -> tuple[float, float, float]:
        """The change whose total goes in the table, as at and base; and what that total is divided by."""
        at, base = self.comparisons[0]
        if self.could_last(at, base):
            return at, base, 1 if self.bends else at - base
        mean, step = float(self.known.mean()), float(self.known.std()) / 100
        return mean + step, mean, step

    def _arms(self) -> list[tuple[float, float]]:
        usual, middle = self.usual, float(np.median(self.known))
        totals = np.array([self._sizes(each, usual[0]).sum(axis=1) for each in usual])
        for turn in (int(totals.mean(axis=1).argmin()), int(totals.mean(axis=1).argmax())):
            arms = totals[[0, -1]] - totals[turn]
            if (np.quantile(arms, [0.1, 0.9], axis=1).prod(axis=0) > 0).all():
                # A flat bottom has no one lowest point, so the commonest value on it stands for it.
                above = np.abs(totals.mean(axis=1) - totals[turn].mean())
                flat = usual[above <= _FLAT * np.abs(arms.mean(axis=1)).min()]
                bottom = self._rounded(flat[np.abs(flat - middle).argmin()])
                ends = usual[[0, -1]][np.argsort(-np.abs(arms.mean(axis=1)))]
                return [(self._rounded(end), bottom) for end in ends]
        means = totals.mean(axis=1) - totals[np.abs(usual - middle).argmin()].mean()
        far, near = (0, -1) if abs(means[0]) > abs(means[-1]) else (-1, 0)
        # A threshold is told from the middle, and a curve that runs all the way from end to end.
        if abs(means[near]) < _MUCH * abs(means[far]):
            return [(self._rounded(usual[far]), self._rounded(middle))]
        return [(self._rounded(usual[-1]), self._rounded(usual[0]))]

    @cached_property
    def last_lag(self) -> int:
        """Somewhat further than most draws have some of the effect still to come."""
        edges, last = self.driver.shapes.lags.edges, 0
        for left, size in self._still_to_come:
            low, high = np.quantile(left, [0.25, 0.75], axis=0)
            open_ended = np.flatnonzero((low > _LEFT * size) | (high < -_LEFT * size))
            last = max(last, edges[open_ended.max(initial=-1) + 1] - 1)
        return int(min(max(last + min(last, _MARGIN), self.least_lag), edges[-1] - 1))

    @cached_property
    def may_go_on(self) -> bool:
        """Whether much more of the effect may come after the last lag, or it is still going."""
        lags, found = self.driver.shapes.lags, False
        place = min(int(np.searchsorted(lags.edges, self.last_lag + 1)), len(lags.edges) - 2)
        beyond = 1 - lags.by_window.sum(axis=1)
        for (left, size), comparison in zip(self._still_to_come, self.comparisons, strict=True):
            past_the_range = (self._sizes(*comparison) * beyond[self.pieces.lag]).sum(axis=1)
            found |= np.quantile(np.abs(left[:, place] + past_the_range), 0.9) > _OPEN * size
            is_cut = self.last_lag == lags.max_lag
            found |= (
                is_cut and np.prod(np.quantile(self.draws(*comparison)[:, -1], _TAILS)) > (_LEFT * size) ** 2
            )
        return bool(found)

    def draws(self, at: float, base: float) -> np.ndarray:
        """Draw × lag, on the model's scale: what follows one step at `at` instead of `base`."""
        return np.einsum("dp,dpl->dl", self._sizes(at, base), self._by_lag)

    def change(
        self, at: float, base: float, *, relative: bool, lags: np.ndarray | slice = _ALL
    ) -> pd.DataFrame:
        """The table of `Effect.change`, or its rows at these lags."""
        return self._by_lag_and_in_total(self.draws(at, base), base, relative, lags)

    def instead_of(self, other: "Curves", *, relative: bool) -> pd.DataFrame:
        """As `change`, for this switch being on in place of another."""
        on, off = self.draws(1, 0), other.draws(0, 1)
        draws = np.zeros((len(on), max(on.shape[1], off.shape[1])))
        for each in (on, off):
            draws[:, : each.shape[1]] += each
        return other._by_lag_and_in_total(draws, 1, relative, _ALL)

    def _by_lag_and_in_total(
        self, draws: np.ndarray, base: float, relative: bool, lags: np.ndarray | slice
    ) -> pd.DataFrame:
        columns = dict[str, np.ndarray]()
        for names, each in (
            (("effect", "lower", "upper"), draws[:, lags]),
            (("total", "total_lower", "total_upper"), draws.cumsum(axis=1)[:, lags]),
        ):
            scores = _with_interval(each)
            columns |= dict(zip(names, self.in_units(scores, base, relative=relative), strict=True))
        return pd.DataFrame(columns, pd.RangeIndex(draws.shape[1], name="lag")[lags])

    def arrived(self, at: float, base: float) -> pd.DataFrame:
        """Index lag; the share of the total that has come by then, with lower and upper."""
        running = self.draws(at, base).cumsum(axis=1)
        shares = np.quantile(
            running / np.where(running[:, -1:] == 0, 1, running[:, -1:]), [0.5, *_TAILS], axis=0
        )
        return pd.DataFrame(shares.T, columns=["arrived", "arrived_lower", "arrived_upper"]).rename_axis(
            "lag"
        )

    def by_value(
        self, values: np.ndarray, base: float, *, relative: bool, lag: int | None = None
    ) -> pd.DataFrame:
        """Index value; the total at the last lag, or else the effect at this `lag`; with lower and upper."""
        shares = self._by_lag.sum(axis=2) if lag is None else self._by_lag[:, :, lag]
        totals = np.array([(self._sizes(each, base) * shares).sum(axis=1) for each in values])
        scores = _with_interval(totals.T)
        table = self.in_units(scores, base, relative=relative).T
        return pd.DataFrame(
            table, pd.Index(values, name="value"), ["total" if lag is None else "effect", "lower", "upper"]
        )

    def surface(self, values: np.ndarray, base: float, *, relative: bool) -> pd.DataFrame:
        """Value × lag: the effect after one step."""
        terms = self.driver.shapes.values.terms
        scores = (terms(values) - terms(np.array([base]))) @ self.mean_curves.T
        table = self.in_units(scores, base, relative=relative)
        return pd.DataFrame(table, pd.Index(values, name="value")).rename_axis(columns="lag")

    @cached_property
    def mean_curves(self) -> np.ndarray:
        """Lag × term."""
        return self.driver.mean_curves(self.pieces, self.last_lag)

    def added(self, site: int) -> np.ndarray:
        """By time, what the driver adds to the target on the model's scale, against its usual base."""
        if np.isnan(self.driver.values[:, site]).all():
            return np.zeros(len(self.driver.values))
        still = self.driver.shapes.values.terms(np.array([self.comparisons[0][1]]))[0]
        return self.driver.contribution(self.mean_curves, site) - still @ self.mean_curves.sum(axis=0)

    def timing(self, at: float, base: float) -> Timing:
        draws = self.draws(at, base)
        sizes, mean = np.abs(draws), draws.mean(axis=0)
        begun = (sizes >= _STARTED * sizes.max(axis=1, keepdims=True)).argmax(axis=1)[sizes.any(axis=1)]
        # A tail that few draws have would stretch the mean's running total, and not the median's.
        peak, running = int(np.abs(mean).argmax()), np.median(draws.cumsum(axis=1), axis=0)
        # An effect that is later taken back is timed by its height, since its total may be nothing.
        height = running[np.abs(running).argmax()] or 1
        half, nearly_all = (int((running / height >= share).argmax()) for share in (0.5, 0.9))
        starts = max(
            np.median(begun) if len(begun) else 0, (np.abs(mean) >= _STARTED * abs(mean[peak])).argmax()
        )
        return Timing(min(int(starts), peak, half), peak, half, nearly_all)

    def in_units(self, scores: np.ndarray, base: float, *, relative: bool) -> np.ndarray:
        """Changes on the model's scale, in the target's units or as shares, from its level at `base`."""
        level, start = self.level_at(base), self.level_in_units(base)
        changes = (
            self.model.in_units(level + scores) - start
            if self.model.in_logs
            else scores * self.model.scale.usual_change
        )
        return changes / start if relative else changes

    def has_shares(self, base: float) -> bool:
        return self.model.is_amount and self.level_in_units(base) > 0

    def level_in_units(self, base: float) -> float:
        return float(self.model.in_units(np.array(self.level_at(base))))

    def level_at(self, base: float) -> float:
        """The target's mean on the model's scale, had the driver stood at `base`; but no rare level."""
        low, mean, high = self.model.levels
        return float(np.clip(mean + self._moved_to(base) + self._without_other_words, low, high))

    def _moved_to(self, value: float) -> float:
        terms = self.driver.shapes.values.terms
        return float((terms(np.array([value]))[0] - self._mean_terms) @ self.mean_curves.sum(axis=0))

    @cached_property
    def _without_other_words(self) -> float:
        """Only one word holds at a time."""
        return sum(Curves(self.model, name, self.least_lag)._moved_to(0) for name in self.other_words)

    @cached_property
    def _mean_terms(self) -> np.ndarray:
        return self.driver.shapes.values.terms(self.known).mean(axis=0)

    def _sizes(self, at: float, base: float) -> np.ndarray:
        """Draw × piece: its total for this change."""
        heights = self.driver.shapes.values.at(np.array([at, base], dtype=float))
        return self.pieces.size * (heights[0] - heights[1])[self.pieces.value]

    @cached_property
    def _by_lag(self) -> np.ndarray:
        """Draw × piece × lag."""
        used, place = np.unique(self.pieces.lag, return_inverse=True)
        return self.driver.shapes.lags.by_lag(used, self.last_lag)[place]

    @cached_property
    def _still_to_come(self) -> list[tuple[np.ndarray, float]]:
        """Per comparison: as draw × window, the effect from that window on; and the effect's usual size."""
        by_window, found = self.driver.shapes.lags.by_window[self.pieces.lag], []
        for comparison in self.comparisons:
            draws = np.einsum("dp,dpw->dw", self._sizes(*comparison), by_window)
            left = draws[:, ::-1].cumsum(axis=1)[:, ::-1]
            found.append((left, float(np.abs(np.median(draws.cumsum(axis=1), axis=0)).max())))
        return found

    def _rounded(self, value: float) -> float:
        size = round_size(float(self.usual[-1] - self.usual[0]) / 30)
        return float(f"{np.clip(round(value / size) * size, self.known[0], self.known[-1]):.12g}")


def _with_interval(draws: np.ndarray) -> np.ndarray:
    """From draw × …, three rows: the mean, and the ends of a 95% interval that holds it."""
    mean, (lower, upper) = draws.mean(axis=0), np.quantile(draws, _TAILS, axis=0)
    return np.array([mean, np.minimum(lower, mean), np.maximum(upper, mean)])
