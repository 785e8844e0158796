"""A fitted model and its recursive forecasts."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lagviz.var.settings import Trial

# Holds a diverging forecast where its square is still a finite number.
DIVERGED = 1e100
_SPARSE_BELOW = 0.08


@dataclass(frozen=True, eq=False)
class Model:
    """Series i is intercept[i] + Σ coefficients[i, s, lag − 1] × series sources[i, s] at that lag."""

    sources: np.ndarray
    coefficients: np.ndarray
    intercept: np.ndarray

    @property
    def p(self) -> int:
        return self.coefficients.shape[2]

    def train_rmse(self, training: np.ndarray) -> float:
        """One step ahead, without limits."""
        forecasts, _ = self.forecast(training, np.arange(self.p, len(training)), Trial(horizon=1))
        return rmse(forecasts[:, 0] - training[self.p :])

    def forecast(self, values: np.ndarray, starts: np.ndarray, trial: Trial) -> tuple[np.ndarray, float]:
        """Start × step × series, from the rows before each start; and the share held at a limit."""
        p, predict = self.p, self._predictor()
        paths = np.empty((p + trial.horizon, values.shape[1], len(starts)))
        paths[:p] = values[starts + np.arange(-p, 0)[:, None]].transpose(0, 2, 1)
        held = 0
        for step in range(trial.horizon):
            free = limited = (
                predict(paths[step : step + p].reshape(-1, len(starts))) + self.intercept[:, None]
            )
            if trial.max_step is not None:
                previous = paths[step + p - 1]
                limited = np.clip(limited, previous - trial.max_step, previous + trial.max_step)
            if trial.clip is not None:
                limited = np.clip(limited, *trial.clip)
            held += int(np.count_nonzero(limited != free))
            paths[step + p] = np.clip(limited, -DIVERGED, DIVERGED)
        return paths[p:].transpose(2, 0, 1), held / paths[p:].size

    def _predictor(self) -> Callable[[np.ndarray], np.ndarray]:
        """Multiplies the last p rows, oldest first and stacked, by the coefficients."""
        from scipy.sparse import csr_array

        series, count, p = self.coefficients.shape
        columns = self.sources[:, :, None] + series * np.arange(p - 1, -1, -1)
        layout = (self.coefficients.ravel(), columns.ravel(), np.arange(series + 1) * count * p)
        matrix = csr_array(layout, shape=(series, series * p))
        return (matrix if count < _SPARSE_BELOW * series else matrix.toarray()).__matmul__


def actuals(values: np.ndarray, starts: np.ndarray, horizon: int) -> np.ndarray:
    """What forecasts from consecutive `starts` are compared with, as start × step × series."""
    return sliding_window_view(values[starts[0] : starts[-1] + horizon], horizon, axis=0).transpose(0, 2, 1)


def rmse(errors: np.ndarray) -> float:
    return float(np.sqrt(np.mean(errors**2)))
