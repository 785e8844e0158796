from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.stats.diagnostic import acorr_ljungbox, het_breuschpagan
from statsmodels.stats.stattools import jarque_bera as reference_jarque_bera

import lagviz
from benchmarks.recovery import METHODS, PLANTINGS, RUNS
from lagviz.correlation.residual_tests import jarque_bera, ljung_box
from lagviz.regression.diagnostics import breusch_pagan, checks, compare
from lagviz.regression.equation import unit_columns
from lagviz.regression.pools import AUTOMATIC, Search
from lagviz.regression.regress import pose, solve
from lagviz.regression.subsets import best_subsets
from lagviz.simulate.lag_recovery import mean_scores
from lagviz.simulate.planted import planted_lags
from tests.support import ar1, long_case, mentions, real


def furnace_like(seed=0, rows=400, memory=0.0):
    """y = 2·x[t−3] − x[t−4] + AR(1) errors, beside an unrelated z."""
    random = np.random.default_rng(seed)
    x, z = ar1(random, rows + 4, 2, 0.6).T
    y = 5 + 2 * x[1:-3] - x[:-4] + ar1(random, rows, 1, memory)[:, 0]
    return pd.DataFrame({"y": y, "x": x[4:], "z": z[4:]})


def design(values, terms):
    return pd.DataFrame({(name, lag): values[name].shift(lag) for name, lag in terms})


def terms_of(result):
    return list(zip(result.terms["series"], result.terms["lag"], strict=True))


def unexplained(columns, target):
    return ((target - columns @ np.linalg.lstsq(columns, target)[0]) ** 2).sum()


@given(st.integers(0, 10**6), st.integers(1, 9), st.floats(0, 5), st.booleans())
def test_the_exact_search_equals_brute_force(seed, count, likeness, strict):
    random, rows = np.random.default_rng(seed), 30
    columns = random.normal(size=(rows, count)) + likeness * random.normal(size=(rows, 1))
    target = columns @ (random.normal(size=count) * (random.random(count) < 0.6)) + random.normal(size=rows)
    columns, target, sizes = unit_columns(columns)[0], unit_columns(target)[0], np.arange(count + 1)
    penalty = np.exp(sizes * np.log(rows * count) / rows) if strict else 1 / (rows - sizes - 1)
    every = [subset for size in sizes for subset in combinations(range(count), size)]
    best = min(every, key=lambda subset: unexplained(columns[:, subset], target) * penalty[len(subset)])
    found = best_subsets(columns, target, penalty)
    assert tuple(np.flatnonzero(found.members[found.scores(penalty).argmin()])) == best
    np.testing.assert_allclose(
        found.unexplained, [unexplained(columns[:, each], target) for each in found.members]
    )


def test_the_exact_search_finds_what_backward_elimination_misses():
    random = np.random.default_rng(0)
    a, b, noise, blur = random.normal(size=(4, 40))
    columns = unit_columns(np.column_stack([a, b, a + b + 0.05 * blur + 0.3 * noise]))[0]
    target = unit_columns(a + b + 0.02 * random.normal(size=40))[0]
    assert list(best_subsets(columns, target, 1e4 ** np.arange(4.0)).members[1]) == [False, False, True]


def test_backward_elimination_equals_refitting_at_each_step():
    random = np.random.default_rng(1)
    columns = unit_columns(ar1(random, 30, 120, 0.7).T)[0]
    target = unit_columns(columns[:, :8].sum(axis=1) + random.normal(0, 0.2, 120))[0]
    found, kept = best_subsets(columns, target, np.ones(31)), list(range(30))
    while kept:
        assert list(np.flatnonzero(found.members[len(kept)])) == kept
        kept = list(
            min(combinations(kept, len(kept) - 1), key=lambda rest: unexplained(columns[:, rest], target))
        )


@pytest.mark.parametrize("expand", [False, True])
@pytest.mark.parametrize("method", AUTOMATIC)
def test_coefficients_and_errors_agree_with_statsmodels(method, expand):
    values = furnace_like(memory=0.6)
    solution = solve(pose(lagviz.Dataset(values), "y", None), Search(method), expand=expand)
    result, rows = solution.result, solution.equation.rows
    model = sm.OLS(values["y"][rows], sm.add_constant(design(values, terms_of(result))[rows].to_numpy()))
    hac = model.fit(cov_type="HAC", cov_kwds={"maxlags": solution.equation.bandwidth, "use_correction": True})
    if not expand:
        assert rows.sum() == len(values) - 10
    np.testing.assert_allclose([result.intercept, *result.terms["coefficient"]], hac.params)
    np.testing.assert_allclose(result.terms["standard_error"], model.fit().bse[1:])
    np.testing.assert_allclose(result.terms["hac_error"], hac.bse[1:])
    np.testing.assert_allclose(result.fitted[rows], hac.fittedvalues)
    assert result.adjusted_r2 == pytest.approx(hac.rsquared_adj)


