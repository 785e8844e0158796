"""Models side by side, and one model under several ways of refitting."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.progress import Progress, no_progress, part_of
from lagviz.data.panel import Panel
from lagviz.evaluation.backtest_result import Backtest
from lagviz.evaluation.forecasts import on_test, on_validation
from lagviz.evaluation.score_table import score_column
from lagviz.evaluation.scores import score_on
from lagviz.models.base import Model
from lagviz.models.last import baseline
from lagviz.models.trial import Trial

_FACTORS = (0.9, 0.95, 0.98, 0.99, 0.995, 1.0)
_WINDOWS = 6
_SHORTEST_WINDOW = 15
_MOST_ORIGINS, _MOST_COSTLY_ORIGINS = 24, 6


def comparison(tests: Mapping[str, Backtest]) -> pd.DataFrame:
    """A row per method. `wins` is the share of the scored series on which it beats last."""
    last = tests["last"]
    columns = [
        "k",
        "penalty",
        "variables",
        "validation_rmse",
        "rmse",
        "validation_skill",
        "skill",
        "p_value",
        "coverage",
    ]
    table = pd.DataFrame(
        [[getattr(test, name) for name in columns] for test in tests.values()], list(tests), columns
    )
    # A model with drivers may have forecast their series too.
    errors = (test.by_site.reindex(last.by_site.index) for test in tests.values())
    wins = [(each < last.by_site).sum() / last.by_site.count() for each in errors]
    return table.assign(wins=wins).astype({"k": "Int64"}).rename_axis("method")


def recommended(tests: Mapping[str, Backtest], *, relative: bool = False) -> str:
    """By validation RMSE or relative error alone. Of equals, the first."""
    return min(tests, key=lambda method: getattr(tests[method], score_column(relative)))


def refitting_curve(
    panel: Panel,
    model: Model,
    trial: Trial,
    setting: str,
    progress: Progress = no_progress,
    *,
    relative: bool = False,
) -> tuple[pd.DataFrame, pd.DataFrame, int]:
    """The validation and test RMSE or relative error against "window" or "forgetting".

    Second come those of the usual fit and of last. Each origin costs a fit, so only every so many are used.
    That number comes third.
    """
    fit_end, score_end, _ = trial.periods(panel)
    most = _MOST_COSTLY_ORIGINS if model.is_costly else _MOST_ORIGINS
    every = math.ceil((score_end - fit_end - trial.horizon + 1) / most)
    shortest = min(max(_SHORTEST_WINDOW, 3 * model.lags, 2 * trial.horizon), fit_end)
    windows = np.unique(np.geomspace(shortest, fit_end, _WINDOWS).round().astype(int)).tolist()
    levels: list[Any] = windows if setting == "window" else list(_FACTORS)

    def errors(each: Model, how: Trial, report: Progress = no_progress) -> dict[str, float]:
        periods = {"validation": on_validation, "test": on_test}
        return {
            name: score_on(
                partial(run, every=every), panel, each, how, part_of(report, at, 2), relative=relative
            )
            for at, (name, run) in enumerate(periods.items())
        }

    curve = [
        errors(model, replace(trial, **{setting: level}), part_of(progress, at, len(levels)))
        for at, level in enumerate(levels)
    ]
    references = pd.DataFrame([errors(model, trial), errors(baseline(panel), trial)], ["usual fit", "last"])
    return pd.DataFrame(curve, pd.Index(levels, name=setting)), references, every
