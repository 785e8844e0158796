"""One decomposition with a forecaster for each component."""

from dataclasses import dataclass

import numpy as np

from lagviz.core.progress import Progress, no_progress
from lagviz.field.components import Components, decompose
from lagviz.field.neural_network import Network, fit_linear, fit_network
from lagviz.field.wavelets import bands

FORECASTERS = ("ar", "wavelet-nn")


@dataclass(frozen=True)
class Settings:
    """The keywords of `forecast_field` that every method shares."""

    components: int | None = None
    p: int | None = None
    seed: int = 0


@dataclass(frozen=True, eq=False)
class FieldModel:
    """A decomposition and its forecasters: for each component, one network per band."""

    components: Components
    forecaster: str
    networks: list[list[Network]]

    def ahead(self, maps: np.ndarray, starts: np.ndarray, steps: int) -> np.ndarray:
        """Forecasts as start × step × cell, each from the maps before its start."""
        return self._ahead(self.components, maps, starts, steps)

    def ahead_recomputing(self, maps: np.ndarray, steps: int) -> np.ndarray:
        """Step × cell forecasts past the end, with the components taken afresh after each forecast map."""
        components, known = self.components, len(maps)
        for step in range(steps):
            if step:
                fresh = decompose(maps, components.kind, len(self.networks))
                if fresh.weights.shape == self.components.weights.shape:
                    components = fresh.aligned_with(self.components)
            maps = np.vstack([maps, self._ahead(components, maps, np.array([len(maps)]), 1)[0]])
        return maps[known:]

    def _ahead(self, components: Components, maps: np.ndarray, starts: np.ndarray, steps: int) -> np.ndarray:
        paths = [
            np.sum(
                [
                    network.ahead(part, starts, steps)
                    for network, part in zip(networks, _parts(scores, self.forecaster), strict=True)
                ],
                axis=0,
            )
            for networks, scores in zip(self.networks, components.scores(maps).T, strict=True)
        ]
        return components.maps(np.stack(paths, axis=-1))


def fit_model(
    maps: np.ndarray,
    observed: np.ndarray,
    kind: str,
    forecaster: str,
    settings: Settings,
    progress: Progress = no_progress,
) -> FieldModel:
    """Fit to time × cell without gaps. A time that was not `observed` is only ever an input."""
    components, networks = decompose(maps[observed], kind, settings.components), []
    for at, scores in enumerate(components.scores(maps).T):
        progress(at / len(components.weights))
        if forecaster == "ar":
            networks.append([fit_linear(scores, settings.p, observed)])
        else:
            networks.append(
                [fit_network(band, settings.p, settings.seed, observed) for band in bands(scores)]
            )
    return FieldModel(components, forecaster, networks)


def _parts(scores: np.ndarray, forecaster: str) -> np.ndarray:
    """From one component's scores by time, band × time. The linear forecaster has one band."""
    return scores[None] if forecaster == "ar" else bands(scores)
