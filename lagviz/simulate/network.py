"""A simulated network of wastewater plants in which cities lead the towns around them."""

from dataclasses import dataclass
from string import ascii_uppercase

import numpy as np
import pandas as pd

from lagviz.data.dataset import Dataset
from lagviz.simulate.noise import autoregressive

# Inland points in the Netherlands, far enough apart that a town's nearest plants are its own city's.
_CITIES = (
    (53.08, 6.68), (53.02, 5.92), (52.42, 6.38), (52.12, 5.12),
    (52.02, 6.02), (51.92, 4.62), (51.58, 4.98), (51.48, 5.72),
)  # fmt: skip
_TOWNS_PER_CITY = 7
_LAGS = (2, 3, 4, 5)
_WARM_UP = 60
_GAP_SHARE = 0.02


@dataclass(frozen=True, eq=False)
class PlantedNetwork:
    """`links` is the truth: leader, follower and lag."""

    data: Dataset
    links: pd.DataFrame


def wastewater_network(days: int = 365, seed: int = 0) -> PlantedNetwork:
    """Each town repeats its city's log load some days later, the later the further away it lies.

    Small plants are noisier, and a few samples are missing.
    """
    random = np.random.default_rng(seed)
    length = days + _WARM_UP
    season = 0.25 * np.sin(2 * np.pi * np.arange(length) / 130)
    logs, sites, links = {}, {}, []
    for letter, (lat, lon) in zip(ascii_uppercase, _CITIES, strict=False):
        city, outbreak = f"City {letter}", season + autoregressive(random, length, 0.88, 0.15)
        logs[city] = outbreak + random.normal(0, 0.02, length)
        sites[city] = (lat, lon, round(random.uniform(2e5, 6e5), -3))
        turn = random.uniform(0, 2 * np.pi)
        for number in range(1, _TOWNS_PER_CITY + 1):
            town, lag = f"Town {letter}{number}", int(random.choice(_LAGS))
            angle, distance = turn + 2 * np.pi * number / _TOWNS_PER_CITY, 0.07 + 0.024 * lag
            population = round(10 ** random.uniform(3.7, 5), -2)
            noise = autoregressive(random, length, 0.3, 0.09 * (population / 1e4) ** -0.35)
            logs[town] = random.uniform(0.8, 1) * np.roll(outbreak, lag) + noise
            east = distance * np.sin(angle) / np.cos(np.radians(lat))
            sites[town] = (round(lat + distance * np.cos(angle), 4), round(lon + east, 4), population)
            links.append((city, town, lag))
    times = pd.date_range("2023-01-01", periods=days, name="date")
    values = 10 ** (3 + pd.DataFrame(logs).iloc[_WARM_UP:].set_axis(times))
    missing = random.random(values.shape) < _GAP_SHARE
    missing[0] = False
    table = pd.DataFrame.from_dict(sites, orient="index", columns=["lat", "lon", "population"])
    truth = pd.DataFrame(links, columns=["leader", "follower", "lag"])
    return PlantedNetwork(Dataset(values.mask(missing).round(1), table), truth)
