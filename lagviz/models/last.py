"""The baseline that every other model must beat."""

from dataclasses import dataclass

import numpy as np

from lagviz.core.colours import GREY
from lagviz.data.panel import Panel
from lagviz.models.base import Fit, Model, Training
from lagviz.models.trial import Trial


@dataclass(frozen=True)
class Last(Model):
    name = "last"
    title = "Last value"
    colour = GREY
    dash = "dash"
    is_reference = True
    takes_gaps = True
    learns = False

    @property
    def lags(self) -> int:
        return 1

    def variables(self, series: int) -> int:
        return 0

    def adapted(self, panel: Panel) -> Model:
        return baseline(panel)

    def fit(self, training: Training) -> Fit:
        return self

    def forecast(self, panel: Panel, starts: np.ndarray, trial: Trial) -> tuple[np.ndarray, float]:
        """A limit holds the first step alone, as the others repeat that."""
        last = panel.recent(starts, 1)[0]
        if panel.replay is None and panel.has_gaps:
            last = np.where(np.logical_or.accumulate(~np.isnan(panel.actual))[starts - 1], last, np.nan)
        last, held = trial.clipped(last)
        return np.broadcast_to(
            last[:, None], (len(starts), trial.horizon, last.shape[1])
        ), held / trial.horizon


@dataclass(frozen=True)
class NoChange(Last):
    """Repeats the last level of data that was differenced. Its last change would be too easy to beat."""

    def forecast(self, panel: Panel, starts: np.ndarray, trial: Trial) -> tuple[np.ndarray, float]:
        return np.nan_to_num(panel.units.no_change(starts, trial.horizon)), 0.0


def baseline(panel: Panel) -> Last:
    """The form of repeating the last value that suits this panel."""
    return NoChange(1) if panel.differenced else Last(1)
