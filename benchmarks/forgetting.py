"""The surface of 50 factors × 12 horizons, against a weighted refit at each step, on simulated series."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import lagviz
from benchmarks.runner import Report, run
from benchmarks.timer import best_time

FACTORS, HORIZONS = np.arange(50, 100) / 100, np.arange(1, 13)
LENGTHS = (2_000, 100_000)
BURN_IN = 4
SAMPLE = 5
LEAST_RATIO = 100
MOST_GROWTH = 1.5


def refitted(values: np.ndarray, factor: float) -> np.ndarray:
    """The RMSE per horizon of a line, from one weighted `lstsq` per origin."""
    design = np.column_stack([np.ones(len(values)), np.arange(len(values))])
    roots = np.sqrt(factor) ** np.arange(len(values))[::-1]
    outcomes, errors = np.append(values, np.full(len(HORIZONS), np.nan)), []
    for end in range(BURN_IN + 1, len(values)):
        level, slope = np.linalg.lstsq(design[:end] * roots[-end:, None], values[:end] * roots[-end:])[0]
        errors.append(outcomes[end - 1 + HORIZONS] - level - slope * (end - 1 + HORIZONS))
    return np.sqrt(np.nanmean(np.square(errors), axis=0))


def main(report: Report, data: Path) -> None:
    walk = pd.Series(np.random.default_rng(0).normal(size=LENGTHS[-1]).cumsum())
    seconds = {
        length: best_time(partial(lagviz.tune_forgetting, walk[:length], FACTORS, HORIZONS))
        for length in LENGTHS
    }
    short, sample = walk[: LENGTHS[0]], FACTORS[2 :: len(FACTORS) // SAMPLE]
    baseline = (
        best_time(lambda: [refitted(short.to_numpy(), factor) for factor in sample]) * len(FACTORS) / SAMPLE
    )
    plain = [refitted(short.to_numpy(), factor) for factor in sample]
    difference = np.abs(lagviz.tune_forgetting(short, sample, HORIZONS).table.to_numpy() / plain - 1).max()
    first, last = LENGTHS[0], LENGTHS[-1]
    report.figure(f"refitting {first:,} points, scaled from {SAMPLE} of the factors", baseline, "s")
    report.figure(
        f"tune_forgetting: {seconds[first]:.3f} s, in times as fast",
        baseline / seconds[first],
        least=LEAST_RATIO,
    )
    report.figure("largest relative difference", difference, most=1e-8)
    growth = (seconds[last] / last) / (seconds[first] / first)
    report.figure(f"time per point at {last:,} points, over that at {first:,}", growth, most=MOST_GROWTH)


if __name__ == "__main__":
    run(main)
