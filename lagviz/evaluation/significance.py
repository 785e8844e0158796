"""Whether a model's lead over a baseline is more than luck, and where it comes from."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.arrays import rmse_over
from lagviz.core.verdicts import beats
from lagviz.correlation.lagged import LEVEL
from lagviz.data.panel import Panel
from lagviz.evaluation.diebold_mariano import diebold_mariano
from lagviz.evaluation.forecasts import on_validation
from lagviz.evaluation.scores import score_on
from lagviz.models.base import Model
from lagviz.models.trial import Trial

# The model is usually the best of many on the validation rows, so the level there is strict.
VALIDATION_LEVEL = 0.01


@dataclass(frozen=True, eq=False)
class Evidence:
    """Two models' scores. `gains` is per series, and `p` is one-sided; NaN for a short period."""

    error: float
    baseline_error: float
    gains: pd.Series
    p: float

    @property
    def ahead(self) -> bool:
        return beats(self.error, self.baseline_error)

    @property
    def clear(self) -> bool:
        return self.ahead and self.p < VALIDATION_LEVEL


def gains(errors: pd.Series, baseline: pd.Series | float) -> pd.Series:
    """The share of the baseline's error that is gone; undefined where the baseline makes none."""
    against = pd.Series(baseline, errors.index)
    return (1 - errors / against.where(against > 0)).rename("gain")


def weigh_on_validation(
    panel: Panel, model: Model, baseline: Model, trial: Trial, *, relative: bool
) -> Evidence:
    ours, theirs = (panel.pooled(on_validation(panel, each, trial).errors) for each in (model, baseline))
    own, other = (pd.Series(rmse_over(each, (0, 1)), panel.names[panel.scored]) for each in (ours, theirs))
    error, of_baseline = (
        score_on(on_validation, panel, each, trial, relative=relative) for each in (model, baseline)
    )
    return Evidence(
        error, of_baseline, gains(own, other), lead_p_value(panel, ours, theirs, relative=relative)
    )


def lead_p_value(panel: Panel, ours: np.ndarray, theirs: np.ndarray, *, relative: bool) -> float:
    """Of origin × step × series errors over all steps ahead."""
    return diebold_mariano(ours, theirs, max(ours.shape[1], panel.smoothing), pooled=not relative).p


def certainty(p: float) -> tuple[str, str]:
    """How sure a lead on the test period is: in words for a table, and for a sentence."""
    if np.isnan(p):
        return "untested", "on too few rows to tell from noise"
    if p < LEVEL:
        return "clearly", "which is more than noise"
    return "maybe noise", "which could be noise"
