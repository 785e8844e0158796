"""One change of one driver, with all the numbers that its figure draws."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from lagviz.core.phrases import round_size
from lagviz.regression.effect.curves import Curves
from lagviz.regression.effect.result import Effect

_POSITIONS, _MOST_LAGS = 30, 80


@dataclass(frozen=True, eq=False)
class Comparison:
    """One driver at `at` instead of `base`. With `relative`, sizes are shares of the target."""

    result: Effect
    driver: str
    at: float
    base: float
    relative: bool

    @classmethod
    def usual(cls, result: Effect, driver: str) -> Self:
        """The one that the driver's sentence opens with."""
        at, base = result.table.loc[driver, ["at", "base"]]
        return cls(result, driver, float(at), float(base), result._wording[driver].relative)

    @property
    def curves(self) -> Curves:
        return self.result._curves(self.driver)

    @cached_property
    def peak(self) -> int | None:
        """The lag of the peak, for a driver whose totals make no sense as it could never stay so high."""
        usual = self.curves.comparisons[0]
        return None if self.curves.could_last(*usual) else self.curves.timing(*usual).peak

    @cached_property
    def by_value(self) -> pd.DataFrame:
        """The total, or the effect at the `peak`."""
        return self.curves.by_value(
            self.surface.index.to_numpy(), self.base, relative=self.relative, lag=self.peak
        )

    @cached_property
    def surface(self) -> pd.DataFrame:
        return self.result.surface(self.driver, self.base, self.relative)

    @cached_property
    def positions(self) -> list[float]:
        """Round values over the driver's range, for a slider."""
        low, high = self.curves.known[[0, -1]]
        unit = round_size((high - low) / _POSITIONS)
        size = next(each * unit for each in (1, 2, 5, 10) if (high - low) / (each * unit) <= 1.5 * _POSITIONS)
        values = np.arange(np.ceil(low / size), np.floor(high / size) + 1) * size
        return sorted({self.at, *(float(f"{each:.12g}") + 0.0 for each in values)})

    def is_usual(self, at: float) -> bool:
        """Whether axes make room for this value: not if it is among the rarest, or its total is absurd."""
        curves = self.curves
        is_sensible = self.peak is not None or curves.could_last(at, self.base)
        return at == self.at or (curves.usual[0] <= at <= curves.usual[-1] and is_sensible)

    @cached_property
    def lags(self) -> np.ndarray:
        """Those that are drawn. Of a long memory, the later ones lie further apart."""
        if (last := self.curves.last_lag) <= _MOST_LAGS:
            return np.arange(last + 1)
        return np.unique(np.geomspace(1, last + 1, _MOST_LAGS).round() - 1).astype(int)

    def by_lag(self, at: float) -> pd.DataFrame:
        """At the drawn lags, the effect and its total, or the share of that which has arrived."""
        table = self.curves.change(at, self.base, relative=self.relative, lags=self.lags)
        return table if self.peak is None else table.iloc[:, :3].join(self.curves.arrived(at, self.base))

    def numbers(self) -> pd.DataFrame:
        """As one table, whose index says which panel of the figure a row belongs to."""
        by_lag = self.result.change(self.driver, self.at, self.base, self.relative)
        by_lag = by_lag if self.peak is None else by_lag.join(self.curves.arrived(self.at, self.base))
        parts = {"by lag": by_lag.reset_index().assign(value=self.at)}
        if not self.curves.is_switch:
            totals = {"lower": "total_lower", "upper": "total_upper"} if self.peak is None else {}
            lag = self.curves.last_lag if self.peak is None else self.peak
            parts["by value"] = self.by_value.rename(columns=totals).reset_index().assign(lag=lag)
            parts["surface"] = self.surface.stack().rename("effect").reset_index()
        return (
            pd.concat(parts, names=["panel", "row"]).droplevel("row").set_index(["value", "lag"], append=True)
        )
