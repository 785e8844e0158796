"""From a study to its fit: the target's scale, each site's units, the calendar and the rows."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lagviz.core.arrays import mean_of_known
from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing
from lagviz.core.progress import Progress, part_of
from lagviz.correlation.link.sides import Side, as_paired
from lagviz.correlation.shock_fit import CalendarTerms
from lagviz.data.seasons import Cycle
from lagviz.data.transform import LOG, PLAIN, POWERS, Transform, are_amounts, suited_power
from lagviz.question.overlap import LEAST_VALUES
from lagviz.regression.effect.design import Driver, Rows
from lagviz.regression.effect.fit import Fit, final_fit, first_fit, straightened
from lagviz.regression.effect.lag_shapes import lag_shapes
from lagviz.regression.effect.sampler import Shapes
from lagviz.regression.effect.study import Study
from lagviz.regression.effect.value_shapes import ValueShapes

AUTO, STRAIGHT, BENT = "auto", "straight", "bent"
# Sites count in units of their own if their spreads differ by more than this factor.
_ALIKE = 3
# Below this spread, as a share of the mean, logs and plain values give the same fit.
_NARROW = 0.2
# A row is left out if more than this share of a driver's effect on it rests on values that are not known.
_MOST_UNKNOWN = 0.1
_LEAST_ROWS_PER_SITE = 10


@dataclass(frozen=True, eq=False)
class Model:
    """The drivers of `fit` are in the order of `names`.

    Attributes:
        scale: the transform of the target.
        units: per site, the size of the target there over that at a typical site, or 1 if sites are alike.
        is_amount, is_count: whether the target's zero means none and it is hardly ever less; and is whole.
    """

    names: list[str]
    fit: Fit
    scale: Transform
    units: np.ndarray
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

    def in_units(self, scores: np.ndarray) -> np.ndarray:
        """Values on the model's scale, in the target's units at a typical site."""
        return self.scale.undo(np.asarray(scores)[..., None])[..., 0]


def model_of(
    study: Study, max_lag: int, peaks: dict[str, int], shape: str, transform: str | None, progress: Progress
) -> Model:
    """`peaks` holds the lag of each driver's link, around which lags count one by one."""
    names, notes = [*study.drivers, *study.given], list[str]()
    target, units = _in_typical_units(study.name, study.target.to_numpy(), notes)
    values = {name: _in_typical_units(name, study.at_sites(name), notes)[0] for name in names}
    cycles = _cycles(study)
    usable = ~np.isnan(target)
    for name in names:
        known = ~np.isnan(values[name])
        begun = np.maximum.accumulate(known) & np.maximum.accumulate(known[::-1])[::-1]
        usable &= begun | ~known.any(axis=0) & (len(names) > 1)
    rows = _rows(study, usable, cycles)

    def fitted(power: float) -> tuple[float, Transform, Fit]:
        scale = Transform.of_power(target.reshape(-1, 1), power)
        scores = scale.apply(target[..., None])[..., 0]
        scale = replace(
            scale, centre=mean_of_known(scores), usual_change=np.nanmax(np.abs(scores - np.nanmean(scores)))
        )
        drivers = [
            _driver(values[name], max_lag, peaks.get(name, 0), shape, in_logs=power == LOG) for name in names
        ]
        fit = first_fit(drivers, scale.apply(target[..., None])[..., 0], rows)
        stretch = np.log(np.abs(rows.taken(target)) + scale.offset * scale.size) if power == LOG else 0
        return (
            fit.errors.deviance
            + 2 * np.sum(stretch + np.log(scale.usual_change) * np.ones(len(fit.errors.left))),
            scale,
            fit,
        )

    is_amount = study.has_zero and bool(are_amounts(target.reshape(-1, 1))[0])
    is_count = study.has_zero and _are_counts(study.target.to_numpy())
    _, scale, fit = min(
        map(fitted, _powers(study, target, transform, is_count=is_count)), key=lambda each: each[0]
    )
    progress(0.3)
    settled = _rows(study, usable & _rests_on_known(fit), cycles)
    if lost := int(study.target.count().sum()) - sum(map(len, settled.times)):
        notes.append(
            f"Left out, as the drivers before them are not known: {counted(lost, 'value')} of {study.name}."
        )
    if gappy := [name for name in names if np.isnan(rows.taken(values[name])).any()]:
        notes.append(f"In the lags of the other rows, a straight line bridges the gaps of {listing(gappy)}.")
    fit = final_fit(fit, settled, [shape == AUTO] * len(names), part_of(progress, 1, 2))
    return Model(
        names,
        fit,
        scale,
        units,
        is_amount or scale.power == LOG,
        is_count,
        [*notes, _calendar_note(study, cycles, scale)],
    )


def _driver(values: np.ndarray, max_lag: int, peak: int, shape: str, *, in_logs: bool) -> Driver:
    shapes = ValueShapes.of(values[~np.isnan(values)], in_logs=in_logs)
    driver = Driver(values, Shapes(lag_shapes(max_lag, min(peak, max_lag)), shapes))
    return straightened(driver) if shape == STRAIGHT else driver


