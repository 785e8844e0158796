"""The sweep at ten times the sites and ten times the rows, and a million-point figure. All simulated."""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import lagviz
from benchmarks.runner import Report, run
from benchmarks.timer import best_time, cold_time
from lagviz.figures.series import series_figure

ROWS, SITES = 491, 310
KS = [1, 2, 3, 5, 7, 10, 15, 20, 25, 30, 35, 39, 42, 45, 50, 60, 80, 100]


def simulated(rows: int, sites: int, seed: int = 0) -> lagviz.Dataset:
    random = np.random.default_rng(seed)
    values = lfilter(
        [1], [1, -0.8], random.normal(size=(rows, sites)) + random.normal(size=(rows, 1)), axis=0
    )
    table = pd.DataFrame(values, pd.date_range("2000", periods=rows, name="date")).add_prefix("site ")
    return lagviz.Dataset(
        table, pd.DataFrame(random.uniform(40, 50, (sites, 2)), table.columns, ["lat", "lon"])
    )


def sweep_cost(rows: int, sites: int) -> tuple[float, float]:
    """Seconds, and the peak gigabytes of this process."""
    data = simulated(rows, sites)
    seconds = cold_time(lambda: lagviz.sweep(data, "knn", ks=KS), 2)
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    ) / 1e9


def in_a_fresh_process(rows: int, sites: int) -> tuple[float, float]:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(sweep_cost, rows, sites).result()


def job(rows: int, sites: int) -> float:
    """The multiplications of one least-squares fit per site at the largest k, in proportion."""
    short, long = sorted((0.6 * rows, 7 * (KS[-1] + 1)))
    return sites * long * short**2


def main(report: Report, data: Path) -> None:
    seconds, memory = in_a_fresh_process(ROWS, SITES)
    report.figure(f"{SITES} sites, in {memory:.2f} GB", seconds, "s")
    for name, size in {"sites": (ROWS, 10 * SITES), "rows": (10 * ROWS, SITES)}.items():
        taken, peak = in_a_fresh_process(*size)
        growth = job(*size) / job(ROWS, SITES)
        report.figure(f"ten times the {name}: {taken:.1f} s, in times as long", taken / seconds, most=growth)
        report.figure(f"ten times the {name}, memory", peak, "GB", most=min(4, 10 * memory))
    long = pd.DataFrame({"walk": np.random.default_rng(0).normal(size=10**6).cumsum()})
    drawn = series_figure(long).data[0].y
    plain = best_time(lambda: series_figure(long[:1000]).to_json())
    report.figure(
        "a million points as a figure, over a thousand",
        best_time(lambda: series_figure(long).to_json()) / plain,
    )
    report.figure("of its range, the share drawn", np.ptp(drawn) / np.ptp(long["walk"]), least=1)


if __name__ == "__main__":
    run(main)
