"""A fitted linear model and its recursive forecasts."""

from dataclasses import dataclass

import numpy as np

from lagviz.core.arrays import rmse
from lagviz.data.panel import Panel, windows
from lagviz.models.linear.predictor import predictor
from lagviz.models.trial import Trial

# Holds a diverging forecast where its square is still a finite number.
DIVERGED = 1e100


@dataclass(frozen=True, eq=False)
class LinearFit:
    """Series i is intercept[i] + Σ coefficients[i, s, lag − 1] × series sources[i, s] at that lag.

    `overall` holds further coefficients, per lag, on the mean of all series.
    """

    sources: np.ndarray
    coefficients: np.ndarray
    intercept: np.ndarray
    overall: np.ndarray | None = None

    @property
    def p(self) -> int:
        return self.coefficients.shape[2]

    def train_rmse(self, training: np.ndarray, scored: np.ndarray) -> float:
        """On time × series, one step ahead and without limits, over the series that are `scored`."""
        recent = windows(training, np.arange(self.p, len(training)), self.p)
        return rmse((self._run(recent, Trial(horizon=1))[0][:, 0] - training[self.p :])[:, scored])

    def forecast(self, panel: Panel, starts: np.ndarray, trial: Trial) -> tuple[np.ndarray, float]:
        """Start × step × series, from the rows before each start; and the share held at a limit."""
        return self._run(panel.recent(starts, self.p), trial)

    def _run(self, recent: np.ndarray, trial: Trial) -> tuple[np.ndarray, float]:
        """From lag × start × series, oldest first. Each step is limited, and then feeds the next."""
        (p, starts, series), predict = recent.shape, predictor(self.sources, self.coefficients)
        paths = np.empty((p + trial.horizon, series, starts))
        paths[:p] = recent.transpose(0, 2, 1)
        held = 0
        for step in range(trial.horizon):
            past = paths[step : step + p]
            free = predict(past) + self.intercept[:, None]
            if self.overall is not None:
                free += self.overall[::-1] @ past.mean(axis=1)
            limited = free
            if trial.max_step is not None:
                previous = paths[step + p - 1]
                limited = np.clip(limited, previous - trial.max_step, previous + trial.max_step)
            if trial.clip is not None:
                limited = np.clip(limited, *trial.clip)
            held += int(np.count_nonzero(limited != free))
            paths[step + p] = np.clip(limited, -DIVERGED, DIVERGED)
        return paths[p:].transpose(2, 0, 1), held / paths[p:].size
