"""The scores of forecasts: the pooled RMSE, and the relative error, which no series rules by its unit."""

from collections.abc import Callable

import numpy as np

from lagviz.core.arrays import mean_of_known, rmse_over
from lagviz.core.progress import Progress, no_progress
from lagviz.data.panel import Panel
from lagviz.evaluation.diebold_mariano import are_comparable
from lagviz.evaluation.forecasts import Forecasts
from lagviz.models.base import Model
from lagviz.models.last import baseline
from lagviz.models.trial import Trial

# Few errors can all be zero by chance.
_SMALLEST_RATIO = 0.02


def relative_error(errors: np.ndarray, baseline: np.ndarray) -> float:
    """Of origin × step × series errors: the geometric mean over series of RMSE / the baseline's RMSE."""
    return mean_ratio(rmse_over(errors, (0, 1)), rmse_over(alongside(errors, baseline), (0, 1)))


def mean_ratio(ours: np.ndarray, theirs: np.ndarray) -> float:
    """The relative error, from each series' two RMSEs."""
    if not (counts := are_comparable(ours, theirs)).any():
        return 0.0 if (theirs > 0).any() else np.nan
    return float(np.exp(np.log(ours[counts] / theirs[counts]).mean()))


def score_on(
    period: Callable[[Panel, Model, Trial, Progress], Forecasts],
    panel: Panel,
    model: Model,
    trial: Trial,
    progress: Progress = no_progress,
    *,
    relative: bool,
) -> float:
    """The model's `relative` error against last, or else its RMSE, in a period such as `on_validation`."""
    found = period(panel, model, trial, progress)
    if not relative:
        return found.rmse
    last = period(panel, baseline(panel), trial, no_progress)
    return relative_error(panel.pooled(found.errors), panel.pooled(last.errors))


def alongside(errors: np.ndarray, of_last: np.ndarray) -> np.ndarray:
    """The errors of last, but only where the model made a forecast too."""
    lacking = np.isnan(errors) & ~np.isnan(of_last)
    return np.where(lacking, np.nan, of_last) if lacking.any() else of_last


def relative_errors(errors: np.ndarray, of_last: np.ndarray, over: int) -> np.ndarray:
    """The relative error's parts: per step if the RMSE is `over` axis 0, and per origin if over axis 1.

    Each series' RMSE there is divided by its whole RMSE of last, so that the growth with the step shows.
    """
    size = rmse_over(of_last, (0, 1))
    ratios = rmse_over(errors, over) / np.where(size > 0, size, np.nan)
    return np.exp(mean_of_known(np.log(np.maximum(ratios, _SMALLEST_RATIO)), axis=1))
