"""Whether a model's lead over a baseline is more than luck, and where it comes from."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.verdicts import beats
from lagviz.evaluation.forecasts import Forecasts
from lagviz.models.linear.fit import mean_of_known

_MOST_STRETCHES = 8
# The model is usually the best of many on the validation rows, so the level there is strict.
VALIDATION_LEVEL, TEST_LEVEL = 0.01, 0.05


@dataclass(frozen=True, eq=False)
class Evidence:
    """`gains` is each series' skill against the baseline. `p` is one-sided, and NaN for a short period."""

    error: float
    baseline_error: float
    gains: pd.Series
    p: float

    @property
    def ahead(self) -> bool:
        return beats(self.error, self.baseline_error)

    def clear(self, level: float) -> bool:
        return self.ahead and self.p < level


def skill(errors: pd.Series, baseline: pd.Series | float) -> pd.Series:
    """The share of the baseline's error that is gone; undefined where the baseline makes none."""
    against = pd.Series(baseline, errors.index)
    return (1 - errors / against.where(against > 0)).rename("skill")


def weigh(model: Forecasts, baseline: Forecasts) -> Evidence:
    ours, theirs = model.errors, baseline.errors
    own, other = (
        pd.Series(np.sqrt(mean_of_known(each**2, (0, 1))), model.panel.names) for each in (ours, theirs)
    )
    return Evidence(model.rmse, baseline.rmse, skill(own, other), lead_p_value(ours, theirs))


def lead_p_value(ours: np.ndarray, theirs: np.ndarray) -> float:
    """For origin × step × series errors: a t-test over stretches of origins, each pooled over the series.

    So series count as one, however they correlate, and a stretch is two horizons long, since forecasts
    overlap. Errors are compared relatively, or one turbulent stretch would drown a steady lead.
    """
    from scipy.special import stdtr

    count = min(_MOST_STRETCHES, len(ours) // (2 * ours.shape[1]))
    if count < 2:
        return np.nan
    own, other = (
        np.array([np.nansum(part**2) for part in np.array_split(each, count)]) for each in (ours, theirs)
    )
    leads = (other - own)[other + own > 0] / (other + own)[other + own > 0]
    if len(leads) < 2:
        return np.nan
    return float(stdtr(len(leads) - 1, -leads.mean() * np.sqrt(len(leads)) / max(leads.std(ddof=1), 1e-12)))
