"""Errors on the test period."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.arrays import rmse, rmse_over
from lagviz.core.errors import InputError
from lagviz.core.phrases import listing, number, percent
from lagviz.core.progress import Progress, no_progress, part_of
from lagviz.core.result import Result
from lagviz.core.verdicts import beats, versus
from lagviz.data.dataset import Dataset
from lagviz.data.directions import around
from lagviz.data.panel import Panel
from lagviz.data.timegrid import Step
from lagviz.evaluation.adjust.notes import adjustment_notes, foresight
from lagviz.evaluation.diebold_mariano import Gain
from lagviz.evaluation.driver_gain import DriverGain, gain_of, gain_words, is_gain
from lagviz.evaluation.forecast_view import ForecastView
from lagviz.evaluation.forecasts import Forecasts, on_test, on_validation
from lagviz.evaluation.intervals import USUAL_LEVEL, checked_level
from lagviz.evaluation.scores import alongside, relative_error, relative_errors, score_on
from lagviz.evaluation.setting_search import settled
from lagviz.evaluation.setup import set_up
from lagviz.evaluation.significance import certainty, lead_p_value
from lagviz.models.base import Model
from lagviz.models.last import Last, baseline
from lagviz.models.trial import Trial

# An error this many times the range of the data is no forecast at all.
_DIVERGING = 10


@dataclass(frozen=True, eq=False)
class Relative:
    """Test figures in which all series count alike, as they do in the relative error."""

    by_horizon: pd.Series
    by_origin: pd.Series


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Result):
    """One model on the test period. An origin is the last time that a forecast has seen.

    Attributes:
        rmse: pooled over series, origins and steps.
        skill: the relative error: the geometric mean over series of RMSE / that of last. Below 1 is better.
        chosen: the methods that made the forecasts, each with its weight. Only auto has several.
        variable: the one that all pooled figures cover, if the data has several; or else None.
        by_site, by_horizon, by_origin: the RMSE per series, per step ahead and per origin.
        forecasts, lower, upper: (origin, horizon) × series, with the prediction interval at `level`.
        coverage, coverage_by_horizon: the share of the test values within the interval.
        validation_rmse, validation_skill: of the same model, fitted on the training rows. Choose between
            models by these: by the second, unless the values are logs or standardised.
        baseline_rmse: of repeating the last value; for differenced data, of a change of zero.
        p_value: the chance of so steady a lead over that baseline by luck; NaN if the period is too short.
        gain_horizon: the step ahead that `gain` is about; None without named drivers.
        ahead: the drivers whose actual values each forecast was given.
    """

    rmse: float
    skill: float
    chosen: dict[str, float]
    by_site: pd.Series
    by_horizon: pd.Series
    by_origin: pd.Series
    forecasts: pd.DataFrame
    lower: pd.DataFrame
    upper: pd.DataFrame
    coverage: float
    coverage_by_horizon: pd.Series
    validation_rmse: float
    validation_skill: float
    baseline_rmse: float
    p_value: float
    variables: int
    method: str
    p: int
    k: int | None
    penalty: float | None
    horizon: int
    clip: tuple[float | None, float | None] | None
    max_step: float | None
    as_known: bool
    split: tuple[float, float]
    window: int | None
    forgetting: float | None
    level: float
    variable: str | None
    target: str | None
    ahead: tuple[str, ...]
    holidays: str | None
    gain_horizon: int | None
    notes: tuple[str, ...]
    _model: Model
    _panel: Panel
    _trial: Trial
    _baseline_by_horizon: pd.Series
    _relative: Relative
    _p_values: dict[bool, float]

    @property
    def finding(self) -> str:
        """The test error beside that of repeating the last value, and what any drivers add."""
        return backtest_finding(self, relative=self._panel.by_relative_error) + gain_finding(self)

    @cached_property
    def gains(self) -> pd.DataFrame:
        """Per step ahead, the share of the error that the drivers take away: gain, lower, upper and p."""
        if self.gain_horizon is None:
            return pd.DataFrame(columns=list(vars(Gain())), dtype=float).rename_axis("horizon")
        return self._driver_gain.table()

    @property
    def gain(self) -> float:
        """That gain at `gain_horizon`, as `explain` gives it. NaN without named drivers."""
        return float(self.gains["gain"].get(self.gain_horizon, np.nan))

    @cached_property
    def _driver_gain(self) -> DriverGain:
        return gain_of(self._panel, self._model, self._trial)

    @property
    def _step(self) -> Step:
        return self._panel.step

    def _against_last(self, relative: bool) -> tuple[float, float, float]:
        """Its test score, that of last, and the p-value of the lead."""
        return *((self.skill, 1.0) if relative else (self.rmse, self.baseline_rmse)), self._p_values[relative]

    def _main_table(self) -> pd.DataFrame:
        baseline_rmse = self._baseline_by_horizon.rename("baseline_rmse")
        return pd.concat([self.by_horizon, baseline_rmse, self.coverage_by_horizon], axis=1)


@plain_arguments
def backtest(
    data: Dataset,
    method: str | None = None,
    p: int | None = None,
    k: int | None = None,
    horizon: int | None = None,
    clip: tuple[float | None, float | None] | None = None,
    max_step: float | None = None,
    as_known: bool = True,
    *,
    target: str | None = None,
    drivers: str | Iterable[str] | None = None,
    ahead: str | Iterable[str] | Mapping[str, int | None] | None = None,
    future: pd.DataFrame | Mapping[str, object] | None = None,
    holidays: str | None = None,
    split: tuple[float, float] | None = None,
    window: int | None = None,
    forgetting: float | None = None,
    level: float = USUAL_LEVEL,
    variable: str | None = None,
    **settings: Any,
) -> Backtest:
    """Fit on the training and validation rows, and score forecasts on the test rows.

    The arguments that are not listed are those of `sweep`.

    Args:
        method: "auto", which blends those that suit the data; or "last", "seasonal_last", "ar", "var", "knn",
            "corr", "pca", "ridge", "lasso", "pcr", "gnar", "pooled", "ets" or "direct". By default it is
            "auto", or "direct" if a target and its drivers are named.
        k: other series for knn, corr and pca; neighbours for gnar and pooled; components for pcr. It
            defaults to that of the lowest validation error, as does the `penalty` of ridge and lasso.
        target: the variable or series to forecast and score. By default, all are forecast.
        drivers: variables or series whose past auto and direct use too. With a target, both are prepared
            as `explain` does, whose keywords for that may be given.
        ahead: drivers whose values are known in advance. The test gives each forecast their actual values.
            A mapping says for how many steps each is known, where None stands for all.
        future: as in `forecast`. Here it only tells which drivers are known ahead.
        holidays: a country or region whose public holidays count, such as "DE" or "DE-BY".
        window: refit at each origin, on this many steps before it.
        forgetting: refit at each origin, with a row of age a weighted by this to the power a.
        level: of the prediction intervals.
        settings: any further ones that the method declares, such as `power` for ets and direct.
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
        settings={"k": k, "drivers": drivers, **settings},
        ahead=ahead,
        future=future,
        holidays=holidays,
        clip=clip,
        max_step=max_step,
        as_known=bool(as_known),
        window=window,
        forgetting=forgetting,
    )
    panel, trial = asked.panel, asked.trial
    trial.check_rows(len(panel.times), asked.model.lags, *trial.periods(panel)[1:])
    model, notes = settled(panel, asked.model, trial)
    result = run_backtest(panel, model, trial, level)
    return replace(result, gain_horizon=asked.gain_horizon, notes=(*result.notes, *notes))


