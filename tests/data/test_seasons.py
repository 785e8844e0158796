import numpy as np
import pandas as pd
import pytest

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


def test_under_two_turns_show_no_season_and_the_note_says_why():
    values = seasonal(23, 4, "MS", [12], noise=0.01)
    assert found(values) == []
    assert mentions(seasons_notes((), infer_step(values.index), 23), "23 months", "too short", "yearly")


def test_constant_and_empty_series_have_no_season():
    assert found(seasonal(60, 2, "MS", []).assign(s0=3.0, s1=np.nan)) == []
