"""Errors on the test period, and forecasts past the end of the data."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.data.dataset import Dataset
from lagviz.errors import InputError
from lagviz.progress import Progress, no_progress
from lagviz.var.fitting import fit
from lagviz.var.model import actuals, rmse
from lagviz.var.panel import Panel, as_panel
from lagviz.var.selection import selection_notes
from lagviz.var.settings import DEFAULT_SPLIT, SELECTING, Spec, Trial
from lagviz.var.sweeping import default_ks, score_table
from lagviz.wording import percent

# An error this many times the range of the data is no forecast at all.
_DIVERGING = 10


@dataclass(frozen=True, eq=False)
class Backtest:
    """One model on the test period. An origin is the last time that a forecast has seen.

    Attributes:
        rmse: pooled over all series, origins and steps.
        by_site, by_horizon, by_origin: the RMSE per series, per step ahead and per origin.
        forecasts: (origin, horizon) × series.
    """

    rmse: float
    by_site: pd.Series
    by_horizon: pd.Series
    by_origin: pd.Series
    forecasts: pd.DataFrame
    variables: int
    method: str
    p: int
    k: int | None
    horizon: int
    clip: tuple[float | None, float | None] | None
    max_step: float | None
    split: tuple[float, float]
    notes: tuple[str, ...]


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
) -> Backtest:
    """Fit on the training and validation rows, and score recursive forecasts on the test rows.

    `method` is "last", "ar", "var", "knn", "corr" or "pca". The last three take `k`; without it they use
    the k of the lowest validation error. The other arguments are those of `sweep`. Scores are on the data as
    prepared: `as_known` must be False.
    """
    if as_known:
        raise InputError(
            'as_known=True is not available. To keep later samples out of a fill, use fill="last".'
        )
    return run_backtest(
        as_panel(data), Spec(method, p, own, components), k, Trial(horizon, clip, max_step, split)
    )


def run_backtest(
    panel: Panel, spec: Spec, k: int | None, trial: Trial, progress: Progress = no_progress
) -> Backtest:
    rows, series = panel.values.shape
    fit_end = trial.ends(rows)[1]
    trial.check_rows(rows, 1 if spec.method == "last" else spec.p, fit_end, rows)
    notes = [*panel.caveats(fit_end, rows), *selection_notes(panel, spec, fit_end)]
    notes += trial.limit_notes(panel.values[:fit_end])
    if spec.method not in SELECTING:
        if k is not None:
            raise InputError(f"{spec.method} takes no k. Leave it out, or choose knn, corr or pca.")
    elif k is None:
        k = int(score_table(panel, spec, default_ks(panel, spec, trial), trial)["validation_rmse"].idxmin())
        notes.append(f"k = {k} has the lowest validation error.")
    else:
        k = spec.check_k(k, series)

    (model,) = fit(panel, spec, [k], fit_end, progress)
    starts = np.arange(fit_end, rows - trial.horizon + 1)
    forecasts, held = model.forecast(panel.values, starts, trial)
    errors = forecasts - actuals(panel.values, starts, trial.horizon)
    if held:
        notes.append(f"Of the forecasts of {spec.method}, {percent(held)} were held at a limit.")
    if rmse(errors) > _DIVERGING * np.ptp(panel.values) > 0:
        notes.append(f"The forecasts of {spec.method} diverge. Use fewer variables, or set forecast limits.")

    origins = panel.times[starts - 1].rename("origin")
    steps = pd.RangeIndex(1, trial.horizon + 1, name="horizon")

    def by(index: pd.Index, pooled: tuple[int, int]) -> pd.Series:
        return pd.Series(np.sqrt(np.mean(errors**2, axis=pooled)), index, name="rmse")

    return Backtest(
        rmse=rmse(errors),
        by_site=by(panel.names.rename("series"), (0, 1)),
        by_horizon=by(steps, (0, 2)),
        by_origin=by(origins, (1, 2)),
        forecasts=pd.DataFrame(
            forecasts.reshape(-1, series), pd.MultiIndex.from_product([origins, steps]), panel.names
        ),
        variables=spec.variables(k, series),
        method=spec.method,
        p=spec.p,
        k=k,
        horizon=trial.horizon,
        clip=trial.clip,
        max_step=trial.max_step,
        split=trial.split,
        notes=tuple(notes),
    )


def forecast_ahead(
    panel: Panel, spec: Spec, k: int | None, trial: Trial, progress: Progress = no_progress
) -> pd.DataFrame:
    """Time × series past the end of the data, from a fit on every row."""
    rows = len(panel.times)
    (model,) = fit(panel, spec, [k], rows, progress)
    times = panel.step.after(panel.times[-1], trial.horizon).rename(panel.times.name)
    return pd.DataFrame(model.forecast(panel.values, np.array([rows]), trial)[0][0], times, panel.names)