def run_backtest(
    panel: Panel,
    model: Model,
    trial: Trial,
    level: float = USUAL_LEVEL,
    progress: Progress = no_progress,
) -> Backtest:
    test = on_test(panel, model, trial, part_of(progress, 0, 2))
    notes = _test_notes(test, model, trial)
    origins = panel.times[test.starts - 1].rename("origin")
    steps = pd.RangeIndex(1, trial.horizon + 1, name="horizon")
    figures = _error_figures(test, on_test(panel, baseline(panel), trial), panel, origins, steps)
    view, validation_rmse, validation_skill = None, np.nan, np.nan
    try:
        view = replace(ForecastView.of(panel, model, trial, part_of(progress, 1, 2)), level=level)
        validation_rmse = on_validation(panel, model, trial).rmse
        validation_skill = score_on(on_validation, panel, model, trial, relative=True)
    except InputError as error:
        lacking = "There is no validation error" if view else "There are no intervals"
        notes.append(f"{lacking}, as the model cannot be validated. {error}")
    if view:
        _, lower, upper = view.with_interval(test).values()
    else:
        lower, upper = np.full((2, *test.values.shape), np.nan)
    actual = test.against(test.panel.actual)
    if panel.directions.any():
        actual = np.where(panel.directions, around(actual, test.values), actual)
    inside, known = (
        np.count_nonzero(panel.pooled(each), axis=(0, 2))
        for each in ((lower <= actual) & (actual <= upper), ~(np.isnan(actual) | np.isnan(lower)))
    )
    index = pd.MultiIndex.from_product([origins, steps])

    def frame(values: np.ndarray) -> pd.DataFrame:
        """It takes over the array."""
        values[..., ~test.panel.modelled] = np.nan
        return panel.table(values.reshape(-1, len(panel.names)), index)

    return Backtest(
        **figures,
        chosen=model.shares,
        forecasts=frame(test.values.copy()),
        lower=frame(lower),
        upper=frame(upper),
        coverage=float(inside.sum() / (known.sum() or np.nan)),
        coverage_by_horizon=pd.Series(inside / np.where(known > 0, known, np.nan), steps, name="coverage"),
        validation_rmse=validation_rmse,
        validation_skill=validation_skill,
        variables=model.variables_in_fit(test.panel, test.starts[0]),
        method=model.name,
        p=model.p,
        k=model.settings.get("k"),
        penalty=model.settings.get("penalty"),
        horizon=trial.horizon,
        clip=trial.clip,
        max_step=trial.max_step,
        as_known=trial.as_known,
        split=trial.split,
        window=trial.window,
        forgetting=trial.forgetting,
        level=level,
        variable=panel.variable,
        target=panel.target,
        ahead=tuple(panel.ahead),
        holidays=panel.holidays,
        gain_horizon=trial.horizon if model.settings.get("drivers") else None,
        notes=tuple(notes),
        _model=model,
        _panel=panel,
        _trial=trial,
    )


