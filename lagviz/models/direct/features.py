"""What the direct model knows at an origin. All of it is in scores, and most is relative to the last one."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from lagviz.core.arrays import changes, held, mean_of_known, moved_later
from lagviz.data.calendar.step import Step
from lagviz.data.lags import LagBasis
from lagviz.data.panel import Driver, Panel
from lagviz.data.seasons import DAY, WEEK, YEAR, Cycle
from lagviz.models.direct.holidays import LONGEST_HORIZON_DAYS, holiday_effects
from lagviz.models.direct.means import fading_mean, mean_of_turns, median_of_turns, window_mean
from lagviz.models.direct.solver import Counts

_OWN_LAGS = 2
_HALF_LIVES = (1, 3, 9, 27)
_DRIFT_HALF_LIFE, _TURBULENCE_HALF_LIFE, _PROFILE_HALF_LIFE = 40, 20, 3
_SHORT_MEMORY, _LONG_MEMORY, _TURNS_IN_MEDIAN = 0.7, 0.85, 5
_FEWEST_FOR_A_MEAN, _LEVEL_HALF_LIFE = 3, 2
_CALMEST, _WILDEST = 0.25, 24
# The lags, the means and the drift.
FEWEST_FEATURES = _OWN_LAGS + len(_HALF_LIVES) + 1


@dataclass(frozen=True)
class Design:
    """Which features there are.

    Attributes:
        drivers, leaders: the time × series scores of those that were named, and of those that were found.
        basis: the windows of lags of a named driver. Of a leader only the single lags count.
    """

    seasons: tuple[Cycle, ...]
    reverts: bool
    drivers: list[Driver]
    leaders: list[Driver]
    basis: LagBasis
    holidays: bool
    sparse: bool


@dataclass(frozen=True, eq=False)
class Profile:
    """`values` is time × series: what earlier turns of a season say of a row, known `lead` steps ahead."""

    values: np.ndarray
    period: float
    lead: int

    def ahead(self, origins: np.ndarray, step: int) -> np.ndarray:
        """Origin × series. Where that row is not yet known, the same place in an earlier turn stands in."""
        turns = 0
        while step - round(turns * self.period) > self.lead:
            turns += 1
        return self.values[np.maximum(origins + step - round(turns * self.period), 0)]


@dataclass(frozen=True, eq=False)
class SeasonalViews:
    """What earlier turns of the seasons and earlier years say of each row, also of those past the end.

    No row draws on one that is unknown when it is forecast, so one set serves a fit and all its forecasts.
    """

    profiles: list[Profile]
    holidays: np.ndarray | None

    @classmethod
    def of(cls, design: Design, panel: Panel, scores: np.ndarray, horizon: int) -> Self:
        padded = np.vstack([scores, np.full((horizon, scores.shape[1]), np.nan)])
        return cls(_all_profiles(padded, design), _holidays(padded, panel) if design.holidays else None)


class Features:
    """The regressors at some origins.

    `base` is the last score, `turbulence` the recent squared change, and `weights` how much an origin counts
    in a fit; all series × origin.
    """

    def __init__(self, design: Design, views: SeasonalViews, scores: np.ndarray, origins: np.ndarray) -> None:
        scores = scores[: origins.max(initial=0) + 1]
        self._design, self._origins, self._scores, self._last = design, origins, scores, held(scores)
        self._profiles, self._holidays = views.profiles, views.holidays
        self.base = self._last[origins].T
        recent = fading_mean(changes(scores) ** 2, _TURBULENCE_HALF_LIFE)
        self.turbulence = np.nan_to_num(recent[origins].T, nan=1)
        self.weights = 1 / np.sqrt(self.turbulence + _CALMEST)
        # As the base is the last sample, a profile is read at the times of the samples.
        self._sampled = [
            np.where(np.isnan(scores), np.nan, each.values[: len(scores)]) for each in self._profiles
        ]
        self._anchors = [held(each)[origins] for each in self._sampled]
        recent_past = self._stacked(self._recent_past())
        own = [
            recent_past,
            self._mean_over_series(recent_past),
            self._stacked(self._slow_past()),
            self._stacked(self._against_the_others()),
        ]
        named = [self._of_driver(each, design.basis, named=True) for each in design.drivers]
        singles = LagBasis(tuple(window for window in design.basis.windows if window[1] == 1))
        found = [self._of_driver(each, singles, named=False) for each in design.leaders]
        self._all = np.concatenate([*named, *found, *own, *self._of_step(1)], axis=1)
        self._step = 1
        self.counts = Counts(
            len(named), named[0].shape[1] if named else 0, sum(each.shape[1] for each in found)
        )

    def at(self, step: int) -> np.ndarray:
        """Series × feature × origin for so many steps ahead. Those in `counts` come first.

        Most are the same at each step, so the next call writes over this array.
        """
        if step != self._step:
            parts = self._of_step(step)
            first = self._all.shape[1] - sum(part.shape[1] for part in parts)
            np.concatenate(parts, axis=1, out=self._all[:, first:])
            self._step = step
        return self._all

    def _of_step(self, step: int) -> list[np.ndarray]:
        pairs = zip(self._profiles, self._anchors, strict=True)
        seasonal = self._stacked(profile.ahead(self._origins, step) - anchor for profile, anchor in pairs)
        parts = [seasonal, self._mean_over_series(seasonal)]
        if self._holidays is not None:
            parts.append(self._stacked(self._holidays[self._origins + ahead] for ahead in (0, step)))
        return parts

    def _recent_past(self) -> Iterator[np.ndarray]:
        means = [moved_later(self._last, lag) for lag in range(1, _OWN_LAGS + 1)]
        for each in (*means, *(fading_mean(self._scores, half_life) for half_life in _HALF_LIVES)):
            yield each[self._origins] - self.base.T

    def _slow_past(self) -> Iterator[np.ndarray]:
        origins, base = self._origins, self.base.T
        yield fading_mean(changes(self._scores), _DRIFT_HALF_LIFE)[origins] * np.minimum(self._count / 10, 1)
        if self._design.reverts:
            yield _mean_so_far(self._scores)[origins] - base
            # The intercept shrinks with the changes, or a drift from wild times would swamp calm ones.
            yield np.sqrt(self.turbulence.T)
        for cycle in self._design.seasons:
            yield window_mean(self._scores, cycle.steps)[origins] - base
        for profile, sampled, anchor in zip(self._profiles, self._sampled, self._anchors, strict=True):
            yield anchor - base
            yield moved_later(held(sampled), 1)[origins] - anchor
            yield fading_mean(sampled, _PROFILE_HALF_LIFE)[origins] - anchor
            yield window_mean(sampled, round(profile.period))[origins] - anchor

    def _against_the_others(self) -> Iterator[np.ndarray]:
        """Where a series would be at its usual distance from the others, whose samples may be fresher."""
        if not self._design.sparse or len(self.base) < _FEWEST_FOR_A_MEAN:
            return
        level = fading_mean(mean_of_known(self._scores, axis=1)[:, None], _LEVEL_HALF_LIFE)
        for half_life in _HALF_LIVES:
            yield (level + fading_mean(self._scores - level, half_life))[self._origins] - self.base.T
        for half_life in _HALF_LIVES[1:3]:
            yield np.broadcast_to((level - fading_mean(level, half_life))[self._origins], self.base.T.shape)

    @property
    def _count(self) -> np.ndarray:
        return np.cumsum(~np.isnan(self._scores), axis=0)[self._origins]

    def _of_driver(self, driver: Driver, basis: LagBasis, *, named: bool) -> np.ndarray:
        """Its change from each window of lags to the next, and its distance from its means."""
        origins, scores = self._origins, driver.values[: len(self._scores)]
        last = held(scores)
        past = basis.of(last)[:, origins]
        means = [fading_mean(scores, half_life)[origins] for half_life in _HALF_LIVES[1:]]
        features = [*(past[:-1] - past[1:]), *(past[0] - mean for mean in means)]
        if named:
            # A spike acts at one lag, which as changes would take many terms. And an effect may depend on the
            # target's state, as rain does more on wet ground.
            state = np.tanh((self._last - _mean_so_far(self._scores))[origins] / 3)
            unusual = basis.of(last - fading_mean(scores, _HALF_LIVES[2]))[1:, origins]
            features += [*unusual, (past[0] - means[-1]) * state, unusual[0] * state]
        # A wild value would ruin every later fit.
        return np.clip(self._stacked(features), -_WILDEST, _WILDEST) * driver.fresh[origins].T[:, None]

    def _mean_over_series(self, features: np.ndarray) -> np.ndarray:
        """Their mean over the series that have begun."""
        if len(features) < _FEWEST_FOR_A_MEAN:
            return features[:, :0]
        begun = np.maximum((~np.isnan(self.base)).sum(axis=0), 1)
        return np.broadcast_to(features.sum(axis=0) / begun, features.shape)

    def _stacked(self, tables: Iterable[np.ndarray]) -> np.ndarray:
        """From origin × series tables, series × feature × origin. What is not known yet counts as zero."""
        listed = list(tables)
        stacked = np.empty((len(self.base), len(listed), len(self._origins)))
        for at, each in enumerate(listed):
            stacked[:, at] = each.T
        stacked[np.isnan(stacked)] = 0
        return stacked


def _mean_so_far(scores: np.ndarray) -> np.ndarray:
    return np.nancumsum(scores, axis=0) / np.maximum(np.cumsum(~np.isnan(scores), axis=0), 1)


def knows_holidays(step: Step, rows: int, horizon: int) -> bool:
    """Whether these are whole parts of every day, with over a year of them to learn from."""
    if step.calendar and step.calendar.described:
        return False
    if not isinstance(step.size, pd.Timedelta) or pd.Timedelta(days=1) % step.size:
        return False
    day = pd.Timedelta(days=1) // step.size
    return rows > 400 * day and horizon <= LONGEST_HORIZON_DAYS * day


def _holidays(padded: np.ndarray, panel: Panel) -> np.ndarray:
    size = pd.Timedelta(panel.step.size)
    times = pd.date_range(panel.step.due(panel.times)[0], periods=len(padded), freq=size)
    return holiday_effects(padded, times, pd.Timedelta(days=1) // size)


def _all_profiles(scores: np.ndarray, design: Design) -> list[Profile]:
    """The steadiest view of the longest season comes last."""
    found = {cycle.name: _profiles(scores, cycle, design.reverts) for cycle in design.seasons}
    between = []
    if DAY in found and WEEK in found:
        # How the last days differed from their weekdays: a weekend says little of a Monday as it stands.
        day, unusual = found[DAY][0], scores - found[WEEK][-1].values
        between = [
            Profile(mean_of_turns(unusual, day.period, each), day.period, day.lead)
            for each in (0, _SHORT_MEMORY)
        ]
    return [*between, *(profile for profiles in found.values() for profile in profiles)]


def _profiles(scores: np.ndarray, cycle: Cycle, reverts: bool) -> list[Profile]:
    """Views of one season, from the freshest to the steadiest. The regression weighs them."""
    period, turn = cycle.period, int(cycle.period)
    if cycle.is_fine_year:
        # One day or week says little of its time of year, so it is averaged with those around it.
        near, far = max(turn // 104, 1), max(turn // 26, 1)
        return [
            Profile(
                mean_of_turns(window_mean(scores, 2 * reach + 1), period, memory, reach), period, turn - reach
            )
            for reach, memory in ((near, 0), (0, _LONG_MEMORY), (far, 1))
        ]
    views = [mean_of_turns(scores, period, memory) for memory in (0, _LONG_MEMORY)]
    if cycle.name != YEAR:
        views.insert(1, median_of_turns(scores, period, _TURNS_IN_MEDIAN))
    elif reverts:
        views.append(mean_of_turns(scores, period, memory=1))
    return [Profile(view, period, turn) for view in views]