def test_the_checks_agree_with_statsmodels():
    random = np.random.default_rng(3)
    columns = random.normal(size=(200, 3))
    errors = ar1(random, 200, 1, 0.15)[:, 0] * (1 + 0.1 * columns[:, 0])
    assert ljung_box(errors, 2) == pytest.approx(acorr_ljungbox(errors, [10], model_df=2)["lb_pvalue"].item())
    assert jarque_bera(errors) == pytest.approx(reference_jarque_bera(errors)[1])
    expected = het_breuschpagan(errors, sm.add_constant(columns))[1]
    assert breusch_pagan(unit_columns(columns)[0], errors) == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize(("memory", "expand"), [long_case(0.0, False), (0.8, False), long_case(0.8, True)])
def test_intervals_cover_the_true_coefficient_and_total_effect(memory, expand):
    covered = []
    for seed in range(120):
        values = furnace_like(seed, memory=memory)
        result = lagviz.regress(values, "y", "manual", lags={"x": [3, 4]}, expand=expand)
        first, total = result.terms.iloc[0], result.effects.loc["x"]
        covered.append([first["lower"] < 2 < first["upper"], total["lower"] < 1 < total["upper"]])
    assert np.mean(covered, axis=0).min() >= 0.9 and np.mean(covered) <= 0.99


def test_each_method_has_its_pool():
    random = np.random.default_rng(4)
    x = random.normal(size=3000)
    values = pd.DataFrame({"x": x, "y": np.roll(x, 2) - 2 * np.roll(x, 6) + random.normal(size=3000)})
    expected = {
        "simple": [0],
        "max": [6],
        "significant": [2, 6],
        "cse": [2, 3, 4, 5, 6],
        "mce": [4, 5, 6, 7],
        "auto": [1, 2, 3, 4, 5, 6, 7],
    }
    for method, lags in expected.items():
        table = lagviz.regress(values, "y", method, 7, min_lag=1).candidates.loc["x"]
        assert list(table.index[table["pool"]]) == lags
    assert terms_of(lagviz.regress(values, "Y", "manual", 3, lags={"X": [6, 2]})) == [("x", 2), ("x", 6)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("planting", "cse", "mce"),
    [long_case(PLANTINGS[0], 0.88, 0.84), (PLANTINGS[1], 0.74, 0.79), long_case(PLANTINGS[2], 0.64, 0.81)],
)
@pytest.mark.long
def test_planted_lags_are_recovered(planting, cse, mce):
    f1 = mean_scores(planting, RUNS, METHODS)["f1"]
    assert f1["auto"] >= 0.98
    # Both sides are means of 40 runs, whose difference has a standard error of about 0.03.
    np.testing.assert_allclose(f1[["cse", "mce"]], [cse, mce], atol=0.08)


def test_a_pool_that_outnumbers_the_rows():
    planted = planted_lags(250, 30)
    result = lagviz.regress(planted.data, "y")
    assert planted.scores(result.terms)[0] > 0.9
    assert mentions(result.notes, "forward selection")


def test_collinear_and_useless_inputs_are_named():
    values = furnace_like()
    values = values.assign(
        sum=values["x"] + 2 * values["z"], flat=1.0, none=np.nan, echo=values["x"].shift(1)
    )
    result = lagviz.regress(values, "y", max_lag=10)
    assert terms_of(result) == [("x", 3), ("x", 4)]
    assert mentions(result.notes, "Exactly collinear", "sum (from x and z)")
    assert mentions(result.notes, "Left out", "echo (lags 0–9)")
    assert mentions(result.notes, "constant", "flat") and mentions(result.notes, "under 8 values", "none")


def test_an_exact_fit_and_no_fit_at_all():
    values = furnace_like()
    exact = lagviz.regress(values.assign(y=3 * values["x"].shift(2)), "y", "cse", expand=True)
    assert terms_of(exact) == [("x", 2)]
    assert "100%" in exact.finding
    nothing = lagviz.regress(values[["x", "z"]], "z")
    assert nothing.terms.empty and nothing.finding.startswith("No lag")


