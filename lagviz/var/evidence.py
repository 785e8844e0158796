"""Whether a model's lead on the validation rows is more than luck, and where it comes from."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.cache import RESULTS
from lagviz.var.comparing import skill
from lagviz.var.fitting import fit
from lagviz.var.panel import Panel
from lagviz.var.settings import Candidate, Trial
from lagviz.var.sweeping import validation_errors
from lagviz.verdicts import beats

_MOST_STRETCHES = 8
# One-sided, and strict because the model is usually the best of many.
_LEVEL = 0.01


@dataclass(frozen=True, eq=False)
class Evidence:
    """`gains` is each series' skill against the baseline. A lead that is `clear` holds across the period."""

    error: float
    baseline_error: float
    gains: pd.Series
    clear: bool

    @property
    def ahead(self) -> bool:
        return beats(self.error, self.baseline_error)


def weigh(panel: Panel, model: Candidate, baseline: Candidate, trial: Trial) -> Evidence:
    ours, theirs = (_squared_errors(panel, each, trial) for each in (model, baseline))
    own, other = (pd.Series(np.sqrt(each.mean(axis=0)), panel.names) for each in (ours, theirs))
    error, baseline_error = float(np.sqrt(ours.mean())), float(np.sqrt(theirs.mean()))
    clear = beats(error, baseline_error) and _steady(ours, theirs, trial.horizon)
    return Evidence(error, baseline_error, skill(own, other), clear)


def _steady(ours: np.ndarray, theirs: np.ndarray, horizon: int) -> bool:
    """A t-test over stretches at least a horizon long, since forecasts within one overlap.

    It compares each stretch's errors relatively, or one turbulent stretch would drown a steady lead.
    """
    from scipy.special import stdtrit

    count = min(_MOST_STRETCHES, len(ours) // horizon)
    if count < 2:
        return False
    own, other = (np.array([part.mean() for part in np.array_split(each, count)]) for each in (ours, theirs))
    leads = (other - own) / np.where(other + own > 0, other + own, 1)
    return bool(leads.mean() > stdtrit(count - 1, 1 - _LEVEL) * leads.std(ddof=1) / np.sqrt(count))


def _squared_errors(panel: Panel, model: Candidate, trial: Trial) -> np.ndarray:
    """Origin × series, averaged over the steps ahead."""

    def compute() -> np.ndarray:
        (fitted,) = fit(panel, model.spec, [model.k], trial.ends(len(panel.times))[0])
        return (validation_errors(panel, fitted, trial) ** 2).mean(axis=1)

    return RESULTS.remember(("squared errors", panel.key, model, trial), compute)
