"""Errors on the test period."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.arrays import rmse, rmse_over
from lagviz.core.errors import InputError
from lagviz.core.phrases import number, percent
from lagviz.core.progress import Progress, no_progress, part_of
from lagviz.core.result import Result
from lagviz.core.verdicts import beats, versus
from lagviz.data.dataset import Dataset
from lagviz.data.panel import Panel, as_panel
from lagviz.data.timegrid import Step
from lagviz.evaluation.forecasts import Forecasts, on_test, on_validation
from lagviz.evaluation.intervals import USUAL_LEVEL, checked_level
from lagviz.evaluation.outlook import Outlook
from lagviz.evaluation.setting_search import settled
from lagviz.evaluation.significance import certainty, lead_p_value
from lagviz.evaluation.skill import alongside, relative_errors, score_on, skill
from lagviz.models.base import Model
from lagviz.models.last import Last, baseline
from lagviz.models.registry import build
from lagviz.models.trial import DEFAULT_SPLIT, Trial

# An error this many times the range of the data is no forecast at all.
_DIVERGING = 10


@dataclass(frozen=True, eq=False)
class Relative:
    """Test figures in which all series count alike, as they do in skill."""

    by_horizon: pd.Series
    by_origin: pd.Series
    p_value: float


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Result):
    """One model on the test period. An origin is the last time that a forecast has seen.

    Attributes:
        rmse: pooled over series, origins and steps.
        skill: the geometric mean over series of their RMSE / that of last. Below 1 is better than last.
        chosen: the methods that made the forecasts, each with its weight. Only auto has several.
        variable: the one that all pooled figures cover, if the data has several; or else None.
        by_site, by_horizon, by_origin: the RMSE per series, per step ahead and per origin.
        forecasts, lower, upper: (origin, horizon) × series, with the prediction interval at `level`.
        coverage, coverage_by_horizon: the share of the test values within the interval.
        validation_rmse, validation_skill: of the same model, fitted on the training rows. Choose between
            models by these: by skill if the series differ in size.
        baseline_rmse: of repeating the last value; for differenced data, of a change of zero.
        p_value: the chance of so steady a lead over that baseline by luck; NaN if the period is too short.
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
    notes: tuple[str, ...]
    _model: Model
    _step: Step
    _baseline_by_horizon: pd.Series
    _relative: Relative
    _by_skill: bool

    @property
    def finding(self) -> str:
        """The test error beside that of repeating the last value, in one sentence."""
        return backtest_finding(self, by_skill=self._by_skill)

    def _against_last(self, by_skill: bool) -> tuple[float, float, float]:
        """Its test score, that of last, and the p-value of the lead."""
        if by_skill:
            return self.skill, 1.0, self._relative.p_value
        return self.rmse, self.baseline_rmse, self.p_value

    def _main_table(self) -> pd.DataFrame:
        baseline_rmse = self._baseline_by_horizon.rename("baseline_rmse")
        return pd.concat([self.by_horizon, baseline_rmse, self.coverage_by_horizon], axis=1)


