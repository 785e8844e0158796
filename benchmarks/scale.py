"""Time and memory at ten times the sites and rows, and on a million rows. All the data is simulated."""

import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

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
    times = pd.date_range("2000", periods=rows, freq="D" if rows < 10**5 else "min", name="date")
    table = pd.DataFrame(values, times).add_prefix("site ")
    return lagviz.Dataset(
        table, pd.DataFrame(random.uniform(40, 50, (sites, 2)), table.columns, ["lat", "lon"])
    )


class Cost(NamedTuple):
    """`cores` is the processor time per second, and `memory` the peak of the whole process in GB."""

    seconds: float
    cores: float
    memory: float


def _paired(data: lagviz.Dataset) -> lagviz.Dataset:
    """Two variables at each site, of which the second follows the first."""
    rain = data.values
    flow = rain.shift(3).bfill() + simulated(len(rain), rain.shape[1], seed=1).values
    table = pd.concat({"rain": rain, "flow": flow}, axis=1, names=["variable", "site"])
    labels = table.columns.to_frame().set_axis([" at ".join(pair) for pair in table.columns])
    return lagviz.Dataset(table.set_axis(labels.index, axis=1), labels)


WORK: dict[str, Callable[[lagviz.Dataset], object]] = {
    "sweep": lambda data: lagviz.sweep(data, "knn", ks=KS),
    "explain": lambda data: lagviz.explain(data, "flow", ["rain"]),
    "links": lagviz.links,
    "auto": lambda data: lagviz.backtest(data, "auto"),
    "long sweep": lambda data: lagviz.sweep(data).finding,
    "long pooled": lambda data: lagviz.backtest(data, "pooled").finding,
}


def _cost(name: str, rows: int, sites: int) -> Cost:
    data = _paired(simulated(rows, sites)) if name == "explain" else simulated(rows, sites)
    repeats = 1 if name.startswith("long") else 2
    start, busy = time.perf_counter(), time.process_time()
    seconds = cold_time(lambda: WORK[name](data), repeats)
    cores = (time.process_time() - busy) / (time.perf_counter() - start)
    return Cost(seconds, cores, _peak_bytes() / 1e9)


def _peak_bytes() -> int:
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # There, the figure of getrusage starts at that of the parent process.
    return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])


def cost(name: str, rows: int, sites: int) -> Cost:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_cost, name, rows, sites).result()


def job(name: str, rows: int, sites: int) -> float:
    """The work that is asked for, in proportion."""
    if name == "sweep":
        # The multiplications of one least-squares fit per site at the largest k.
        short, long = sorted((0.6 * rows, 7 * (KS[-1] + 1)))
        return sites * long * short**2
    # Every pair of series may be linked.
    return rows * sites**2 if name == "links" else rows * sites


def _growth(report: Report, name: str, rows: int, sites: int) -> None:
    base = cost(name, rows, sites)
    report.figure(f"{name}, {rows:,} rows of {sites} sites, in {base.memory:.2f} GB", base.seconds, "s")
    for grown, size in {"sites": (rows, 10 * sites), "rows": (10 * rows, sites)}.items():
        found, what = cost(name, *size), f"{name}, ten times the {grown}"
        report.figure(
            f"{what}: {found.seconds:.1f} s on {found.cores:.1f} cores, in times as long",
            found.seconds / base.seconds,
            most=job(name, *size) / job(name, rows, sites),
        )
        report.figure(f"{what}, memory", found.memory, "GB", most=min(4, 10 * base.memory))


def main(report: Report, data: Path) -> None:
    _growth(report, "sweep", ROWS, SITES)
    for name in ("explain", "links", "auto"):
        _growth(report, name, 1000, 100)
    for name in ("long sweep", "long pooled"):
        found = cost(name, 10**6, 8)
        report.figure(
            f"{name}, a million rows of 8 sites, in {found.seconds:.0f} s", found.memory, "GB", most=1
        )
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
