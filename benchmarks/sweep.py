"""The 22-point knn sweep on the sewage data, against one `lstsq` per site and k.

python -m benchmarks.sweep FOLDER_WITH_RIVM_AND_PLANTS_CSV
"""

import argparse
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd

import lagviz
from benchmarks import plain
from benchmarks.sewage import RECIPE, SETTINGS

KS = [1, 2, 3, 5, 7, 10, 15, 20, 25, 30, 35, 39, 42, 45, 50, 60, 80, 100, 150, 200, 250, 309]
LEAST_RATIO = 15
MOST_GIGABYTES = 1.5
MOST_DIFFERENCE = 1e-6


def timed(work: Callable[[], pd.DataFrame]) -> tuple[pd.DataFrame, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def peak_gigabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e9 if sys.platform == "darwin" else 1e9 / 1024
    )


def main(folder: Path) -> bool:
    ready = lagviz.prepare(lagviz.read(folder / "rivm.csv", folder / "plants.csv"), **RECIPE)
    fast, seconds = timed(lambda: lagviz.sweep(ready, "knn", ks=KS, **SETTINGS).table)
    memory = peak_gigabytes()
    _, again = timed(lambda: lagviz.sweep(ready, "knn", ks=KS, **SETTINGS).table)
    slow, baseline = timed(lambda: plain.sweep(ready.values, ready.sites, "knn", KS, **SETTINGS))
    difference = (fast / slow - 1)[["validation_rmse", "norm"]].abs().max(axis=None)
    print(f"plain loop          {baseline:8.1f} s")
    print(
        f"lagviz.sweep        {seconds:8.1f} s   {baseline / seconds:.1f} times as fast (target "
        f"{LEAST_RATIO})"
    )
    print(f"the same again      {again:8.3f} s")
    print(f"peak memory         {memory:8.2f} GB  (target under {MOST_GIGABYTES})")
    print(f"largest difference  {difference:8.0e}     relative, in validation error and norm")
    return baseline / seconds >= LEAST_RATIO and memory < MOST_GIGABYTES and difference < MOST_DIFFERENCE


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    sys.exit(0 if main(parser.parse_args().folder) else "A target was missed.")
