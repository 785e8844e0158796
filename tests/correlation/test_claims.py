"""A quick, seeded version of benchmarks.claims: leads that are not there, and leads that are."""

import numpy as np
import pandas as pd
import pytest

import lagviz
from benchmarks.claims import PLANTED, claims, recovery, simulated
from benchmarks.unrelated import SCENARIOS
from tests.support import ar1, long_case

pytestmark = pytest.mark.slow


def outcomes(judge, runs, lag=None):
    found = {(name, seed): judge(simulated(name, seed, lag)) for name in SCENARIOS for seed in range(runs)}
    return pd.DataFrame(found).T.astype(float)


@pytest.mark.parametrize("runs", [2, long_case(10)])
def test_unrelated_series_seldom_get_a_claim(runs):
    claimed = outcomes(claims, runs)
    assert claimed.mean().max() <= 0.06
    # With a true rate of 10%, 4 or more of 10 runs has a chance of 1%.
    assert claimed.groupby(level=0).sum().max(axis=None) <= 3


@pytest.mark.long
def test_a_planted_lag_is_found_and_its_interval_holds_it():
    found = outcomes(recovery, 8, PLANTED)
    assert found.mean().min() >= 0.9
    # With a true rate of 60%, 1 or fewer of 8 runs has a chance of 1%.
    assert found.groupby(level=0).sum().min(axis=None) >= 2


@pytest.mark.long
def test_the_interval_holds_the_peak_of_a_broad_response():
    random, held, widths = np.random.default_rng(0), [], []
    weights = np.exp(-0.5 * ((np.arange(13) - 6) / 2) ** 2)
    for _ in range(80):
        x, noise = random.normal(size=(2, 600))
        result = lagviz.ccf(pd.Series(x), pd.Series(0.35 * np.convolve(x, weights)[:600] + noise), 15)
        held.append(result.best_lag is not None and result.lead_lower <= 6 <= result.lead_upper)
        widths.append((result.lead_upper or 0) - (result.lead_lower or 0))
    assert np.mean(held) >= 0.9 and 1 <= np.mean(widths) <= 6


def test_a_short_record_keeps_its_power_and_its_level():
    random, found, false = np.random.default_rng(0), [], []
    for _ in range(60):
        x, noise = (pd.Series(each) for each in random.normal(size=(2, 40)))
        found.append(lagviz.ccf(x, 0.8 * x.shift(2) + 0.6 * noise, 5).best_lag == 2)
        false.append(lagviz.ccf(*(pd.Series(each) for each in ar1(random, 40, 2, 0.7).T), 5).p < 0.05)
    assert np.mean(found) >= 0.85 and np.mean(false) <= 0.1


@pytest.mark.parametrize("name", ["level_shift", "heavy_tails"])
def test_many_unrelated_series_have_no_direct_link(name):
    values = pd.concat([simulated(name, seed).values.add_suffix(str(seed)) for seed in range(30)], axis=1)
    assert lagviz.links(values).table.empty


def test_a_day_whose_shape_follows_the_season_is_no_lead():
    random, times = np.random.default_rng(0), pd.date_range("2020-01-01", periods=24 * 365, freq="h")
    dusk = 19 - 2.5 * np.cos(2 * np.pi * times.day_of_year.to_numpy() / 365)
    lights = 4 * np.exp(-((times.hour.to_numpy() - dusk) ** 2))
    for _ in range(3):
        values = pd.DataFrame(ar1(random, len(times), 3) + lights[:, None], times, ["x", "y", "z"])
        values["z"] += 0.3 * values["x"].shift(5)
        assert lagviz.ccf(values["x"], values["y"], 30).best_lag is None
        assert lagviz.ccf(values["x"], values["z"], 30).best_lag == 5
