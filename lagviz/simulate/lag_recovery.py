"""The lag regression methods, tried on simulations with a known truth."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from lagviz.core.cache import RESULTS
from lagviz.core.progress import Progress, no_progress
from lagviz.regression.lag_selection import choose
from lagviz.regression.pools import AUTOMATIC, Search
from lagviz.regression.totals import term_table
from lagviz.simulate.planted import MOST_LAG, OUTPUT, PlantedLags, planted_lags

INPUT_KINDS = {"Mixed": None, "Smooth": (0.95, -0.5), "Very smooth": (1.9, -0.95)}


@dataclass(frozen=True)
class Planting:
    rows: int
    inputs: int
    noise: float = 1.0
    kind: str = "Mixed"
    seed: int = 0

    def simulate(self) -> PlantedLags:
        return planted_lags(
            self.rows, self.inputs, noise=self.noise, ar=INPUT_KINDS[self.kind], seed=self.seed
        )


def recovered(planted: PlantedLags, method: str) -> pd.DataFrame:
    return term_table(choose(planted.data.values, OUTPUT, Search(method, 0, MOST_LAG)).equation)


def mean_scores(
    planting: Planting, runs: int, methods: Sequence[str] = AUTOMATIC, progress: Progress = no_progress
) -> pd.DataFrame:
    """Method × (f1, coefficient_error), over `runs` seeds from the planting's own on."""

    def score(each: Planting) -> pd.DataFrame:
        planted = each.simulate()
        rows = [planted.scores(recovered(planted, method)) for method in methods]
        return pd.DataFrame(rows, pd.Index(methods, name="method"), ["f1", "coefficient_error"])

    tables = []
    for run in range(runs):
        progress(run / runs)
        each = replace(planting, seed=planting.seed + run)
        tables.append(RESULTS.remember(("planted", each, tuple(methods)), partial(score, each)))
    return sum(tables) / runs
