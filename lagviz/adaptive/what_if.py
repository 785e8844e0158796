"""Every factor of a slider, fitted and tuned on a training period and scored on the rows after it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.adaptive.estimates import LatestFit
from lagviz.adaptive.factor_search import USUAL_FACTORS, Tuning, scores, tune
from lagviz.adaptive.regressors import Regressors, regressors_of
from lagviz.adaptive.terms import Terms
from lagviz.adaptive.track import half_life
from lagviz.core.errors import InputError
from lagviz.core.phrases import listing, number
from lagviz.core.progress import Progress, no_progress
from lagviz.core.verdicts import beats, versus
from lagviz.data.calendar.step import Step

SLIDER_FACTORS = (0.01, 0.1, 0.2, 0.3, 0.4, *USUAL_FACTORS[:-1], 0.995, 0.998, 0.999, 1.0)


@dataclass(frozen=True, eq=False)
class WhatIf:
    """Every factor, fitted and scored. `fit` and `tuning` have seen the training rows alone.

    `held_back` is factor × horizon RMSE after them, with the fit updated as each value arrives.
    """

    whole: Regressors
    fit: LatestFit
    tuning: Tuning
    held_back: pd.DataFrame
    held_back_baseline: pd.Series

    @property
    def factors(self) -> list[float]:
        return list(self.tuning.table.index)

    @property
    def training_end(self) -> int:
        return len(self.fit.data.times)

    @property
    def series(self) -> pd.Series:
        return pd.Series(self.whole.values[0] * self.whole.scales[0], self.whole.times, name=self.whole.name)

    def comparison(self, factors: Sequence[float], horizon: int) -> pd.DataFrame:
        """A row per factor, then one for repeating the last value."""
        rows = {
            f"λ = {factor:g}": (
                self.fit.memory[self.factors.index(factor)],
                half_life(factor),
                self.tuning.table.loc[factor, horizon],
                self.held_back.loc[factor, horizon],
            )
            for factor in factors
        }
        rows["last"] = (np.nan, np.nan, self.tuning.baseline[horizon], self.held_back_baseline[horizon])
        columns = ["memory", "half_life", "training_rmse", "held_back_rmse"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("model")

    def helps(self, horizon: int) -> bool:
        errors = self.held_back[horizon]
        return beats(errors[self.tuning.best[horizon]], errors[1.0])

    def finding(self, factor: float, horizon: int) -> str:
        error = self.held_back.loc[factor, horizon]
        against = [versus(error, self.held_back.loc[1.0, horizon], "ols")] if factor < 1 else []
        against.append(versus(error, self.held_back_baseline[horizon], "last"))
        chosen = f"λ = {factor:g}" if factor < 1 else "not forgetting"
        if factor == self.tuning.best[horizon]:
            chosen += " (best in training)"
        return (
            f"At {self.whole.step.span(horizon)} ahead, {chosen} has a "
            f"held-back error of {number(error)}: {' and '.join(against)}."
        )


def what_if(
    whole: Regressors,
    factors: Sequence[float],
    training_end: int,
    horizons: Sequence[int],
    progress: Progress = no_progress,
) -> WhatIf:
    training = whole.before(training_end)
    tuning = tune(training, factors, horizons, progress=lambda done: progress(done / 3))
    held_back = scores(whole, factors, horizons, training_end - 1, lambda done: progress((1 + done) / 3))
    return WhatIf(whole, LatestFit.of(training, np.array(factors)), tuning, *held_back)


def best_per_series(
    training: pd.DataFrame, step: Step, inputs: list[str], terms: Terms, horizon: int, progress: Progress
) -> tuple[pd.DataFrame, list[str]]:
    """Each series' best factor and its errors on `training`. An input is no input to itself."""
    rows, failed = {}, []
    for done, name in enumerate(training):
        progress(done / training.shape[1])
        try:
            data = regressors_of(training[list(dict.fromkeys([name, *inputs]))], step, terms)
            tuning = tune(data, SLIDER_FACTORS, [horizon])
        except InputError:
            failed.append(name)
            continue
        best, errors = tuning.best[horizon], tuning.table[horizon]
        rows[name] = (best, half_life(best), errors[best], errors[1.0], tuning.baseline[horizon])
    columns = ["factor", "half_life", "rmse", "rmse_without_forgetting", "rmse_of_last"]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("series")
    return table, [f"Left out, as this model cannot be scored on them: {listing(failed)}."] if failed else []
