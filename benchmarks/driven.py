"""Simulated variables at many sites that move together, with a known lead or none."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.signal import lfilter

import lagviz

SLOW_LEAD = 12
_WARM_UP = 150


def at_sites(**variables: np.ndarray) -> lagviz.Dataset:
    """Daily data from arrays of time × site. The sites are s0, s1, …."""
    columns, labels = {}, []
    for variable, values in variables.items():
        for site, column in enumerate(values.T):
            columns[f"s{site} · {variable}"] = column
            labels.append((f"s{site}", variable))
    table = pd.DataFrame(columns)
    table.index = pd.date_range("2020-01-06", periods=len(table), name="date")
    return lagviz.Dataset(table, pd.DataFrame(labels, table.columns, ["site", "variable"]))


def moving_together(
    rng: Generator, rows: int, sites: int, *memories: float, shared: float = 0.5
) -> np.ndarray:
    """Noise of which all sites have a `shared` part, passed through each memory in turn. Its spread is 1."""
    values = np.sqrt(shared) * rng.normal(size=(rows + _WARM_UP, 1))
    values = values + np.sqrt(1 - shared) * rng.normal(size=(rows + _WARM_UP, sites))
    for memory in memories:
        values = lfilter([1], [1, -memory], values, axis=0)
    return values[_WARM_UP:] / values.std()


def quick_lead(rng: Generator, lead: int | None, rows: int = 300, sites: int = 5) -> lagviz.Dataset:
    x, y = (moving_together(rng, rows + 20, sites, 0.6) for _ in range(2))
    if lead is not None:
        y = y + np.roll(x, lead, axis=0)
    return at_sites(x=x[20:], y=y[20:])


def seasons(rng: Generator, rows: int = 800, sites: int = 6) -> lagviz.Dataset:
    """Unrelated, but each site has its own size and timing of the year, in both variables."""
    turns = np.arange(rows)[:, None] / 365.25 + rng.uniform(0, 0.3, sites)
    size = rng.uniform(1, 4, sites)
    x, y = (
        size * np.sin(2 * np.pi * (turns - late)) + moving_together(rng, rows, sites, 0.6)
        for late in (0, 0.05)
    )
    return at_sites(x=x, y=y)


def epidemic(rng: Generator, lead: int | None, rows: int = 450, sites: int = 8) -> lagviz.Dataset:
    """Running totals of x and y, which come in slow waves and are reported in the same weekly rhythm."""
    waves, other = (moving_together(rng, rows + 30, sites, 0.95, 0.9) for _ in range(2))
    later = other if lead is None else np.roll(waves, lead, axis=0) + 0.3 * other
    rhythm = np.resize([1.3, 1.2, 1.1, 1.1, 1.0, 0.7, 0.5], rows)[:, None]
    size = rng.uniform(0.3, 3, sites)
    x, y = (
        rng.poisson(level * size * rhythm * np.exp(each[30:] + rng.normal(0, 0.2, (rows, sites)))).cumsum(
            axis=0
        )
        for level, each in ((500, waves), (15, later))
    )
    return at_sites(x=x, y=y)


UNRELATED: dict[str, Callable[[Generator], lagviz.Dataset]] = {
    "sites that move together": lambda rng: quick_lead(rng, None),
    "a season per site": seasons,
    "a season per site, 16 months": lambda rng: seasons(rng, 500),
    "epidemic waves": lambda rng: epidemic(rng, None),
    "epidemic waves at one site": lambda rng: epidemic(rng, None, sites=1),
}
