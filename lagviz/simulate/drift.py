"""Simulated sales whose trend and response to advertising both change."""

import numpy as np
import pandas as pd

from lagviz.data.dataset import Dataset
from lagviz.simulate.noise import autoregressive

_MONTHS = 216
_LAG = 2
# The month at which each slope begins.
_SLOPES = {0: 1.2, 55: -0.7, 100: 0.3, 135: 1.9}


def drifting_sales(seed: int = 0) -> Dataset:
    """The effect of advertising, two months on, falls steadily from 2 to 0."""
    random = np.random.default_rng(seed)
    slope = pd.Series(_SLOPES).reindex(range(_MONTHS)).ffill().to_numpy()
    advertising = 10 + autoregressive(random, _MONTHS + _LAG, 0.2, 2.5)
    effect = np.linspace(2, 0, _MONTHS) * advertising[:-_LAG]
    sales = 100 + slope.cumsum() + effect + random.normal(0, 3, _MONTHS)
    months = pd.date_range("2007-01-01", periods=_MONTHS, freq="MS", name="month")
    return Dataset(pd.DataFrame({"Sales": sales, "Advertising": advertising[_LAG:]}, months).round(1))
