"""A simulated week of readings from a wearable, at uneven times."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.data.dataset import Dataset
from lagviz.simulate.noise import arma

_MINUTES = 7 * 1440
_LEAD = 120
_MEMORY_MINUTES = 180


@dataclass(frozen=True, eq=False)
class Week:
    """`truth` is the signal without noise, every minute."""

    data: Dataset
    truth: pd.DataFrame


def pressure_week(seed: int = 0) -> Week:
    """A daily cycle, a slow trend and deviations, which show in the heart rate two hours earlier."""
    random, days = np.random.default_rng(seed), np.arange(_MINUTES) / 1440
    memory = np.exp(-1 / _MEMORY_MINUTES)
    # Several memories long, so that the week starts at a usual value.
    deviations = arma(random, 2 * _MINUTES + _LEAD, [memory])[_MINUTES:] * np.sqrt(1 - memory**2)
    cycle = np.cos(2 * np.pi * (days - 14.5 / 24)) + 0.25 * np.cos(4 * np.pi * (days - 9 / 24))
    times = pd.date_range("2024-03-04", periods=_MINUTES, freq="min", name="time")
    signals = {
        "Systolic pressure": 124 - 0.8 * days + 10 * cycle + 5 * deviations[:_MINUTES],
        "Heart rate": 70 + 2 * cycle + 6 * deviations[_LEAD:],
    }
    truth, readings = pd.DataFrame(signals, times), {}
    for (name, signal), noise in zip(truth.items(), (4, 2), strict=True):
        # Readings an hour: mostly by day, and on some stretches none.
        moods = np.repeat(random.gamma(1.6, 1 / 1.6, _MINUTES // 240), 240)
        rate = np.clip((1.7 + np.cos(2 * np.pi * (days - 14 / 24))) * moods - 0.15, 0, 5)
        taken = signal[random.random(_MINUTES) < rate / 60]
        readings[name] = (taken + random.normal(0, noise, len(taken))).round(1)
    seconds = pd.DataFrame(readings)
    return Week(
        Dataset(
            seconds.set_axis(
                seconds.index + pd.to_timedelta(random.integers(30, size=len(seconds)), unit="s")
            )
        ),
        truth,
    )
