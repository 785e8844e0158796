"""What the models that work on the samples themselves, with their seasons, have in common."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lagviz.data.panel import Panel
from lagviz.data.quality import outside_records
from lagviz.data.seasons import Cycle, seasons_notes
from lagviz.data.transform import (
    PLAIN,
    SCALE_NAMES,
    Transform,
    are_amounts,
    checked_power,
    floors,
    for_forecasts,
    suited_power,
)
from lagviz.models.base import Model, Training
from lagviz.models.trial import Trial

_SPARSE = 0.25


@dataclass(frozen=True)
class SampleModel(Model):
    """A model of the samples as they are, with their gaps. Its forecasts pass through `finished`."""

    takes_gaps = True
    is_direct = True

    @property
    def lags(self) -> int:
        return 1

    def notes(self, panel: Panel, fit_end: int) -> list[str]:
        return seasons_notes(panel.seasons(fit_end), panel.step, fit_end)


@dataclass(frozen=True)
class ScaledModel(SampleModel):
    """A model of the values, their square roots or their logs: a `power` of 1, 0.5 or 0."""

    tuned_setting = "power"
    is_costly = True

    power: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.power is not None:
            object.__setattr__(self, "power", checked_power(self.power))

    def ladder(self, panel: Panel, fit_end: int) -> list[Any]:
        if panel.power is not None:
            return [panel.power]
        return [
            for_forecasts(suited_power(panel.pooled(panel.actual[:fit_end]))) if panel.has_zero else PLAIN
        ]

    @property
    def setting_text(self) -> str:
        return f"on {SCALE_NAMES[self.tuned_to]}"


def has_amounts(panel: Panel, fit_end: int) -> bool:
    """Whether some series has a root and a log, going by the rows below `fit_end`."""
    return panel.has_zero and bool(are_amounts(panel.actual[:fit_end]).any())


def is_sparse(panel: Panel, fit_end: int) -> bool:
    """Whether so many samples are missing that other series are often fresher than a series itself.

    One that starts late or stops early has no more gaps for that.
    """
    samples = pd.DataFrame(panel.actual[:fit_end])
    within = (~outside_records(samples)).to_numpy().sum()
    return bool(samples.count().sum() < (1 - _SPARSE) * within)


def training_seasons(training: Training) -> tuple[Cycle, ...]:
    """Every refit has those of the period's first fit, unless its window is too short to show them."""
    panel, rows = training.panel, training.rows
    if rows.start:
        return panel.seasons(rows.stop, rows.start)
    return panel.seasons(training.first_end)


def finished(
    forecasts: np.ndarray, panel: Panel, starts: np.ndarray, trial: Trial
) -> tuple[np.ndarray, float]:
    """A missing forecast becomes the last value, if any. A series that was never negative stays so."""
    if np.isnan(forecasts).any():
        forecasts = np.where(np.isnan(forecasts), panel.recent(starts, 1)[0][:, None], forecasts)
    has_begun = np.logical_or.accumulate(~np.isnan(panel.actual))[starts - 1, None]
    forecasts = np.where(has_begun | (panel.replay is not None), forecasts, np.nan)
    if panel.has_zero:
        forecasts = np.maximum(forecasts, floors(panel.actual, starts))
    return trial.clipped(forecasts)


def from_scores(
    scores: np.ndarray, transform: Transform, panel: Panel, starts: np.ndarray, trial: Trial
) -> tuple[np.ndarray, float]:
    return within_reach(transform.undo(scores), transform.powered, panel, starts, trial)


def within_reach(
    free: np.ndarray, amounts: np.ndarray, panel: Panel, starts: np.ndarray, trial: Trial
) -> tuple[np.ndarray, float]:
    """As `finished`. A steep rise of `amounts` would run away, so a step adds one highest sample at most."""
    highest = np.fmax.accumulate(np.abs(panel.actual))[starts - 1, None]
    ceiling = np.where(amounts, highest * (trial.steps[:, None] + 1), np.inf)
    forecasts, clipped = finished(np.clip(free, -ceiling, ceiling), panel, starts, trial)
    return forecasts, max(clipped, float(np.mean(np.abs(free) > ceiling)))
