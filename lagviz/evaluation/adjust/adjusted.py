"""A panel without what is known of it from outside or has shifted in it, and the way back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from lagviz.core.cache import RESULTS
from lagviz.core.progress import Progress
from lagviz.data.directions import around, usual_direction
from lagviz.data.panel import Panel
from lagviz.evaluation.adjust.holidays import HolidayEffects
from lagviz.evaluation.adjust.limits import Limits
from lagviz.evaluation.adjust.shifts import Shifts
from lagviz.models.base import Model
from lagviz.question.overlap import LEAST_VALUES
from lagviz.regression.effect.applied import Applied

# All is fitted afresh when the rows that tell of a driver, or of the holidays, have grown by such a factor.
_GROWTH_IF_AHEAD, _GROWTH = 1.3, 2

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
    def of(cls, seen: Panel, end: int, horizon: int, progress: Progress, *, shifts: bool = True) -> Self:
        """Effects are learnt from the rows below `end`."""
        panel, undoing = seen, list[Undo]()
        if seen.ahead:
            panel = _without_drivers_ahead(panel, end, horizon, undoing, progress)
        if seen.holidays:
            panel = _without_holidays(panel, end, horizon, undoing)
        if found := shifts_of(panel) if shifts else None:
            panel = panel.rewritten(lambda values: values - found.offsets)
            undoing.append(lambda values, _, origins: values + found.offsets[origins, None])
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
    counts = [
        (np.cumsum(~np.isnan(driver.values).all(axis=1)), _GROWTH_IF_AHEAD if driver.ahead else _GROWTH)
        for driver in seen.drivers.values()
    ]
    if seen.holidays:
        counts.append((np.arange(1, len(seen.times) + 1), _GROWTH_IF_AHEAD))
    found = []
    while len(starts):
        due = [
            np.searchsorted(count, max(growth * count[starts[0] - 1], 2 * LEAST_VALUES)) + 1
            for count, growth in counts
        ]
        cut = max(int(np.searchsorted(starts, min(due, default=starts.stop))), 1)
        found.append(starts[:cut])
        starts = starts[cut:]
    return found


def allows_shifts(seen: Panel, models: Sequence[Model]) -> bool:
    """A model that needs its gaps filled reads its values from the recipe, which knows of no shift."""
    return any(model.takes_gaps for model in models) or not seen.departures


def shifts_of(panel: Panel) -> Shifts | None:
    return RESULTS.remember(("shifts", panel.own_key), lambda: Shifts.of(panel.actual, panel.directions))


def limits_of(panel: Panel, starts: np.ndarray) -> Limits | None:
    if not panel.has_zero or panel.is_adjusted:
        return None
    return RESULTS.remember(
        ("limits", panel.own_key, starts.tobytes()),
        lambda: Limits.of(panel.actual, starts, panel.names, panel.times, panel.directions),
    )


def within_limits(values: np.ndarray, panel: Panel, starts: np.ndarray) -> np.ndarray:
    return limits.held(values) if (limits := limits_of(panel, starts)) else values


def _without_drivers_ahead(
    panel: Panel, end: int, horizon: int, undoing: list[Undo], progress: Progress
) -> Panel:
    effects = Applied.of(panel, panel.ahead, end, progress)
    drivers = {name: panel.drivers[name] for name in panel.ahead}
    # Apart, so that a plan changes nothing that a model is fitted on, not even by rounding.
    so_far = RESULTS.remember(
        ("added", panel.key, end),
        lambda: effects.added({name: each.values for name, each in drivers.items()}),
    )
    later = np.repeat(so_far[-1:], horizon, axis=0)
    if all(each.future is not None for each in drivers.values()):
        paths = {name: np.vstack([each.values, each.future]) for name, each in drivers.items()}  # type: ignore[list-item]
        later = effects.added(paths)[len(so_far) :]
    added = np.vstack([so_far, later])
    undoing.append(lambda values, rows, _: effects.moved(values, added[rows]))
    ordinary = {name: replace(each, ahead=False, future=None) for name, each in panel.drivers.items()}
    import os

    if os.environ.get("NOD"):
        ordinary |= {
            name: replace(ordinary[name], values=each.values * np.nan)
            for name, each in drivers.items()
            if name not in effects.unusable
        }
    return replace(panel, drivers=ordinary).rewritten(lambda values: effects.moved(values, -so_far))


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
