"""The defaults of a forecast, for Python and the pages alike."""

from dataclasses import dataclass

import numpy as np

from lagviz.core.cache import RESULTS
from lagviz.core.progress import Progress, no_progress
from lagviz.data.panel import Panel
from lagviz.data.seasons import calendar_cycles
from lagviz.data.split import USUAL_SHARES, Shares
from lagviz.evaluation.driver_gain import LEAST_GAIN, driver_gains
from lagviz.evaluation.forecasts import through_validation
from lagviz.models.auto import Auto
from lagviz.models.direct.model import Direct
from lagviz.models.trial import Trial
from lagviz.question.posed import DRIVER_SHARES

MOST_AHEAD = 60
_LONGEST_HORIZON, _MOST_LAGS = 48, 24
_HORIZONS = {
    "hour": (1, 2, 3, 6, 12, 24, 48),
    "day": (1, 2, 3, 5, 7, 10, 14, 21, 28),
    "weekday": (1, 2, 3, 5, 10, 15, 20),
    "week": (1, 2, 3, 4, 6, 8),
    "month": (1, 2, 3, 4, 6, 9, 12),
    "quarter": (1, 2, 3, 4, 6, 8),
}
_PLAIN_HORIZONS = (1, 2, 3, 5, 7, 10, 14)


def usual_method(*, named_drivers: bool) -> str:
    """With named drivers it is the model that `explain` judges them by."""
    return Direct.name if named_drivers else Auto.name


def usual_shares(*, named_drivers: bool) -> Shares:
    return DRIVER_SHARES if named_drivers else USUAL_SHARES


@dataclass(frozen=True, eq=False)
class Defaults:
    """The lag order and the horizons that suit a panel's step and length."""

    panel: Panel
    shares: Shares

    @property
    def p(self) -> int:
        return max(min(self._reach, _MOST_LAGS, self.panel.split(self.shares).validation // 10), 1)

    @property
    def horizon(self) -> int:
        """How far people tend to look ahead, and at least as far as the drivers' gain."""
        return max(self.usual_horizon, self.gain_horizon()[0]) if self.panel.drivers else self.usual_horizon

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
        return [each for each in usual if each == 1 or 5 * each <= rows.max(initial=0) + 1]

    def gain_horizon(self, late: int = 0, progress: Progress = no_progress) -> tuple[int, bool]:
        """The horizon at which the drivers do best on the validation rows, and whether they gain there.

        A long horizon's gain is noisy, so gains that stand out from their noise come first. The target's own
        values are `late` by so many steps.
        """
        key = (
            "gain horizon",
            self.panel.key,
            self.panel.scored.tobytes(),
            self.panel.split(self.shares),
            self.panel.power,
            self.panel.smoothing,
            late,
        )
        return RESULTS.remember(key, lambda: self._best_horizon(late, progress))

    def _best_horizon(self, late: int, progress: Progress) -> tuple[int, bool]:
        steps = tuple(each + late for each in self.horizons)
        trial = Trial(steps[-1], split=self.shares, only_steps=steps)
        pair = self.panel, self.panel.without_drivers
        gains = driver_gains([pair], Direct(self.p), trial, through_validation, progress)[0].table()
        gains = gains[gains["gain"] >= LEAST_GAIN]
        if self.panel.ahead:
            # What is known ahead gains at every horizon, and the far ones have the least power.
            gains = gains[gains.index - late <= self.usual_horizon].nsmallest(1, "p")
        if gains.empty:
            return (self.panel.smoothing if self.panel.smoothing in self.horizons else 1), False
        return int(max(zip(gains["p"] < 0.1, gains["gain"], gains.index, strict=True))[-1]) - late, True

    @property
    def _reach(self) -> int:
        """One whole shortest season of the step, if that is not too many steps."""
        step = self.panel.step
        seasons = [each.steps for each in calendar_cycles(step)[:1] if each.steps <= _LONGEST_HORIZON]
        return max([*seasons, step.usual_reach])
