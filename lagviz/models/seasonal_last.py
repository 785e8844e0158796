"""The baseline for seasonal data: the value at the same time last season."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.arrays import mean_of_known
from lagviz.core.colours import STEEL
from lagviz.core.errors import InputError, whole_number
from lagviz.data.panel import Panel
from lagviz.data.seasons import Cycle, possible_cycles
from lagviz.data.transform import PLAIN, Transform
from lagviz.models.base import Fit, Training
from lagviz.models.sample_model import SampleModel, finished
from lagviz.models.trial import Trial


@dataclass(frozen=True)
class SeasonalFit:
    steps: int

    def forecast(self, panel: Panel, starts: np.ndarray, trial: Trial) -> tuple[np.ndarray, float]:
        """Where last season has a gap, the season before it stands in."""
        places = np.arange(len(panel.actual)) % self.steps
        latest = pd.DataFrame(panel.actual).groupby(places).ffill().to_numpy()
        rows = starts[:, None] + np.arange(trial.horizon) % self.steps - self.steps
        return finished(latest[rows], panel, starts, trial)


@dataclass(frozen=True)
class SeasonalLast(SampleModel):
    """`season` is in steps. By default it is the one, of those in the data, that repeats best."""

    name = "seasonal_last"
    title = "Last season"
    colour = STEEL
    dash = "longdash"
    learns = False

    season: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.season is not None:
            whole_number("season", self.season, least=1)

    def variables(self, series: int) -> int:
        return 0

    def is_worth_showing(self, panel: Panel, fit_end: int) -> bool:
        return bool(panel.seasons(fit_end))

    def fit(self, training: Training) -> Fit:
        cycle = self._cycle(training.panel, training.first_end)
        if cycle and cycle.steps > training.first_end:
            raise InputError(
                f"A season of {cycle.steps:,} steps is longer than the {training.first_end:,} rows before "
                "the forecasts. Give a shorter one."
            )
        return SeasonalFit(cycle.steps if cycle else 1)

    def notes(self, panel: Panel, fit_end: int) -> list[str]:
        found = [] if self.season else super().notes(panel, fit_end)
        if (cycle := self._cycle(panel, fit_end)) is None:
            return [*found, "With no season to repeat, seasonal_last falls back to the last value."]
        return [*found, f"seasonal_last repeats the value of {panel.step.span(cycle.steps)} before."]

    def _cycle(self, panel: Panel, fit_end: int) -> Cycle | None:
        """If no season shows, the calendar's shortest is what the caller would have in mind."""
        if self.season:
            return Cycle(self.season)
        cycles = panel.seasons(fit_end) or possible_cycles(panel.step, fit_end)[:1]
        samples = panel.actual[:fit_end]
        scores = Transform.learnt(samples, PLAIN).apply(samples)

        def error(cycle: Cycle) -> float:
            squares = (scores[cycle.steps :] - scores[: -cycle.steps]) ** 2
            return float(np.nan_to_num(mean_of_known(squares), nan=np.inf))

        return min(cycles, key=error, default=None)