@plain_arguments
def backtest(
    data: Dataset,
    method: str = "ar",
    p: int = 7,
    k: int | None = None,
    horizon: int = 7,
    clip: tuple[float | None, float | None] | None = None,
    max_step: float | None = None,
    as_known: bool = False,
    *,
    split: tuple[float, float] = DEFAULT_SPLIT,
    own: bool = False,
    components: int | None = None,
    penalty: float | None = None,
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
            "corr", "pca", "ridge", "lasso", "pcr", "gnar", "pooled", "ets" or "direct".
        k: other series for knn, corr and pca; neighbours for gnar and pooled; components for pcr.
        penalty: for ridge and lasso. It and k default to that of the lowest validation error.
        window: refit at each origin, on this many steps before it.
        forgetting: refit at each origin, with a row of age a weighted by this to the power a.
        level: of the prediction intervals.
        settings: any further ones that the method declares, such as `drivers` for auto and direct.
    """
    model = build(method, p, k=k, own=own or None, components=components, penalty=penalty, **settings)
    trial = Trial(horizon, clip, max_step, split, bool(as_known), window, forgetting)
    checked_level(level)
    panel = as_panel(data, gaps=model.takes_gaps, variable=variable)
    trial.check_rows(len(panel.times), model.lags, trial.ends(len(panel.times))[1], len(panel.times))
    model, notes = settled(panel, model, trial)
    return run_backtest(panel, model, trial, level, notes=notes)


def run_backtest(
    panel: Panel,
    model: Model,
    trial: Trial,
    level: float = USUAL_LEVEL,
    progress: Progress = no_progress,
    notes: list[str] | None = None,
) -> Backtest:
    test = on_test(panel, model, trial, part_of(progress, 0, 2))
    notes = [*_test_notes(test, model, trial), *(notes or [])]
    origins = panel.times[test.starts - 1].rename("origin")
    steps = pd.RangeIndex(1, trial.horizon + 1, name="horizon")
    figures = _error_figures(test, on_test(panel, baseline(panel), trial), panel, origins, steps)
    outlook, validation_rmse, validation_skill = None, np.nan, np.nan
    try:
        outlook = replace(Outlook.of(panel, model, trial, part_of(progress, 1, 2)), level=level)
        validation_rmse = on_validation(panel, model, trial).rmse
        validation_skill = score_on(on_validation, panel, model, trial, by_skill=True)
    except InputError as error:
        lacking = "There is no validation error" if outlook else "There are no intervals"
        notes.append(f"{lacking}, as the model cannot be validated. {error}")
    if outlook:
        _, lower, upper = outlook.with_interval(test).values()
    else:
        lower, upper = np.full((2, *test.values.shape), np.nan)
    actual = test.against(test.panel.actual)
    inside, known = (
        np.count_nonzero(panel.pooled(each), axis=(0, 2))
        for each in ((lower <= actual) & (actual <= upper), ~(np.isnan(actual) | np.isnan(lower)))
    )
    index = pd.MultiIndex.from_product([origins, steps])

    def frame(values: np.ndarray) -> pd.DataFrame:
        """It takes over the array."""
        values[..., ~test.panel.modelled] = np.nan
        return pd.DataFrame(values.reshape(-1, len(panel.names)), index, panel.names, copy=False)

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
        notes=tuple(notes),
        _model=model,
        _step=panel.step,
        _by_skill=model.knows_shape and panel.differs_in_size(trial.ends(len(panel.times))[0]),
    )


def _error_figures(
    test: Forecasts, last: Forecasts, panel: Panel, origins: pd.Index, steps: pd.Index
) -> dict[str, Any]:
    """The fields of a Backtest that come from the test errors alone."""
    errors = test.errors
    ours, theirs = panel.pooled(errors), panel.pooled(alongside(errors, last.errors))

    def by(index: pd.Index, pooled: tuple[int, int], errors: np.ndarray = ours) -> pd.Series:
        return pd.Series(rmse_over(errors, pooled), index, name="rmse")

    return {
        "rmse": rmse(ours),
        "skill": skill(ours, theirs),
        "by_site": by(panel.names.rename("series"), (0, 1), errors),
        "by_horizon": by(steps, (0, 2)),
        "by_origin": by(origins, (1, 2)),
        "baseline_rmse": rmse(theirs),
        "p_value": lead_p_value(ours, theirs),
        "_baseline_by_horizon": by(steps, (0, 2), theirs),
        "_relative": Relative(
            pd.Series(relative_errors(ours, theirs, over=0), steps),
            pd.Series(relative_errors(ours, theirs, over=1), origins),
            lead_p_value(ours, theirs, by_series=True),
        ),
    }


def backtest_finding(test: Backtest, rival: Backtest | None = None, *, by_skill: bool = False) -> str:
    """Beside repeating the last value and, if its test is given, a second baseline."""
    of_rival = rival._against_last(by_skill)[0] if rival else np.nan
    return _sentence(test, test.variable, test._against_last(by_skill), rival, of_rival, by_skill=by_skill)


def series_finding(test: Backtest, rival: Backtest | None, name: str, panel: Panel, trial: Trial) -> str:
    """As `backtest_finding`, of one series alone. The test was run on `panel`, under `trial`."""
    ours, theirs = (
        on_test(panel, model, trial).errors[..., [panel.names.get_loc(name)]]
        for model in (test._model, baseline(panel))
    )
    if np.isnan(ours).all():
        return (
            f"{name} has no value in the test period, or none before it, so its forecasts cannot be scored."
        )
    theirs = alongside(ours, theirs)
    scores = rmse(ours), rmse(theirs), lead_p_value(ours, theirs)
    return _sentence(test, name, scores, rival, rival.by_site[name] if rival else np.nan, by_skill=False)


def _sentence(
    test: Backtest,
    subject: str | None,
    scores: tuple[float, float, float],
    rival: Backtest | None,
    of_rival: float,
    *,
    by_skill: bool,
) -> str:
    (error, of_last, p), verdicts = scores, []
    if rival is not None and rival.method == test.method:
        rival = None
    if not isinstance(test._model, Last):
        verdict = versus(error, of_last, "last")
        if beats(error, of_last):
            verdict += f", {certainty(p)[1]}"
            if rival:
                verdict += ","
        verdicts.append(verdict)
    if rival:
        verdicts.append(versus(error, of_rival, rival.method))
    score = f"a test {'skill' if by_skill else 'error'} of {number(error)}"
    sentence = f"Up to {test._step.span(test.horizon)} ahead, {test._model.full_label} has {score}"
    if subject is not None:
        sentence += f" for {subject}"
    if test.as_known:
        sentence += " as known"
    if verdicts:
        sentence += f": {' and '.join(verdicts)}"
    return f"{sentence}."


def _test_notes(test: Forecasts, model: Model, trial: Trial) -> list[str]:
    panel, fit_end = test.panel, test.starts[0]
    notes = [*panel.caveats(fit_end, len(panel.times)), *model.notes(panel, fit_end)]
    notes += limit_notes(test, model, trial)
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
