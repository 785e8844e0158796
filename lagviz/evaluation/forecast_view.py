"""Forecasts with their intervals, for some series or their mean, in prepared or original units."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lagviz.core.arrays import held, mean_of_known, rmse
from lagviz.core.errors import InputError
from lagviz.core.phrases import listing
from lagviz.core.progress import Progress, no_progress, part_of
from lagviz.data.directions import TURN, around
from lagviz.data.panel import Panel
from lagviz.data.prepare import keeps_its_zero
from lagviz.evaluation.adjust.adjusted import limits_of, shifts_of
from lagviz.evaluation.adjust.limits import Limits
from lagviz.evaluation.adjust.shifts import Shifts, shift_season
from lagviz.evaluation.closed_times import open_ahead
from lagviz.evaluation.forecasts import Forecasts, through_test, through_validation
from lagviz.evaluation.intervals import USUAL_LEVEL, Period, prediction_bounds
from lagviz.evaluation.scores import relative_error
from lagviz.models.base import Model
from lagviz.models.trial import Trial

_LARGEST_POWER = 100
# In degrees. It keeps the bounds of a direction that could be any from meeting.
_HAIR = 0.5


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
class ForecastView:
    """One model's forecasts as they are shown. `weights` make one mean of the series; None keeps each.

    Intervals are made before the logarithm is undone, so they stay positive.
    """

    panel: Panel
    validation: Forecasts
    test: Forecasts
    weights: pd.Series | None
    original: bool = False
    level: float = USUAL_LEVEL
    clip: tuple[float | None, float | None] | None = None

    @classmethod
    def of(cls, panel: Panel, model: Model, trial: Trial, progress: Progress = no_progress) -> "ForecastView":
        """Of each series, in the prepared units."""
        validation = through_validation(panel, model, trial, part_of(progress, 0, 2))
        return cls(
            panel,
            validation,
            through_test(panel, model, trial, part_of(progress, 1, 2)),
            None,
            clip=trial.clip,
        )

    def history(self) -> pd.DataFrame:
        """Time × series: what the forecasts are held against, in the units shown. For `weights` of None."""
        return pd.DataFrame(self._shown(self._actual(self.test)), self.panel.times, self.panel.names)

    def test_relative_error(self) -> float:
        """In the units shown. A test period that is shorter than the horizon is scored as far as it goes."""
        test = self.test.whole if len(self.test.whole.starts) else self.test
        history = self._shown(self._actual(test))
        last = held(history)[test.starts - 1, None]
        ours, theirs = (each - test.against(history) for each in (self.values_of(test), last))
        return relative_error(self.panel.pooled(ours), self.panel.pooled(theirs))

    def times_ahead(self, horizon: int) -> pd.Index:
        return self.panel.step.after(self.panel.times[-1], horizon).rename(self.panel.times.name)

    def open_ahead(self, horizon: int) -> np.ndarray:
        """Marks the coming steps that are shown: the open ones, or all if none is."""
        is_open = open_ahead(self.panel, horizon)
        return is_open | ~is_open.any()

    def paths(self, series: str | None = None, intervals: dict[str, np.ndarray] | None = None) -> Paths:
        """Of the mean, or of one series if each is kept. `intervals` are the test's, if they are known."""
        test, times = self.test.whole, self.panel.times
        at = 0 if series is None else self.panel.names.get_loc(series)
        horizons = pd.RangeIndex(1, test.values.shape[1] + 1, name="horizon")
        origins, rows = (
            times[test.starts - 1].rename("origin"),
            (test.starts[:, None] + horizons.to_numpy() - 1).ravel(),
        )
        actual = self._shown(self._actual(test))[:, at]
        table = {
            name: values[..., at].ravel() for name, values in (intervals or self.with_interval(test)).items()
        }
        observed = actual[rows]
        if self._directions[at]:
            observed = around(observed, table["mean"])
        if self.original:
            known = test.panel.units.levels_before(test.starts)
        else:
            known = test.panel.recent(test.starts, 1)[0]
        return Paths(
            pd.Series(actual, times, name="actual"),
            pd.Series(self._shown(self._combined(known))[:, at], origins),
            pd.DataFrame(
                {"time": times[rows], **table, "actual": observed},
                pd.MultiIndex.from_product([origins, horizons]),
            ),
        )

    def future(self, ahead: Forecasts) -> pd.DataFrame:
        """Mean, lower and upper by time, of the weighted mean."""
        horizon = ahead.values.shape[1]
        parts = {name: values.ravel() for name, values in self.with_interval(ahead).items()}
        return pd.DataFrame(parts, self.times_ahead(horizon))[self.open_ahead(horizon)]

    def with_interval(self, forecasts: Forecasts) -> dict[str, np.ndarray]:
        """Mean, lower and upper, each start × step × series, in the units shown."""
        validation, test = (self._for_intervals(each) for each in (self.validation, self.test))
        wanted, actual = self._period(forecasts), self._actual(forecasts)
        lower, upper = prediction_bounds(validation, test, wanted, self.level, actual, self._has_zero)
        if shifts := self._shifts:
            # A leap that has only just come may be a lone wild value.
            doubts = shifts.doubts[forecasts.starts - 1, None]
            lower, upper = lower - np.maximum(doubts, 0), upper - np.minimum(doubts, 0)
        lower, upper = (self._held(each, forecasts) for each in (lower, upper))
        reach = np.where(self._directions, TURN / 2 - _HAIR, np.inf)
        return {
            "mean": self._shown(wanted.forecasts),
            "lower": self._shown(np.clip(lower, wanted.forecasts - reach, wanted.forecasts)),
            "upper": self._shown(np.clip(upper, wanted.forecasts, wanted.forecasts + reach)),
        }

    def values_of(self, forecasts: Forecasts) -> np.ndarray:
        """Start × step × series, in the units shown."""
        return self._shown(self._period(forecasts).forecasts)

    def _period(self, forecasts: Forecasts) -> Period:
        values, actual = self._forecast(forecasts), forecasts.against(self._actual(forecasts))
        if self._has_zero and not self.panel.has_zero:
            # Undoing a difference or a season can take a count below zero.
            values = self._limits(forecasts).held(values)
        if self._directions.any():
            actual = np.where(self._directions, around(actual, values), actual)
        return Period(forecasts.starts, values, actual)

    def _for_intervals(self, forecasts: Forecasts) -> Period:
        """Without errors from before a series began or across a shift, which say nothing of later ones."""
        period, has_begun = self._period(forecasts), ~np.isnan(held(self._actual(forecasts)))
        is_telling = has_begun[forecasts.starts - 1, None]
        if self._shifts:
            is_telling = is_telling & ~self._shifts.spanned(forecasts.starts, forecasts.steps)
        return (
            period
            if is_telling.all()
            else replace(period, actual=np.where(is_telling, period.actual, np.nan))
        )

    def _held(self, bounds: np.ndarray, forecasts: Forecasts) -> np.ndarray:
        """Within what the series can be, and within `clip`."""
        if self._has_zero:
            bounds = self._limits(forecasts).held(bounds)
        for limit, hold in zip(self.clip or (None, None), (np.maximum, np.minimum), strict=True):
            if limit is not None:
                bounds = hold(
                    bounds, self._forecast(replace(forecasts, values=np.full(forecasts.values.shape, limit)))
                )
        return bounds

    def _limits(self, forecasts: Forecasts) -> Limits:
        if (
            self.weights is None
            and not self.original
            and (own := limits_of(forecasts.panel, forecasts.starts))
        ):
            return own
        names = self.panel.names if self.weights is None else self.weights.index[:1]
        return Limits.of(self._actual(forecasts), forecasts.starts, names, self.panel.times, self._directions)

    @cached_property
    def _shifts(self) -> Shifts | None:
        if self.weights is None and not self.original:
            return shifts_of(self.test.panel)
        return Shifts.of(self._actual(self.test), self._directions, shift_season(self.test.panel))

    @property
    def _directions(self) -> np.ndarray:
        directions = self.panel.directions
        if self.weights is None:
            return directions
        return directions[self.panel.names.get_indexer(self.weights.index)].all(keepdims=True)

    def _forecast(self, forecasts: Forecasts) -> np.ndarray:
        """Start × step × series. If `original`, all of the recipe is undone but its logarithm."""
        if self.original:
            return self._combined(forecasts.panel.units.to_levels(forecasts.values, forecasts.starts))
        return self._combined(forecasts.values)

    def _actual(self, forecasts: Forecasts) -> np.ndarray:
        """Series are seldom all sampled at once, so a mean is held against the prepared values."""
        if self.weights is not None and len(self.weights) > 1:
            return self._combined(
                self.panel.units.levels()[: len(self.panel.times)] if self.original else self.panel.values
            )
        return self._combined(
            forecasts.panel.units.levels()[: len(self.panel.times)]
            if self.original
            else forecasts.panel.actual
        )

    @property
    def _has_zero(self) -> bool:
        """As `Panel.has_zero`, for the units that intervals are made in."""
        if not self.original:
            return self.panel.has_zero
        return not self.is_logged and keeps_its_zero(self.panel.data.raw or self.panel.data)

    @property
    def is_logged(self) -> bool:
        return self.original and self.panel.data.recipe is not None and self.panel.data.recipe.log10

    def _combined(self, values: np.ndarray) -> np.ndarray:
        """From … × series to … × 1, the weighted mean. Of logarithms, it is that of their values."""
        if self.weights is None:
            return values
        mean = (
            self._shown(values[..., self.panel.names.get_indexer(self.weights.index)])
            @ self.weights.to_numpy()
        )
        return (np.log10(mean) if self.is_logged else mean)[..., None]

    def _shown(self, values: np.ndarray) -> np.ndarray:
        return 10 ** np.clip(values, -_LARGEST_POWER, _LARGEST_POWER) if self.is_logged else values