@pytest.mark.slow
@given(st.integers(-40, 40), st.integers(-40, 40))
def test_units_change_nothing_but_the_coefficients(input_power, output_power):
    values = furnace_like(rows=120)
    scaled = values.assign(x=(values["x"] + 1e4) * 10.0**input_power, y=values["y"] * 10.0**output_power)
    plain, other = (lagviz.regress(each, "y", max_lag=5).terms for each in (values, scaled))
    np.testing.assert_allclose(
        other["coefficient"] / 10.0 ** (output_power - input_power), plain["coefficient"]
    )
    np.testing.assert_allclose(other["p"], plain["p"], rtol=1e-5)


def test_gaps_and_skipped_times_cost_rows_and_keep_the_lags():
    values = furnace_like().drop(index=[50, 51, 200])
    result = lagviz.regress(values, "y", max_lag=10)
    assert terms_of(result) == [("x", 3), ("x", 4)]
    assert mentions(result.notes, "gap", "23 rows")


def test_the_comparison_learns_nothing_from_held_back_rows():
    values = furnace_like()
    changed = pd.concat([values[:320], values[320:] * [3, -1, 2]])
    first, second = (
        compare(pose(lagviz.Dataset(each), "y", None), Search(), expand=True) for each in (values, changed)
    )
    pd.testing.assert_frame_equal(first.drop(columns="rmse"), second.drop(columns="rmse"))
    plain = compare(pose(lagviz.Dataset(values), "y", None), Search(), expand=False)["rmse"]
    early = lagviz.regress(values[:320], "y", max_lag=Search().max_lag)
    predicted = early.intercept + design(values, terms_of(early)).to_numpy() @ early.terms["coefficient"]
    assert plain["auto"] == pytest.approx(np.sqrt(((predicted - values["y"])[320:] ** 2).mean()))
    assert plain["last"] == pytest.approx(np.sqrt((values["y"].diff()[320:] ** 2).mean()))


@pytest.mark.parametrize(
    ("file", "output", "difference", "delay"),
    [("gas_furnace.csv", "CO2%", None, 3), ("soi_rec.csv", "rec", None, 5), ("bjsales.csv", "sales", 1, 3)],
)
def test_the_classic_delays_and_ar_expansion(file, output, difference, delay):
    problem = pose(lagviz.prepare(lagviz.read(real(f"classic/{file}")), difference=difference), output, None)
    before, after = (solve(problem, Search(), expand=on) for on in (False, True))
    assert list(before.result.effects["delay"]) == list(after.result.effects["delay"]) == [delay]
    assert abs(after.result.residuals.autocorr()) < min(0.1, abs(before.result.residuals.autocorr()) / 2)
    assert before.result.effects["significant"].all() and "follows" in before.result.finding
    assert checks(problem, before.equation)[0].passed is False


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"output": "yy"}, "Did you mean y"),
        ({"method": "best"}, "one of auto"),
        ({"min_lag": 4, "max_lag": 2}, "at least 4"),
        ({"max_lag": 10**9}, "Too few rows"),
        ({"inputs": ["y"]}, "its own input"),
        ({"inputs": []}, "no input"),
        ({"method": "manual"}, "needs lags"),
        ({"method": "manual", "lags": {"x": [-1]}}, "at least 0"),
        ({"method": "manual", "lags": {"x": [10**9]}}, "Too few rows"),
        ({"method": "manual", "lags": {"x": [1]}, "inputs": ["z"]}, "no input named"),
        ({"lags": {"x": [1]}}, "belong to"),
    ],
)
def test_wrong_arguments_are_explained(arguments, message):
    with pytest.raises(lagviz.InputError, match=message):
        lagviz.regress(furnace_like(), **{"output": "y"} | arguments)


def test_a_few_gaps_in_many_inputs_do_not_eat_the_rows():
    random = np.random.default_rng(0)
    values = pd.DataFrame(random.normal(size=(1000, 21))).add_prefix("x")
    values["y"] = 2 * values["x0"].shift(3) + random.normal(size=1000)
    result = lagviz.regress(values.mask(random.random(values.shape) < 0.03), "y")
    assert terms_of(result) == [("x0", 3)]
    assert result.fitted.count() > 900 and result.adjusted_r2 == pytest.approx(0.8, abs=0.03)


