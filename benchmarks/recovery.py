"""How well lag regression recovers simulated lags, and how often the scan finds one that is not there."""

from pathlib import Path

import numpy as np
import pandas as pd

import lagviz
from benchmarks.runner import Report, run
from lagviz.simulate.lag_recovery import Planting, mean_scores
from lagviz.simulate.noise import arma

PLANTINGS = [
    Planting(1000, 5),
    Planting(500, 30),
    Planting(1000, 5, kind="Smooth"),
    Planting(1000, 5, kind="Very smooth"),
]
METHODS = ("cse", "mce", "auto")
RUNS = 40


def scan_alarms(rows: int, runs: int, *, remove_shared: bool = False, series: int = 50) -> float:
    """The share of runs on unrelated AR(1) series, φ = 0.9, in which any pair is significant."""
    random, alarms = np.random.default_rng(rows), 0
    for _ in range(runs):
        values = pd.DataFrame({f"s{number}": arma(random, rows, [0.9]) for number in range(series)})
        alarms += lagviz.scan(values, remove_shared=remove_shared).table["significant"].any()
    return alarms / runs


def main(report: Report, data: Path) -> None:
    for planting in PLANTINGS:
        f1 = mean_scores(planting, RUNS, METHODS)["f1"].round(3).to_dict()
        print(f"{planting.rows:5} rows {planting.inputs:3} inputs, {planting.kind.lower():12} F1 {f1}")
    for rows in (100, 300, 1000):
        plain, shared = (scan_alarms(rows, 400, remove_shared=on) for on in (False, True))
        report.figure(f"{rows} rows: the share of scans with a false pair", plain, most=0.1)
        report.figure("with remove_shared", shared, most=0.1)


if __name__ == "__main__":
    run(main)
