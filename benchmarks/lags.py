"""The scan against statsmodels, the exact subset search against brute force, and auto on many inputs.

python -m benchmarks.lags FOLDER_WITH_RIVM_AND_PLANTS_CSV
"""

import argparse
import sys
from functools import partial
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.tsa.stattools import ccf

import lagviz
from benchmarks.sewage import RECIPE
from benchmarks.timing import best_time
from lagviz.simulate.planted import planted_lags

LEAST_RATIO = 50
MOST_SECONDS = 1.0
TERMS, ROWS = 25, 500
SAMPLED_SUBSETS = 500


def scanning(folder: Path) -> bool:
    ready = lagviz.prepare(lagviz.read(folder / "rivm.csv"), **RECIPE)
    series = ready.values.to_numpy().T
    # statsmodels gives one direction per call, so it needs every ordered pair.
    baseline = best_time(lambda: [ccf(x, y, nlags=15) for x, y in permutations(series, 2)], 1)
    seconds = best_time(lambda: lagviz.scan(ready, max_lag=14))
    print(f"statsmodels' ccf, {len(series)} series {baseline:8.1f} s")
    print(f"lagviz.scan {seconds:25.2f} s   {baseline / seconds:.0f} times as fast (target {LEAST_RATIO})")
    return baseline / seconds >= LEAST_RATIO


def searching() -> bool:
    random, times = np.random.default_rng(0), []
    for _ in range(40):
        # From no true term to all, on inputs from unrelated to nearly equal.
        inputs = random.normal(size=(ROWS, TERMS)) + random.uniform(0, 4) * random.normal(size=(ROWS, 1))
        effects = (random.random(TERMS) < random.random()) * 10 ** random.uniform(-1.5, 0.5)
        data = pd.DataFrame(inputs).assign(y=inputs @ effects + random.normal(size=ROWS))
        times.append(best_time(partial(lagviz.regress, data, "y", "simple", 0), 2))
    subsets = random.random((SAMPLED_SUBSETS, TERMS)) < 0.5
    sample = best_time(lambda: [np.linalg.lstsq(inputs[:, each], data["y"]) for each in subsets], 1)
    print(f"all subsets of {TERMS} terms, scaled {sample / SAMPLED_SUBSETS * 2**TERMS:5.0f} s")
    print(f"exact search {np.median(times):24.2f} s   slowest of {len(times)}: {max(times):.2f} s")
    return max(times) <= MOST_SECONDS


def many_inputs() -> bool:
    planted = planted_lags(852, 75)
    seconds = best_time(lambda: lagviz.regress(planted.data, "y"))
    f1, _ = planted.scores(lagviz.regress(planted.data, "y").terms)
    print(f"auto, 75 inputs × 11 lags {seconds:11.2f} s   F1 {f1:.3f}")
    return seconds <= MOST_SECONDS


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    met = [scanning(parser.parse_args().folder), searching(), many_inputs()]
    sys.exit(0 if all(met) else "A target was missed.")
