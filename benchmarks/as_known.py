"""Every model as known on three real panels, and what scoring as known costs.

python -m benchmarks.as_known FOLDER_WITH_SEWAGE_AND_PANELS
"""

import argparse
import sys
from pathlib import Path
from typing import Any

import lagviz
from benchmarks.sewage import RECIPE, SETTINGS
from benchmarks.timing import best_time
from lagviz.cache import FITS, RESULTS
from lagviz.var.settings import METHODS

MOST_RATIO, ALWAYS_FINE_SECONDS = 5, 1.0


def scores(folder: Path, sewage: lagviz.Dataset) -> None:
    panels = {"sewage": (sewage, SETTINGS)}
    for name in ("wind", "pm10"):
        data = lagviz.read(folder / f"panels/{name}.csv", folder / f"panels/{name}_stations.csv")
        panels[name] = (lagviz.prepare(data, fill="linear"), {})
    print(f"{'':8}", *(f"{name + ': validation, test, coverage':>36}" for name in panels))
    for method in METHODS:
        tests = [
            lagviz.backtest(ready, method, as_known=True, **settings) for ready, settings in panels.values()
        ]
        print(f"{method:8}", *(f"{t.validation_rmse:20.3f} {t.rmse:7.3f} {t.coverage:7.1%}" for t in tests))


def cost(ready: lagviz.Dataset, method: str, k: int | None) -> bool:
    def seconds(as_known: bool) -> float:
        def from_cold() -> None:
            FITS.clear()
            RESULTS.clear()
            lagviz.backtest(ready, method, k=k, as_known=as_known, **SETTINGS)

        return best_time(from_cold, 3)

    ordinary, known = seconds(False), seconds(True)
    fill = ready.recipe and ready.recipe.fill
    print(
        f"{fill:7} {method:7} ordinary {ordinary:5.2f} s, as known {known:5.2f} s, {known / ordinary:.1f} "
        "times"
    )
    return known <= max(MOST_RATIO * ordinary, ALWAYS_FINE_SECONDS)


def main(folder: Path) -> bool:
    raw = lagviz.read(folder / "sewage/rivm.csv", folder / "sewage/plants.csv")
    sewage = lagviz.prepare(raw, **RECIPE)
    met = [
        cost(sewage, *model)
        for model in (("last", None), ("ar", None), ("knn", 20), ("var", None), ("pooled", None))
    ]
    recipes: list[dict[str, Any]] = [RECIPE | {"fill": fill} for fill in ("spline", "gp", "ar")]
    met += [cost(lagviz.prepare(raw, **recipe), "ar", None) for recipe in recipes]
    scores(folder, sewage)
    return all(met)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    sys.exit(0 if main(parser.parse_args().folder) else "A target was missed.")
