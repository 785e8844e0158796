"""A fitted linear model and its recursive forecasts."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lagviz.core.arrays import row_blocks
from lagviz.data.panel import Panel
from lagviz.models.linear.predictor import Predictor, predictor
from lagviz.models.trial import Trial

# Holds a diverging forecast where its square is still a finite number.
DIVERGED = 1e100
_CELLS_AT_ONCE = 2_000_000


@dataclass(frozen=True, eq=False)
class OverallMean:
    """A term in the lags of a weighted mean of all series.

    The mean has `weights` per series. `coefficients` is series × lag.
    """

    weights: np.ndarray
    coefficients: np.ndarray


@dataclass(frozen=True, eq=False)
class LinearFit:
    """The coefficients of a linear model, which forecast recursively.

    Series i is intercept[i] + Σ coefficients[i, s, lag − 1] × series sources[i, s] at that lag, plus any
    `overall` term. `mean_squares` has each series' mean squared residual, if the solver has it at hand.
    """

    sources: np.ndarray
    coefficients: np.ndarray
    intercept: np.ndarray
    overall: OverallMean | None = None
    mean_squares: np.ndarray | None = None

    @property
    def p(self) -> int:
        return self.coefficients.shape[2]

    def forecast(self, panel: Panel, starts: np.ndarray, trial: Trial) -> tuple[np.ndarray, float]:
        """Start × step × series, from the rows before each start; and the share held at a limit."""
        values, held = np.empty((len(starts), trial.horizon, len(self.sources))), 0
        for part, found, count in self.in_blocks(panel, starts, trial):
            values[part], held = found, held + count
        return values, held / values.size

    def in_blocks(
        self, panel: Panel, starts: np.ndarray, trial: Trial
    ) -> Iterator[tuple[slice, np.ndarray, int]]:
        """Some of the starts at a time: which, their forecasts, and how many of those were held."""
        predict = predictor(self.sources, self.coefficients)
        for part in row_blocks(len(starts), len(self.sources) * (self.p + trial.horizon), _CELLS_AT_ONCE):
            yield part, *self._run(predict, panel.recent(starts[part], self.p), trial)

    def _run(self, predict: Predictor, recent: np.ndarray, trial: Trial) -> tuple[np.ndarray, int]:
        """Forecasts from lag × start × series, oldest first. Each step is limited, then feeds the next."""
        p, starts, series = recent.shape
        paths = np.empty((p + trial.horizon, series, starts))
        paths[:p] = recent.transpose(0, 2, 1)
        held = 0
        for step in range(trial.horizon):
            past = paths[step : step + p]
            free = predict(past) + self.intercept[:, None]
            if self.overall is not None:
                free += self.overall.coefficients[:, ::-1] @ (self.overall.weights @ past)
            limited = free
            if trial.max_step is not None:
                previous = paths[step + p - 1]
                limited = np.clip(limited, previous - trial.max_step, previous + trial.max_step)
            if trial.clip is not None:
                limited = np.clip(limited, *trial.clip)
            held += int(np.count_nonzero(limited != free))
            np.clip(limited, -DIVERGED, DIVERGED, out=paths[step + p])
        return paths[p:].transpose(2, 0, 1), held
