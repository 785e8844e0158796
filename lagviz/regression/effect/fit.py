"""Fitting the model: its errors and its pieces in turn, and then the draws."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lagviz.core.progress import Progress
from lagviz.correlation.wild_values import spread_of, without_spikes
from lagviz.data.anova import orthonormal
from lagviz.data.autoregression import hac_bandwidth, newey_west
from lagviz.regression.effect.design import Driver, Rows, gram_of
from lagviz.regression.effect.noise import Noise, noise_of
from lagviz.regression.effect.sampler import Gram, Pieces, Sampler

_FIRST_SWEEPS, _WARM_UP, _SWEEPS, _ROUGH_SWEEPS = 12, 10, 120, 48
_MOST_ROUNDS = 3
# In deviance: another round follows if the errors' memory fits better by this much.
_WORTH_A_ROUND = 20
# In standard deviations. A wilder error counts as if it were no larger.
_WILD = 3.5
# The errors' memory is itself estimated, and comes out too short when they hold few independent values.
_MEMORY_COST, _MOST_FOR_MEMORY = 15, 1.3
# A driver bends if at least this share of the draws say so.
_SURELY = 0.95


@dataclass(frozen=True, eq=False)
class Errors:
    """What a fit leaves over, by row.

    Attributes:
        left: the target less the calendar and the drivers; `white` is that without its memory.
        sizes: the standard deviation of the errors at the row's site.
        weights: below 1 for a wild error.
        evenness: lower at a site whose quiet errors would otherwise decide the curve of all.
        between: the standard error that differences between sites add to an effect, as a share of it.
        deviance: twice the negative log likelihood.
        caution: per driver, its sandwich variance over its plain one, and at least 1.
        drivers: row × driver, its contribution beyond the calendar, whitened as the errors are.
    """

    noise: Noise
    left: np.ndarray
    white: np.ndarray
    sizes: np.ndarray
    weights: np.ndarray
    evenness: np.ndarray
    between: float
    deviance: float
    caution: np.ndarray
    drivers: np.ndarray

    def whitening(self) -> Any:
        return self.noise.matrix().multiply((self.weights * self.evenness / self.sizes)[:, None]).tocsr()


@dataclass(frozen=True, eq=False)
class Fit:
    """`target` is time × site, on the model's scale. `contributions` is time × site × driver."""

    drivers: list[Driver]
    target: np.ndarray
    rows: Rows
    pieces: list[Pieces]
    contributions: np.ndarray
    errors: Errors


def first_fit(drivers: list[Driver], target: np.ndarray, rows: Rows) -> Fit:
    """A rough one, from the errors of the calendar alone."""
    errors = errors_of(target, np.zeros((*target.shape, 0)), rows, None)
    errors = replace(errors, weights=np.ones(len(errors.left)), caution=np.ones(len(drivers)))
    start = Fit(drivers, target, rows, [], np.zeros((*target.shape, len(drivers))), errors)
    return _with_errors(_drawn(start, _gram(start), _FIRST_SWEEPS, _FIRST_SWEEPS))


def final_fit(fit: Fit, rows: Rows, *, may_straighten: bool, is_rough: bool, progress: Progress) -> Fit:
    """From a first fit, on these rows. With `may_straighten`, a driver bends only if it surely does."""
    if rows.parts != fit.rows.parts:
        fit = replace(fit, rows=rows, errors=errors_of(fit.target, fit.contributions, rows, fit.errors.noise))
    for done in range(_MOST_ROUNDS):
        progress(done / (_MOST_ROUNDS + 1))
        gram, before = _gram(fit), fit.errors
        fit = _with_errors(_drawn(fit, gram, _FIRST_SWEEPS, 2 * _FIRST_SWEEPS))
        scaled = fit.errors.left / fit.errors.sizes
        if before.noise.deviance(scaled) - fit.errors.noise.deviance(scaled) < _WORTH_A_ROUND:
            break
    progress(_MOST_ROUNDS / (_MOST_ROUNDS + 1))
    drivers = [
        straightened(each) if may_straighten and not _bends(each, pieces) else each
        for each, pieces in zip(fit.drivers, fit.pieces, strict=True)
    ]
    fit = _drawn(replace(fit, drivers=drivers), gram, _WARM_UP, _ROUGH_SWEEPS if is_rough else _SWEEPS)
    factors = np.random.default_rng(0).standard_normal((len(fit.pieces[0].size), 1))
    factors = 1 + fit.errors.between * (factors - factors.mean())
    return replace(fit, pieces=[replace(each, size=each.size * factors) for each in fit.pieces])


def straightened(driver: Driver) -> Driver:
    values = driver.shapes.values
    return replace(driver, shapes=replace(driver.shapes, values=values.only(values.straight)))


def _bends(driver: Driver, pieces: Pieces) -> bool:
    bent = ~driver.shapes.values.straight[pieces.value] & (pieces.size != 0)
    return bool(bent.any(axis=1).mean() >= _SURELY)


def _gram(fit: Fit) -> Gram:
    return gram_of(fit.drivers, fit.rows.taken(fit.target), fit.rows, fit.errors.whitening())


