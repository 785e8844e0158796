"""An output that repeats its input after a delay."""

import numpy as np
import pandas as pd

from lagviz.data.dataset import Dataset
from lagviz.simulate.noise import arma


def delayed_pair(rows: int, memory: float, delays: tuple[int, int], noise: float, seed: int = 0) -> Dataset:
    """The input is AR(1) with variance 1. The delay moves evenly from the first of `delays` to the second."""
    random, longest = np.random.default_rng(seed), max(delays)
    cause = arma(random, rows + longest, [memory]) * np.sqrt(1 - memory**2)
    stages = np.linspace(*delays, abs(delays[1] - delays[0]) + 1).round().astype(int)
    places = longest + np.arange(rows)
    effect = cause[places - stages[np.arange(rows) * len(stages) // rows]] + random.normal(0, noise, rows)
    return Dataset(pd.DataFrame({"input": cause[longest:], "output": effect}).rename_axis("step"))
