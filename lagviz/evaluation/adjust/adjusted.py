"""A panel without what is known of it from outside or has shifted in it, and the way back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from lagviz.core.cache import RESULTS
from lagviz.core.progress import Progress, no_progress
from lagviz.data.directions import around, usual_direction
from lagviz.data.panel import LEAST_MOVES, Driver, Panel
from lagviz.evaluation.adjust.holidays import HolidayEffects
from lagviz.evaluation.adjust.limits import Limits
from lagviz.evaluation.adjust.recent_sizes import recent_factors
from lagviz.evaluation.adjust.shifts import Shifts, shift_season
from lagviz.models.base import Model
from lagviz.models.trial import Trial
from lagviz.question.overlap import LEAST_VALUES
from lagviz.regression.effect.applied import Applied

# All is fitted afresh when the rows that tell of a driver, or of the holidays, have grown by such a factor.
_GROWTH, _GROWTH_IF_AHEAD, _GROWTH_IF_BEYOND = 2, 1.3, 1.08
# As a share of its range: how far beyond that a driver must have gone for the last to do.
_BEYOND = 0.1

# From start × step × series forecasts, the row that each is for, and each start's origin.
Undo = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class Adjusted:
    """Models forecast each of the `panels`: one, or for directions their sines and their cosines."""

    seen: Panel
    panels: list[Panel]
    undoing: list[Undo]
    shifts: Shifts | None

    @classmethod
    def of(
        cls, seen: Panel, models: Sequence[Model], starts: range, trial: Trial, progress: Progress
    ) -> Self:
        """For forecasts from these `starts`. Effects are learnt from the rows below the first."""
        panel, end, undoing = seen, starts[0], list[Undo]()
        if seen.ahead:
            panel = _without_drivers_ahead(
                panel, effects_ahead(seen, end, trial, progress), trial.horizon, undoing
            )
        if seen.holidays:
            panel = _without_holidays(panel, end, trial.horizon, undoing)
        # Models on lags of filled or smoothed values are the textbook ones, and their figures stay so.
        takes_shifts = not seen.departures or any(model.takes_gaps for model in models)
        if found := shifts_of(panel) if takes_shifts else None:
            offsets = found.known_at(end)
            if offsets[: starts[-1]].any():
                panel = panel.levelled(offsets)
                undoing.append(lambda values, _, origins: values + offsets[origins, None])
        if not seen.directions.any():
            return cls(seen, [panel], undoing, found)
        return cls(seen, [_as_wave(panel, wave) for wave in (np.sin, np.cos)], undoing, found)

    def restored(self, found: Sequence[np.ndarray], starts: np.ndarray, steps: np.ndarray) -> np.ndarray:
        """From a model's forecasts of each panel."""
        values, directions = found[0], self.seen.directions
        if directions.any():
            values = np.where(directions, np.degrees(np.arctan2(*found)), values)
        for undo in reversed(self.undoing):
            values = undo(values, starts[:, None] + steps - 1, starts - 1)
        for at in np.flatnonzero(directions):
            values[..., at] = around(values[..., at], usual_direction(self.seen.actual[:, at]))
        return within_limits(values, self.seen, starts)


def stages(seen: Panel, starts: range) -> list[range]:
    """The starts, parted where a driver has been seen so much more that a new fit would know it better."""
    found = []
    while len(starts):
        due = [_refit_row(driver, starts[0]) for driver in seen.drivers.values()]
        due += [int(_GROWTH_IF_AHEAD * starts[0])] if seen.holidays else []
        cut = max(int(np.searchsorted(starts, min(due, default=starts.stop))), 1)
        found.append(starts[:cut])
        starts = starts[cut:]
    return found


def _refit_row(driver: Driver, end: int) -> int:
    """The first start that would fit it afresh, after a fit on the rows below `end`."""
    if not driver.ahead:
        return int(np.searchsorted(driver.moves, max(_GROWTH * driver.moves[end - 1], LEAST_MOVES))) + 1
    count = np.cumsum(~np.isnan(driver.values).all(axis=1))

    def grown(factor: float) -> int:
        return int(np.searchsorted(count, max(factor * count[end - 1], 2 * LEAST_VALUES))) + 1

    low, high = (each.accumulate(each.reduce(driver.values, axis=1)) for each in (np.fmin, np.fmax))
    beyond = int(np.append(high - low > (1 + _BEYOND) * (high - low)[end - 1], True).argmax()) + 1
    return min(grown(_GROWTH_IF_AHEAD), max(beyond, grown(_GROWTH_IF_BEYOND)))


