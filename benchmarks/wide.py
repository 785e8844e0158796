"""`explain` among many drivers: what it chooses, what it claims, and how long it takes."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import lagviz
from benchmarks.many_drivers import candidates, marketing, new_channel
from benchmarks.runner import Report, run
from benchmarks.timer import cold_time

RUNS = 100
MARKETING_TRUTH = {"tv_spend": (2, 1), "price": (0, -1), "promo": (0, 1)}
_MONTHS = 300


def recovery(table: pd.DataFrame, leads: dict[str, int]) -> dict[str, float]:
    """Of one run, in which `leads` are those of the real drivers."""
    real, others = table.loc[list(leads)], table.drop(list(leads))
    return {
        "chosen, with the right lead": (real["chosen"] & (real["lead"] == pd.Series(leads))).mean(),
        "said to help": (real["verdict"] == "helps").mean(),
        "others chosen": others["chosen"].sum(),
        "another is linked": (others["p"] < 0.05).any(),
        "another helps": (others["verdict"] == "helps").any(),
    }


def has_true_links(table: pd.DataFrame) -> bool:
    return all(tuple(table.loc[name, ["lead", "sign"]]) == truth for name, truth in MARKETING_TRUTH.items())


def from_other_years(indicators: pd.DataFrame, runs: int) -> Iterator[pd.DataFrame]:
    """Monthly indicators beside a target y from whole years that lie apart from theirs."""
    rng, years = np.random.default_rng(0), (len(indicators) - _MONTHS) // 12
    complete = indicators.columns[indicators.notna().mean() > 0.98]
    for _ in range(runs):
        early = int(rng.integers(years - _MONTHS // 12 - 2))
        starts = 12 * rng.permutation([early, int(rng.integers(early + _MONTHS // 12 + 3, years + 1))])
        drivers, target = (indicators.iloc[start : start + _MONTHS] for start in starts)
        yield drivers.assign(y=target[rng.choice(complete)].to_numpy())


def speed(report: Report) -> None:
    def seconds(count: int) -> float:
        table, leads = candidates(np.random.default_rng(0), max(count, 200))
        return cold_time(lambda: lagviz.explain(table if count > 1 else table[[min(leads), "y"]], "y"))

    one, many = seconds(1), seconds(200)
    report.figure("One driver of 600 rows", one, "s")
    report.figure("200 drivers against one", many / one, "times", most=25)
    report.figure("1,000 drivers against 200", seconds(1000) / many, "times", most=5)


def choice(report: Report, data: Path) -> None:
    def rates(name: str, runs: Iterator[tuple[pd.DataFrame, dict[str, int]]]) -> pd.Series:
        found = pd.DataFrame(
            recovery(lagviz.explain(table, "y").table, leads) for table, leads in runs
        ).mean()
        print(name, found.dropna().round(2).to_dict(), flush=True)
        return found

    real = rates("3 real of 200", (candidates(np.random.default_rng(seed)) for seed in range(RUNS)))
    report.figure("Real drivers chosen, with the right lead", real["chosen, with the right lead"], least=0.9)
    report.figure("Others chosen", real["others chosen"], most=1)
    none = rates("None real", (candidates(np.random.default_rng(seed), real=False) for seed in range(RUNS)))
    report.figure("With none real, one helps", none["another helps"], most=0.06)
    indicators = lagviz.read(data / "questions/fred_md.csv").values
    moved = rates("FRED-MD", ((table, {}) for table in from_other_years(indicators, RUNS)))
    report.figure("With a target from other years, one helps", moved["another helps"], most=0.06)


def advertising(report: Report) -> None:
    kinds: dict[str, dict[str, Any]] = {
        "4 drivers": {},
        "9 drivers": {"idle": 6},
        "bursts in 104 weeks": {"weeks": 104, "bursts": True},
    }
    for name, settings in kinds.items():
        made = (marketing(np.random.default_rng(seed), **settings) for seed in range(1000, 1000 + RUNS))
        tables = [lagviz.explain(each, "sales").table for each in made]
        helps = pd.DataFrame(each["verdict"] == "helps" for each in tables).mean()
        report.figure(f"{name}: advertising helps", helps["tv_spend"], least=0.85)
        alone = np.mean(
            [
                not each.loc["tv_spend", "needs_ahead"] and each.loc["tv_spend", "verdict"] == "helps"
                for each in tables
            ]
        )
        report.figure("  with nothing known ahead", float(alone))
        report.figure("  all three leads and signs are true", sum(map(has_true_links, tables)) / RUNS)
        report.figure("  promo, which has no lead, helps", helps["promo"], most=0.06)
    channels = (new_channel(np.random.default_rng(seed)) for seed in range(RUNS))
    gains = pd.concat(lagviz.explain(each, "sales").table for each in channels)
    report.figure("A channel that starts in its fourth year helps", (gains["verdict"] == "helps").mean())
    report.figure("  its lowest gain", gains["gain"].min(), least=-0.25)


def main(report: Report, data: Path) -> None:
    speed(report)
    advertising(report)
    choice(report, data)


if __name__ == "__main__":
    run(main)