def _drawn(fit: Fit, gram: Gram, warm_up: int, sweeps: int) -> Fit:
    sampler = Sampler(gram, [each.shapes for each in fit.drivers], fit.errors.caution, fit.pieces or None)
    pieces, contributions = sampler.run(warm_up, sweeps), np.empty(fit.contributions.shape)
    for at, (driver, own) in enumerate(zip(fit.drivers, pieces, strict=True)):
        curves = driver.mean_curves(own)
        for site in range(fit.target.shape[1]):
            contributions[:, site, at] = driver.contribution(curves, site)
    return replace(fit, pieces=pieces, contributions=contributions)


def _with_errors(fit: Fit) -> Fit:
    return replace(fit, errors=errors_of(fit.target, fit.contributions, fit.rows, fit.errors.noise))


def errors_of(target: np.ndarray, contributions: np.ndarray, rows: Rows, before: Noise | None) -> Errors:
    """The errors' memory and size, given the drivers. The calendar is fitted under the noise `before`."""
    parts, drivers = rows.parts, rows.taken(contributions)
    left = rows.taken(target) - drivers.sum(axis=1)
    whitening = (
        replace(before, spacing=rows.spacing) if before else Noise(np.zeros_like, 0, rows.spacing)
    ).matrix()
    floor, sizes = 1e-7 * rows.taken(target).std(), np.empty(len(left))
    for part, calendar in zip(parts, rows.calendars, strict=True):
        own = whitening[part, part]
        columns = own @ calendar.T
        left[part] -= (
            np.linalg.lstsq(columns.T @ columns, columns.T @ (own @ left[part]), 1e-10)[0] @ calendar
        )
        sizes[part] = max(spread_of(left[part]), floor)
    calm = np.concatenate([without_spikes(left[part] / sizes[part]) for part in parts])
    noise = noise_of(calm, rows.spacing)
    whitening = noise.matrix()
    white = whitening @ left
    for part in parts:
        sizes[part] = max(spread_of(white[part]), floor)
    white /= sizes
    deviance = noise.deviance(left / sizes) + 2 * np.log(sizes).sum()
    weights = _WILD / np.maximum(np.abs(white), _WILD)
    scores = whitening @ drivers * (weights / sizes)[:, None]
    for part, calendar in zip(parts, rows.calendars, strict=True):
        basis = orthonormal((whitening[part, part] @ calendar.T).T * weights[part])
        scores[part] -= basis.T @ (basis @ scores[part])
    evenness, departures, between = _site_effects(scores.sum(axis=1), white * weights, parts)
    caution = _caution(scores * evenness[:, None], (white * weights - departures) * evenness, rows)
    caution *= min(1 + _MEMORY_COST / noise.effective_rows, _MOST_FOR_MEMORY)
    return Errors(noise, left, white, sizes, weights, evenness, between, deviance, caution, scores)


def _site_effects(
    effects: np.ndarray, errors: np.ndarray, parts: list[slice]
) -> tuple[np.ndarray, np.ndarray, float]:
    """Random effects, with DerSimonian and Laird's variance between the sites. Both arrays are whitened.

    Returns per row the root of its site's weight, and the part of its error that is the site's departure;
    and the standard error that the departures give to the shared effect, as a share of it.
    """
    known, shown = np.array(
        [[effects[part] @ effects[part], effects[part] @ errors[part]] for part in parts]
    ).T
    if np.count_nonzero(known > 1e-6) < 2:
        return np.ones(len(errors)), np.zeros(len(errors)), 0.0
    spread = np.sum(shown**2 / np.maximum(known, 1e-6)) - shown.sum() ** 2 / known.sum() - (len(parts) - 1)
    between = max(spread, 0) / (known.sum() - known @ known / known.sum())
    rows, shares = [part.stop - part.start for part in parts], 1 / (1 + between * known)
    weights = known * shares / (known @ shares)
    departures = np.repeat(between * shares * shown, rows) * effects
    # Few sites tell that variance badly, as few values do in a t-test.
    error = np.sqrt(between * (weights @ weights) * (len(parts) + 1) / (len(parts) - 1))
    return np.sqrt(np.repeat(shares / shares.mean(), rows)), departures, float(error)


def _caution(drivers: np.ndarray, errors: np.ndarray, rows: Rows) -> np.ndarray:
    """Sandwich variances: of errors that grow with a driver, linger, or strike all sites at once."""
    products, times = drivers * errors[:, None], np.concatenate(rows.times)
    plain = np.maximum((drivers**2).sum(axis=0) * np.mean(errors**2), 1e-300)
    place = np.unique(times, return_inverse=True)[1]
    ratios = np.ones(drivers.shape[1])
    for at, column in enumerate(products.T):
        by_time = np.bincount(place, column - column.mean())
        variance = newey_west(by_time[:, None], hac_bandwidth(by_time, len(by_time)))[0, 0]
        ratios[at] = max(variance / plain[at], 1)
    return ratios


def departures_between(errors: Errors, parts: Sequence[slice | np.ndarray]) -> np.ndarray:
    """Driver × part of the rows × 2: its effect there as a factor of that in all, and the standard error."""
    found = []
    for part in parts:
        drivers, left = errors.drivers[part], (errors.white * errors.weights)[part, None]
        size = (drivers**2).sum(axis=0)
        size = np.where(size > 1e-3 * (errors.drivers**2).sum(axis=0) / len(parts), size, np.nan)
        more = (drivers * left).sum(axis=0) / size
        robust = ((drivers * (left - more * drivers)) ** 2).sum(axis=0)
        found.append([1 + more, np.sqrt(np.maximum(robust, size * np.mean(left**2))) / size])
    return np.array(found).transpose(2, 0, 1)
