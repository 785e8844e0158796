"""Random series for the simulations."""

import numpy as np


def autoregressive(random: np.random.Generator, length: int, memory: float, spread: float) -> np.ndarray:
    values = random.normal(0, spread, length)
    for at in range(1, length):
        values[at] += memory * values[at - 1]
    return values
