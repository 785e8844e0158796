"""The model to beat: the target's change from its own past and the calendar."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd

from lagviz.core.arrays import moved_later, rmse_over
from lagviz.correlation.lagged import LEVEL
from lagviz.correlation.shocks import shocks_of
from lagviz.data.cycles import steady_cycles
from lagviz.data.timegrid import Step
from lagviz.drivers.comparison import compared
from lagviz.drivers.coverage import LEAST_VALUES
from lagviz.drivers.features import Cycle, Past, calendar_cycles, past_of, stacked
from lagviz.drivers.preparation import Split
from lagviz.drivers.refits import Setting, refit_origins, rolling_forecasts
from lagviz.drivers.traits import LOG, WEEK
from lagviz.drivers.treatment import Treated

_FREE, _MILD = 0.01, 3.0
_PENALTIES = (_MILD, 0.1, 30.0, 0.001)
_SHARE_WITH_CYCLE, _LEFT_BY_A_YEAR = 0.4, 0.5
_SAME_PERIOD = 0.05
_USUAL_REACH, _ROWS_PER_LAG = 28, 6
_HALF_LIVES_PER_RECORD = 6
_SITES_SEARCHED, _MOST_STEADY = 5, 2


@dataclass(frozen=True, eq=False)
class Baseline:
    """At one horizon. `outcome` is the change as time × site; `forecasts` starts at validation."""

    features: np.ndarray
    outcome: np.ndarray
    setting: Setting
    forecasts: np.ndarray


@dataclass(frozen=True, eq=False)
class OwnPast:
    """An origin is the row of the target's last known value."""

    target: Treated
    step: Step
    split: Split
    calendar: bool

    @cached_property
    def past(self) -> Past:
        scaled = self.target.scaled(self.target.values).to_numpy()[: self.split.end]
        return past_of(scaled, self.split.validation, alike=self.target.transform == LOG)

    @property
    def reach(self) -> int:
        return max(min(_USUAL_REACH, len(self.split) // _ROWS_PER_LAG), 2)

    def validation(self, ahead: int) -> slice:
        """Among the held-back origins: those whose outcome comes before the test period."""
        return slice(0, max(self.split.test - ahead - self.split.validation, 0))

    @property
    def test(self) -> slice:
        return slice(self.split.test - self.split.validation, None)

    def best(self, errors: np.ndarray, ahead: int, among: int | None = None) -> int:
        """Of origin × site × setting, the one with the least validation error.

        With `among`, only so many count, unless a later one clearly beats them. A transform that wins by
        luck can go badly wrong on larger values than validation saw.
        """
        errors = errors[self.validation(ahead)]
        sizes = np.nan_to_num(rmse_over(errors, (0, 1)), nan=np.inf)
        usual, lowest = int(sizes[:among].argmin()), int(sizes.argmin())
        if lowest == usual:
            return usual
        return lowest if compared(errors[:, :, lowest], errors[:, :, usual], ahead).p < LEVEL else usual

    def baseline(self, ahead: int) -> Baseline:
        past = self.past
        outcome = np.where(past.fresh, moved_later(past.observed, -ahead, np.nan) - past.last, np.nan)
        blocks = [
            self._own_features,
            *(block for cycle in self.cycles for block in self._cycle_features(cycle, ahead)),
        ]
        features = np.concatenate(blocks, axis=2)
        settings = self._settings([each.shape[2] for each in blocks])
        forecasts = rolling_forecasts(
            features, outcome, self.yearly_waves, refit_origins(self.split), ahead, settings
        )
        best = self.best(outcome[self.split.validation :, :, None] - forecasts, ahead)
        used = np.isfinite(settings[best].penalties)
        setting = replace(settings[best], penalties=settings[best].penalties[used])
        return Baseline(features[:, :, used], outcome, setting, forecasts[:, :, best])

    @cached_property
    def cycles(self) -> list[Cycle]:
        """Those of the calendar that come round often enough, and any steady ones in the training rows."""
        if not self.calendar:
            return []
        cycles = calendar_cycles(self.target.values.index, self.step, self.split.test)
        steady = [each for each in self._steady_periods() if not any(_is_overtone(each, of) for of in cycles)]
        return [*(Cycle(period, yearly=False) for period in steady[:_MOST_STEADY]), *cycles]

    def _steady_periods(self) -> list[float]:
        early = pd.DataFrame(self.past.observed[: self.split.validation])
        fullest = early[early.count().nlargest(_SITES_SEARCHED).index]
        mean = (fullest - fullest.mean()).mean(axis=1).dropna()
        if not mean.std() > 0:
            return []
        rows = mean.index.to_numpy()
        return steady_cycles(rows, mean.to_numpy() - np.polyval(np.polyfit(rows, mean, 1), rows))

    @cached_property
    def _own_features(self) -> np.ndarray:
        past = self.past
        anomaly, latest, *earlier = past.lagged(self.reach)
        # A rise need not fade as a fall does, nor a high level as a low one.
        bends = [np.abs(latest), latest * np.tanh(anomaly), np.abs(anomaly)]
        features = [np.ones_like(anomaly), anomaly, latest, *earlier, *bends]
        if self.target.weekly_mean:
            # The days that are about to leave the 7-day mean are known already.
            days = self.target.scaled(self.target.steps).to_numpy()[: self.split.end] / past.unit
            features += [np.nan_to_num(moved_later(days, lag, np.nan) - past.last) for lag in range(WEEK)]
        return stacked(features)

    @cached_property
    def _proven(self) -> set[Cycle]:
        """The cycles that pass an F-test on the rows before the test period, at a fair share of the sites.

        Validation would often reject a real yearly cycle, as its fits have seen a year or two at most. An
        unrelated driver with the same season would then seem to help.
        """
        early = pd.DataFrame(
            self.past.observed[: self.split.test], self.target.values.index[: self.split.test]
        )
        early = early.loc[:, (early.count() >= LEAST_VALUES) & (early.std() > 0)]
        if early.empty or not self.cycles:
            return set()
        found = shocks_of(early[early.count().nlargest(_SITES_SEARCHED).index], self.step).cycles
        proven = set()
        for cycle in self.cycles:
            shown = [
                any(np.isclose(each.period, cycle.period, _SAME_PERIOD) for each in own) for own in found
            ]
            if np.mean(shown) >= _SHARE_WITH_CYCLE or (cycle.yearly and _comes_round(early, cycle.period)):
                proven.add(cycle)
        return proven

    @cached_property
    def yearly_waves(self) -> np.ndarray:
        """Time × wave. With one site, the shared waves are its own already."""
        length, sites = self.past.last.shape
        yearly = [cycle.shared_waves(length) for cycle in self.cycles if cycle.yearly and sites > 1]
        return np.hstack([np.ones((length, 1)), *yearly]) if yearly else np.empty((length, 0))

    def _cycle_features(self, cycle: Cycle, ahead: int) -> list[np.ndarray]:
        """The waves that all sites share, and each site's own shape."""
        own = stacked(cycle.own_shape(self.past, ahead))
        waves = cycle.shared_waves(len(own)).astype(np.float32)
        return [np.broadcast_to(waves[:, None], (*own.shape[:2], waves.shape[1])), own]

    def _settings(self, widths: list[int]) -> list[Setting]:
        """Validation chooses the forgetting, the penalty, the unproven cycles and the sites' own shapes."""
        short = self._proven | {cycle for cycle in self.cycles if not cycle.yearly}
        calendars = dict.fromkeys(
            (tuple(self._cycle_penalties(used, shapes=shapes)), any(cycle.yearly for cycle in used))
            for used, shapes in product((self._proven, short, set(self.cycles)), (False, True))
        )
        half_lives = (np.inf, len(self.split) / _HALF_LIVES_PER_RECORD)
        settings = []
        for half_life, (of_cycles, yearly), penalty in product(half_lives, calendars, _PENALTIES):
            penalties = np.repeat([penalty, *of_cycles], widths)
            # The constant and the pull towards the mean are nearly free.
            penalties[:2] = _FREE
            settings.append(Setting(penalties, half_life, yearly and self.yearly_waves.size > 0))
        return settings

    def _cycle_penalties(self, used: set[Cycle], *, shapes: bool) -> Iterator[float]:
        """For each block of `_cycle_features`."""
        for cycle in self.cycles:
            if cycle not in used:
                yield from (np.inf, np.inf)
                continue
            yield _FREE if cycle in self._proven else _MILD
            yield _MILD if shapes else np.inf


def _is_overtone(period: float, cycle: Cycle) -> bool:
    ratio = cycle.period / period
    return abs(ratio - max(round(ratio), 1)) < _SAME_PERIOD


def _comes_round(values: pd.DataFrame, period: float) -> bool:
    """Under two years are too few for an F-test. Then the second must stay close to the first."""
    if len(values) >= 2 * period:
        return False
    return bool(((values.diff(round(period)) ** 2).mean() / (2 * values.var())).median() < _LEFT_BY_A_YEAR)
