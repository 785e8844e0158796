"""Forecasts that nobody should laugh at: of new series, after a shift, at a limit, and round the compass."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lagviz
from lagviz.data.directions import around
from lagviz.evaluation.adjust.limits import Limits
from lagviz.evaluation.adjust.shifts import Shifts
from lagviz.models.registry import MODELS
from tests import awkward
from tests.support import ar1, long_case, mentions

QUICK = ("ar", "ets", "direct")
EVERY_MODEL = [name if name in QUICK else long_case(name) for name in MODELS]
DAYS = pd.date_range("2022-01-01", periods=300)


def placed(values):
    """Some models need coordinates."""
    return lagviz.Dataset(
        values, pd.DataFrame({"lat": 52, "lon": np.arange(values.shape[1])}, values.columns)
    )


def with_company(values):
    """Some models need several series."""
    return values.assign(
        a=ar1(np.random.default_rng(1), len(values))[:, 0], b=ar1(np.random.default_rng(2), len(values))[:, 0]
    )


@pytest.mark.parametrize("months", [1, 3, 10])
@pytest.mark.parametrize("method", ["ets", "pooled", long_case("auto"), long_case("last")])
def test_a_new_series_gets_an_interval_as_wide_as_its_size_suggests(method, months):
    result = lagviz.forecast(awkward.new_product(months=months), method, 3)
    assert (result.upper - result.lower)["F"].between(60, 260).all()
    assert mentions(result.notes, "so few values", "F")


@pytest.mark.long
def test_the_interval_of_a_new_series_holds_in_simulation():
    held = []
    for seed in range(60):
        values = awkward.new_product(seed, months=6)
        result = lagviz.forecast(values[:-3], "direct", 3)
        held.append(values["F"][-3:].between(result.lower["F"], result.upper["F"]).mean())
    assert 0.85 <= np.mean(held) <= 0.98


@pytest.mark.parametrize("method", [each for each in EVERY_MODEL if each != long_case("last")])
def test_after_a_late_shift_the_forecast_is_as_without_it(method):
    shifted = with_company(awkward.level_shift())
    steady = shifted.assign(volume=shifted["volume"] - 100 * (np.arange(500) >= 440))
    result, usual = (lagviz.forecast(placed(each), method, 7) for each in (shifted, steady))
    np.testing.assert_allclose(result.mean["volume"], usual.mean["volume"] + 100, atol=4)
    width, usual_width = ((each.upper - each.lower)["volume"] for each in (result, usual))
    assert (width < 1.5 * usual_width).all() and mentions(result.notes, "Shifts of level", "2023-03-17")


@pytest.mark.parametrize(
    "besides", [30 * (DAYS.day_of_week > 4), 70 * (np.arange(300) == 100), 70 * (np.arange(300) == 250)]
)
def test_neither_a_season_nor_an_old_wild_value_hides_a_shift(besides):
    values = np.random.default_rng(0).normal(100, 2, 300) + besides + 40 * (np.arange(300) >= 275)
    result = lagviz.forecast(pd.Series(values, DAYS), "direct", 7)
    assert (result.upper - result.lower).max().item() < 20 and mentions(result.notes, "Shifts of level")


def test_a_shift_hides_no_gain_and_loses_to_no_last_value():
    values = awkward.level_shift()
    assert lagviz.explain(values, "volume").table.loc["driver", "verdict"] == "helps"
    assert lagviz.backtest(values, horizon=7, target="volume", drivers="driver").skill < 1


def test_a_leap_in_the_last_row_gets_an_interval_over_both_levels():
    result = lagviz.forecast(awkward.level_shift()[:441], "ets", 3)
    assert (result.lower["volume"] < 100).all() and (result.upper["volume"] > 200).all()


@given(st.integers(0, 1000), st.integers(40, 119), st.sampled_from([1, 7]))
def test_a_shift_is_found_from_earlier_rows_alone(seed, cut, season):
    random = np.random.default_rng(seed)
    values = random.normal(size=(120, 2)) + (random.random((120, 2)) < 0.02).cumsum(axis=0) * 20
    values += 30 * (random.random(values.shape) < 0.01)
    values[random.random(values.shape) < 0.1] = np.nan
    whole, part = Shifts.of(values, season=season), Shifts.of(values[:cut], season=season)
    expected = np.zeros((cut, 2)) if part is None else part.offsets
    np.testing.assert_allclose(np.zeros((cut, 2)) if whole is None else whole.offsets[:cut], expected)


def test_noise_a_spike_and_a_wave_that_passes_leave_no_shift():
    values = np.random.default_rng(0).normal(size=(300, 50))
    values[200, 0] += 30
    values[200:206, 1] += [15, 40, 25, 15, 6, 2]
    assert not Shifts.of(values).known_at(300).any()


@pytest.mark.parametrize("method", EVERY_MODEL)
def test_forecasts_and_bounds_stay_what_the_quantity_can_be(method):
    random = np.random.default_rng(0)
    values = (
        awkward.nearly_full()[-300:]
        .set_axis(DAYS)
        .assign(open=(ar1(random, 300)[:, 0] > -1) * 1.0, total=random.poisson(0.7, 300).cumsum() * 1.0)
    )
    result = lagviz.forecast(placed(values), method, 7)
    for part in (result.lower, result.mean, result.upper):
        assert (part["occupancy_pct"] <= 100).all() and part["open"].between(0, 1).all()
        assert (np.diff(part["total"], prepend=values["total"].iloc[-1]) >= 0).all()


@pytest.mark.parametrize("original", [False, True])
def test_clip_holds_the_intervals_too(original):
    ready = lagviz.prepare(
        pd.DataFrame(10 ** (1 + ar1(np.random.default_rng(0), 300) / 10), DAYS), log10=True
    )
    result = lagviz.forecast(ready, "ar", 7, clip=(0.9, 1.1), original=original)
    low, high = 10 ** np.array([0.9, 1.1]) if original else (0.9, 1.1)
    assert (result.lower.min().item(), result.upper.max().item()) == pytest.approx((low, high))
    test = lagviz.backtest(ready, "ar", horizon=7, clip=(0.9, 1.1))
    assert (test.lower.min().item(), test.upper.max().item()) == (0.9, 1.1)


@pytest.mark.parametrize(
    ("name", "values", "ceiling"),
    [
        ("rooms", np.minimum(np.random.default_rng(0).normal(240, 10, 200), 250).round(), 250),
        ("humidity", np.linspace(60, 99, 200), 100),
        ("market share", np.linspace(0.9, 0.5, 200), 1),
        ("share price", np.linspace(99, 40, 200), np.inf),
        ("index", np.linspace(60, 99, 200)[::-1], np.inf),
        ("visits", np.random.default_rng(0).poisson(1.0, 200) * 1.0, np.inf),
        ("rate", np.repeat([2.0, 1.0, 3.0, 5.0], 50), np.inf),
    ],
)
def test_a_ceiling_needs_a_name_or_a_pile_of_values(name, values, ceiling):
    limits = Limits.of(values[:, None], np.array([200]), pd.Index([name]), DAYS, np.array([False]))
    assert limits.highest.item() == ceiling


def test_a_ceiling_that_is_broken_holds_no_longer():
    values = np.append(np.tile([0.0, 1.0], 20), [2.0, 1.0])[:, None]
    limits = Limits.of(values, np.array([40, 41, 42]), pd.Index(["a"]), DAYS, np.array([False]))
    assert limits.highest.ravel().tolist() == [1, np.inf, np.inf]


@pytest.mark.parametrize("method", EVERY_MODEL)
def test_a_direction_around_north_is_forecast_on_the_compass(method):
    result = lagviz.forecast(placed(with_company(awkward.north_wind()[-400:])), method, 12)
    lower, mean, upper = (each["wind_direction_deg"] for each in (result.lower, result.mean, result.upper))
    assert all(each.between(0, 360).all() for each in (lower, mean, upper))
    assert (around(mean).abs() < 75).all()
    assert around(upper - mean).between(5, 110).all() and around(mean - lower).between(5, 110).all()


def test_a_direction_that_goes_right_round_is_scored_the_short_way():
    degrees = (12 * np.arange(300) + np.random.default_rng(0).normal(0, 4, 300)) % 360
    result = lagviz.backtest(pd.DataFrame({"heading": degrees}, DAYS), "ar", horizon=3)
    assert result.rmse < 8 and result.baseline_rmse == pytest.approx(26.5, abs=1) and result.coverage > 0.8


def test_as_a_driver_a_direction_has_its_true_sign():
    values = awkward.north_wind()
    assert "leads no2 by 3 hours" in lagviz.explain(values, "no2", horizon=3).finding
    assert lagviz.ccf(values["wind_direction_deg"], values["no2"]).table.loc[3, "value"] > 0.5
    total = lagviz.effect(values, "no2").change("wind_direction_deg", at=10, base=350)["total"].iloc[-1]
    assert total == pytest.approx(0.3 * 20, abs=0.4)
