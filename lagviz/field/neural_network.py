"""An autoregression with a layer of sigmoid units beside it, or without one."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lagviz.data.autoregression import largest_root

_MOST_LAGS = 12
_ROWS_PER_PARAMETER = 10
_MOST_ITERATIONS = 30
_SETTLED = 1e-4
# Weight decay on the hidden layer, in units of the linear model's error variance.
DECAY = 1.0


@dataclass(frozen=True, eq=False)
class Network:
    """Works on (value − centre) / scale. An input is 1 and then the last values, oldest first.

    `hidden` is unit × input, and `output` weighs the units.
    """

    centre: float
    scale: float
    linear: np.ndarray
    hidden: np.ndarray
    output: np.ndarray

    @property
    def order(self) -> int:
        return len(self.linear) - 1

    @property
    def parameters(self) -> np.ndarray:
        """The linear weights, then those into the units, then those out of them."""
        return np.concatenate([self.linear, self.hidden.ravel(), self.output])

    def with_parameters(self, parameters: np.ndarray) -> "Network":
        first, last = len(self.linear), len(parameters) - len(self.output)
        hidden = parameters[first:last].reshape(self.hidden.shape)
        return replace(self, linear=parameters[:first], hidden=hidden, output=parameters[last:])

    def units(self, inputs: np.ndarray) -> np.ndarray:
        """The logistic function, centred on zero."""
        return np.tanh(inputs @ self.hidden.T / 2) / 2

    def predict(self, inputs: np.ndarray) -> np.ndarray:
        """From row × input, the next value per row, on the network's own scale."""
        return inputs @ self.linear + self.units(inputs) @ self.output

    def ahead(self, series: np.ndarray, starts: np.ndarray, steps: int) -> np.ndarray:
        """Start × step, each from the values before its start."""
        paths = np.empty((len(starts), self.order + steps))
        rows = np.maximum(starts[:, None] + np.arange(-self.order, 0), 0)
        paths[:, : self.order] = (series[rows] - self.centre) / self.scale
        for step in range(steps):
            paths[:, self.order + step] = self.predict(_with_ones(paths[:, step : step + self.order]))
        return paths[:, self.order :] * self.scale + self.centre


def fit_linear(series: np.ndarray, order: int | None = None) -> Network:
    """By least squares. Without an order, AIC chooses it."""
    centre, scale = float(series.mean()), float(series.std()) or 1.0
    values = (series - centre) / scale
    if order is None:
        order = _order_by_aic(values, int(np.clip(len(series) // _ROWS_PER_PARAMETER, 1, _MOST_LAGS)))
    inputs, targets = lagged(values, order)
    network = Network(
        centre, scale, np.linalg.lstsq(inputs, targets)[0], np.empty((0, order + 1)), np.empty(0)
    )
    return _without_growth(network)


def fit_network(series: np.ndarray, order: int | None = None, seed: int = 0) -> Network:
    """With about a tenth as many parameters as rows, by Levenberg–Marquardt from the linear fit."""
    start = fit_linear(series, order)
    budget, order = len(series) / _ROWS_PER_PARAMETER, start.order
    units = max(1, round((budget - order - 1) / (order + 2)))
    inputs, targets = lagged((series - start.centre) / start.scale, order)
    decay = DECAY * float(np.mean((targets - start.predict(inputs)) ** 2))
    random = np.random.default_rng(seed)
    hidden, output = (
        random.normal(0, 2 / np.sqrt(order + 1), (units, order + 1)),
        random.normal(0, 0.5, units),
    )
    network = levenberg_marquardt(replace(start, hidden=hidden, output=output), inputs, targets, decay)
    # The units are bounded, so far from the data the linear part alone decides whether a path runs away.
    return network if _growth(network) <= 1 else start


def levenberg_marquardt(network: Network, inputs: np.ndarray, targets: np.ndarray, decay: float) -> Network:
    """Minimises the squared errors plus `decay` times the squared weights into and out of the units."""
    penalty = np.where(np.arange(len(network.parameters)) > network.order, decay, 0.0)

    def cost(each: Network) -> float:
        return float(np.sum((targets - each.predict(inputs)) ** 2) + penalty @ each.parameters**2)

    damping, current = 1.0, cost(network)
    for _ in range(_MOST_ITERATIONS):
        units, parameters = network.units(inputs), network.parameters
        slopes = ((0.25 - units**2) * network.output)[:, :, None] * inputs[:, None, :]
        jacobian = np.hstack([inputs, slopes.reshape(len(inputs), -1), units])
        curvature = jacobian.T @ jacobian
        descent = jacobian.T @ (targets - network.predict(inputs)) - penalty * parameters
        while True:
            move = np.linalg.solve(curvature + np.diag(penalty + damping), descent)
            if (reached := cost(tried := network.with_parameters(parameters + move))) < current:
                break
            if (damping := damping * 4) > 1e8:
                return network
        network, damping, gain, current = tried, max(damping / 4, 1e-8), current - reached, reached
        if gain < _SETTLED * current and damping < 1e-2:
            break
    return network


def lagged(values: np.ndarray, order: int) -> tuple[np.ndarray, np.ndarray]:
    """Row × (1, then the last `order` values, oldest first), and the value that follows each row."""
    windows = sliding_window_view(values, order + 1)
    return _with_ones(windows[:, :-1]), windows[:, -1]


def _with_ones(columns: np.ndarray) -> np.ndarray:
    return np.hstack([np.ones((len(columns), 1)), columns])


def _order_by_aic(values: np.ndarray, most: int) -> int:
    """From 1 to `most`. One QR factorisation gives the residuals of every order on the same rows."""
    inputs, targets = lagged(values, most)
    newest_first = np.column_stack([inputs[:, 0], inputs[:, :0:-1], targets])
    explained = np.asarray(np.linalg.qr(newest_first, mode="r"))[:, -1] ** 2
    left = np.cumsum(explained[::-1])[::-1][2:]
    return 1 + int(np.argmin(len(targets) * np.log(np.maximum(left, 1e-20)) + 2 * np.arange(len(left))))


def _growth(network: Network) -> float:
    return largest_root(network.linear[:0:-1])


def _without_growth(network: Network) -> Network:
    """An explosive fit has its roots drawn in to the unit circle."""
    powers = np.append(0, np.arange(network.order, 0, -1))
    return replace(network, linear=network.linear / max(_growth(network), 1) ** powers)
