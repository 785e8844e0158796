import numpy as np
import pandas as pd
import pytest

from lagviz.correlation.shocks import shocks_of
from lagviz.data.seasons import find_seasons, seasons_notes
from lagviz.data.timegrid import infer_step
from tests.support import ar1, mentions, seasonal


def found(values):
    return [cycle.name or cycle.period for cycle in find_seasons(values, infer_step(values.index))]


@pytest.mark.parametrize("series", [1, 8])
@pytest.mark.parametrize("gaps", [0, 0.2])
@pytest.mark.parametrize(
    ("rows", "step", "periods", "expected"),
    [
        (1500, "h", [24], ["day"]),
        (2000, "30min", [48], ["day"]),
        (200, "D", [7], ["week"]),
        (200, "B", [5], ["week"]),
        (96, "MS", [12], ["year"]),
        (60, "QS", [4], ["year"]),
        (300, None, [9], [9]),
        (500, None, [52], [52]),
        (300, "50us", [9], [9]),
        (600, "D", [], []),
        (60, "YS", [], []),
    ],
)
def test_a_planted_season_is_found_and_no_other(rows, step, periods, expected, series, gaps):
    values = seasonal(rows, series, step, periods)
    assert found(values.mask(np.random.default_rng(0).random(values.shape) < gaps)) == expected


def test_several_seasons_are_found_at_once_beside_a_trend():
    values = seasonal(3 * 8766, 2, "h", [24])
    days = np.arange(len(values)) / 24
    more = 3 * (values.index.day_of_week > 4) + 5 * np.sin(2 * np.pi * days / 365.25) + days / 50
    assert found(values.add(more, axis=0)) == ["day", "week", "year"]


@pytest.mark.slow
@pytest.mark.parametrize(("rows", "step"), [(60, "MS"), (800, "D"), (200, None)])
@pytest.mark.parametrize("shape", [lambda noise: noise, lambda noise: noise.cumsum(axis=0), np.exp])
def test_data_without_a_season_seldom_gets_one(rows, step, shape):
    random, times = np.random.default_rng(0), seasonal(rows, 1, step, []).index
    false = [bool(found(pd.DataFrame(shape(ar1(random, rows, 3, 0.3)), times))) for _ in range(100)]
    assert np.mean(false) <= 0.06


def test_under_two_cycles_show_no_season_and_the_note_says_why():
    values = seasonal(23, 4, "MS", [12], noise=0.01)
    assert found(values) == []
    assert mentions(seasons_notes((), infer_step(values.index), 23), "23 months", "too short", "yearly")


def test_constant_and_empty_series_have_no_season():
    assert found(seasonal(60, 2, "MS", []).assign(s0=3.0, s1=np.nan)) == []


def test_a_few_dozen_values_can_show_a_season_off_the_calendar():
    assert found(seasonal(36, 1, None, [4])) == [4]


def test_a_smooth_cycle_off_the_calendar_is_found_at_its_own_period():
    tide = 3 * np.sin(2 * np.pi * np.arange(300) / 37.3)
    assert found(seasonal(300, 2, None, []).add(tide, axis=0)) == pytest.approx([37.3], rel=0.01)


@pytest.mark.parametrize("step", ["D", "B", "W", "7h", None])
def test_a_steep_trend_is_no_season_though_months_and_weeks_differ_in_length(step):
    assert found(seasonal(1500, 1, step, []).add(np.arange(1500.0), axis=0)) == []


def test_units_and_constant_series_change_nothing():
    values = seasonal(200, 3, "D", [7])
    constants = pd.DataFrame(1.0, values.index, range(500))
    for unit in (1e-200, 1e200):
        assert found(pd.concat([constants, values * [unit, 1, -1]], axis=1)) == ["week"]


def test_series_whose_seasons_cancel_in_their_mean_still_have_one():
    values = seasonal(96, 1, "MS", [12])
    assert found(values.assign(opposite=-values["s0"] + seasonal(96, 1, "MS", [], seed=1)["s0"])) == ["year"]


def test_the_times_and_not_the_rows_tell_the_place_in_a_season():
    values = seasonal(1000, 1, "D", [7])
    cut = values.drop(values.index[100:903])
    assert [cycle.name for cycle in find_seasons(cut, infer_step(values.index))] == ["week"]


@pytest.mark.parametrize(("rows", "step", "period"), [(700, "h", 24), (150, "D", 7), (96, "MS", 12)])
def test_the_shocks_are_freed_of_the_season_that_the_forecasts_use(rows, step, period):
    values = seasonal(rows, 1, step, [period])
    step = infer_step(values.index)
    assert shocks_of(values, step).cycles == [list(find_seasons(values, step))] != [[]]
