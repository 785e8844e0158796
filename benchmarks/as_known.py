"""Every model as known on three real panels, and what scoring as known costs."""

from functools import partial
from pathlib import Path

import lagviz
from benchmarks import sewage
from benchmarks.runner import Report, run
from benchmarks.sewage import SETTINGS
from benchmarks.timer import cold_time
from lagviz.models.registry import MODELS

MOST_RATIO, ALWAYS_FINE_SECONDS = 5, 1.0


def scores(folder: Path, ready_sewage: lagviz.Dataset) -> None:
    panels = {"sewage": (ready_sewage, SETTINGS)}
    for name in ("wind", "pm10"):
        data = lagviz.read(folder / f"panels/{name}.csv", folder / f"panels/{name}_stations.csv")
        panels[name] = (lagviz.prepare(data, fill="linear"), {})
    print(f"{'':8}", *(f"{name + ': validation, test, coverage':>36}" for name in panels))
    for method in MODELS:
        tests = [lagviz.backtest(ready, method, **settings) for ready, settings in panels.values()]
        print(f"{method:8}", *(f"{t.validation_rmse:20.3f} {t.rmse:7.3f} {t.coverage:7.1%}" for t in tests))


def cost(report: Report, ready: lagviz.Dataset, method: str, k: int | None) -> None:
    ordinary, known = (
        cold_time(partial(lagviz.backtest, ready, method, k=k, as_known=on, **SETTINGS))
        for on in (False, True)
    )
    name = f"{method} with fill {ready.recipe and ready.recipe.fill}: {known:.2f} s, over ordinary"
    report.figure(name, known / ordinary, most=None if known < ALWAYS_FINE_SECONDS else MOST_RATIO)


def main(report: Report, data: Path) -> None:
    ready = sewage.ready(data)
    for model in (("last", None), ("ar", None), ("knn", 20), ("var", None), ("pooled", None)):
        cost(report, ready, *model)
    for fill in ("spline", "gp", "ar"):
        cost(report, sewage.ready(data, fill=fill), "ar", None)
    scores(data, ready)


if __name__ == "__main__":
    run(main)
