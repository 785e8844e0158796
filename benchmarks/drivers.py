"""`explain` on real data, on unrelated and planted series, and against the clock."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

import lagviz
from benchmarks import driven
from benchmarks.claims import PLANTED, simulated
from benchmarks.runner import Report, run
from benchmarks.timer import cold_time
from benchmarks.unrelated import SCENARIOS

RUNS, PLANTED_RUNS = 100, 40


def tables(pairs: Iterable[lagviz.Dataset]) -> pd.DataFrame:
    """A row per data set, of x as a driver of y."""
    return pd.concat(lagviz.explain(data, "y", "x").table for data in pairs)


def claimed(found: pd.DataFrame) -> dict[str, float]:
    verdicts = found["verdict"]
    return {
        "a link": verdicts.isin(["helps", "related"]).mean(),
        "helps": (verdicts == "helps").mean(),
        "cannot tell": (verdicts == "too little data").mean(),
    }


def recovered(found: pd.DataFrame, lead: int) -> dict[str, float]:
    """Where no lead is named, the interval is the whole range, which holds any lead."""
    holds = (found["lower"] <= lead) & (lead <= found["upper"])
    return {"holds": holds.mean(), "named, and holds": (holds & found["lead"].notna()).mean()} | claimed(
        found
    )


def real(report: Report, data: Path) -> None:
    folder = data / "drivers"
    states, rivers = (lagviz.read(folder / name) for name in ("us_states.csv", "rivers.csv"))
    regions = lagviz.read([folder / "nz_wastewater.csv", folder / "nz_cases.csv"])
    questions = (
        (states, "deaths", "cases", 14, {"least": 0.14}),
        (states, "cases", "deaths", 14, {"most": 0.05}),
        (rivers, "flow_mm", "rain_mm", 1, {"least": 0.1}),
        (rivers, "rain_mm", "flow_mm", 1, {"most": 0.02}),
        (regions, "case_7d_avg", "copies_per_day_per_person", None, {"most": 0.02}),
    )
    for dataset, target, driver, horizon, bound in questions:
        found = lagviz.explain(dataset, target, driver, horizon)
        print(found.finding)
        report.figure("  gain", found.table.loc[driver, "gain"], "", **bound)


def speed(report: Report) -> None:
    def seconds(sites: int) -> float:
        rng = np.random.default_rng(0)
        a, b, c, own = (driven.moving_together(rng, 1000, sites, 0.8) for _ in range(4))
        data = driven.at_sites(a=np.exp(a), b=np.exp(b), c=c, y=np.exp(own + 0.5 * np.roll(a, 4, axis=0)))
        return cold_time(lambda: lagviz.explain(data, "y"))

    large = seconds(50)
    report.figure("50 sites × 1,000 steps with 3 drivers", large, "s", most=6)
    report.figure("against a tenth of the sites", large / seconds(5), "times", most=10)


def main(report: Report, data: Path) -> None:
    real(report, data)
    speed(report)
    false = _shown(
        {name: claimed(tables(simulated(name, seed) for seed in range(RUNS))) for name in SCENARIOS}
    )
    report.figure("A false link, in the worst scenario", false["a link"].max(), most=0.1)
    report.figure("On average", false["a link"].mean(), most=0.06)
    found = _shown(
        {
            name: recovered(tables(simulated(name, seed, PLANTED) for seed in range(PLANTED_RUNS)), PLANTED)
            for name in SCENARIOS
        }
    )
    report.figure("The interval holds the lead, in the worst scenario", found["holds"].min(), least=0.9)
    report.figure("A lead is named too, on average", found["named, and holds"].mean(), least=0.9)
    many_sites(report)


def many_sites(report: Report) -> None:
    seeds = [np.random.default_rng(seed) for seed in range(RUNS)]
    false = _shown({name: claimed(tables(map(make, seeds))) for name, make in driven.UNRELATED.items()})
    report.figure("Slow or at many sites: a false link, at worst", false["a link"].max(), most=0.1)
    slow = _shown(
        {
            f"epidemic waves at {sites}": recovered(
                tables(driven.epidemic(rng, driven.SLOW_LEAD, sites=sites) for rng in seeds), driven.SLOW_LEAD
            )
            for sites in (1, 8)
        }
    )
    report.figure("The interval holds a slow lead, at worst", slow["holds"].min(), least=0.9)


def _shown(rates: dict[str, dict[str, float]]) -> pd.DataFrame:
    table = pd.DataFrame(rates).T
    print(table.to_string(float_format="{:.1%}".format), flush=True)
    return table


if __name__ == "__main__":
    run(main)
