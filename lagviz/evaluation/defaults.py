"""The defaults of a forecast, for Python and the pages alike."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lagviz.core.cache import RESULTS
from lagviz.core.progress import Progress, no_progress
from lagviz.correlation.lagged import LEVEL
from lagviz.correlation.link.decision import link_of
from lagviz.data.panel import Panel
from lagviz.data.seasons import calendar_cycles
from lagviz.data.split import USUAL_SHARES, Shares
from lagviz.evaluation.closed_times import open_ahead
from lagviz.evaluation.driver_gain import LEAST_GAIN, driver_gains
from lagviz.evaluation.forecasts import through_validation
from lagviz.models.auto import Auto
from lagviz.models.direct.model import Direct
from lagviz.models.trial import Trial
from lagviz.question.posed import DRIVER_SHARES
from lagviz.regression.effect.applied import study_before

MOST_AHEAD = 60
_LONGEST_HORIZON, _MOST_LAGS = 48, 24
_HORIZONS = {
    "hour": (1, 2, 3, 6, 12, 24, 48),
    "day": (1, 2, 3, 5, 7, 10, 14, 21, 28),
    "week": (1, 2, 3, 4, 6, 8),
    "month": (1, 2, 3, 4, 6, 9, 12),
    "quarter": (1, 2, 3, 4, 6, 8),
}
_STANDS_OUT = 0.1
_PLAIN_HORIZONS = (1, 2, 3, 5, 7, 10, 14)


def usual_method(*, named_drivers: bool) -> str:
    """With named drivers it is the model that `explain` judges them by."""
    return Direct.name if named_drivers else Auto.name


def usual_shares(*, named_drivers: bool) -> Shares:
    return DRIVER_SHARES if named_drivers else USUAL_SHARES


@dataclass(frozen=True, eq=False)
class Defaults:
    """The lag order and the horizons that suit a panel. Its drivers in `given` are part of the baseline."""

    panel: Panel
    shares: Shares
    given: tuple[str, ...] = ()

    @property
    def p(self) -> int:
        return max(min(self._reach, _MOST_LAGS, self.panel.split(self.shares).validation // 10), 1)

    @property
    def horizon(self) -> int:
        """How far people tend to look ahead, and at least as far as the drivers' gain."""
        usual = max(self.usual_horizon, self.gain_horizon()) if self.panel.drivers else self.usual_horizon
        # A target that has just closed for the weekend is forecast into its next opening.
        opens = int(open_ahead(self.panel, max(self.longest_horizon, 1)).argmax())
        return usual if opens < usual else min(opens + usual // 2 + 1, self.longest_horizon)

    @property
    def usual_horizon(self) -> int:
        validation, test, end = self.panel.split(self.shares)
        return max(min(self._reach, min(test - validation, end - test) // 3), 1)

    @property
    def longest_horizon(self) -> int:
        """That a page offers, or a plan brings about."""
        validation, test, end = self.panel.split(self.shares)
        return min(MOST_AHEAD, test - validation, end - test)

    @property
    def horizons(self) -> list[int]:
        """Those at which a gain is measured: the usual ones that fit five times into the test period."""
        step, split = self.panel.step, self.panel.split(self.shares)
        usual = _HORIZONS.get(step.unit, _PLAIN_HORIZONS) if step.count == 1 else _PLAIN_HORIZONS
        usable = np.ones(split.end) if self.panel.usable is None else self.panel.usable
        rows = np.flatnonzero(usable[split.test :])
        return [
            each for each in step.each_when_open(usual) if each == 1 or 5 * each <= rows.max(initial=0) + 1
        ]

    def gain_horizon(self, late: int = 0, progress: Progress = no_progress) -> int:
        """The horizon to judge the drivers at, from the rows before the test period.

        Of those within a standard error of the best validation gain, it is that of their lead if it stands
        out there, or else the best before it. Beyond the lead, a gain is mostly luck.
        The target's own values are `late` by so many steps.
        """
        key = (
            "gain horizon",
            self.panel.key,
            self.panel.scored.tobytes(),
            self.panel.split(self.shares),
            self.panel.power,
            self.panel.smoothing,
            self.given,
            late,
        )
        return RESULTS.remember(key, lambda: self._best_horizon(late, progress))

    def _best_horizon(self, late: int, progress: Progress) -> int:
        panel, steps = self.panel, tuple(each + late for each in self.horizons)
        trial = Trial(steps[-1], split=self.shares, only_steps=steps)
        pair = panel, replace(panel, drivers={name: panel.drivers[name] for name in self.given})
        table = driver_gains([pair], Direct(self.p), trial, through_validation, progress)[0].table()
        table = table.set_axis(self.horizons)
        gains = table[table["gain"] >= LEAST_GAIN]
        if set(panel.ahead) - set(self.given):
            # What is known ahead gains at every horizon, and the far ones have the least power.
            clearest = gains[gains.index <= self.usual_horizon].nsmallest(1, "p")
            return int(clearest.index[0]) if len(clearest) else self._horizon_within(panel.smoothing)
        if panel.smoothing > 1:
            return _best_of(gains, self._horizon_within(panel.smoothing))
        if gains.empty:
            return 1
        best, lead = gains.loc[_best_of(gains, 1)], self._horizon_within(self._lead() - late)
        is_as_good = table["gain"] >= best["gain"] - (best["upper"] - best["lower"]) / 4
        if lead in gains.index and is_as_good[lead] and table.loc[lead, "p"] < _STANDS_OUT:
            return lead
        sooner = _best_of(gains[gains.index <= lead], 1)
        return sooner if is_as_good[sooner] else int(best.name)

    def _horizon_within(self, steps: int) -> int:
        return max(each for each in self.horizons if each <= max(steps, 1))

    def _lead(self) -> int:
        """That of the driver whose past has the clearest link with the target; 0 if none has one."""
        names = [name for name in self.panel.drivers if name not in self.given]
        study = study_before(self.panel, names, self.panel.split(self.shares).test)
        links = [link_of(study.sides[name], study.sides[study.name], min_lag=1) for name in study.drivers]
        found = [each for each in links if each.p * len(links) < LEVEL]
        return min(found, key=lambda each: each.p).peak if found else 0

    @property
    def _reach(self) -> int:
        """One whole shortest season of the step, if that is not too many steps."""
        step = self.panel.step
        seasons = [each.steps for each in calendar_cycles(step)[:1] if each.steps <= _LONGEST_HORIZON]
        return max([*seasons, step.usual_reach])


def _best_of(gains: pd.DataFrame, default: int) -> int:
    """A long horizon's gain is noisy, so gains that stand out from their noise come first."""
    ranked = zip(gains["p"] < _STANDS_OUT, gains["gain"], gains.index, strict=True)
    return int(max(ranked, default=(default,))[-1])
