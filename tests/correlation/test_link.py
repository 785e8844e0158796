"""The one test of a link: its parts against plain versions, and that all who use it agree."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.stats import norm

import lagviz
from benchmarks.claims import simulated
from benchmarks.known_effects import EFFECTS
from lagviz.correlation.link import dates
from lagviz.correlation.link.decision import link_of
from lagviz.correlation.link.pairs import site_pairs
from lagviz.correlation.link.rare import rare_scores
from lagviz.correlation.link.sides import LEVELS, SHOCKS, Side
from lagviz.correlation.link.together import judge
from lagviz.correlation.link.window_scores import plain_scores
from lagviz.correlation.link.windows import Reach, Windows
from lagviz.data.timegrid import on_grid
from tests.support import ar1, long_case, real


def sides(values):
    values, step = on_grid(values)
    return {name: Side(values[[name]], step) for name in values}


def daily(**columns):
    table = pd.DataFrame(columns, dtype=float)
    return table.set_axis(pd.date_range("2020-01-01", periods=len(table)))


def verdicts(values, x, y):
    """Whether each function says that the two are linked."""
    return {
        "ccf": lagviz.ccf(values[x], values[y]).best_lag is not None,
        "scan": lagviz.scan(values[[x, y]]).table["significant"].any(),
        "explain": lagviz.explain(values, y, x).table.loc[x, "verdict"] in ("helps", "related"),
        "regress": lagviz.regress(values, y, inputs=[x]).effects["significant"].any(),
        "response": "moves no other" not in lagviz.response(values[[x, y]], x).finding,
        "effect": lagviz.effect(values, y, x).table.loc[x, "significant"],
    }


def test_window_sums_equal_a_loop():
    random = np.random.default_rng(0)
    values = np.where(random.random(90) < 0.2, np.nan, random.normal(size=90))
    windows, rows = Windows.of(Reach(1, 12, 30), [SHOCKS]), np.sort(random.permutation(90)[:50])
    series = pd.Series(np.nan_to_num(values))
    plain = [
        sum(series.shift(lag, fill_value=0) for lag in range(first, first + width))[rows]
        for first, width in zip(windows.first, windows.width, strict=True)
    ]
    np.testing.assert_allclose(windows.sums({SHOCKS: values}, rows), plain, atol=1e-12)
    assert windows.share.sum() == pytest.approx(1) and windows.first.min() == 1
    assert (windows.first + windows.width).max() <= 31


def test_the_allowance_for_all_windows_equals_plain_simulation():
    random, windows = np.random.default_rng(0), Windows.of(Reach(0, 10, 20), [LEVELS])
    sums = windows.sums({LEVELS: ar1(random, 300, 1, 0.8)[:, 0]}, np.arange(300))
    scores = random.normal(size=(40_000, 300)) @ sums.T / np.linalg.norm(sums, axis=1)
    least = windows.surprise(scores).min(axis=1)
    for bound in (0.03, 0.2):
        chance = windows.chance(np.log(bound), sums @ sums.T)
        assert chance == pytest.approx(np.mean(least <= np.log(bound)), rel=0.2) and chance < 0.7 * bound


def test_a_plain_score_is_the_t_test_of_statsmodels():
    x, noise = ar1(np.random.default_rng(0), 300, 2, 0.6).T
    x, y = sides(daily(x=x, y=0.3 * np.roll(x, 2) + noise)).values()
    (pair,), window = site_pairs(x, y, (), None, Reach(0, 5, 5)), Windows.single(LEVELS, 1, 2)
    fit = sm.OLS(pair.shocks, np.vstack([window.sums(pair.forms, pair.rows), pair.controls]).T).fit()
    assert abs(plain_scores(window, [pair])[0]) == pytest.approx(norm.isf(fit.pvalues[0] / 2), rel=0.01)


def test_the_score_of_rare_inputs_is_that_of_a_permutation_test():
    random = np.random.default_rng(0)
    x = (np.arange(300) % 37 == 5) * random.uniform(1, 4, 300)
    x, v = x - x.mean(), np.clip(random.normal(size=300), -2, 2)
    v[x > 0] = 1.05
    v = (v - v.mean()) / v.std()
    plain = np.mean(random.choice(v, (100_000, 300)) @ x >= x @ v)
    assert rare_scores(x[None].copy(), v, np.ones(1), 0)[0] == pytest.approx(norm.isf(plain), abs=0.2)
    assert rare_scores(random.normal(size=(1, 300)), v, np.ones(1), 0)[0] == 0


def test_placebo_scores_equal_a_regression_per_date():
    law = np.arange(120) >= 70
    x, y = sides(
        pd.DataFrame({"x": law * 1.0, "y": np.random.default_rng(3).normal(size=120) + law})
    ).values()
    (pair,), onset = site_pairs(x, y, (), None, Reach(0, 3, 3)), [(0, 1)]
    scores = dates._placebo_scores(x, y, [pair], onset)[0, 0]
    for date, score in ((70, scores[0]), (30, scores[31]), (100, scores[100])):
        step = np.convolve(np.arange(120) >= date, np.append(1, -y.memory(0)))[pair.rows]
        fit = sm.OLS(pair.whole, np.vstack([step, pair.controls]).T).fit()
        assert score == pytest.approx(fit.params[0] / np.sqrt(fit.normalized_cov_params[0, 0]), rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "x", "y"),
    [
        ("orange_juice", "fdd", "change"),
        ("capital", "appropriations", "capital"),
        long_case("electricity", "Temperature", "Demand"),
        long_case("seatbelts", "law", "drivers"),
        long_case("chicago", "temp", "death"),
        long_case("oil_gas", "oil", "gas"),
        long_case("debutanizer", "u5", "butane"),
    ],
)
def test_every_function_finds_a_published_link(file, x, y):
    found = verdicts(lagviz.read(real(f"questions/{file}.csv")).values, x, y)
    assert [name for name, linked in found.items() if not linked] == []


@pytest.mark.long
@pytest.mark.parametrize("strength", [0, 0.1, 0.14, 0.18])
@pytest.mark.parametrize("seed", range(4))
def test_all_functions_agree_on_a_weak_link(seed, strength):
    x, noise = ar1(np.random.default_rng(seed), 300, 2, 0.5).T
    assert len(set(verdicts(daily(x=x, y=noise + strength * np.roll(x, 2)), "x", "y").values())) == 1


def test_a_u_shape_is_a_link_that_bends():
    values = EFFECTS["u_shape"](np.random.default_rng(0)).values
    result = lagviz.ccf(values["x"], values["y"])
    assert result.best_lag == 2 and result.finding.startswith("x leads y by 2 days, in a way that bends")
    assert lagviz.regress(values, "y").finding.startswith("y follows x in a way that bends")


@pytest.mark.parametrize("name", ["sharp", "long_memory", "long_run"])
def test_a_straight_link_does_not_bend(name):
    link = link_of(*sides(EFFECTS[name](np.random.default_rng(0)).values).values())
    assert link.found and not link.bends


def test_a_weak_link_that_is_spread_over_many_lags_is_found():
    x, noise = np.random.default_rng(2).normal(size=(2, 600))
    result = lagviz.ccf(pd.Series(x), pd.Series(noise + 0.075 * np.convolve(x, np.ones(16))[:600]))
    assert result.p < 0.01 and "spread over lags" in result.finding


def test_a_cycle_off_the_calendar_stays_if_it_is_all_that_the_driver_has():
    noise, other = np.random.default_rng(0).normal(size=(2, 400))
    timer = np.arange(400) % 22 < 11
    assert link_of(*sides(daily(x=timer, y=3 * np.roll(timer, 2) + noise)).values()).found
    tide = 6 * np.sin(np.arange(400) / 3)
    both = daily(x=tide + other, y=np.roll(tide, 2) + noise)
    assert "cannot be told" in lagviz.ccf(both["x"], both["y"]).finding


def test_a_stand_in_is_linked_alone_and_a_hidden_driver_beside_the_strong_one():
    strong, weak, own, noise = ar1(np.random.default_rng(0), 400, 4, 0.3).T
    y = 10 * np.roll(strong, 1) + 0.4 * np.roll(weak, 3) + noise
    drivers = sides(daily(strong=strong, copy=strong + 0.6 * own, weak=weak, y=y))
    target = drivers.pop("y")
    found = {name: (each.alone.found, each.own.found) for name, each in judge(drivers, target).items()}
    assert found == {"strong": (True, True), "copy": (True, False), "weak": (False, True)}


@pytest.mark.parametrize("factor", [-1, 1e-9, 1e9])
def test_units_and_signs_leave_the_p_value_alone(factor):
    x, noise = ar1(np.random.default_rng(0), 300, 2, 0.5).T
    y = noise + 0.2 * np.roll(x, 1)
    plain, other = (link_of(*sides(daily(x=each * x, y=y)).values()) for each in (1, factor))
    assert other.p == pytest.approx(plain.p, rel=1e-3) and other.r == pytest.approx(np.sign(factor) * plain.r)


@pytest.mark.long
@pytest.mark.parametrize("rows", [1, 20, 500])
def test_an_event_at_a_random_date_is_seldom_linked(rows):
    random, found = np.random.default_rng(0), []
    for name in ("autoregressive", "random_walks", "heavy_tails", "level_shift", "yearly_in_monthly"):
        for seed in range(40):
            values = simulated(name, seed).values
            since = np.arange(len(values)) - random.integers(len(values) // 10, len(values) * 9 // 10)
            found.append(
                link_of(*sides(values.assign(x=1.0 * ((since >= 0) & (since < rows)))).values()).found
            )
    assert np.mean(found) <= 0.08
