"""How often the intervals cover a simulated truth, and the time to fit real glucose readings."""

from functools import partial
from pathlib import Path

import pandas as pd

import lagviz
from benchmarks.runner import Report, run
from benchmarks.timer import best_time
from lagviz.simulate.pressure import pressure_week

RUNS = 200
COVERAGE = (0.90, 0.98)
MOST_SECONDS, MOST_GROWTH = 3, 15
SERIES = "Systolic pressure"


def covered(seed: int) -> dict[tuple[str, str], float]:
    """By method and quantity, in one simulated week."""
    week = pressure_week(seed)
    readings = week.data.values[SERIES].dropna()
    truth, fit = (
        week.truth[SERIES][readings.index[0] : readings.index[-1]],
        lagviz.reconstruct(readings, "24h"),
    )
    day = (truth.index.hour >= 7) & (truth.index.hour < 22)
    true = {
        "mean": truth.mean(),
        "day − night": truth[day].mean() - truth[~day].mean(),
        "trend": -0.8,
        "amplitude": 10,
        "peak": 14.5 / 24,
    }
    process = pd.concat([fit.summary, fit.day_and_night().rename({"difference": "day − night"})])
    rows = pd.concat([pd.concat({"process": process}), fit.regression()])
    band = fit.predict(truth.index[::20])
    hits = {
        key: float(row["lower"] <= true[key[1]] <= row["upper"])
        for key, row in rows.iterrows()
        if key[1] in true
    }
    return {("process", "signal"): truth[::20].between(band["lower"], band["upper"]).mean(), **hits}


def coverage(runs: int = RUNS) -> pd.DataFrame:
    return pd.DataFrame([pd.Series(covered(seed)) for seed in range(runs)]).mean().unstack(sort=False)


def fit_and_predict(readings: pd.Series) -> None:
    lagviz.reconstruct(readings, "24h").predict(readings.index)


def main(report: Report, data: Path) -> None:
    subjects = [series.dropna() for _, series in lagviz.read(data / "irregular/glucose.csv").values.items()]
    times = [best_time(partial(fit_and_predict, each), 2) for each in subjects]
    for each, seconds in zip(subjects, times, strict=True):
        report.figure(f"{each.name}, {len(each):,} readings", seconds, "s", most=MOST_SECONDS)
    first, apart = subjects[0], (subjects[0].index[-1] - subjects[0].index[0]).ceil("D")
    longer = pd.concat(first.shift(freq=copy * apart) for copy in range(10))
    growth = best_time(partial(fit_and_predict, longer), 2) / times[0]
    report.figure("ten times the readings, in times as long", growth, most=MOST_GROWTH)
    print((shares := coverage()).round(3))
    for quantity in ("signal", "day − night"):
        report.figure(
            f"coverage of {quantity}", shares.loc["process", quantity], least=COVERAGE[0], most=COVERAGE[1]
        )


if __name__ == "__main__":
    run(main)
