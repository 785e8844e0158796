import numpy as np
import pandas as pd
import pytest
from scipy.stats import circmean

import lagviz
from lagviz.data.directions import are_directions, around
from tests import awkward
from tests.support import mentions

WIND = awkward.north_wind()[["wind_direction_deg"]]
RANDOM = np.random.default_rng(0)


@pytest.mark.parametrize(
    ("name", "values", "expected"),
    [
        ("x", WIND.iloc[:, 0], True),
        ("WindDir", RANDOM.integers(0, 8, 300) * 45, True),
        ("x", RANDOM.uniform(0, 360, 1000), False),
        ("load", np.where(RANDOM.random(500) < 0.5, 0, RANDOM.uniform(340, 355, 500)), False),
        ("day", np.arange(1000) % 365 + 1, False),
        ("direction of trade", RANDOM.uniform(0, 900, 300), False),
    ],
)
def test_a_direction_is_known_by_its_name_or_by_crossing_north(name, values, expected):
    assert are_directions(pd.DataFrame({name: values})).item() == expected


def test_a_mean_per_step_and_a_moving_mean_are_circular():
    daily = lagviz.prepare(WIND, step="1D")
    expected = WIND.resample("D").agg(lambda each: circmean(each, 360))
    np.testing.assert_allclose(around(daily.values - expected), 0, atol=1e-6)
    assert mentions(daily.notes, "compass directions")
    smooth = lagviz.prepare(WIND, smooth=5).values
    expected = WIND.rolling(5, min_periods=1).apply(circmean, kwargs={"high": 360}, raw=True)
    np.testing.assert_allclose(around(smooth - expected), 0, atol=1e-6)


@pytest.mark.parametrize("fill", ["linear", "spline", "gp", "last", "ar"])
def test_a_fill_goes_the_short_way_round(fill):
    gappy = WIND.mask(np.arange(1000)[:, None] % 5 == 3)
    filled = lagviz.prepare(gappy, fill=fill).values
    assert filled.ge(0).all(axis=None) and filled.lt(360).all(axis=None)
    assert around(filled - WIND).abs().max().item() < 50
    pd.testing.assert_frame_equal(filled.where(gappy.notna()), gappy)


def test_a_change_across_north_is_small():
    assert lagviz.prepare(WIND, difference=1).values.abs().max().item() < 50
