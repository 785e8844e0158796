"""Whether a model's lead over a baseline is more than luck, and where it comes from."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lagviz.core.arrays import mean_of_known, rmse_over, squares_of_known
from lagviz.core.verdicts import beats
from lagviz.data.panel import Panel
from lagviz.evaluation.forecasts import Forecasts, on_validation
from lagviz.evaluation.skill import skill
from lagviz.models.base import Model
from lagviz.models.last import baseline as last_value
from lagviz.models.trial import Trial

_MOST_STRETCHES = 8
# The model is usually the best of many on the validation rows, so the level there is strict.
VALIDATION_LEVEL, TEST_LEVEL = 0.01, 0.05


@dataclass(frozen=True, eq=False)
class Evidence:
    """`gains` is each series' gain over the baseline. `p` is one-sided, and NaN for a short period."""

    error: float
    baseline_error: float
    gains: pd.Series
    p: float

    @property
    def ahead(self) -> bool:
        return beats(self.error, self.baseline_error)

    def clear(self, level: float) -> bool:
        return self.ahead and self.p < level


def gains(errors: pd.Series, baseline: pd.Series | float) -> pd.Series:
    """The share of the baseline's error that is gone; undefined where the baseline makes none."""
    against = pd.Series(baseline, errors.index)
    return (1 - errors / against.where(against > 0)).rename("gain")


def weigh(model: Forecasts, baseline: Forecasts) -> Evidence:
    """Of two models' forecasts from the same origins."""
    ours, theirs = model.errors, baseline.errors
    own, other = (pd.Series(rmse_over(each, (0, 1)), model.panel.names) for each in (ours, theirs))
    p = lead_p_value(model.panel.pooled(ours), model.panel.pooled(theirs))
    return Evidence(model.rmse, baseline.rmse, gains(own, other)[model.panel.scored], p)


def weigh_on_validation(
    panel: Panel, model: Model, baseline: Model, trial: Trial, *, by_skill: bool = False
) -> Evidence:
    found = [on_validation(panel, each, trial) for each in (model, baseline)]
    if not by_skill:
        return weigh(*found)
    last = panel.pooled(on_validation(panel, last_value(panel), trial).errors)
    ours, theirs = (panel.pooled(each.errors) for each in found)
    p = lead_p_value(ours, theirs, by_series=True)
    return replace(weigh(*found), error=skill(ours, last), baseline_error=skill(theirs, last), p=p)


def certainty(p: float) -> tuple[str, str]:
    """How sure a lead on the test period is: in words for a table, and for a sentence."""
    if np.isnan(p):
        return "untested", "on too few rows to tell from noise"
    if p < TEST_LEVEL:
        return "clearly", "which is more than noise"
    return "maybe noise", "which could be noise"


def lead_p_value(ours: np.ndarray, theirs: np.ndarray, *, by_series: bool = False) -> float:
    """For origin × step × series errors: a t-test over stretches of origins, each pooled over the series.

    So series count as one, however they correlate, and a stretch is two horizons long, since forecasts
    overlap. Errors are compared relatively, or one turbulent stretch would drown a steady lead. For
    skill they are compared `by_series`, and then averaged.
    """
    from scipy.special import stdtr

    count = min(_MOST_STRETCHES, len(ours) // (2 * ours.shape[1]))
    if count < 2:
        return np.nan
    own, other = (
        np.array([squares_of_known(part, (0, 1))[0] for part in np.array_split(each, count)])
        for each in (ours, theirs)
    )
    if not by_series:
        own, other = own.sum(axis=1, keepdims=True), other.sum(axis=1, keepdims=True)
    leads = mean_of_known((other - own) / np.where(other + own > 0, other + own, np.nan), axis=1)
    leads = leads[~np.isnan(leads)]
    if len(leads) < 2:
        return np.nan
    return float(stdtr(len(leads) - 1, -leads.mean() * np.sqrt(len(leads)) / max(leads.std(ddof=1), 1e-12)))
