"""Forecasts by statsforecast and LightGBM: python peers.py TASK.npz RESULT.npz

statsforecast needs an older pandas than lagviz does, so this runs in an environment of its own and imports
nothing of lagviz. Like lagviz, each peer is fitted once, on the rows before the first start, and then sees
the rows before each start. Every function returns start × step × series.
"""

import sys
import time
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

_LONGEST_ETS_SEASON = 24
# MSTL takes the series apart anew at each start, at a cost of rows × season. A year of days takes hours.
_LONGEST_MSTL_SEASON, _MOST_ROWS = 336, 2000
_MOST_EXAMPLES = 100_000


@dataclass(frozen=True)
class Task:
    """`values` is time × series, with gaps. `calendar` is time × field. `seasons` are in steps, rising."""

    values: np.ndarray
    calendar: np.ndarray
    seasons: list[int]
    starts: np.ndarray
    horizon: int


def ets(task: Task) -> np.ndarray:
    from statsforecast.models import AutoETS

    season = max((each for each in task.seasons if each <= _LONGEST_ETS_SEASON), default=1)
    return _per_series(task, lambda rows: AutoETS(season_length=season))


def mstl(task: Task) -> np.ndarray:
    from statsforecast.models import MSTL, AutoETS

    def model(rows: int) -> Any:
        seasons = [each for each in task.seasons if 2 * each < rows and each <= _LONGEST_MSTL_SEASON]
        return MSTL(season_length=seasons) if seasons else AutoETS()

    return _per_series(task, model)


def _per_series(task: Task, model: Any) -> np.ndarray:
    """These take no gaps: one inside the known rows is bridged by a line, and one at their end is held."""
    forecasts = np.full((len(task.starts), task.horizon, task.values.shape[1]), np.nan)
    for at, series in enumerate(task.values.T):
        pasts = [pd.Series(series[:start]).interpolate().dropna()[-_MOST_ROWS:] for start in task.starts]
        if len(pasts[0]) < 12 or not pasts[0].std():
            forecasts[:, :, at] = [[past.iloc[-1] if len(past) else np.nan] for past in pasts]
            continue
        fitted = model(len(pasts[0])).fit(pasts[0].to_numpy(copy=True))
        forecasts[:, :, at] = [
            fitted.forward(past.to_numpy(copy=True), task.horizon)["mean"] for past in pasts
        ]
    return forecasts


def lightgbm(task: Task) -> np.ndarray:
    """One model per step ahead for all series, each standardised, that predicts the change."""
    import lightgbm

    end, count = task.starts[0], task.values.shape[1]
    table = pd.DataFrame(task.values)
    centre, scale = table[:end].mean(), table[:end].std().replace(0, 1)
    samples = (table - centre) / scale
    known = samples.ffill()
    seasons = [each for each in task.seasons if 2 * each < end]
    lags = sorted({*range(1, 13), *seasons})
    recent = [
        known,
        *(known.shift(lag) - known for lag in lags),
        *(known.rolling(width, min_periods=1).mean() - known for width in {4, 12, *seasons}),
    ]
    settings = {"learning_rate": 0.05, "feature_fraction": 0.8, "verbose": -1, "seed": 0, "num_threads": 1}
    forecasts = []
    for step in range(1, task.horizon + 1):
        backs = [(-(-step // season) + more) * season - step for season in seasons for more in (0, 1)]
        dates = np.roll(task.calendar, -step, axis=0)
        columns = [
            *recent,
            *(known.shift(back) - known for back in backs),
            *(np.tile(field[:, None], count) for field in dates.T),
            np.tile(np.arange(count), (len(known), 1)),
        ]
        features, change = np.stack(columns, axis=-1), (samples.shift(-step) - known).to_numpy()
        times, series = (each[-_MOST_EXAMPLES:] for each in np.nonzero(~np.isnan(change[: end - step])))
        trees = lightgbm.train(
            settings, lightgbm.Dataset(features[times, series], change[times, series]), 200
        )
        changes = trees.predict(features[task.starts - 1].reshape(-1, features.shape[-1]), num_threads=1)
        forecasts.append(known.to_numpy()[task.starts - 1] + changes.reshape(-1, count))
    return np.stack(forecasts, axis=1) * scale.to_numpy() + centre.to_numpy()


def main(task_file: str, result_file: str) -> None:
    import statsforecast.models  # noqa: F401  (so that importing is not timed)

    warnings.simplefilter("ignore")
    given = np.load(task_file)
    task = Task(
        given["values"], given["calendar"], given["seasons"].tolist(), given["starts"], int(given["horizon"])
    )
    results: dict[str, Any] = {}
    for peer in (ets, mstl, lightgbm):
        began = time.process_time()
        results[peer.__name__] = peer(task)
        results[f"{peer.__name__}_seconds"] = time.process_time() - began
    np.savez(result_file, **results)


if __name__ == "__main__":
    main(*sys.argv[1:])
