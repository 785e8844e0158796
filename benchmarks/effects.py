"""Whether `effect` gives published and planted sizes, how often it invents one, and how fast it is."""

import shutil
import subprocess
import time
import tracemalloc
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import lagviz
from benchmarks import real_pairs
from benchmarks.claims import simulated
from benchmarks.known_effects import EFFECTS, Case
from benchmarks.runner import Report, run
from benchmarks.unrelated import SCENARIOS
from lagviz.core.cache import FITS, RESULTS

RUNS, NULL_RUNS = 40, 20
# dlnm 2.4, with penalised splines whose smoothness mgcv chooses, as in its own vignette.
_DLNM = """
suppressMessages({library(dlnm); library(mgcv); library(splines)})
d <- read.csv(commandArgs(TRUE)[1]); d$time <- seq_len(nrow(d)); d$day <- weekdays(as.Date(d$date))
cat(system.time({
  basis <- crossbasis(d$temp, lag = 21, argvar = list(fun = "ps", df = 9), arglag = list(fun = "ps", df = 10))
  fit <- gam(death ~ basis + ns(time, 7 * 14) + day, family = quasipoisson(), data = d,
             paraPen = list(basis = cbPen(basis)), method = "REML")
  crosspred(basis, fit, cen = 21)
})[["elapsed"]])
"""


class Published(NamedTuple):
    """The reference's size of a change by `lag`, or in the end, lies from `lower` to `upper`."""

    files: tuple[str, ...]
    target: str
    driver: str
    at: float
    base: float
    lower: float
    upper: float
    lag: int | None = None
    relative: bool = False
    given: tuple[str, ...] = ()
    in_logs: bool = False


_CHICAGO = (("questions/chicago.csv",), "death", "temp")
_DEMAND = (("questions/electricity.csv",), "Demand")
_WELL = ("irregular/head.csv", "irregular/rain.csv", "irregular/evap.csv")
# A reference without an interval gets a quarter either way.
PUBLISHED = {
    "Chicago, cold": Published(*_CHICAGO, -15, 21, 0.08, 0.25, 21, relative=True),
    "Chicago, heat by lag 2": Published(*_CHICAGO, 28.6, 21, 0.105, 0.175, 2, relative=True),
    "Chicago, heat by lag 21": Published(*_CHICAGO, 28.6, 21, -0.01, 0.13, 21, relative=True),
    "Well, per mm of rain": Published(_WELL, "head", "rain", 0.003, 0.002, 0.464, 0.774, given=("evap",)),
    "Seat belts": Published(
        ("questions/seatbelts.csv",), "drivers", "law", 1, 0, -0.24, -0.14, relative=True
    ),
    "Electricity at 13": Published(*_DEMAND, "Temperature", 13, 22, 20, 34, given=("WorkDay",)),
    "Electricity at 30": Published(*_DEMAND, "Temperature", 30, 22, 15, 25, given=("WorkDay",)),
    "Electricity at 40": Published(*_DEMAND, "Temperature", 40, 22, 66, 110, given=("WorkDay",)),
    "A working day": Published(*_DEMAND, "WorkDay", 1, 0, 22.5, 37.5, given=("Temperature",)),
    "Orange juice at lag 0": Published(("questions/orange_juice.csv",), "change", "fdd", 1, 0, 0.24, 0.78, 0),
    "Capital, per 100": Published(
        ("questions/capital.csv",), "capital", "appropriations", 5100, 5000, 73, 103
    ),
    "Petrol, per 0.1": Published(
        ("questions/oil_gas.csv",), "gas", "oil", 4.1, 4, 0.086, 0.101, in_logs=True
    ),
    "Butane, per 0.1": Published(("questions/debutanizer.csv",), "butane", "u5", 0.8, 0.7, -0.2, -0.12),
    "Gas furnace": Published(("classic/gas_furnace.csv",), "CO2%", "GasRate(ft3/min)", 1, 0, -3.3, -2.7),
}


def published_size(question: Published, data: Path) -> tuple[lagviz.Effect, pd.Series]:
    """The fit, and its total with the ends of the interval."""
    read = lagviz.read([data / name for name in question.files])
    read = lagviz.Dataset(np.log(read.values)) if question.in_logs else read
    found = lagviz.effect(read, question.target, question.driver, given=question.given)
    change = found.change(question.driver, question.at, question.base, question.relative)
    return found, change.iloc[-1 if question.lag is None else question.lag][
        ["total", "total_lower", "total_upper"]
    ]


