"""Fitted effects, applied to later values of their drivers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lagviz.core.arrays import convolved, mean_of_known
from lagviz.core.cache import FITS
from lagviz.core.errors import InputError
from lagviz.core.phrases import number
from lagviz.core.progress import Progress, no_progress
from lagviz.data.panel import Panel
from lagviz.question.variables import EVERYWHERE
from lagviz.regression.effect.by_hour import ByHour
from lagviz.regression.effect.effect import fitted, roughly_fitted
from lagviz.regression.effect.model import Model, SiteUnits
from lagviz.regression.effect.study import Study, study_on_step

_MANY_TIMES, _RARE = 4, 0.01


@dataclass(frozen=True, eq=False)
class Applied:
    """The effects of drivers on a panel. Arrays have all its series along their last axis.

    Attributes:
        model: None if no driver could be fitted.
        series: the places of the series that the model has as its sites.
        unusable: per driver that has no effect here, why.
        end: the row below which they were fitted.
    """

    model: Model | None
    series: np.ndarray
    unusable: dict[str, str]
    end: int
    by_hour: ByHour

    @classmethod
    def of(
        cls,
        panel: Panel,
        names: list[str],
        end: int,
        progress: Progress = no_progress,
        *,
        links_end: int | None = None,
    ) -> "Applied":
        """As `effect` finds them; or roughly so, from the links in the rows below `links_end`."""

        def compute() -> Applied:
            study, model, problem = study_before(panel, names, end), None, "There are too few rows."
            try:
                if study.drivers and links_end:
                    model = roughly_fitted(study, study_before(panel, names, links_end), progress)
                elif study.drivers:
                    model = fitted(study, progress=progress)[1]
            except InputError as error:
                problem = str(error)
            lacking = {
                name: study.unusable.get(name, problem)
                for name in names
                if not model or name not in model.names
            }
            return cls(
                model,
                panel.names.get_indexer(study.target.columns),
                lacking,
                end,
                ByHour.of(model, panel.step),
            )

        return FITS.remember(("applied", panel.key, tuple(names), end, links_end), compute)

    @property
    def names(self) -> list[str]:
        return self.model.names if self.model else []

    def scores(self, values: np.ndarray) -> np.ndarray:
        """The target's time × series on the model's scale; unknown if effects do not add up on that."""
        found = np.full(values.shape, np.nan)
        if (model := self.model) is not None and np.isinf(self._knee):
            found[:, self.series] = model.scale.apply(model.units.typical(values[:, self.series])[..., None])[
                ..., 0
            ]
        return found

    def added(self, paths: dict[str, np.ndarray]) -> np.ndarray:
        """Time × series × driver of `names`: what it adds to the target's scores beyond its usual share."""
        total = np.zeros((*next(iter(paths.values())).shape, len(self.names)))
        if (model := self.model) is None:
            return total
        usual = mean_of_known(
            np.where(np.isnan(model.fit.target)[..., None], np.nan, model.fit.contributions), 0
        )
        for at, (name, driver) in enumerate(zip(model.names, model.fit.drivers, strict=True)):
            typical = model.driver_units[name].typical(paths[name][:, self.series])
            factors = self.by_hour.factors(name, np.arange(len(total)))
            for site, series in enumerate(self.series):
                own = driver.contribution(self._curves[at], site, typical[:, site])
                total[:, series, at] = factors * (own - usual[site, at])
        return total

    def moved(self, values: np.ndarray, scores: np.ndarray, series: int | None = None) -> np.ndarray:
        """Values of the target, or of one `series` of it, with so much added on the model's scale."""
        if (model := self.model) is None or (series is not None and series not in self.series):
            return values

        def move(own: np.ndarray, added: np.ndarray, units: SiteUnits) -> np.ndarray:
            typical = units.typical(own)
            before = model.scale.apply(typical[..., None])[..., 0]
            if np.isinf(knee := self._knee):
                return units.own(model.in_units(before + added))
            # Above the knee, the scale goes on along its tangent.
            top = model.in_units(np.array(knee))
            slope = (top + model.scale.offset * model.scale.size) * model.scale.usual_change
            after = np.where(before > knee, knee + (typical - top) / slope, before) + added
            return units.own(model.in_units(np.minimum(after, knee)) + slope * np.maximum(after - knee, 0))

        if series is not None:
            return move(values, scores, SiteUnits(*(each[self.series == series] for each in model.units)))
        result = values.copy()
        result[..., self.series] = move(values[..., self.series], scores[..., self.series], model.units)
        return result

    def differences(
        self, plan: dict[str, np.ndarray], other: dict[str, np.ndarray], series: int
    ) -> np.ndarray:
        """Step × draw: what the `other` future adds to one series' scores, against the plan."""
        steps = len(next(iter(plan.values())))
        if (model := self.model) is None or series not in self.series:
            return np.zeros((steps, 1))
        site, total = list(self.series).index(series), np.zeros((steps, len(model.fit.pieces[0].size)))
        for name, driver, pieces in zip(model.names, model.fit.drivers, model.fit.pieces, strict=True):
            before, after = (
                model.driver_units[name].typical(each[name][:, self.series])[:, site]
                for each in (plan, other)
            )
            if np.array_equal(before, after, equal_nan=True) or np.isnan(driver.values[:, site]).all():
                continue
            heights = np.nan_to_num(driver.shapes.values.at(after) - driver.shapes.values.at(before))
            # Most draws share their shapes with others.
            count = heights.shape[1]
            shapes, place = np.unique(pieces.lag * count + pieces.value, return_inverse=True)
            by_lag = driver.shapes.lags.by_lag(shapes // count, min(steps - 1, driver.shapes.lags.max_lag))
            own = (convolved(heights[:, shapes % count], by_lag.T)[:, place] * pieces.size).sum(axis=2)
            # Before the first change there is nothing but rounding.
            own[~np.logical_or.accumulate(heights.any(axis=1))] = 0
            total += own * self.by_hour.factors(name, self.end + np.arange(steps))[:, None]
        return total

    def notes(self, names: list[str]) -> list[str]:
        """Where the effects of these drivers are applied otherwise than `effect` gives them."""
        notes = self.by_hour.notes(names)
        if self.model and names and np.isfinite(self._knee):
            top = number(float(self.model.in_units(np.array(self._knee))))
            notes.append(
                f"Above {top} at a typical site, which is rare, effects add to the target rather than "
                "multiply it. There they are smaller than on Effect."
            )
        return notes

    @cached_property
    def _knee(self) -> float:
        """The score above which effects add to the target rather than multiply it; mostly infinite.

        Where drivers multiply a target many times over, as rain does a river, rare floods would overshoot.
        """
        if (model := self.model) is None or not model.in_logs:
            return np.inf
        added = model.fit.rows.taken(model.fit.contributions).sum(axis=1) * model.scale.usual_change
        if added.max() - np.median(added) < np.log(_MANY_TIMES):
            return np.inf
        return float(np.quantile(model.fit.rows.taken(model.fit.target), 1 - _RARE))

    @cached_property
    def _curves(self) -> list[np.ndarray]:
        assert self.model is not None
        fit = self.model.fit
        return [driver.mean_curves(pieces) for driver, pieces in zip(fit.drivers, fit.pieces, strict=True)]


def study_before(panel: Panel, names: list[str], end: int) -> Study:
    """Of these drivers of a panel, in the rows below `end`."""

    def table(values: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(values[:end], panel.times[:end], panel.names)

    def of_driver(values: np.ndarray) -> pd.DataFrame:
        is_shared = np.array_equal(
            values[:end], values[:end, :1].repeat(values.shape[1], axis=1), equal_nan=True
        )
        return table(values).iloc[:, :1].set_axis([EVERYWHERE], axis=1) if is_shared else table(values)

    drivers = {name: of_driver(panel.drivers[name].values) for name in names}
    return study_on_step(str(panel.target), table(panel.actual), drivers, panel.step, has_zero=panel.has_zero)
