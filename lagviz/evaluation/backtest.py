"""Errors on the test period."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.arrays import rmse, rmse_over
from lagviz.core.errors import InputError
from lagviz.core.phrases import listing, percent
from lagviz.core.progress import Progress, no_progress, part_of
from lagviz.data.dataset import Dataset
from lagviz.data.directions import around
from lagviz.data.panel import Panel
from lagviz.evaluation.adjust.notes import adjustment_notes
from lagviz.evaluation.backtest_result import Backtest, Relative
from lagviz.evaluation.forecast_view import ForecastView
from lagviz.evaluation.forecasts import Forecasts, on_test, on_validation
from lagviz.evaluation.intervals import USUAL_LEVEL, checked_level
from lagviz.evaluation.scores import alongside, relative_error, relative_errors, score_on
from lagviz.evaluation.setting_search import settled
from lagviz.evaluation.setup import set_up
from lagviz.evaluation.significance import lead_p_value
from lagviz.models.base import Model
from lagviz.models.last import baseline
from lagviz.models.trial import Trial

# An error this many times the range of the data is no forecast at all.
_DIVERGING = 10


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


def not_held_note(model: Model) -> str:
    return (
        f"{model.full_label} forecasts each step directly, so the largest change per step does not hold it."
    )


def limit_notes(found: Forecasts, model: Model, trial: Trial) -> list[str]:
    notes = trial.limit_notes(found.panel.values[: found.starts[0]])
    if model.is_direct and trial.max_step:
        notes.append(not_held_note(model))
    if found.held:
        notes.append(f"Of the forecasts of {model.full_label}, {percent(found.held)} were held at a limit.")
    return notes
