"""Forecasts past the end of the data."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing, moment, number
from lagviz.core.result import Result
from lagviz.core.verdicts import gain
from lagviz.data.dataset import Dataset
from lagviz.data.panel import Panel, as_panel
from lagviz.data.time_zones import IN_UTC
from lagviz.evaluation.backtest import limit_notes
from lagviz.evaluation.forecasts import Forecasts, on_test, past_the_end, through_test
from lagviz.evaluation.intervals import USUAL_LEVEL, checked_level
from lagviz.evaluation.outlook import Outlook
from lagviz.evaluation.setting_search import settled
from lagviz.evaluation.skill import score_on
from lagviz.models.base import Model
from lagviz.models.last import Last
from lagviz.models.registry import build
from lagviz.models.trial import DEFAULT_SPLIT, Trial

MIDDLE_VALUE_NOTE = "With the log undone, a forecast is the middle value to expect rather than the mean."


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Result):
    """One model's forecasts past the end, from a fit on all rows.

    Attributes:
        mean, lower, upper: time × series, with the prediction interval at `level`.
        chosen: the methods that made the forecasts, each with its weight. Only auto has several.
        skill: of the same model in the test period, as in `Backtest`; with `original`, in those units.
    """

    mean: pd.DataFrame
    lower: pd.DataFrame
    upper: pd.DataFrame
    chosen: dict[str, float]
    skill: float
    method: str
    horizon: int
    level: float
    as_known: bool
    original: bool
    notes: tuple[str, ...]
    _model: Model
    _history: pd.DataFrame

    @property
    def finding(self) -> str:
        """How far the forecasts run, and how the model did in the test period, in one sentence."""
        subject = self.mean.columns[0] if self.mean.shape[1] == 1 else counted(self.mean.shape[1], "series")
        sentence = f"{self._model.full_label} forecasts {subject} up to {moment(self.mean.index[-1])}."
        if isinstance(self._model, Last) or np.isnan(self.skill):
            return sentence
        verdict = gain(1 - self.skill)
        return (
            f"{sentence} In the test period it was {verdict} {'with' if verdict == 'level' else 'than'} "
            f"repeating the last value (skill {number(self.skill)})."
        )

    def _main_table(self) -> pd.DataFrame:
        return self.mean


@plain_arguments
def forecast(
    data: Dataset,
    method: str = "auto",
    horizon: int = 12,
    *,
    level: float = USUAL_LEVEL,
    original: bool = False,
    p: int = 7,
    clip: tuple[float | None, float | None] | None = None,
    max_step: float | None = None,
    as_known: bool | None = None,
    split: tuple[float, float] = DEFAULT_SPLIT,
    window: int | None = None,
    forgetting: float | None = None,
    variable: str | None = None,
    **settings: Any,
) -> Forecast:
    """Fit on all rows, and forecast the steps after the last, with prediction intervals.

    Settings are chosen on the validation rows, and the intervals come from the errors there and in the test
    rows. The arguments that are not listed are those of `backtest`.

    Args:
        original: undo the log, differencing, season and scale that `prepare` applied.
        as_known: by default on for data that was filled or smoothed, whose intervals would be too narrow.
    """
    model = build(method, p, **settings)
    checked_level(level)
    panel = as_panel(data, gaps=model.takes_gaps, variable=variable)
    as_known = panel.flattered if as_known is None else bool(as_known)
    trial = Trial(horizon, clip, max_step, split, as_known, window, forgetting)
    if horizon > len(panel.times):
        raise InputError(
            f"A horizon of {horizon:,} is longer than the data's {len(panel.times):,} steps. Shorten it."
        )
    model, notes = settled(panel, model, trial)
    outlook = replace(Outlook.of(panel, model, trial), original=bool(original), level=level)
    ahead, times = past_the_end(panel, model, trial), outlook.times_ahead(horizon)
    mean, lower, upper = (
        pd.DataFrame(each[0], times, panel.names) for each in outlook.with_interval(ahead).values()
    )
    if outlook.is_logged:
        notes.append(MIDDLE_VALUE_NOTE)
    return Forecast(
        mean=mean,
        lower=lower,
        upper=upper,
        chosen=model.shares,
        skill=outlook.test_skill() if original else _skill(panel, model, trial),
        method=model.name,
        horizon=horizon,
        level=level,
        as_known=trial.as_known,
        original=bool(original),
        notes=(*_notes(panel, model, ahead, trial), *notes),
        _model=model,
        _history=outlook.history(),
    )


def _skill(panel: Panel, model: Model, trial: Trial) -> float:
    """A test period that is shorter than the horizon is scored as far as it goes."""
    period = on_test if len(panel.times) - trial.ends(len(panel.times))[1] >= trial.horizon else through_test
    return score_on(period, panel, model, trial, by_skill=True)


def _notes(panel: Panel, model: Model, ahead: Forecasts, trial: Trial) -> list[str]:
    rows, (fit_end, test_start) = len(panel.times), trial.ends(len(panel.times))
    notes = [*panel.notes, *panel.scoring_notes, *model.notes(ahead.panel, rows)]
    notes += limit_notes(ahead, model, trial)
    if IN_UTC in panel.data.notes:
        notes.append(IN_UTC)
    if panel.has_gaps:
        notes.append("Gaps are not filled: each forecast starts from the samples that there are.")
    if test_start - fit_end < trial.horizon:
        notes.append(
            f"Only {panel.step.span(test_start - fit_end)} could be held back to measure errors, so the "
            "later intervals are extrapolated."
        )
    if len(ended := panel.ended(test_start)):
        notes.append(f"No recent sample, so their forecasts and intervals mean little: {listing(ended)}.")
    return notes
