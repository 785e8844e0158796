"""The backtests behind `explain`: direct with a driver and without, alone and beside others."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from lagviz.core.progress import Progress, no_progress, part_of
from lagviz.data.panel import Panel
from lagviz.drivers import reaches
from lagviz.drivers.inquiry import Inquiry
from lagviz.evaluation.defaults import Defaults
from lagviz.evaluation.diebold_mariano import Gain
from lagviz.evaluation.driver_gain import DriverGain, Period, driver_gains
from lagviz.evaluation.forecasts import through_test, through_validation
from lagviz.models.direct.model import Direct
from lagviz.models.trial import Trial
from lagviz.question.posed import Posed


@dataclass(frozen=True, eq=False)
class Backtests:
    """On the step of `posed`. What is given is in every forecast."""

    inquiry: Inquiry
    posed: Posed

    @property
    def max_lag(self) -> int | None:
        """The caller's, as far as the record allows; or None."""
        asked = self.inquiry.max_lag_on(self.posed.step)
        return asked and reaches.checked_lag(asked, self.posed)[0]

    @property
    def late(self) -> int:
        """The delay of the target, which a horizon does not count."""
        return self.posed.delays[self.posed.target.name]

    def horizon(self, drivers: Sequence[str], progress: Progress = no_progress) -> int:
        """The one that was asked for, or else the one that suits these drivers before the test period."""
        if asked := self.inquiry.horizon_on(self.posed.step):
            return asked
        given = tuple(self.inquiry.columns(self.inquiry.given, self.posed))
        return Defaults(self._pair(drivers, ())[0], self.inquiry.shares, given).gain_horizon(
            self.late, progress
        )

    def of_each(
        self,
        horizons: Mapping[str, int],
        beside: Sequence[str] = (),
        progress: Progress = no_progress,
        *,
        at_all_horizons: bool = True,
    ) -> dict[str, DriverGain]:
        """Per driver, what it adds to the others in `beside`. Like backtests run side by side."""
        alike: dict[tuple[Direct, Trial], dict[str, tuple[Panel, Panel]]] = {}
        for name, horizon in horizons.items():
            pair = self._pair([name], [other for other in beside if other != name])
            usual = Defaults(pair[0], self.inquiry.shares).horizons if at_all_horizons else []
            alike.setdefault(self._settings(pair[0], [horizon, *usual]), {})[name] = pair
        found: dict[str, DriverGain] = {}
        for at, (settings, pairs) in enumerate(alike.items()):
            gains = driver_gains(list(pairs.values()), *settings, progress=part_of(progress, at, len(alike)))
            found |= zip(pairs, gains, strict=True)
        return {name: found[name] for name in horizons}

    def knowing(self, drivers: Sequence[str], steps: int) -> "Backtests":
        """With the values of these drivers known so many steps ahead, unless they are known ahead anyway."""
        posed = self.posed
        early = {name: steps for name in self.inquiry.columns(drivers, posed) if name not in posed.ahead}
        return replace(
            self,
            posed=replace(
                posed, early=posed.early | early, delays=posed.delays | dict.fromkeys(early, self.late)
            ),
        )

    def together(self, drivers: Sequence[str], horizon: int) -> Gain:
        pair = self._pair(drivers, ())
        return driver_gains([pair], *self._settings(pair[0], [horizon]))[0].at(horizon + self.late)

    def as_added(self, drivers: Sequence[str], horizon: int) -> pd.DataFrame:
        """Per driver, the error with it and those before it, as a share of that with none."""
        whole, without = self._pair(drivers, ())
        panels = [self._pair(drivers[: at + 1], ())[0] for at in range(len(drivers))]
        pairs = [(replace(each, usable=whole.usable), without) for each in panels]

        def errors(period: Period) -> list[float]:
            gains = driver_gains(pairs, *self._settings(whole, [horizon]), period)
            return [1 - each.at(horizon + self.late).gain for each in gains]

        columns = {"validation_error": errors(through_validation), "test_error": errors(through_test)}
        return pd.DataFrame(columns, pd.Index(drivers, name="driver"))

    def _pair(self, drivers: Sequence[str], beside: Sequence[str]) -> tuple[Panel, Panel]:
        """With the drivers and without. The split is theirs alone, as it is in the screen."""
        own = self.inquiry.columns(drivers, self.posed)
        others = self.inquiry.columns([*self.inquiry.given, *beside], self.posed)
        usable = self.posed.panel(own).usable
        whole = [name for name in self.posed.drivers if name in (*own, *others)]
        more, fewer = (
            self.posed.panel(names) for names in (whole, [name for name in whole if name in others])
        )
        return replace(more, usable=usable), replace(fewer, usable=usable)

    def _settings(self, panel: Panel, horizons: Sequence[int]) -> tuple[Direct, Trial]:
        shares, steps = self.inquiry.shares, tuple(sorted({each + self.late for each in horizons}))
        model = Direct(Defaults(panel, shares).p, max_lag=self.max_lag, calendar=self.inquiry.calendar)
        return model, Trial(steps[-1], split=shares, only_steps=steps)