@pytest.mark.slow
def test_unrelated_random_walks_do_not_follow_each_other_and_related_ones_do():
    walks = [
        pd.DataFrame(ar1(np.random.default_rng(seed), 300, 2, 1), columns=["x", "y"]) for seed in range(30)
    ]
    findings = [lagviz.regress(each, "y").finding for each in walks]
    assert sum("follows" in each for each in findings) <= 2
    assert all(
        "y follows x" in lagviz.regress(each.assign(y=each["y"] + 2 * each["x"].shift(2)), "y").finding
        for each in walks
    )


def test_every_size_that_is_drawn_is_the_best_of_its_size():
    problem = pose(lagviz.read(real("classic/gas_furnace.csv")), "CO2%", None)
    subsets = solve(problem, Search()).choice.subsets
    assert [lag for _, lag in subsets.columns[subsets.loc[1]]] == [5]


def test_only_inputs_with_evidence_are_named():
    random, times = np.random.default_rng(0), pd.date_range("2020-01-01", periods=500)
    x, z, noise = ar1(random, 500, 3, 0.5).T
    weekend = 6.0 * (times.day_of_week > 4)
    values = pd.DataFrame({"y": weekend + 0.6 * np.roll(x, 3) + noise, "x": x, "z": weekend + z / 4}, times)
    assert list(lagviz.regress(values, "y").effects.index) == ["x"]
    result = lagviz.regress(values, "y", calendar=False)
    assert result.effects["significant"].to_dict() == {"x": True, "z": False}
    assert result.finding.startswith("y follows x with a delay of 3 days") and " z" not in result.finding
    assert mentions(result.notes, "no clear link", "z")


def test_each_of_many_small_inputs_is_significant_given_the_others():
    planted = planted_lags(500, 30)
    assert lagviz.regress(planted.data, "y").effects["significant"].sum() >= 29


def test_trend_and_season_are_allowed_for_as_statsmodels_would():
    x, noise = np.random.default_rng(0).normal(size=(2, 240))
    times, rows = pd.date_range("2000", periods=240, freq="MS"), np.arange(240)
    x = x + 2 * np.cos(2 * np.pi * rows / 12) + rows / 50
    values = pd.DataFrame({"x": x, "y": np.roll(x, 2) + 3 * (times.month == 7) + rows / 20 + noise}, times)
    result = lagviz.regress(values, "y", max_lag=6)
    columns = np.column_stack([np.roll(x, 2), rows, pd.get_dummies(times.month)])
    reference = sm.OLS(values["y"].to_numpy()[6:], columns[6:].astype(float)).fit()
    assert list(result.terms["lag"]) == [2] and "beyond its trend and yearly cycle" in result.finding
    assert list(result.terms.loc[0, ["coefficient", "standard_error"]]) == pytest.approx(
        [reference.params[0], reference.bse[0]]
    )
    np.testing.assert_allclose(result.fitted.dropna(), reference.fittedvalues)


@pytest.mark.long
def test_the_interval_of_a_total_allows_for_the_lags_that_were_not_kept():
    random, held = np.random.default_rng(0), []
    for _ in range(100):
        x, noise = random.normal(size=(2, 300))
        y = np.convolve(x, 0.6 * 0.7 ** np.arange(20))[:300] + noise
        effects = lagviz.regress(pd.DataFrame({"x": x, "y": y}), "y").effects
        held.append(effects.loc["x", "lower"] <= 2 <= effects.loc["x", "upper"])
    assert np.mean(held) >= 0.9


def test_the_interval_of_a_total_reaches_that_of_a_plain_fit_with_the_lags_around():
    x, noise = np.random.default_rng(0).normal(size=(2, 300))
    values = pd.DataFrame({"x": x, "y": np.convolve(x, [0.1, 1, 0.1, 0.1])[:300] + noise})
    result = lagviz.regress(values, "y", max_lag=5)
    lags = pd.concat([values["x"].shift(lag) for lag in range(6)], axis=1)
    plain = sm.OLS(values["y"][5:], sm.add_constant(lags.to_numpy()[5:])).fit().t_test([0, *[1] * 6])
    assert list(result.terms["lag"]) == [1]
    assert result.effects.loc["x", "upper"] == pytest.approx(plain.conf_int()[0, 1], rel=0.03)


def test_the_main_driver_of_electricity_is_not_disowned():
    result = lagviz.regress(lagviz.read(real("questions/electricity.csv")), "Demand")
    assert result.finding.startswith("Demand follows Temperature in a way that bends")
    assert result.effects["significant"].all()
    for name, delay in result.effects["delay"].dropna().items():
        assert delay in set(result.terms["lag"][result.terms["series"] == name])
