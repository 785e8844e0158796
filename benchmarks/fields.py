"""Field forecasts of the Pacific, with their time and memory; and lag maps of simulated unrelated cells."""

import tracemalloc
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

import lagviz
from benchmarks.runner import Report, run
from benchmarks.timer import cold_time
from lagviz.field.lag_map import lag_map

ORIGINS = range(339, 394, 6)
HORIZON = 6
MOST_SECONDS = {"ar": 2, "wavelet-nn": 20}
# By kind, the share of each value that carries over to the next.
UNRELATED = {"white noise": 0, "AR(1) cells": 0.8, "patches": 0.8, "a shared season": 0}


def tropics(data: lagviz.Dataset) -> pd.DataFrame:
    return lagviz.prepare(data, box=(0, -10, 360, 10)).values


def mean_errors(values: pd.DataFrame, origins: Iterable[int] = ORIGINS, **settings: Any) -> pd.Series:
    """The MAE of the forecast and of each baseline."""
    tables = [
        lagviz.forecast_field(lagviz.Dataset(values[:end]), horizon=HORIZON, **settings).errors(values[end:])
        for end in origins
    ]
    return pd.concat(tables).xs("mae", axis=1, level="measure").mean()


def peak_bytes(values: pd.DataFrame) -> int:
    tracemalloc.start()
    try:
        lagviz.forecast_field(lagviz.Dataset(values), "stpca")
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def unrelated_field(kind: str, seed: int, sources: int, cells: int = 40, months: int = 120) -> pd.DataFrame:
    """Simulated sources, and then cells that have nothing to do with them."""
    random = np.random.default_rng(seed)
    values = lfilter([1], [1, -UNRELATED[kind]], random.normal(size=(months, sources + cells)), axis=0)
    if kind == "patches":
        values[:, sources:] = gaussian_filter1d(values[:, sources:], 4, axis=1)
    if kind == "a shared season":
        values += 3 * np.sin(np.arange(months)[:, None] * np.pi / 6 + random.random(sources + cells))
    return pd.DataFrame(values, pd.date_range("1980", periods=months, freq="MS")).add_prefix("s")


def share_of_maps_with_a_mark(kind: str, fields: int = 10, sources: int = 20) -> float:
    marked = []
    for seed in range(fields):
        table = unrelated_field(kind, seed, sources)
        for name in table.columns[:sources]:
            found = lag_map(lagviz.Dataset(table[[name, *table.columns[sources:]]]), [name], 12)
            marked.append(found.significant.any(axis=None))
    return float(np.mean(marked))


def main(report: Report, data: Path) -> None:
    for kind in UNRELATED:
        report.figure(f"lag maps with any mark, of {kind}", share_of_maps_with_a_mark(kind), most=0.08)
    whole = lagviz.read(data / "fields" / "pacific_sst.nc")
    plain = cold_time(lambda: np.linalg.eigh(np.corrcoef(whole.values.T)), 1)
    report.figure("eigenvectors of the cells × cells matrix alone", plain, "s")
    for forecaster, most in MOST_SECONDS.items():
        seconds = cold_time(partial(lagviz.forecast_field, whole, "tpca", forecaster=forecaster), 2)
        report.figure(f"tpca with {forecaster}, {seconds / plain:.2g} times that", seconds, "s", most=most)
    noise = np.random.default_rng(0).normal(0, 0.1, (len(whole.values), 10 * whole.values.shape[1]))
    larger = pd.DataFrame(np.tile(whole.values, 10) + noise, whole.values.index)
    square = 8 * larger.shape[1] ** 2
    report.figure(
        "memory at ten times the cells, over one cells × cells matrix", peak_bytes(larger) / square, most=0.5
    )
    values = tropics(whole)
    for forecaster in MOST_SECONDS:
        for method in ("stpca", "spca", "tpca"):
            errors = mean_errors(values, method=method, forecaster=forecaster)
            bound = errors["persistence"] if method == "tpca" else None
            report.figure(f"MAE of {method} with {forecaster}", errors["forecast"], most=bound)
    errors = mean_errors(values, method="auto")
    for name in errors.index:
        report.figure(
            f"MAE of {name.replace('forecast', 'auto')}",
            errors[name],
            most=0.4 if name == "forecast" else None,
        )


if __name__ == "__main__":
    run(main)
