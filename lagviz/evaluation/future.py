"""Forecasts past the end of the data."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.errors import checked_horizon
from lagviz.core.phrases import counted, listing, moment, number
from lagviz.core.result import Result
from lagviz.core.verdicts import gain
from lagviz.data.dataset import Dataset
from lagviz.data.names import find
from lagviz.data.panel import Panel
from lagviz.data.quality import are_new
from lagviz.data.time_zones import IN_UTC
from lagviz.data.words import columns_behind
from lagviz.evaluation.adjust.notes import adjustment_notes, foresight
from lagviz.evaluation.backtest import limit_notes
from lagviz.evaluation.backtest_result import as_scored
from lagviz.evaluation.closed_times import open_ahead
from lagviz.evaluation.forecast_view import ForecastView
from lagviz.evaluation.forecasts import on_test, past_the_end, through_test
from lagviz.evaluation.intervals import USUAL_LEVEL, checked_level
from lagviz.evaluation.outlook import Outlook, in_words, what_comes_next
from lagviz.evaluation.scenario import Scenario, scenario_of
from lagviz.evaluation.scores import score_on
from lagviz.evaluation.setting_search import settled
from lagviz.evaluation.setup import set_up
from lagviz.models.base import Model
from lagviz.models.last import Last
from lagviz.models.trial import Trial
from lagviz.question.future_columns import refuse_other_units

MIDDLE_VALUE_NOTE = "With the log undone, a forecast is the middle value to expect rather than the mean."


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Result):
    """One model's forecasts past the end, from a fit on all rows.

    Attributes:
        mean, lower, upper: time × series, with the prediction interval at `level`.
        chosen: the methods that made the forecasts, each with its weight. Only auto has several.
        skill: the relative error of the same model in the test period; with `original`, in those units.
        ahead: the drivers whose future it was given.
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
    ahead: tuple[str, ...]
    holidays: str | None
    notes: tuple[str, ...]
    _model: Model
    _panel: Panel
    _trial: Trial
    _outlook: Outlook

    @property
    def finding(self) -> str:
        """What comes next, and how the model did in the test period."""
        panel, name = self._panel, self._model.full_label
        if self.mean.shape[1] == 1:
            series = self.mean.columns[0]
            subject = in_words(panel, series)
            coming = what_comes_next(
                subject,
                self._outlook.path(series),
                panel.step,
                self.level,
                panel.ahead,
                is_direction=self._outlook.is_direction(series),
            )
            opening, tested = coming, f" In the test period {name} was"
        else:
            subject = self.target or counted(len(panel.names), "series")
            opening, tested = (
                f"{name} forecasts {subject} up to {moment(self.mean.index[-1])}.",
                " In the test period it was",
            )
        if isinstance(self._model, Last) or np.isnan(self.skill):
            return opening
        verdict = gain(1 - self.skill)
        tested += (
            f" {verdict} {'with' if verdict == 'level' else 'than'} repeating the last value (relative error "
            f"{number(self.skill)}).{foresight(panel.ahead)}"
        )
        return as_scored(opening + tested, panel, self._trial)

    @property
    def future(self) -> pd.DataFrame:
        """Time × driver: the plan of those that are known ahead, and what is expected of the others."""
        return self._outlook.plan_table()

    def what_if(self, future: pd.DataFrame | Mapping[str, object], series: str | None = None) -> Scenario:
        """The forecast under another future of some drivers, beside this one. No model is fitted again.

        Args:
            future: as in `forecast`. Where it has no value, the driver stays as in `self.future`.
            series: the one to show, if the target has several. By default it is the first.
        """
        names, posed = list(self.mean.columns), self._outlook.question
        refuse_other_units(columns := posed.columns_of(future), posed.data)
        return scenario_of(
            self._outlook, columns, names[0] if series is None else find(series, names, "series")
        )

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
    ahead: str | Iterable[str] | Mapping[str, int | None] | None = None,
    future: pd.DataFrame | Mapping[str, object] | None = None,
    holidays: str | None = None,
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
        ahead: drivers whose values are known in advance. By default, those that run past the target.
        future: their values after the target's last, by time or from the first step on. It overrides the
            data's own later rows.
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
        ahead=ahead,
        future=future,
        holidays=holidays,
        reads_later_rows=True,
        clip=clip,
        max_step=max_step,
        as_known=as_known is None or bool(as_known),
        window=window,
        forgetting=forgetting,
    )
    panel, model, trial, horizon = asked.panel, asked.model, asked.trial, asked.trial.horizon
    checked_horizon(horizon, len(panel.times))
    planned = asked.posed.planned(panel, horizon) if asked.posed else panel
    model, notes = settled(panel, model, trial)
    view = replace(ForecastView.of(panel, model, trial), original=bool(original), level=level)
    outlook = Outlook(view, past_the_end(planned, model, trial), asked.posed)
    mean, lower, upper = (
        panel.table(each, outlook.times)[outlook.is_open] for each in outlook.intervals.values()
    )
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
        ahead=tuple(panel.ahead),
        holidays=panel.holidays,
        horizon=horizon,
        level=level,
        as_known=trial.as_known,
        original=bool(original),
        notes=(
            *panel.notes,
            *panel.scoring_notes,
            *model.notes(outlook.forecasts.panel, len(panel.times)),
            *outlook_notes(outlook, model, trial),
            *notes,
        ),
        _model=model,
        _panel=panel,
        _trial=trial,
        _outlook=outlook,
    )


def _relative_error(panel: Panel, model: Model, trial: Trial) -> float:
    """A test period that is shorter than the horizon is scored as far as it goes."""
    split = trial.periods(panel)
    period = on_test if split.end - split.test >= trial.horizon else through_test
    return score_on(period, panel, model, trial, relative=True)


def outlook_notes(outlook: Outlook, model: Model, trial: Trial) -> list[str]:
    """What weakens a forecast past the end."""
    panel, found = outlook.view.panel, outlook.forecasts
    fit_end, test_start, _ = trial.periods(panel)
    notes = limit_notes(found, model, trial) + adjustment_notes(found, model, trial)
    notes += outlook.unseen_in_plan
    if panel.ahead:
        notes.append(f"The interval takes the future of {listing(columns_behind(panel.ahead))} as certain.")
    if (is_new := are_new(found.panel.actual) & panel.scored).any():
        notes.append(
            "With so few values, the interval leans on how much the other series vary: "
            f"{listing(panel.names[is_new])}."
        )
    if IN_UTC in panel.data.notes:
        notes.append(IN_UTC)
    if not outlook.is_open.all():
        closed = listing(map(moment, outlook.times[~outlook.is_open]), 2)
        notes.append(f"Not forecast, as such times are closed: {closed}.")
    if not open_ahead(panel, len(outlook.times)).any():
        notes.append("All of these times are closed, so the values mean little. Lengthen the horizon.")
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
