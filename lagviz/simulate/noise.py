"""Random series for the simulations."""

from collections.abc import Sequence

import numpy as np

_WARM_UP = 200


def autoregressive(random: np.random.Generator, length: int, memory: float, spread: float) -> np.ndarray:
    """An AR(1) series with the coefficient `memory`, and shocks whose standard deviation is `spread`."""
    values = random.normal(0, spread, length)
    for at in range(1, length):
        values[at] += memory * values[at - 1]
    return values


def arma(
    random: np.random.Generator, length: int, ar: Sequence[float], ma: Sequence[float] = ()
) -> np.ndarray:
    """A stationary ARMA series with unit shocks, past its start-up."""
    from scipy.signal import lfilter

    return lfilter([1, *ma], [1, *(-each for each in ar)], random.normal(size=length + _WARM_UP))[_WARM_UP:]
