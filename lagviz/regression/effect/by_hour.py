"""How the size of an effect varies over the day, as heat raises a load more by day than by night."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lagviz.core.phrases import number
from lagviz.data.anova import orthonormal
from lagviz.data.calendar.step import Step
from lagviz.data.cycles import waves
from lagviz.data.seasons import DAY, calendar_cycles
from lagviz.regression.effect.model import Model

_HARMONICS = np.array([1, 2])
# One over the prior variance of a wave's height; and the level at which the waves count at all.
_PENALTY, _LEVEL = 20, 1e-4


@dataclass(frozen=True, eq=False)
class ByHour:
    """Per driver whose effect clearly varies so, the heights of the waves of a day of `period` steps."""

    period: float
    heights: dict[str, np.ndarray]

    @classmethod
    def of(cls, model: Model | None, step: Step) -> Self:
        """By a regression of the model's whitened errors on each contribution times those waves."""
        from scipy.special import chdtrc

        period = next((each.period for each in calendar_cycles(step) if each.name == DAY), 0)
        if model is None or period <= 2 * _HARMONICS[-1]:
            return cls(period, {})
        fit, rows, whitening = model.fit, model.fit.rows, model.fit.errors.whitening()
        added = rows.taken(fit.contributions)
        added = np.concatenate([added[part] - added[part].mean(axis=0) for part in rows.parts])
        clock = waves(np.concatenate(rows.times), period / _HARMONICS).T
        columns = whitening @ (added[:, :, None] * clock[:, None]).reshape(len(added), -1)
        for part, calendar in zip(rows.parts, rows.calendars, strict=True):
            basis = orthonormal((whitening[part, part] @ calendar.T).T)
            columns[part] -= basis.T @ (basis @ columns[part])
        moments = columns.T @ (whitening @ fit.errors.left)
        heights = np.linalg.solve(columns.T @ columns + _PENALTY * np.eye(len(moments)), moments)
        gains = (heights * moments).reshape(len(model.names), -1).sum(axis=1) / fit.errors.caution
        is_clear = chdtrc(clock.shape[1], np.maximum(gains, 0)) < _LEVEL
        found = zip(model.names, heights.reshape(len(model.names), -1), is_clear, strict=True)
        return cls(period, {name: own for name, own, counts in found if counts})

    def factors(self, name: str, rows: np.ndarray) -> np.ndarray:
        """What the driver's effect is multiplied by in these rows. Over a day they average 1."""
        if name not in self.heights:
            return np.ones(len(rows))
        return 1 + self.heights[name] @ waves(rows, self.period / _HARMONICS)

    def notes(self, names: list[str]) -> list[str]:
        found = {
            name: self.factors(name, np.arange(round(self.period))) for name in names if name in self.heights
        }
        return [
            f"The effect of {name} varies with the time of day, from {number(factors.min(), 2)} to "
            f"{number(factors.max(), 2)} times its mean over the day, which is what Effect shows."
            for name, factors in found.items()
        ]
