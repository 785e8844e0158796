"""From a study to its fit: the target's scale, and each site's units."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lagviz.core.arrays import mean_of_known
from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing
from lagviz.core.progress import Progress, part_of
from lagviz.data.transform import LOG, PLAIN, POWERS, Transform, are_amounts, suited_power
from lagviz.question.overlap import LEAST_VALUES
from lagviz.regression.effect.design import Driver, Rows
from lagviz.regression.effect.fit import Fit, final_fit, first_fit, straightened
from lagviz.regression.effect.lag_shapes import lag_shapes
from lagviz.regression.effect.rows import Calendar, level_shifts, rests_on_known, within_records
from lagviz.regression.effect.sampler import Shapes
from lagviz.regression.effect.study import Study
from lagviz.regression.effect.value_shapes import ValueShapes

AUTO, STRAIGHT, BENT = "auto", "straight", "bent"
# Sites count in units of their own if their spreads differ by more than this factor.
_ALIKE = 3
# Below this spread, as a share of the mean, logs and plain values give the same fit.
_NARROW = 0.2


class SiteUnits(NamedTuple):
    """Per site, how its values become those of a typical site: divided by `factors`, plus `offsets`."""

    factors: np.ndarray
    offsets: np.ndarray

    def typical(self, values: np.ndarray) -> np.ndarray:
        return values / self.factors + self.offsets

    def own(self, values: np.ndarray) -> np.ndarray:
        return (values - self.offsets) * self.factors


@dataclass(frozen=True, eq=False)
class Model:
    """The drivers of `fit` are in the order of `names`.

    Attributes:
        scale: the transform of the target.
        units, driver_units: those of the target and of each driver. They change nothing if sites are alike.
        is_amount, is_count: whether the target's zero means none and it is hardly ever less; and is whole.
    """

    names: list[str]
    fit: Fit
    scale: Transform
    units: SiteUnits
    driver_units: dict[str, SiteUnits]
    is_amount: bool
    is_count: bool
    notes: list[str]

    @property
    def in_logs(self) -> bool:
        return self.scale.power == LOG

    @cached_property
    def largest_change(self) -> float:
        """On the model's scale: twice the target's range, and in logs no more than a tenfold change."""
        rows, target = self.fit.rows, self.fit.rows.taken(self.fit.target)
        span = 2 * float(np.median([np.ptp(target[part]) for part in rows.parts]))
        return min(span, float(np.log(10) / self.scale.usual_change)) if self.in_logs else span

    @cached_property
    def levels(self) -> tuple[float, float, float]:
        """On the model's scale: the target's 5% quantile, its mean and its 95% quantile."""
        target = self.fit.rows.taken(self.fit.target)
        return float(np.quantile(target, 0.05)), float(target.mean()), float(np.quantile(target, 0.95))

    def in_units(self, scores: np.ndarray) -> np.ndarray:
        """Values on the model's scale, in the target's units at a typical site."""
        values = self.scale.undo(np.asarray(scores)[..., None])[..., 0]
        # The log of an amount goes on below its zero, which the amount cannot.
        return np.maximum(values, 0) if self.in_logs and self.is_amount else values


def model_of(
    study: Study,
    max_lag: int,
    peaks: dict[str, int],
    shape: str,
    transform: str | None,
    progress: Progress,
    *,
    is_rough: bool = False,
) -> Model:
    """`peaks` holds the lag of each link, the clearest first. Around it, lags count one by one."""
    # Of drivers that tell much the same, the first gets the first claim to an effect.
    names, notes = list(dict.fromkeys([*study.given, *peaks, *study.drivers])), list[str]()
    units = _site_units(study.name, study.target.to_numpy(), notes)
    driver_units = {name: _site_units(name, study.at_sites(name), notes) for name in names}
    target = units.typical(study.target.to_numpy())
    values = {name: driver_units[name].typical(study.at_sites(name)) for name in names}
    is_amount = bool(are_amounts(target.reshape(-1, 1))[0])
    is_count = study.has_zero and _are_counts(study.target.to_numpy())

    def first(rows: Rows) -> tuple[Transform, Fit]:
        """On the scale that is likelier."""
        found = []
        for power in _powers(study, target, transform, is_amount=is_amount, is_count=is_count):
            scale = _scale(target, power)
            drivers = [
                _driver(values[name], max_lag, peaks.get(name, 0), shape, in_logs=power == LOG)
                for name in names
            ]
            found.append((scale, first_fit(drivers, scale.apply(target[..., None])[..., 0], rows)))
        return min(found, key=lambda each: each[1].errors.deviance + _stretch(each[0], rows.taken(target)))

    calendar, usable = Calendar.of(study), within_records(target, list(values.values()))
    scale, fit = first(calendar.rows(usable))
    if shifts := level_shifts(fit):
        calendar = replace(calendar, shifts=shifts)
        scale, fit = first(calendar.rows(usable))
    progress(0.3)
    sound = usable & rests_on_known(fit)
    rows = calendar.rows(sound if sound.sum(axis=0).max() >= LEAST_VALUES else usable)
    fit = final_fit(
        fit, rows, may_straighten=shape == AUTO, is_rough=is_rough, progress=part_of(progress, 1, 2)
    )
    if lost := int(study.target.count().sum()) - sum(map(len, rows.times)):
        notes.append(
            f"Left out, as the drivers before them are not known: {counted(lost, 'value')} of {study.name}."
        )
    if gappy := [name for name in names if np.isnan(values[name][usable]).any()]:
        notes.append(f"In the lags of the other rows, a straight line bridges the gaps of {listing(gappy)}.")
    notes.append(calendar.note)
    if scale.power == LOG:
        notes.append(f"{study.name} is on a log scale, so effects multiply it.")
    is_amount = is_amount and (study.has_zero or scale.power == LOG)
    return Model(names, fit, scale, units, driver_units, is_amount, is_count, notes)


def _scale(target: np.ndarray, power: float) -> Transform:
    """One for all sites, which puts the target between −1 and 1."""
    scale = Transform.of_power(target.reshape(-1, 1), power)
    scores = scale.apply(target[..., None])
    return replace(
        scale, centre=np.nanmean(scores), usual_change=np.nanmax(np.abs(scores - np.nanmean(scores)))
    )


def _stretch(scale: Transform, values: np.ndarray) -> float:
    """What a deviance on this scale lacks to be one of the values themselves: from the Jacobian."""
    slopes = np.abs(values) + scale.offset * scale.size if scale.power == LOG else np.ones(len(values))
    return 2 * float(np.log(slopes * scale.usual_change).sum())


def _driver(values: np.ndarray, max_lag: int, peak: int, shape: str, *, in_logs: bool) -> Driver:
    shapes = ValueShapes.of(values[~np.isnan(values)], in_logs=in_logs)
    driver = Driver(values, Shapes(lag_shapes(max_lag, min(peak, max_lag)), shapes))
    return straightened(driver) if shape == STRAIGHT else driver


def _site_units(name: str, values: np.ndarray, notes: list[str]) -> SiteUnits:
    """Of time × site, against the median site. Amounts go by their means, and others by their spreads."""
    size = np.fmax.reduce(np.abs(values), axis=None)
    spreads = np.sqrt(mean_of_known((values / size - mean_of_known(values / size, axis=0)) ** 2, axis=0))
    known = spreads[spreads > 0]
    if np.quantile(known, 0.95) <= _ALIKE * np.quantile(known, 0.05):
        return SiteUnits(np.ones(len(spreads)), np.zeros(len(spreads)))
    notes.append(
        f"{name} differs much in size between sites, so each counts in its own units. "
        "Sizes are for a typical site."
    )
    means = mean_of_known(values / size, axis=0)
    if are_amounts(values)[spreads > 0].all():
        factors = np.where(spreads > 0, means / np.median(means[spreads > 0]), 1)
        return SiteUnits(factors, np.zeros(len(spreads)))
    factors = np.where(spreads > 0, spreads / np.median(known), 1)
    return SiteUnits(factors, size * np.nan_to_num(np.nanmedian(means / factors) - means / factors))


def _are_counts(values: np.ndarray) -> bool:
    known = values[~np.isnan(values)]
    return bool((known >= 0).all() and (known == known.round()).all() and known.max() > 1)


def _powers(
    study: Study, target: np.ndarray, transform: str | None, *, is_amount: bool, is_count: bool
) -> list[float]:
    """The scales to try. The likelihood chooses between two."""
    if transform == "log" and not is_amount:
        raise InputError(f"{study.name} is often negative, so it has no log. Keep it on its plain scale.")
    if transform is not None:
        return [POWERS[transform]]
    if not (study.has_zero and is_amount) or (target == 0).sum() > np.isfinite(target).sum() / 4:
        return [PLAIN]
    if np.nanmedian(np.nanstd(target / np.nanmean(target, axis=0), axis=0)) < _NARROW:
        return [LOG if is_count else PLAIN]
    return [PLAIN, LOG] if is_count or suited_power(target) == LOG else [PLAIN]