def _error_figures(
    test: Forecasts, last: Forecasts, panel: Panel, origins: pd.Index, steps: pd.Index
) -> dict[str, Any]:
    """The fields of a Backtest that come from the test errors alone."""
    errors = test.errors
    ours, theirs = panel.pooled(errors), panel.pooled(alongside(errors, last.errors))

    def by(index: pd.Index, pooled: tuple[int, int], errors: np.ndarray = ours) -> pd.Series:
        return pd.Series(rmse_over(errors, pooled), index, name="rmse")

    by_site = panel.table(rmse_over(errors, (0, 1))[None], pd.Index(["rmse"]), errors=True)
    p_values = {each: lead_p_value(panel, ours, theirs, relative=each) for each in (False, True)}
    return {
        "rmse": rmse(ours),
        "skill": relative_error(ours, theirs),
        "by_site": by_site.iloc[0].rename_axis("series"),
        "by_horizon": by(steps, (0, 2)),
        "by_origin": by(origins, (1, 2)),
        "baseline_rmse": rmse(theirs),
        "p_value": p_values[panel.by_relative_error],
        "_p_values": p_values,
        "_baseline_by_horizon": by(steps, (0, 2), theirs),
        "_relative": Relative(
            pd.Series(relative_errors(ours, theirs, over=0), steps),
            pd.Series(relative_errors(ours, theirs, over=1), origins),
        ),
    }


def backtest_finding(test: Backtest, rival: Backtest | None = None, *, relative: bool = False) -> str:
    """Beside repeating the last value and, if its test is given, a second baseline."""
    of_rival = rival._against_last(relative)[0] if rival else np.nan
    subject = test.target or test.variable
    return _sentence(test, subject, test._against_last(relative), rival, of_rival, relative=relative)


