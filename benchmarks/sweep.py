"""The 22-point knn sweep on the sewage data against one `lstsq` per site and k, and the full search."""

from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import lagviz
from benchmarks import plain, sewage
from benchmarks.runner import Report, run
from benchmarks.sewage import SETTINGS
from benchmarks.timer import best_time, cold_time
from lagviz.evaluation.sweep import Sweep

KS = [1, 2, 3, 5, 7, 10, 15, 20, 25, 30, 35, 39, 42, 45, 50, 60, 80, 100, 150, 200, 250, 309]


def main(report: Report, data: Path) -> None:
    ready = sewage.ready(data)

    def fast() -> Sweep:
        return lagviz.sweep(ready, "knn", ks=KS, as_known=False, **SETTINGS)

    def search() -> None:
        for method, p in product(("knn", "corr", "pca"), range(1, 8)):
            settings: dict[str, Any] = SETTINGS | {"p": p}
            lagviz.sweep(ready, method, ks=KS, **settings)

    slow = cache(lambda: plain.sweep(ready.values, ready.sites, "knn", KS, **SETTINGS))
    report.figure("the plain loop", baseline := best_time(slow, 1), "s")
    seconds = cold_time(fast)
    report.figure(f"lagviz.sweep: {seconds:.2f} s, in times as fast", baseline / seconds, least=90)
    known = cold_time(lambda: lagviz.sweep(ready, "knn", ks=KS, **SETTINGS))
    report.figure("as known, in times as long", known / seconds, most=1.2)
    report.figure("the same again", best_time(fast), "s")
    difference = (fast().table / slow() - 1)[["validation_rmse", "norm"]].abs().max(axis=None)
    report.figure("largest relative difference in validation error and norm", difference, most=1e-6)
    report.figure("the full search, p = 1..7 for knn, corr and pca", cold_time(search, 1), "s", most=30)


if __name__ == "__main__":
    run(main)
