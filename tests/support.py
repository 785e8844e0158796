"""Data for the tests: one simulator, and the real files."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_info

import lagviz

ROOT = Path(__file__).resolve().parent.parent
REAL_DATA = Path(os.environ.get("LAGVIZ_TEST_DATA", ROOT.parent / "shared" / "data"))
AWKWARD_NAMES = ["<b>x</b>", "[a](b)", "$x$", "=1+1", 'a"b']


def unavailable(reason):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def long_case(*values):
    """A further case of a test, which runs only with the long tests."""
    return pytest.param(*values, marks=pytest.mark.long)


def real(name):
    path = REAL_DATA / name
    if not path.is_file():
        unavailable(f"{name} is not in ../shared/data or LAGVIZ_TEST_DATA")
    return path


def ar1(random, rows, columns=1, phi=0.9):
    from scipy.signal import lfilter

    return lfilter([1], [1, -phi], random.normal(size=(rows + 200, columns)), axis=0)[200:]


def panel(rows=120, series=6, seed=0, placed=True):
    """Daily AR(1) series s0, s1, …, of which s1 follows s0 by two days."""
    random = np.random.default_rng(seed)
    values = ar1(random, rows + 2, series, 0.6)
    values[2:, 1:2] += 1.5 * values[:-2, :1]
    names = [f"s{number}" for number in range(series)]
    frame = pd.DataFrame(10 + values[2:], pd.date_range("2024-01-01", periods=rows, name="date"), names)
    sites = pd.DataFrame(
        {
            "lat": random.uniform(51, 53, series),
            "lon": random.uniform(4, 7, series),
            "population": random.integers(1000, 90000, series),
        },
        names,
    )
    return lagviz.Dataset(frame, sites if placed else None)


def seasonal(rows, series, step, periods, seed=0, noise=1.0):
    """Positive series s0, s1, …: a wandering level, a pattern of their own per whole period, and noise."""
    random = np.random.default_rng(seed)
    values = 100 + noise * (ar1(random, rows, series, 0.9) / 3 + random.normal(size=(rows, series)))
    for period in periods:
        values += 4 * random.normal(size=(period, series))[np.arange(rows) % period]
    times = pd.date_range("2015-01-01", periods=rows, freq=step) if step else None
    return pd.DataFrame(values, times, [f"s{number}" for number in range(series)])


def blas_threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


def mentions(notes, *words):
    return any(all(word in note for word in words) for note in notes)


def assert_same(values, expected):
    assert list(values.columns) == list(expected.columns)
    assert list(values.index) == list(expected.index)
    np.testing.assert_allclose(values, expected)


def rain_and_flow():
    """Two variables at three sites. Flow follows rain by a day, in a unit a thousand times as small."""
    rng, towns = np.random.default_rng(0), ["Ede", "Goes", "Urk"]
    rain = rng.normal(10, 1, (121, 3))
    flow = 1000 * (rain[:-1] + rng.normal(0, 0.3, (120, 3)))
    sites = pd.DataFrame(
        [(town, kind) for kind in ("rain", "flow") for town in towns], columns=["site", "variable"]
    )
    names = list(sites["site"] + " · " + sites["variable"])
    values = pd.DataFrame(
        np.hstack([rain[1:], flow]), pd.date_range("2024-01-01", periods=120, name="date"), names
    )
    return lagviz.Dataset(values, sites.set_axis(names))