def series_finding(test: Backtest, rival: Backtest | None, name: str) -> str:
    """As `backtest_finding`, of one series alone."""
    panel = test._panel
    ours, theirs = (
        on_test(panel, model, test._trial).errors[..., [panel.names.get_loc(name)]]
        for model in (test._model, baseline(panel))
    )
    if np.isnan(ours).all():
        return (
            f"{name} has no value in the test period, or none before it, so its forecasts cannot be scored."
        )
    theirs = alongside(ours, theirs)
    scores = rmse(ours), rmse(theirs), lead_p_value(panel, ours, theirs, relative=False)
    return _sentence(test, name, scores, rival, rival.by_site[name] if rival else np.nan, relative=False)


def gain_finding(test: Backtest, series: str | None = None) -> str:
    """A further sentence on what its drivers add, over all series or to one. Empty if it has none."""
    if test.gain_horizon is None:
        return ""
    which = slice(None) if series is None else [test._panel.names.get_loc(series)]
    found, drivers = test._driver_gain.at(test.gain_horizon, which), test._model.settings["drivers"]
    names, ahead = listing(drivers, 3), f"{test._step.span(test.gain_horizon)} ahead"
    if np.isnan(found.p):
        return f" There is too little data to tell what is gained from {names}."
    if is_gain(found.gain, found.p):
        return f" Knowing {names} improves it {ahead} by {gain_words(found.gain, found.p)}."
    size = gain_words(found.gain, found.p)
    return f" Knowing {names} does not clearly improve it {ahead}: the gain is {size}."


def _sentence(
    test: Backtest,
    subject: str | None,
    scores: tuple[float, float, float],
    rival: Backtest | None,
    of_rival: float,
    *,
    relative: bool,
) -> str:
    (error, of_last, p), verdicts = scores, []
    is_real = test.as_known or not test._panel.departures
    if rival is not None and rival.method == test.method:
        rival = None
    if not isinstance(test._model, Last):
        verdict = versus(error, of_last, "last")
        if beats(error, of_last) and is_real:
            verdict += f", {certainty(p)[1]}{',' if rival else ''}"
        verdicts.append(verdict)
    if rival:
        verdicts.append(versus(error, of_rival, rival.method))
    score = f"a {'relative' if relative else 'test'} error of {number(error)}"
    sentence = f"Up to {test._step.span(test.horizon)} ahead, {test._model.full_label} has {score}"
    if subject is not None:
        sentence += f" for {subject}"
    if verdicts:
        sentence += f": {' and '.join(verdicts)}"
    given = "" if isinstance(test._model, Last) else foresight(test._panel.ahead)
    return as_scored(f"{sentence}.{given}", test._panel, test._trial)


def as_scored(finding: str, panel: Panel, trial: Trial) -> str:
    """A finding on values that are no real samples must say so first."""
    if trial.as_known or not panel.departures:
        return finding
    return f"On {listing(panel.departures)} values, which are easier to forecast than real ones: {finding}"


def _test_notes(test: Forecasts, model: Model, trial: Trial) -> list[str]:
    panel, fit_end = test.panel, test.starts[0]
    notes = [*panel.caveats(fit_end, len(panel.times)), *model.notes(panel, fit_end)]
    notes += limit_notes(test, model, trial) + adjustment_notes(test, model, trial)
    if panel.ahead:
        notes.append(
            f"The test knew the actual values of {listing(panel.ahead)}. Where a plan or a weather forecast "
            "proves wrong, real errors will be larger."
        )
    if test.rmse > _DIVERGING * np.ptp(panel.values) > 0:
        notes.append(
            f"The forecasts of {model.full_label} diverge. Use fewer variables, or set forecast limits."
        )
    return notes


def limit_notes(found: Forecasts, model: Model, trial: Trial) -> list[str]:
    notes = trial.limit_notes(found.panel.values[: found.starts[0]])
    if model.is_direct and trial.max_step:
        notes.append(
            f"{model.full_label} forecasts each step directly, so the largest change per step does not "
            "hold it."
        )
    if found.held:
        notes.append(f"Of the forecasts of {model.full_label}, {percent(found.held)} were held at a limit.")
    return notes