def effects_ahead(seen: Panel, end: int, trial: Trial, progress: Progress = no_progress) -> Applied:
    """On all rows they are those of `effect`. The many fits of a test are rougher, to save time."""
    links_end = None if end == len(seen.times) else trial.periods(seen).validation
    return Applied.of(seen, seen.ahead, end, progress, links_end=links_end)


def added_so_far(seen: Panel, effects: Applied) -> tuple[np.ndarray, np.ndarray]:
    """What each driver adds in the panel's rows, and its recent factor there.

    They are apart from any plan, so that it changes nothing that a model is fitted on, even by rounding.
    """

    def compute() -> tuple[np.ndarray, np.ndarray]:
        added = effects.added({name: seen.drivers[name].values for name in seen.ahead})
        return added, recent_factors(seen, effects.scores(seen.actual), added, effects.end)

    return RESULTS.remember(("added", seen.key, effects.end), compute)


def shifts_of(panel: Panel) -> Shifts | None:
    return RESULTS.remember(
        ("shifts", panel.own_key), lambda: Shifts.of(panel.actual, panel.directions, shift_season(panel))
    )


def limits_of(panel: Panel, starts: np.ndarray) -> Limits | None:
    if not panel.has_zero:
        return None
    return RESULTS.remember(
        ("limits", panel.own_key, starts.tobytes()),
        lambda: Limits.of(panel.actual, starts, panel.names, panel.times, panel.directions),
    )


def within_limits(values: np.ndarray, panel: Panel, starts: np.ndarray) -> np.ndarray:
    return limits.held(values) if (limits := limits_of(panel, starts)) else values


def _without_drivers_ahead(panel: Panel, effects: Applied, horizon: int, undoing: list[Undo]) -> Panel:
    drivers = {name: panel.drivers[name] for name in panel.ahead}
    so_far, factors = added_so_far(panel, effects)
    later = np.repeat(so_far[-1:], horizon, axis=0)
    if futures := {name: each.future for name, each in drivers.items() if each.future is not None}:
        later = effects.added(
            {name: np.vstack([drivers[name].values, each]) for name, each in futures.items()}
        )
    added = np.vstack([so_far, later[-horizon:]])

    def undo(values: np.ndarray, rows: np.ndarray, origins: np.ndarray) -> np.ndarray:
        scores = np.zeros(values.shape)
        for at in range(factors.shape[1]):
            scores += added[rows, :, at] * factors[origins, at, None, None]
        return effects.moved(values, scores)

    undoing.append(undo)
    # One with no effect yet may still tell something by its past.
    left = {name: replace(each, ahead=False, future=None) for name, each in panel.drivers.items()}
    taken = tuple(name for name in drivers if name not in effects.unusable)
    rest = replace(
        panel, drivers={name: each for name, each in left.items() if name not in taken}, taken_out=taken
    )
    return rest.rewritten(lambda values: effects.moved(values, -np.einsum("tsd,td->ts", so_far, factors)))


def _without_holidays(panel: Panel, end: int, horizon: int, undoing: list[Undo]) -> Panel:
    effects = RESULTS.remember(
        ("holidays", panel.own_key, panel.holidays, end, horizon),
        lambda: HolidayEffects.of(panel, end, horizon),
    )
    undoing.append(lambda values, rows, _: effects.moved(values, effects.scores[rows]))
    so_far = effects.scores[: len(panel.times)]
    return replace(panel, holidays=None).rewritten(lambda values: effects.moved(values, -so_far))


def _as_wave(panel: Panel, wave: np.ufunc) -> Panel:
    waves = panel.rewritten(lambda values: np.where(panel.directions, wave(np.radians(values)), values))
    return replace(waves, directions=np.zeros_like(panel.directions))
