"""An output made of lagged inputs, and how well a fit recovers them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.data.dataset import Dataset
from lagviz.simulate.noise import arma

OUTPUT = "y"
_LATEST_START = 7
_LONGEST_RUN = 4
MOST_LAG = _LATEST_START + _LONGEST_RUN - 1


@dataclass(frozen=True, eq=False)
class PlantedLags:
    """`truth` holds the coefficients, indexed by series and lag."""

    data: Dataset
    truth: pd.Series

    def beside(self, terms: pd.DataFrame) -> pd.DataFrame:
        """The true and the fitted coefficient of every term that has either."""
        return pd.DataFrame(
            {"truth": self.truth, "fitted": terms.set_index(["series", "lag"])["coefficient"]}
        )

    def scores(self, terms: pd.DataFrame) -> tuple[float, float]:
        """F1 of the chosen terms, and the mean squared error of the coefficients."""
        both = self.beside(terms)
        errors = both["fitted"].fillna(0) - both["truth"].fillna(0)
        return 2 * len(both.dropna()) / (len(self.truth) + len(terms)), float((errors**2).mean())


def planted_lags(
    rows: int, inputs: int, *, noise: float = 1.0, ar: Sequence[float] | None = None, seed: int = 0
) -> PlantedLags:
    """Each input acts through a run of 1 to 4 lags. `ar` makes all inputs that process instead of a mix."""
    columns, truth = {}, {}
    output = np.random.default_rng([seed, 0]).normal(0, noise, rows)
    for number in range(1, inputs + 1):
        # Its own generator, and the lags first, so that more rows or inputs keep what was planted.
        random, name = np.random.default_rng([seed, number]), f"x{number}"
        first, run = random.integers(_LATEST_START + 1), random.integers(1, _LONGEST_RUN + 1)
        effects = random.choice([-1, 1], run) * random.uniform(1, 3, run)
        values = _any_input(random, rows + MOST_LAG) if ar is None else arma(random, rows + MOST_LAG, ar)
        values = (values - values.mean()) / values.std()
        columns[name] = values[MOST_LAG:]
        for lag, effect in enumerate(effects, start=int(first)):
            truth[name, lag] = effect
            output += effect * values[MOST_LAG - lag :][:rows]
    data = Dataset(pd.DataFrame({OUTPUT: output, **columns}).rename_axis("step"))
    return PlantedLags(data, pd.Series(truth).rename_axis(["series", "lag"]))


def _any_input(random: np.random.Generator, length: int) -> np.ndarray:
    kind = random.integers(3)
    if kind < 2:
        return random.uniform(size=length) if kind else random.normal(size=length)
    ar, ma = (random.uniform(-1, 1, random.integers(2)).tolist() for _ in range(2))
    return arma(random, length, ar, ma)
