"""A score that is free of units, so that the largest series does not rule it."""

from collections.abc import Callable

import numpy as np

from lagviz.core.arrays import mean_of_known, rmse_over
from lagviz.core.progress import Progress, no_progress
from lagviz.data.panel import Panel
from lagviz.evaluation.forecasts import Forecasts
from lagviz.models.base import Model
from lagviz.models.last import baseline
from lagviz.models.trial import Trial

# Few errors can all be zero by chance.
_SMALLEST_RATIO = 0.02


def skill(errors: np.ndarray, of_last: np.ndarray) -> float:
    """Of origin × step × series errors: the geometric mean over series of RMSE / the RMSE of last."""
    return skill_from(rmse_over(errors, (0, 1)), rmse_over(alongside(errors, of_last), (0, 1)))


def skill_from(ours: np.ndarray, theirs: np.ndarray) -> float:
    """From each series' RMSE. A single ratio of zero or infinity would decide the mean, so it is left out."""
    # Rounding leaves a forecast that is exact some 1e-16 off.
    counts = (theirs > 0) & (ours > 1e-9 * theirs)
    if not counts.any():
        return 0.0 if (theirs > 0).any() else np.nan
    return float(np.exp(np.log(ours[counts] / theirs[counts]).mean()))


def score_on(
    period: Callable[[Panel, Model, Trial, Progress], Forecasts],
    panel: Panel,
    model: Model,
    trial: Trial,
    progress: Progress = no_progress,
    *,
    by_skill: bool,
) -> float:
    """The model's skill, or else its RMSE, in a period such as `on_validation`."""
    found = period(panel, model, trial, progress)
    if not by_skill:
        return found.rmse
    last = period(panel, baseline(panel), trial, no_progress)
    return skill(panel.pooled(found.errors), panel.pooled(last.errors))


def alongside(errors: np.ndarray, of_last: np.ndarray) -> np.ndarray:
    """The errors of last, but only where the model made a forecast too."""
    lacking = np.isnan(errors) & ~np.isnan(of_last)
    return np.where(lacking, np.nan, of_last) if lacking.any() else of_last


def relative_errors(errors: np.ndarray, of_last: np.ndarray, over: int) -> np.ndarray:
    """Skill's parts: per step if the RMSE is `over` axis 0, and per origin if over axis 1.

    Each series' RMSE there is divided by its whole RMSE of last, so that the growth with the step shows.
    """
    size = rmse_over(of_last, (0, 1))
    ratios = rmse_over(errors, over) / np.where(size > 0, size, np.nan)
    return np.exp(mean_of_known(np.log(np.maximum(ratios, _SMALLEST_RATIO)), axis=1))
