"""How often the cross-correlation's bands flag unrelated, simulated AR(1) pairs with φ = 0.9."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import lagviz
from benchmarks.runner import Report, run

_WARM_UP = 200


def false_alarms(rows: int, pairs: int, *, prewhiten: bool | str, gaps: float = 0.0) -> tuple[float, float]:
    """The share of lags −20..20 outside the 95% band, and the share of pairs with no best lag."""
    random = np.random.default_rng(rows)
    flagged, quiet = [], []
    for _ in range(pairs):
        both = lfilter([1], [1, -0.9], random.normal(size=(2, rows + _WARM_UP)))[:, _WARM_UP:]
        x, y = (pd.Series(each).mask(random.random(rows) < gaps) for each in both)
        result = lagviz.ccf(x, y, max_lag=20, prewhiten=prewhiten)
        flagged.append((result.table["value"].abs() > result.table["upper"]).mean())
        quiet.append(result.best_lag is None)
    return float(np.mean(flagged)), float(np.mean(quiet))


def main(report: Report, data: Path) -> None:
    print("rows  gaps  prewhiten    lags flagged  no best lag")
    for rows, gaps in ((100, 0), (200, 0), (500, 0), (2000, 0), (500, 0.2)):
        for prewhiten in (False, "classic", True):
            flagged, quiet = false_alarms(rows, 1000, prewhiten=prewhiten, gaps=gaps)
            print(f"{rows:4}  {gaps:4.0%}  {prewhiten!s:11}  {flagged:12.1%}  {quiet:11.1%}")


if __name__ == "__main__":
    run(main)