def recovery(case: Case) -> dict[str, bool]:
    """A half time is right within a quarter, or within one step."""
    found = lagviz.effect(case.values, "y", "x", given=case.given)
    change = found.change("x", case.at, case.base, case.relative)
    last, row = change.iloc[-1], found.table.loc["x"]
    return {
        "found": row["significant"],
        "total": abs(last["total"] / case.total - 1) <= 0.25,
        "half": abs(row["half"] - case.half) <= max(case.half / 4, 1),
        "covers": last["total_lower"] <= case.total <= last["total_upper"],
        "starts": abs(row["starts"] - case.starts) <= 1,
        "bent": row["shape"] == "bent",
    }


def recovery_rates(name: str, runs: int) -> pd.Series:
    return pd.DataFrame(recovery(EFFECTS[name](np.random.default_rng(seed))) for seed in range(runs)).mean()


def claim_rate(pairs: Iterable[lagviz.Dataset]) -> float:
    return float(np.mean([lagviz.effect(each, "y", "x").table.loc["x", "significant"] for each in pairs]))


def published(report: Report, data: Path) -> None:
    for name, question in PUBLISHED.items():
        found, (total, lower, upper) = published_size(question, data)
        report.figure(f"{name}: found", found.table["significant"].iloc[0], least=1)
        report.figure(name, total, f"({lower:.3g} to {upper:.3g})", least=question.lower, most=question.upper)


def planted(report: Report, _: Path) -> None:
    rates = pd.DataFrame({name: recovery_rates(name, RUNS) for name in EFFECTS}).T
    print(rates.to_string(float_format="{:.0%}".format), flush=True)
    for what, least in {"found": 0.9, "total": 0.85, "half": 0.85, "covers": 0.9}.items():
        report.figure(f"Planted effects, {what}", rates[what].mean(), least=least)


def unrelated(report: Report, data: Path) -> None:
    rates = [claim_rate(simulated(name, seed) for seed in range(NULL_RUNS)) for name in SCENARIOS]
    report.figure("False effects, simulated", float(np.mean(rates)), most=0.06)
    pairs = (real_pairs.moved_pairs(*kind, count=NULL_RUNS) for kind in real_pairs.kinds(data).values())
    rates = [claim_rate(map(lagviz.Dataset, each)) for each in pairs]
    report.figure("False effects, real", float(np.mean(rates)), most=0.06)


def speed(report: Report, data: Path) -> None:
    deaths = lagviz.read(data / "questions/chicago.csv").values[["temp", "death"]]
    longer = pd.concat([deaths] * 10).set_axis(pd.date_range("1880-01-01", periods=10 * len(deaths)))
    (seconds, memory), (long_seconds, long_memory) = _cost(deaths), _cost(longer)
    report.figure("14 years of daily deaths", seconds, "s")
    report.figure("Time at ten times the rows", long_seconds / seconds, "×", most=10)
    report.figure("Memory at ten times the rows", long_memory / memory, "×", most=10)
    if not shutil.which("Rscript"):
        print("For the comparison with dlnm, put R with r-dlnm and r-mgcv on the path.")
        return
    command = ["Rscript", "-e", _DLNM, str(data / "questions/chicago.csv")]
    peer = float(subprocess.run(command, capture_output=True, text=True, check=True).stdout)
    report.figure("As fast as dlnm", peer / seconds, "×", least=10)


def _cost(values: pd.DataFrame) -> tuple[float, float]:
    """The seconds of the quickest of three fits with nothing cached, and the most bytes in use."""

    def timed() -> float:
        FITS.clear()
        RESULTS.clear()
        start = time.perf_counter()
        _ = lagviz.effect(values, "death").finding
        return time.perf_counter() - start

    seconds = min(timed() for _ in range(3))
    tracemalloc.start()
    timed()
    memory = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, memory


def main(report: Report, data: Path) -> None:
    for part in (published, planted, unrelated, speed):
        part(report, data)


if __name__ == "__main__":
    run(main)
