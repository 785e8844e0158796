"""How often lagviz claims a lead between unrelated series, and how often it finds one that is there."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

import lagviz
from benchmarks import real_pairs
from benchmarks.runner import Report, run
from benchmarks.unrelated import SCENARIOS

RUNS = 100
PLANTED = 3


def simulated(name: str, seed: int, lag: int | None = None) -> lagviz.Dataset:
    pair = SCENARIOS[name](np.random.default_rng([seed, list(SCENARIOS).index(name)]), lag)
    return lagviz.prepare(pair.values, **pair.recipe)


def claims(data: lagviz.Dataset) -> dict[str, bool]:
    """Whether each function, with its defaults, says that x and y are linked at any lag."""
    scanned = lagviz.scan(data).table
    return {
        "ccf": not lagviz.ccf(data.values["x"], data.values["y"]).finding.startswith("No lag"),
        "scan": bool((scanned["significant"] | scanned["at_edge"]).any()),
        "regress": not lagviz.regress(data, "y").finding.startswith("No lag"),
        "links": not lagviz.links(data).table.empty,
    }


def claim_rates(pairs: Iterable[lagviz.Dataset]) -> pd.Series:
    return pd.DataFrame(map(claims, pairs)).mean()


def recovery(data: lagviz.Dataset) -> dict[str, bool]:
    """Whether the planted lag is named, and whether an interval is given that holds it."""
    pair, row = lagviz.ccf(data.values["x"], data.values["y"]), lagviz.scan(data).table.iloc[0]
    lag = PLANTED if row["leader"] == "x" else -PLANTED
    return {
        "ccf finds": pair.best_lag == PLANTED,
        "ccf holds": PLANTED in range(pair.lead_lower or 0, (pair.lead_upper or 0) + 1),
        "scan finds": row["significant"] and row["lag"] == lag,
        "scan holds": row["significant"] and row["lead_lower"] <= lag <= row["lead_upper"],
    }


def recovery_rates(name: str, runs: int) -> pd.Series:
    return pd.DataFrame(recovery(simulated(name, seed, PLANTED)) for seed in range(runs)).mean()


def main(report: Report, data: Path) -> None:
    false = _shown({name: claim_rates(simulated(name, seed) for seed in range(RUNS)) for name in SCENARIOS})
    for function, rates in false.items():
        report.figure(f"{function}: false claims in the worst scenario", rates.max(), most=0.1)
        report.figure(f"{function}: on average", rates.mean(), most=0.06)
    found = _shown({name: recovery_rates(name, RUNS) for name in SCENARIOS})
    for function in ("ccf", "scan"):
        report.figure(f"{function} finds the lag, on average", found[f"{function} finds"].mean(), least=0.9)
        report.figure(f"{function}: in the worst scenario", found[f"{function} finds"].min(), least=0.6)
        report.figure(f"{function}: its interval holds it", found[f"{function} holds"].mean(), least=0.9)
    real = _shown(
        {
            name: claim_rates(map(lagviz.Dataset, real_pairs.moved_pairs(*kind, count=100)))
            for name, kind in real_pairs.kinds(data).items()
        }
    )
    for function, rates in real.items():
        report.figure(f"{function}: false claims on real pairs", rates.mean(), most=0.08)


def _shown(rates: dict[str, pd.Series]) -> pd.DataFrame:
    table = pd.DataFrame(rates).T
    print(table.to_string(float_format="{:.1%}".format), flush=True)
    return table


if __name__ == "__main__":
    run(main)