def _in_typical_units(name: str, values: np.ndarray, notes: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Time × site with each site's spread made that of the median site, unless they are alike; the factors."""
    size = np.fmax.reduce(np.abs(values), axis=None)
    spreads = np.sqrt(mean_of_known((values / size - mean_of_known(values / size, axis=0)) ** 2, axis=0))
    known = spreads[spreads > 0]
    if np.quantile(known, 0.95) <= _ALIKE * np.quantile(known, 0.05):
        return values, np.ones(len(spreads))
    notes.append(
        f"{name} differs much in size between sites, so each counts in its own units. Sizes are for a typical site."
    )
    factors = np.where(spreads > 0, spreads / np.median(known), 1)
    scaled = values / factors
    if not are_amounts(values)[spreads > 0].all():
        means = mean_of_known(scaled, axis=0)
        scaled = scaled - means + np.nanmedian(means)
    return scaled, factors


def _are_counts(values: np.ndarray) -> bool:
    known = values[~np.isnan(values)]
    return bool((known >= 0).all() and (known == known.round()).all() and known.max() > 1)


def _powers(study: Study, target: np.ndarray, transform: str | None, *, is_count: bool) -> list[float]:
    """The scales to try. The likelihood chooses between two."""
    is_amount = bool(are_amounts(target.reshape(-1, 1))[0])
    if transform == "log" and not is_amount:
        raise InputError(f"{study.name} is often negative, so it has no log. Keep it on its plain scale.")
    if transform is not None:
        return [POWERS[transform]]
    if not (study.has_zero and is_amount) or (target == 0).sum() > np.isfinite(target).sum() / 4:
        return [PLAIN]
    if np.nanmedian(np.nanstd(target / np.nanmean(target, axis=0), axis=0)) < _NARROW:
        return [LOG if is_count else PLAIN]
    return [PLAIN, LOG] if is_count or suited_power(target) == LOG else [PLAIN]


def _cycles(study: Study) -> list[Cycle]:
    """The target's calendar, and those of its other cycles that the test of a link takes out."""
    target = study.sides[study.name]
    sides: list[Side] = [as_paired(study.sides[name], target)[1] for name in study.drivers]
    found = target.shocks.cycles
    common = {
        each
        for cycles in found
        for each in cycles
        if each.name and 4 * sum(each in other for other in found) >= len(found)
    }
    common -= {replace(each, doubtful=True) for each in common if not each.doubtful}
    lines = next((each.cycles(0) for each in sides if each.steady and each.lines), [])
    return [*common, *(each for each in lines if each.name is None)]


def _rows(study: Study, usable: np.ndarray, cycles: list[Cycle]) -> Rows:
    usable = usable & (usable.sum(axis=0) >= _LEAST_ROWS_PER_SITE)
    if (count := int(usable.sum(axis=0).max())) < LEAST_VALUES:
        raise InputError(
            f"Too few rows: {study.name} has {counted(count, 'value')} while all its drivers are known, and "
            f"{LEAST_VALUES} are needed. Choose fewer drivers or a longer period."
        )
    terms = CalendarTerms.of(study.target.index, study.step)
    times = [np.flatnonzero(column) for column in usable.T]
    sites = [site for site, each in enumerate(times) if len(each)]
    return Rows(
        sites, [times[site] for site in sites], [terms.columns(cycles, times[site]) for site in sites]
    )


def _rests_on_known(fit: Fit) -> np.ndarray:
    """Time × site: whether the drivers' effects there come from values that were observed.

    Where most rows would fail that, as with a driver that is sampled twice a week, the better ones stay.
    """
    from scipy.signal import fftconvolve

    unknown = np.zeros(fit.target.shape)
    for driver, pieces in zip(fit.drivers, fit.pieces, strict=True):
        known = driver.values[~np.isnan(driver.values)]
        terms = driver.shapes.values.terms(np.quantile(known, np.linspace(0, 1, 21)))
        weights = (driver.mean_curves(pieces) @ terms.T).var(axis=1)
        seen = fftconvolve(~np.isnan(driver.values) * 1.0, weights[:, None], axes=0)[: len(unknown)]
        unknown = np.maximum(
            unknown, (1 - seen / (weights.sum() or 1)) * ~np.isnan(driver.values).all(axis=0)
        )
    return unknown <= max(_MOST_UNKNOWN, np.quantile(fit.rows.taken(unknown), 0.6) + 1e-9)


def _calendar_note(study: Study, cycles: list[Cycle], scale: Transform) -> str:
    kinds = sorted({f"its {each.described(study.step)}" for each in cycles if not each.doubtful})
    waves = ["a smooth wave of a year"] * any(each.doubtful for each in cycles)
    allowed = listing(
        [f"the trend of {study.name}", *kinds, *waves, *study.given, "the memory of its errors"], 12
    )
    logs = f" {study.name} is on a log scale, so effects multiply it." if scale.power == LOG else ""
    return f"Allowed for: {allowed}.{logs}"
