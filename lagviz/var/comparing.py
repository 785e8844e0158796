"""Backtests side by side, and their forecasts for one series or a mean of several."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.errors import InputError
from lagviz.var.backtesting import Backtest
from lagviz.var.panel import Panel
from lagviz.wording import listing


def skill(errors: pd.Series, baseline: pd.Series | float) -> pd.Series:
    """The share of the baseline's error that is gone; undefined where the baseline makes none."""
    against = pd.Series(baseline, errors.index)
    return (1 - errors / against.where(against > 0)).rename("skill")


def comparison(tests: Mapping[str, Backtest]) -> pd.DataFrame:
    """A row per method. `wins` is the share of series on which it beats last."""
    last = tests["last"]
    rows = {
        method: (test.k, test.variables, test.rmse, (test.by_site < last.by_site).mean())
        for method, test in tests.items()
    }
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["k", "variables", "rmse", "wins"])
    table.insert(3, "skill", skill(table["rmse"], last.rmse))
    return table.astype({"k": "Int64"}).rename_axis("method")


def mean_weights(names: Sequence[str], attribute: pd.Series | None) -> tuple[pd.Series, list[str]]:
    """Weights that sum to 1: equal, or in proportion to a site attribute."""
    if attribute is None or len(names) == 1:
        return pd.Series(1 / len(names), names), []
    weights = attribute.reindex(names).astype(float)
    usable = (weights > 0) & np.isfinite(weights)
    if not usable.any():
        raise InputError(f"None of these sites has a positive {attribute.name}. Choose other weights.")
    left_out = listing(weights.index[~usable])
    notes = [f"Left out of the mean, having no positive {attribute.name}: {left_out}."] if left_out else []
    return weights[usable] / weights[usable].sum(), notes


@dataclass(frozen=True, eq=False)
class Paths:
    """`actual` spans all times. `forecasts` has a row per origin and horizon: time, forecast and actual."""

    actual: pd.Series
    forecasts: pd.DataFrame

    @property
    def rmse(self) -> float:
        return float(np.sqrt((self.by_horizon**2).mean()))

    @property
    def by_horizon(self) -> pd.Series:
        errors = self.forecasts["forecast"] - self.forecasts["actual"]
        return np.sqrt((errors**2).groupby("horizon").mean())


def forecast_paths(panel: Panel, test: Backtest, weights: pd.Series) -> Paths:
    columns = panel.names.get_indexer(weights.index)
    actual = pd.Series(panel.values[:, columns] @ weights.to_numpy(), panel.times, name="actual")
    index = test.forecasts.index
    rows = panel.times.get_indexer(index.get_level_values("origin")) + index.get_level_values("horizon")
    table = {
        "time": panel.times[rows],
        "forecast": test.forecasts[weights.index] @ weights,
        "actual": actual.to_numpy()[rows],
    }
    return Paths(actual, pd.DataFrame(table, index))
