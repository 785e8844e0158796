"""The surface of 50 factors × 12 horizons, against a weighted refit at each step, on simulated series.

python -m benchmarks.forgetting
"""

import sys
from functools import partial

import numpy as np
import pandas as pd

import lagviz
from benchmarks.timing import best_time

FACTORS, HORIZONS = np.arange(50, 100) / 100, np.arange(1, 13)
LENGTHS = (2_000, 10_000, 100_000)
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


def main() -> bool:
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
    ratio = baseline / seconds[LENGTHS[0]]
    print(f"refitting, {LENGTHS[0]:,} points: {baseline:.2f} s, from {SAMPLE} of the {len(FACTORS)} factors")
    for length, taken in seconds.items():
        print(f"tune_forgetting, {length:,} points: {taken:.3f} s, {1e6 * taken / length:.1f} µs a point")
    print(f"{ratio:.0f} times as fast (target {LEAST_RATIO}); largest relative difference {difference:.0e}")
    growth = (seconds[LENGTHS[-1]] / LENGTHS[-1]) / (seconds[LENGTHS[0]] / LENGTHS[0])
    return bool(ratio >= LEAST_RATIO and growth < MOST_GROWTH and difference < 1e-8)


if __name__ == "__main__":
    sys.exit(0 if main() else "A target was missed.")
