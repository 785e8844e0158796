"""Forecasts past the end of the data."""

from collections.abc import Iterable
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
from lagviz.data.panel import Panel
from lagviz.data.time_zones import IN_UTC
from lagviz.evaluation.backtest import as_scored, limit_notes
from lagviz.evaluation.forecast_view import ForecastView
from lagviz.evaluation.forecasts import Forecasts, on_test, past_the_end, through_test
from lagviz.evaluation.intervals import USUAL_LEVEL, checked_level
from lagviz.evaluation.scores import score_on
from lagviz.evaluation.setting_search import settled
from lagviz.evaluation.setup import set_up
from lagviz.models.base import Model
from lagviz.models.last import Last
from lagviz.models.trial import Trial

MIDDLE_VALUE_NOTE = "With the log undone, a forecast is the middle value to expect rather than the mean."


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Result):
    """One model's forecasts past the end, from a fit on all rows.

    Attributes:
        mean, lower, upper: time × series, with the prediction interval at `level`.
        chosen: the methods that made the forecasts, each with its weight. Only auto has several.
        skill: the relative error of the same model in the test period; with `original`, in those units.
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
    target: str | None
    notes: tuple[str, ...]
    _model: Model
    _panel: Panel
    _trial: Trial
    _history: pd.DataFrame

    @property
    def finding(self) -> str:
        """How far the forecasts run, and how the model did in the test period, in one sentence."""
        panel, count = self._panel, self.mean.shape[1]
        subject = self.target or (self.mean.columns[0] if count == 1 else counted(len(panel.names), "series"))
        sentence = f"{self._model.full_label} forecasts {subject} up to {moment(self.mean.index[-1])}."
        if isinstance(self._model, Last) or np.isnan(self.skill):
            return sentence
        verdict = gain(1 - self.skill)
        sentence += (
            f" In the test period it was {verdict} {'with' if verdict == 'level' else 'than'} "
            f"repeating the last value (relative error {number(self.skill)})."
        )
        return as_scored(sentence, panel, self._trial)

    def _main_table(self) -> pd.DataFrame:
        return self.mean


@plain_arguments
def forecast(
    data: Dataset,
    method: str | None = None,
    horizon: int | None = None,
    *,
    target: str | None = None,
    drivers: str | Iterable[str] | None = None,
    level: float = USUAL_LEVEL,
    original: bool = False,
    p: int | None = None,
    clip: tuple[float | None, float | None] | None = None,
    max_step: float | None = None,
    as_known: bool | None = None,
    split: tuple[float, float] | None = None,
    window: int | None = None,
    forgetting: float | None = None,
    variable: str | None = None,
    **settings: Any,
) -> Forecast:
    """Fit on all rows, and forecast the steps after the last, with prediction intervals.

    Settings are chosen on the validation rows, and the intervals come from the errors there and in the test
    rows. The arguments that are not listed are those of `backtest`.

    Args:
        target: the variable or series to forecast, from the step after its last value.
        original: undo the log, differencing, season and scale that `prepare` applied.
    """
    checked_level(level)
    asked = set_up(
        data,
        method,
        p,
        horizon,
        split,
        target=target,
        variable=variable,
        settings={"drivers": drivers, **settings},
        clip=clip,
        max_step=max_step,
        as_known=as_known is None or bool(as_known),
        window=window,
        forgetting=forgetting,
    )
    panel, model, trial, horizon = asked.panel, asked.model, asked.trial, asked.trial.horizon
    if horizon > len(panel.times):
        raise InputError(
            f"A horizon of {horizon:,} is longer than the data's {len(panel.times):,} steps. Shorten it."
        )
    model, notes = settled(panel, model, trial)
    view = replace(ForecastView.of(panel, model, trial), original=bool(original), level=level)
    ahead, times = past_the_end(panel, model, trial), view.times_ahead(horizon)
    mean, lower, upper = (panel.table(each[0], times) for each in view.with_interval(ahead).values())
    if view.is_logged:
        notes.append(MIDDLE_VALUE_NOTE)
    return Forecast(
        mean=mean,
        lower=lower,
        upper=upper,
        chosen=model.shares,
        skill=view.test_relative_error() if original else _relative_error(panel, model, trial),
        method=model.name,
        target=panel.target,
        horizon=horizon,
        level=level,
        as_known=trial.as_known,
        original=bool(original),
        notes=(*_notes(panel, model, ahead, trial), *notes),
        _model=model,
        _panel=panel,
        _trial=trial,
        _history=view.history(),
    )


def _relative_error(panel: Panel, model: Model, trial: Trial) -> float:
    """A test period that is shorter than the horizon is scored as far as it goes."""
    split = trial.periods(panel)
    period = on_test if split.end - split.test >= trial.horizon else through_test
    return score_on(period, panel, model, trial, relative=True)


def _notes(panel: Panel, model: Model, ahead: Forecasts, trial: Trial) -> list[str]:
    fit_end, test_start, rows = trial.periods(panel)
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
