"""An autoregression with a layer of sigmoid units beside it, or without one."""

from dataclasses import dataclass, replace

import numpy as np

from lagviz.data.autoregression import largest_root
from lagviz.data.lags import LagBasis

_MOST_LAGS = 12
_ROWS_PER_PARAMETER = 10


@dataclass(frozen=True, eq=False)
class Network:
    """An autoregressive neural network (AR-NN): a linear part plus one layer of sigmoid units.

    It works on (value − centre) / scale. An input is 1 and then the last values, oldest first.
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
        """Forecasts as start × step, each from the values before its start."""
        paths = np.empty((len(starts), self.order + steps))
        rows = np.maximum(starts[:, None] + np.arange(-self.order, 0), 0)
        paths[:, : self.order] = (series[rows] - self.centre) / self.scale
        for step in range(steps):
            paths[:, self.order + step] = self.predict(_with_ones(paths[:, step : step + self.order]))
        return paths[:, self.order :] * self.scale + self.centre


def fit_linear(series: np.ndarray, order: int | None = None, outcomes: np.ndarray | bool = True) -> Network:
    """An autoregression, by least squares on the times marked as `outcomes`. AIC sets a missing order."""
    centre, scale = float(series.mean()), float(series.std()) or 1.0
    values = (series - centre) / scale
    if order is None:
        most = np.broadcast_to(outcomes, len(series)).sum() // _ROWS_PER_PARAMETER
        order = _order_by_aic(*lagged(values, min(most, _MOST_LAGS), outcomes)) if most > 1 else 1
    inputs, targets = lagged(values, order, outcomes)
    network = Network(
        centre, scale, np.linalg.lstsq(inputs, targets)[0], np.empty((0, order + 1)), np.empty(0)
    )
    return _without_growth(network)


def fit_network(
    series: np.ndarray, order: int | None = None, seed: int = 0, outcomes: np.ndarray | bool = True
) -> Network:
    """An AR-NN with about a tenth as many parameters as rows, by Levenberg–Marquardt from the linear fit."""
    start = fit_linear(series, order, outcomes)
    budget, order = np.broadcast_to(outcomes, len(series)).sum() / _ROWS_PER_PARAMETER, start.order
    units = max(1, round((budget - order - 1) / (order + 2)))
    inputs, targets = lagged((series - start.centre) / start.scale, order, outcomes)
    if not len(targets):
        return start
    # The weight decay is the linear model's error variance.
    decay = float(np.mean((targets - start.predict(inputs)) ** 2))
    random = np.random.default_rng(seed)
    hidden, output = (
        random.normal(0, 2 / np.sqrt(order + 1), (units, order + 1)),
        random.normal(0, 0.5, units),
    )
    network = levenberg_marquardt(replace(start, hidden=hidden, output=output), inputs, targets, decay)
    # The units are bounded, so far from the data the linear part alone decides whether a path runs away.
    return network if _growth(network) <= 1 else start


def levenberg_marquardt(network: Network, inputs: np.ndarray, targets: np.ndarray, decay: float) -> Network:
    """The network that minimises the squared errors plus `decay` times the squared weights of the units."""
    penalty = np.where(np.arange(len(network.parameters)) > network.order, decay, 0.0)

    def cost(each: Network) -> float:
        return float(np.sum((targets - each.predict(inputs)) ** 2) + penalty @ each.parameters**2)

    damping, current = 1.0, cost(network)
    for _ in range(30):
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
        if gain < 1e-4 * current and damping < 1e-2:
            break
    return network


def lagged(
    values: np.ndarray, order: int, outcomes: np.ndarray | bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """Row × (1, then the last `order` values, oldest first), and the outcome that follows each row."""
    rows = (np.arange(len(values)) >= order) & outcomes
    return _with_ones(LagBasis.single(range(order, 0, -1)).of(values).T[rows]), values[rows]


def _with_ones(columns: np.ndarray) -> np.ndarray:
    return np.hstack([np.ones((len(columns), 1)), columns])


def _order_by_aic(inputs: np.ndarray, targets: np.ndarray) -> int:
    """The order with the lowest AIC. One QR factorisation gives the residuals of all, on the same rows."""
    newest_first = np.column_stack([inputs[:, 0], inputs[:, :0:-1], targets])
    explained = np.asarray(np.linalg.qr(newest_first, mode="r"))[:, -1] ** 2
    left = np.cumsum(explained[::-1])[::-1][2:]
    return 1 + int(np.argmin(len(targets) * np.log(np.maximum(left, 1e-20)) + 2 * np.arange(len(left))))


def _growth(network: Network) -> float:
    return largest_root(network.linear[:0:-1])


def _without_growth(network: Network) -> Network:
    """The network with any explosive roots drawn in to the unit circle."""
    powers = np.append(0, np.arange(network.order, 0, -1))
    return replace(network, linear=network.linear / max(_growth(network), 1) ** powers)
