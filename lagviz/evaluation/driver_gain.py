"""What drivers add to a forecast: the same model is backtested with them and without."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.arrays import changes, rmse_over
from lagviz.core.parallel import fresh_key, spread
from lagviz.core.phrases import p_value
from lagviz.core.progress import Progress, no_progress
from lagviz.correlation.lagged import LEVEL
from lagviz.data.panel import Panel
from lagviz.evaluation.adjust.adjusted import shifts_of
from lagviz.evaluation.diebold_mariano import Gain, diebold_mariano
from lagviz.evaluation.forecasts import Forecasts, through_test
from lagviz.evaluation.setting_search import settled
from lagviz.models.auto import Auto
from lagviz.models.base import Model
from lagviz.models.trial import Trial

LEAST_GAIN, _LARGE_GAIN = 0.02, 0.15
# As a share of the series' usual change.
_NEGLIGIBLE = 0.01

Period = Callable[[Panel, Model, Trial, Progress], Forecasts]


@dataclass(frozen=True, eq=False)
class DriverGain:
    """Two sets of forecasts from the same origins."""

    with_drivers: Forecasts
    without: Forecasts

    @cached_property
    def errors(self) -> tuple[np.ndarray, np.ndarray]:
        """With and without, as origin × step × series; only where some added driver was in use."""
        panel, origins = self.with_drivers.panel, self.with_drivers.starts - 1
        counts = np.broadcast_to(panel.scored, (len(origins), len(panel.names)))
        if added := [each for name, each in panel.drivers.items() if name not in self.without.panel.drivers]:
            counts = counts & np.logical_or.reduce([each.in_use[origins] for each in added])
        own, other = (
            np.where(counts[:, None], each.errors, np.nan) for each in (self.with_drivers, self.without)
        )
        return own, other

    def at(self, step: int, series: slice | list[int] = slice(None)) -> Gain:
        """So many steps ahead, over all series or some."""
        panel, place = self.with_drivers.panel, list(self.with_drivers.steps).index(step)
        own, other = (each[:, place : place + 1, series] for each in self.errors)
        if shifts := shifts_of(panel):
            # The few errors across a shift of level would outweigh all the others.
            spanned = shifts.spanned(self.with_drivers.starts, np.array([step]))[..., series]
            own, other = (np.where(spanned, np.nan, each) for each in (own, other))
        # A series that stands still, or follows exactly from its past, leaves nothing to gain.
        is_open = rmse_over(other, (0, 1)) > _NEGLIGIBLE * self._usual_change[series]
        if not is_open.any() and np.isfinite(other).any():
            return Gain(0.0, 0.0, 0.0, 1.0)
        return diebold_mariano(own[..., is_open], other[..., is_open], max(step, panel.smoothing))

    def table(self) -> pd.DataFrame:
        """Index horizon; gain, lower, upper and p."""
        steps = pd.Index(self.with_drivers.steps, name="horizon")
        return pd.DataFrame([asdict(self.at(step)) for step in steps], steps)

    def paths(self, step: int, names: pd.Index) -> pd.DataFrame:
        """Index (name, time); actual, with_driver and without, so many steps ahead. A name is a series'."""
        found, place = self.with_drivers, list(self.with_drivers.steps).index(step)
        columns = {
            "actual": found.against(found.panel.actual),
            "with_driver": found.values,
            "without": self.without.values,
        }
        series, origins = np.nonzero(~np.isnan(self.errors[0] + self.errors[1])[:, place].T)
        index = [names[series], found.panel.times[found.starts[origins] + step - 1]]
        return pd.DataFrame({name: each[origins, place, series] for name, each in columns.items()}, index)

    @cached_property
    def _usual_change(self) -> np.ndarray:
        """Of the period itself, so a series that has stopped moving gets an infinite one."""
        found = self.without
        moves = changes(found.panel.actual)
        usual = rmse_over(moves[: found.starts[0]], 0)
        return np.where(rmse_over(moves[found.starts[0] : found.end], 0) > 0, np.nan_to_num(usual), np.inf)


def driver_gains(
    pairs: Sequence[tuple[Panel, Panel]],
    model: Model,
    trial: Trial,
    period: Period = through_test,
    progress: Progress = no_progress,
) -> list[DriverGain]:
    """For each panel with more drivers, against its panel with fewer. The backtests run side by side."""
    panels = {(each.key, trial.periods(each)): each for pair in pairs for each in pair}
    pieces = [(each, _with_those_of(each, model), trial, period) for each in panels.values()]
    found = dict(zip(panels, spread(_backtest, None, pieces, progress, key=fresh_key(pieces)), strict=True))
    return [DriverGain(*(found[each.key, trial.periods(each)] for each in pair)) for pair in pairs]


def gain_of(panel: Panel, model: Model, trial: Trial) -> DriverGain:
    """On the test period, of a settled model that has drivers."""
    alone = Auto(model.p, ()) if isinstance(model, Auto) else _with_drivers(model, ())
    without = _backtest(None, (panel.without_drivers, alone, trial, through_test), no_progress)
    return DriverGain(through_test(panel, model, trial), without)


def is_gain(gain: Any, p: Any) -> Any:
    """Both significant and large enough to matter. It takes numbers or columns."""
    return (gain >= LEAST_GAIN) & (p < LEVEL)


def leaves_room(limit: float) -> bool:
    """Whether ruling out a gain above this limit is too little to say no."""
    return not limit <= _LARGE_GAIN


def gain_words(gain: float, p: float) -> str:
    """'13% (p < 0.001)'."""
    return f"{share_words(gain)} ({p_value(p)})"


def share_words(gain: float) -> str:
    return f"{round(gain, 2) + 0:.0%}".replace("-", "−")


def _with_those_of(panel: Panel, model: Model) -> Model:
    return _with_drivers(model, tuple(panel.drivers))


def _with_drivers(model: Model, drivers: tuple[str, ...]) -> Model:
    settings: dict[str, Any] = {"drivers": drivers}
    return replace(model, **settings)


def _backtest(_: None, piece: tuple[Panel, Model, Trial, Period], progress: Progress) -> Forecasts:
    panel, model, trial, period = piece
    return period(panel, settled(panel, model, trial)[0], trial, progress)
