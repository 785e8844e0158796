"""LightGBM and regression with ARIMA errors, given the drivers: python peers_ahead.py TASK.npz RESULT.npz

As `peers.py`, this runs in an environment of its own. Each peer is fitted four times in the test period, and
sees the target before each start and the drivers throughout. Every function returns start × step.
"""

import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

_FITS, _DRIVER_LAGS, _MOST_ARIMA_ROWS = 4, 4, 2000


@dataclass(frozen=True)
class Task:
    """`drivers` and `calendar` are time × column. `seasons` are in steps, rising."""

    target: np.ndarray
    drivers: np.ndarray
    calendar: np.ndarray
    seasons: list[float]
    horizon: int


def lightgbm(task: Task, starts: np.ndarray) -> np.ndarray:
    """Per step ahead, the mean of one model of the level and one of the change, on lags and drivers."""
    import lightgbm

    target, drivers, end = pd.Series(task.target), pd.DataFrame(task.drivers), starts[0]
    seasons = [round(each) for each in task.seasons if 2 * each < end]
    past = [
        *(target.shift(lag) for lag in range(7)),
        *(target.rolling(width, min_periods=1).mean() for width in {4, 12, *seasons}),
    ]
    known = [
        *(drivers.shift(lag) for lag in range(_DRIVER_LAGS)),
        *(drivers.rolling(width, min_periods=1).mean() for width in (7, 21)),
        pd.DataFrame(task.calendar),
    ]
    settings = {
        "learning_rate": 0.05,
        "feature_fraction": 0.8,
        "min_data_in_leaf": int(np.clip(end // 20, 5, 20)),
        "num_leaves": 15,
        "verbose": -1,
        "seed": 0,
        "num_threads": 1,
    }
    forecasts = np.zeros((len(starts), task.horizon))
    for step in range(1, task.horizon + 1):
        turns = [target.shift(-(-step // season) * season - step) for season in seasons]
        features = np.column_stack([*past, *turns, drivers, *(each.shift(-step) for each in known)])
        for base in (np.zeros(len(target)), task.target):
            wanted = (target.shift(-step) - base).to_numpy()
            trees = lightgbm.train(
                settings, lightgbm.Dataset(features[: end - step], wanted[: end - step]), 200
            )
            forecasts[:, step - 1] += (
                base[starts - 1] + trees.predict(features[starts - 1], num_threads=1)
            ) / 2
    return forecasts


def arima(task: Task, starts: np.ndarray) -> np.ndarray:
    """On waves and the drivers. BIC chooses how many of their lags, and whether their squares, count."""
    from statsforecast.models import AutoARIMA

    end, rows = starts[0], np.arange(len(task.target))
    first = max(end - _MOST_ARIMA_ROWS, 0)
    scores = pd.DataFrame(task.drivers).loc[:, task.drivers[first:end].std(axis=0) > 0]
    scores = (scores - scores[:end].mean()) / scores[:end].std()
    squares = scores.loc[:, scores.nunique() > 2] ** 2
    waves = [
        wave(2 * np.pi * rows * harmonic / season)
        for season in task.seasons
        if 1.5 * season < end - first
        for harmonic in range(1, min(int((season - 1) // 2), 6 if season in (24, 168) else 3) + 1)
        for wave in (np.sin, np.cos)
    ]
    designs = [
        np.column_stack([*waves, *(each.shift(lag).bfill() for each in tables for lag in range(lags))])
        for lags in range(1, _DRIVER_LAGS + 3)
        for tables in ([scores], [scores, squares])
    ]

    def bic(design: np.ndarray) -> float:
        wanted = task.target[first + 1 : end]
        columns = np.column_stack(
            [design[first + 1 : end], task.target[first : end - 1], np.ones(len(wanted))]
        )
        if 2 * columns.shape[1] > len(wanted):
            return np.inf
        left = wanted - columns @ np.linalg.lstsq(columns, wanted, rcond=None)[0]
        return float(len(left) * np.log(left.var()) + np.log(len(left)) * columns.shape[1])

    design = min(designs, key=bic)
    design = design[
        :, np.abs(np.linalg.qr(design[first:end] - design[first:end].mean(axis=0))[1].diagonal()) > 1e-6
    ]
    fitted = AutoARIMA(approximation=True, max_p=3, max_q=2).fit(task.target[first:end], design[first:end])
    return np.array(
        [
            fitted.forward(
                task.target[first:start],
                task.horizon,
                design[first:start],
                design[start : start + task.horizon],
            )["mean"]
            for start in starts
        ]
    )


def refitted(peer: Callable[[Task, np.ndarray], np.ndarray], task: Task, starts: np.ndarray) -> np.ndarray:
    return np.vstack([peer(task, part) for part in np.array_split(starts, _FITS)])


def main(task_file: str, result_file: str) -> None:
    warnings.simplefilter("ignore")
    given = np.load(task_file)
    task = Task(
        given["target"], given["drivers"], given["calendar"], given["seasons"].tolist(), int(given["horizon"])
    )
    starts = given["starts"]
    np.savez(result_file, lightgbm=refitted(lightgbm, task, starts), arima=refitted(arima, task, starts))


if __name__ == "__main__":
    main(*sys.argv[1:])
