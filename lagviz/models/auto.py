"""A weighted mean of other models. `lagviz.evaluation.blending` sets the weights on the validation rows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lagviz.core.colours import CRIMSON
from lagviz.core.phrases import listing, percent
from lagviz.data.panel import Panel
from lagviz.data.transform import are_amounts
from lagviz.models.ar import Ar
from lagviz.models.base import Fit, Model, Training
from lagviz.models.direct.drivers import as_names
from lagviz.models.direct.model import Direct
from lagviz.models.ets import Ets
from lagviz.models.last import baseline
from lagviz.models.pooled import Pooled
from lagviz.models.sample_model import SampleModel, has_amounts, is_sparse, within_reach
from lagviz.models.seasonal_last import SeasonalLast
from lagviz.models.trial import Trial

Parts = tuple[tuple[Model, float], ...]
_ROWS_PER_LAG = 5
# With so few, the shared models have little to share, and a second smoothing costs little.
_FEW_SERIES = 15


@dataclass(frozen=True)
class Auto(SampleModel):
    """A forecast combination, before its weights are set. `drivers` go to the direct models."""

    name = "auto"
    title = "Automatic blend"
    colour = CRIMSON

    drivers: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "drivers", as_names(self.drivers))

    def variables(self, series: int) -> int:
        return Direct(self.p).variables(series)

    def candidates(self, panel: Panel, fit_end: int) -> dict[Model, float]:
        """Each with the weight that it has before validation, going by the rows below `fit_end`."""
        trusted: list[Model] = [Direct(self.p, 1, self.drivers)]
        if has_amounts(panel, fit_end):
            trusted += [Direct(self.p, 0.5, self.drivers), Direct(self.p, 0, self.drivers), Ets(self.p, 0.5)]
            if len(panel.names) <= _FEW_SERIES:
                trusted.append(Ets(self.p, 1))
        else:
            trusted += [Direct(self.p, 1, self.drivers, reverts=False), Ets(self.p, 1)]
        others: list[Model] = [baseline(panel)]
        if panel.seasons(fit_end):
            others.append(SeasonalLast(self.p))
        if not np.isnan(panel.actual[:fit_end]).any() and fit_end >= _ROWS_PER_LAG * (self.p + 1):
            others.append(Ar(self.p))
        if len(panel.names) > 2 and panel.variable is None:
            pooled = Pooled(self.p).at(Pooled(self.p).ladder(panel, fit_end)[0])
            (trusted if is_sparse(panel, fit_end) else others).append(pooled)
        return dict.fromkeys(trusted, 1 / len(trusted)) | dict.fromkeys(others, 0.0)

    def blend(self, weights: dict[Model, float]) -> "Blend":
        parts = sorted(
            ((model, weight) for model, weight in weights.items() if weight), key=lambda part: -part[1]
        )
        return Blend(self.p, self.drivers, tuple(parts))

    def fit(self, training: Training) -> Fit:
        """With the weights from before validation."""
        return self.blend(self.candidates(training.panel, training.first_end)).fit(training)


@dataclass(frozen=True)
class Blend(Auto):
    """`parts` are models with their weights, the heaviest first. The weights sum to 1."""

    parts: Parts = ()
    is_validated: bool = True

    @classmethod
    def setting_names(cls) -> list[str]:
        return Auto.setting_names()

    @property
    def shares(self) -> dict[str, float]:
        totals: dict[str, float] = {}
        for model, weight in self.parts:
            totals[model.name] = totals.get(model.name, 0) + weight
        return dict(sorted(totals.items(), key=lambda each: -each[1]))

    def variables_in_fit(self, panel: Panel, fit_end: int) -> int:
        return sum(model.variables_in_fit(panel, fit_end) for model, _ in self.parts)

    def notes(self, panel: Panel, fit_end: int) -> list[str]:
        own = [note for model, _ in self.parts for note in model.notes(panel, fit_end)]
        if self.drivers and Direct.name not in self.shares:
            own.append(f"Only direct takes drivers, and it got no weight. Unused: {listing(self.drivers)}.")
        return list(dict.fromkeys([*super().notes(panel, fit_end), self.choice_note, *own]))

    @property
    def grounds(self) -> str:
        if self.is_validated:
            return "Going by the validation period"
        return "With no validation error to go by"

    @property
    def choice_note(self) -> str:
        if len(self.parts) == 1:
            return f"{self.grounds}, auto uses {self.parts[0][0].label} alone."
        parts = listing((f"{percent(weight)} {model.label}" for model, weight in self.parts), len(self.parts))
        return f"{self.grounds}, auto blends {parts}."

    def fit(self, training: Training) -> Fit:
        return BlendFit(self, [model.fit(training) for model, _ in self.parts])

    def mix(
        self, found: Sequence[tuple[np.ndarray, float]], panel: Panel, starts: np.ndarray, trial: Trial
    ) -> tuple[np.ndarray, float]:
        """From what each part's `forecast` gave."""
        weights = np.array([weight for _, weight in self.parts])
        mean = np.tensordot(weights, [values for values, _ in found], axes=1)
        forecasts, _ = within_reach(mean, are_amounts(panel.actual[: starts[0]]), panel, starts, trial)
        return forecasts, float(weights @ [held for _, held in found])


@dataclass(frozen=True, eq=False)
class BlendFit:
    blend: Blend
    fits: list[Fit]

    def forecast(self, panel: Panel, starts: np.ndarray, trial: Trial) -> tuple[np.ndarray, float]:
        return self.blend.mix([fit.forecast(panel, starts, trial) for fit in self.fits], panel, starts, trial)
