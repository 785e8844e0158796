"""Reading a clean, simulated CSV file of 50 MB, against `pandas.read_csv`, and at other sizes."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import lagviz
from benchmarks.runner import Report, run
from benchmarks.timer import best_time

MOST_RATIO, MOST_RATIO_LONG = 3, 4
MOST_GROWTH = 1.5
MEGABYTES = (12.5, 50, 150)
# The peak that a fresh process reaches by reading, beyond what its imports take.
_MEMORY = """
import sys, pyarrow.csv, pyarrow.compute
from lagviz import read
def peak():
    return int(next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1])
before = peak()
read(sys.argv[1])
print((peak() - before) / 1000)
"""


def write(path: Path, megabytes: float, series: int, *, long: bool = False) -> None:
    rows = int(megabytes * 1e6 / (series * 36 if long else 20 + 8 * series))
    times = pd.date_range("2000-01-01", periods=rows, freq="min", name="time")
    values = pd.DataFrame(
        np.random.default_rng(0).normal(500, 99, (rows, series)).round(3), times
    ).add_prefix("site ")
    (values.melt(var_name="site", ignore_index=False) if long else values).to_csv(path)


def measure(report: Report, path: Path) -> None:
    for name, series, long in (
        ("wide, 5 series", 5, False),
        ("wide, 50", 50, False),
        ("wide, 1,000", 1000, False),
        ("long, 50", 50, True),
    ):
        write(path, 50, series, long=long)
        baseline, seconds = (best_time(partial(read, path), 3) for read in (pd.read_csv, lagviz.read))
        most = MOST_RATIO_LONG if long else MOST_RATIO
        report.figure(f"{name}: {seconds:.2f} s, over pandas", seconds / baseline, most=most)
    costs = []
    for megabytes in MEGABYTES:
        write(path, megabytes, 50)
        size, seconds = path.stat().st_size / 1e6, best_time(partial(lagviz.read, path), 3)
        memory = float(subprocess.check_output([sys.executable, "-c", _MEMORY, path]))
        print(f"{size:5.0f} MB: {1000 * seconds / size:.0f} ms and {memory / size:.1f} MB of memory per MB")
        costs.append([seconds / size, memory / size])
    report.figure("growth of the cost per MB", np.divide(costs[-1], costs[0]).max(), most=MOST_GROWTH)


def main(report: Report, data: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        measure(report, Path(scratch) / "table.csv")


if __name__ == "__main__":
    run(main)
