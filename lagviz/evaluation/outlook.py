"""Forecasts with their intervals, for some series or their mean, in prepared or original units."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.arrays import mean_of_known, rmse
from lagviz.core.errors import InputError
from lagviz.core.phrases import listing
from lagviz.data.panel import Panel
from lagviz.evaluation.forecasts import Forecasts, actuals
from lagviz.evaluation.intervals import USUAL_LEVEL, Record, half_widths

_LARGEST_POWER = 100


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
    """`actual` spans all times, and `known` is the value at each origin as it was known then.

    `forecasts` has a row per origin and horizon: time, mean, lower, upper and actual.
    """

    actual: pd.Series
    known: pd.Series
    forecasts: pd.DataFrame

    @property
    def rmse(self) -> float:
        return rmse((self.forecasts["mean"] - self.forecasts["actual"]).to_numpy())

    @property
    def coverage(self) -> float:
        scored = self.forecasts.dropna()
        return float(
            mean_of_known(scored["actual"].between(scored["lower"], scored["upper"]).to_numpy(float))
        )


@dataclass(frozen=True, eq=False)
class Outlook:
    """One model's forecasts as they are shown. `weights` make one mean of the series; None keeps each.

    Intervals are made before the logarithm is undone, so they stay positive.
    """

    panel: Panel
    validation: Forecasts
    test: Forecasts
    weights: pd.Series | None
    original: bool = False
    level: float = USUAL_LEVEL

    def paths(self) -> Paths:
        test, times = self.test, self.panel.times
        horizons = pd.RangeIndex(1, test.values.shape[1] + 1, name="horizon")
        origins, rows = (
            times[test.starts - 1].rename("origin"),
            (test.starts[:, None] + horizons.to_numpy() - 1).ravel(),
        )
        actual = self._shown(self._actual(test))[:, 0]
        table = {name: values.ravel() for name, values in self._with_interval(test).items()}
        if self.original:
            known = test.panel.units.levels_before(test.starts)
        else:
            known = test.panel.recent(test.starts, 1)[0]
        return Paths(
            pd.Series(actual, times, name="actual"),
            pd.Series(self._shown(self._combined(known))[:, 0], origins),
            pd.DataFrame(
                {"time": times[rows], **table, "actual": actual[rows]},
                pd.MultiIndex.from_product([origins, horizons]),
            ),
        )

    def future(self, ahead: Forecasts) -> pd.DataFrame:
        """Mean, lower and upper by time, and by series if each is kept."""
        index = self.panel.step.after(self.panel.times[-1], ahead.values.shape[1]).rename(
            self.panel.times.name
        )
        if self.weights is None:
            index = pd.MultiIndex.from_product([index, self.panel.names.rename("series")])
        return pd.DataFrame(
            {name: values.ravel() for name, values in self._with_interval(ahead).items()}, index
        )

    def _with_interval(self, forecasts: Forecasts) -> dict[str, np.ndarray]:
        """Mean, lower and upper, each start × step × series, in the units shown."""
        middle = self._forecast(forecasts)
        widths = half_widths(
            self._record(self.validation), self._record(self.test), forecasts.starts, self.level
        )
        return {
            name: self._shown(middle + side * widths)
            for name, side in (("mean", 0), ("lower", -1), ("upper", 1))
        }

    def _record(self, forecasts: Forecasts) -> Record:
        actual = actuals(self._actual(forecasts), forecasts.starts, forecasts.values.shape[1])
        return forecasts.starts, self._forecast(forecasts) - actual

    def _forecast(self, forecasts: Forecasts) -> np.ndarray:
        """Start × step × series. If `original`, all of the recipe is undone but its logarithm."""
        if self.original:
            return self._combined(forecasts.panel.units.to_levels(forecasts.values, forecasts.starts))
        return self._combined(forecasts.values)

    def _actual(self, forecasts: Forecasts) -> np.ndarray:
        """Series are seldom all sampled at once, so a mean is held against the prepared values."""
        if self.weights is not None and len(self.weights) > 1:
            return self._combined(self.panel.units.levels() if self.original else self.panel.values)
        return self._combined(forecasts.panel.units.levels() if self.original else forecasts.panel.actual)

    @property
    def _logged(self) -> bool:
        return self.original and self.panel.data.recipe is not None and self.panel.data.recipe.log10

    def _combined(self, values: np.ndarray) -> np.ndarray:
        """From … × series to … × 1, the weighted mean. Of logarithms, it is that of their values."""
        if self.weights is None:
            return values
        mean = (
            self._shown(values[..., self.panel.names.get_indexer(self.weights.index)])
            @ self.weights.to_numpy()
        )
        return (np.log10(mean) if self._logged else mean)[..., None]

    def _shown(self, values: np.ndarray) -> np.ndarray:
        return 10 ** np.clip(values, -_LARGEST_POWER, _LARGEST_POWER) if self._logged else values
