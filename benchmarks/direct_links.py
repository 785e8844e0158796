"""How well and how fast `links` recovers simulated systems, beside the scan and tigramite's PCMCI.

tigramite is under the GPL and is no dependency of lagviz. Install it yourself for the comparison.
"""

import time
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

import lagviz
from benchmarks.runner import Report, run
from benchmarks.timer import best_time
from benchmarks.unrelated import System, system

MAX_LAG = 12
KINDS: tuple[Literal["chain", "driver"], ...] = ("chain", "driver")
RUNS = {10: 50, 50: 10, 310: 3}
Found = set[tuple[str, str, int]]


def f1(found: Found, truth: Found) -> float:
    return 2 * len(found & truth) / (len(found) + len(truth))


def as_set(table: pd.DataFrame) -> Found:
    return set(zip(table["leader"], table["follower"], table["lag"], strict=True))


def systems(count: int, runs: int) -> list[System]:
    return [
        system(np.random.default_rng([seed, count]), kind, count) for seed in range(runs) for kind in KINDS
    ]


def mean_f1(count: int, runs: int) -> float:
    planted = systems(count, runs)
    return float(np.mean([f1(as_set(lagviz.links(each.values).table), each.links) for each in planted]))


def pcmci(values: pd.DataFrame) -> Found:
    """With partial correlation, and the false discovery rate held at 5%."""
    from tigramite.data_processing import DataFrame
    from tigramite.independence_tests.parcorr import ParCorr
    from tigramite.pcmci import PCMCI

    search = PCMCI(DataFrame(values.to_numpy()), ParCorr())
    p = search.run_pcmci(tau_min=1, tau_max=MAX_LAG, pc_alpha=0.05, fdr_method="fdr_bh")["p_matrix"]
    names = values.columns
    return {(names[i], names[j], int(lag)) for i, j, lag in np.argwhere(p < 0.05) if i != j and lag}


def main(report: Report, data: Path) -> None:
    for count, runs in RUNS.items():
        report.figure(f"{count} series: F1 of links", mean_f1(count, runs), least=0.98)
        scans = [(lagviz.scan(each.values).table.query("significant"), each) for each in systems(count, 3)]
        report.figure(
            "F1 of the scan", float(np.mean([f1(as_set(table), each.links) for table, each in scans]))
        )
        planted = systems(count, 1)[0]
        seconds = best_time(partial(lagviz.links, planted.values, MAX_LAG))
        report.figure("links", seconds, "s")
        if count <= 50 and find_spec("tigramite"):
            start = time.perf_counter()
            found = pcmci(planted.values)
            slower = (time.perf_counter() - start) / seconds
            report.figure(f"PCMCI, with F1 {f1(found, planted.links):.2f}: times as slow", slower, least=100)
    if not find_spec("tigramite"):
        print("tigramite is not installed, so PCMCI was not run.")


if __name__ == "__main__":
    run(main)
