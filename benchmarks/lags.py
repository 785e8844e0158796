"""The scan against statsmodels, the exact subset search against brute force, and auto on many inputs."""

from functools import partial
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.tsa.stattools import ccf

import lagviz
from benchmarks import sewage
from benchmarks.runner import Report, run
from benchmarks.timer import best_time
from lagviz.simulate.planted import planted_lags

LEAST_RATIO = 50
MOST_SECONDS = 1.0
TERMS, ROWS = 25, 500
SAMPLED_SUBSETS = 500


def scanning(report: Report, data: Path) -> None:
    ready = sewage.ready(data)
    series = ready.values.to_numpy().T
    # statsmodels gives one direction per call, so it needs every ordered pair.
    baseline = best_time(lambda: [ccf(x, y, nlags=15) for x, y in permutations(series, 2)], 1)
    seconds = best_time(lambda: lagviz.scan(ready, max_lag=14))
    report.figure(f"statsmodels' ccf of {len(series)} series", baseline, "s")
    report.figure(f"lagviz.scan: {seconds:.2f} s, in times as fast", baseline / seconds, least=LEAST_RATIO)


def searching(report: Report) -> None:
    random, times = np.random.default_rng(0), []
    for _ in range(40):
        # From no true term to all, on inputs from unrelated to nearly equal.
        inputs = random.normal(size=(ROWS, TERMS)) + random.uniform(0, 4) * random.normal(size=(ROWS, 1))
        effects = (random.random(TERMS) < random.random()) * 10 ** random.uniform(-1.5, 0.5)
        data = pd.DataFrame(inputs).assign(y=inputs @ effects + random.normal(size=ROWS))
        times.append(best_time(partial(lagviz.regress, data, "y", "simple", 0), 2))
    subsets = random.random((SAMPLED_SUBSETS, TERMS)) < 0.5
    sample = best_time(lambda: [np.linalg.lstsq(inputs[:, each], data["y"]) for each in subsets], 1)
    report.figure(f"all subsets of {TERMS} terms, scaled", sample / SAMPLED_SUBSETS * 2**TERMS, "s")
    report.figure(f"the slowest of {len(times)} exact searches", max(times), "s", most=MOST_SECONDS)


def many_inputs(report: Report) -> None:
    planted = planted_lags(852, 75)
    seconds = best_time(lambda: lagviz.regress(planted.data, "y"))
    f1, _ = planted.scores(lagviz.regress(planted.data, "y").terms)
    report.figure(f"auto on 75 inputs × 11 lags, with F1 {f1:.3f}", seconds, "s", most=MOST_SECONDS)


def main(report: Report, data: Path) -> None:
    scanning(report, data)
    searching(report)
    many_inputs(report)


if __name__ == "__main__":
    run(main)
