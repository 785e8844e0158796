"""Naming the target and the drivers, preparing them, and what cannot be asked."""

import numpy as np
import pandas as pd
import pytest

import lagviz
from benchmarks.driven import at_sites, epidemic, moving_together, quick_lead
from lagviz.drivers.guess import ALL_SERIES, guess_question
from lagviz.question.catalogue import Catalogue
from lagviz.question.posed import pose
from lagviz.question.variables import EVERYWHERE, variables_named
from tests.support import mentions, panel

LED = quick_lead(np.random.default_rng(0), 3, rows=150, sites=3)


def prepared(data, target="y", drivers="x", step=None, **overrides):
    return pose(data, target, drivers, step=step, **overrides)


def labelled(values, sites, **columns):
    """`sites` has a (site, variable) per column."""
    return lagviz.Dataset(values, pd.DataFrame(sites, values.columns, ["site", "variable"]).assign(**columns))


def test_a_measure_that_was_not_read_can_be_named():
    long = LED.values.set_axis(pd.MultiIndex.from_frame(LED.sites[["site", "variable"]]), axis=1).stack(
        "site"
    )
    data = lagviz.read(long.rename(columns={"x": "rain_mm", "y": "flow_mm"}).to_csv())
    question = variables_named(data, "FLOW_MM", ["rain"])
    assert data.values.shape[1] == 3 and mentions(question.notes, "“rain” was taken to mean rain_mm")
    np.testing.assert_allclose(question.tables["flow_mm"]["s1"], LED.values["s1 · y"])
    np.testing.assert_allclose(question.tables["rain_mm"]["s2"], LED.values["s2 · x"])


@pytest.mark.parametrize("form", ["{site} · {variable}", "{variable}_{site}", "{site} {variable}"])
def test_variables_are_found_in_the_names_of_a_wide_table(form):
    names = [form.format(**row) for _, row in LED.sites[["site", "variable"]].iterrows()]
    question = variables_named(lagviz.Dataset(LED.values.set_axis(names, axis=1)), "y", None)
    assert list(question.tables["y"]) == list(question.tables["x"]) == ["s0", "s1", "s2"]


def test_one_series_as_the_target_takes_the_driver_at_its_site():
    np.testing.assert_allclose(variables_named(LED, "s1 · y", "x").tables["x"]["s1"], LED.values["s1 · x"])


def test_a_variable_with_no_site_serves_all_sites_or_gets_their_mean():
    values = LED.values[["s0 · y", "s1 · y", "s0 · x"]].rename(columns={"s0 · x": "price"})
    data = labelled(values, [("s0", "y"), ("s1", "y"), (None, "price")])
    assert list(variables_named(data, "y", None).tables["price"]) == [EVERYWHERE]
    reverse = variables_named(data, "price", "y")
    np.testing.assert_allclose(reverse.tables["y"][EVERYWHERE], values.iloc[:, :2].mean(axis=1))
    assert mentions(reverse.notes, "mean of its 2 sites")


def test_a_driver_at_other_sites_is_taken_from_the_nearest():
    values = LED.values[["s0 · y", "s1 · y", "s0 · x", "s1 · x"]]
    sites = [("a", "y"), ("b", "y"), ("c", "x"), ("d", "x")]
    question = variables_named(labelled(values, sites, lat=[50, 53, 52.9, 50.2], lon=5), "y", "x")
    np.testing.assert_allclose(question.tables["x"]["a"], values["s1 · x"])
    with pytest.raises(lagviz.InputError, match="same names, or add their coordinates"):
        variables_named(labelled(values, sites), "y", "x")


def test_a_site_that_is_the_driver_is_left_out_of_the_target():
    question = variables_named(LED, "y", "s0 · y")
    assert list(question.tables["y"]) == ["s1", "s2"] and mentions(question.notes, "left out of the target")


def test_totals_become_new_counts_and_one_correction_keeps_the_log():
    data = epidemic(np.random.default_rng(0), 5, rows=200, sites=2)
    values = data.values.copy()
    values.iloc[30:, 2] -= values.iloc[30, 2] - values.iloc[29, 2] + 4
    ready = prepared(lagviz.Dataset(values, data.sites))
    expected = values["s0 · y"].diff().where(lambda new: new >= 0)[1:]
    np.testing.assert_allclose(ready.target.steps["s0"], expected)
    np.testing.assert_allclose(ready.target.values["s0"].iloc[50], expected.iloc[44:51].mean())
    assert ready.target.transform == "log" and mentions(ready.notes, "corrections", "1 negative value of y")


def test_a_kept_correction_cancels_the_report_that_it_corrects():
    data = epidemic(np.random.default_rng(0), 5, rows=200, sites=2)
    values = data.values.copy()
    values.loc[values.index[100], "s0 · y"] += 1e6
    misreported = lagviz.Dataset(values, data.sites)
    true, kept, usual = (
        prepared(each, corrections=wanted, weekly_mean=True, cumulative=True, transform="log")
        for each, wanted in ((data, None), (misreported, False), (misreported, None))
    )
    assert kept.target.values["s0"].iloc[104] == pytest.approx(true.target.values["s0"].iloc[104])
    assert usual.target.values["s0"].iloc[104] > 1e5
    assert mentions(usual.notes, "corrections") and not mentions(kept.notes, "corrections")


def test_negative_values_are_kept_unless_they_are_said_to_be_corrections():
    values = LED.values - LED.values.median()
    centred = lagviz.Dataset(values, LED.sites)
    assert prepared(centred).target.values.notna().all(axis=None)
    ready = prepared(centred, corrections={"y": True}, transform={"y": "log"})
    assert list(ready.target.steps["s0"].dropna()) == [each for each in values["s0 · y"] if each >= 0]
    assert ready.drivers["x"].values.notna().all(axis=None)
    assert mentions(ready.notes, "corrections", "225 negative values of y")


def test_each_choice_can_be_overruled():
    data = epidemic(np.random.default_rng(0), 5, rows=200, sites=2)
    ready = prepared(data, cumulative={"x": False}, weekly_mean=False, transform={"y": "root"})
    np.testing.assert_allclose(ready.drivers["x"].values["s0"], data.values["s0 · x"][1:])
    assert (ready.target.cumulative, ready.target.weekly_mean, ready.target.transform) == (
        True,
        False,
        "root",
    )
    assert prepared(LED, step="2D").step.span(1) == "2 days"


@pytest.mark.parametrize("seed", range(4))
def test_rare_negative_prices_are_data(seed):
    random = np.random.default_rng(seed)
    wind, mood = moving_together(random, 901, 2, 0.5, shared=0).T
    usual = np.maximum(50 * np.exp(0.4 * mood[1:]) - 8 * wind[:-1], 3)
    price = np.where(wind[:-1] > 2.1, -30 * (wind[:-1] - 1.6), usual)
    values = pd.DataFrame({"x": 20 + 4 * wind[1:], "y": price}, pd.date_range("2020", periods=900))
    ready = prepared(lagviz.Dataset(values))
    assert price.min() < 0 and not mentions(ready.notes, "corrections")
    np.testing.assert_array_equal(ready.panel().actual[:, 0], price)


def test_a_daily_target_is_put_on_the_step_of_a_weekly_driver():
    values = quick_lead(np.random.default_rng(0), None, rows=280, sites=6).values.filter(like="· y")
    values["price"] = pd.Series(np.random.default_rng(0).normal(size=40), values.index[6::7])
    ready = prepared(
        labelled(values, [*((f"s{at}", "y") for at in range(6)), (None, "price")]), drivers="price"
    )
    assert ready.step.span(1) == "1 week" and mentions(
        ready.notes, "steps of 1 week", "mean of its values of y"
    )
    assert ready.target.values["s0"].iloc[1] == pytest.approx(values.iloc[7:14, 0].mean())


def test_uneven_times_are_put_on_a_step():
    times = pd.Index(np.cumsum(np.random.default_rng(0).uniform(0.6, 1.4, 150)))
    assert prepared(lagviz.Dataset(LED.values.set_axis(times), LED.sites)).step.size == 1


def test_filled_values_are_left_out():
    ready = lagviz.prepare(lagviz.Dataset(LED.values.iloc[::2], LED.sites), step="1D", fill="last")
    assert variables_named(ready, "y", "x").tables["y"]["s0"].count() == 75


def changed(**columns):
    return lagviz.Dataset(
        pd.DataFrame({"x": LED.values["s0 · x"], "y": LED.values["s0 · y"]}).assign(**columns)
    )


@pytest.mark.parametrize(
    ("data", "arguments", "message"),
    [
        (LED, {"target": "yy"}, "no variable or series named “yy”"),
        (LED, {"drivers": ["x", "rain"]}, "named “rain”"),
        (LED, {"drivers": ["y"]}, "its own driver"),
        (LED, {"drivers": []}, "no driver"),
        (LED, {"drivers": LED.values}, "own driver|Every series"),
        (LED, {"target": LED.values["s0 · y"]}, "not a Series"),
        (LED, {"horizon": 0}, "horizon must be a whole number"),
        (LED, {"max_lag": 1.5}, "max_lag must be a whole number"),
        (LED, {"delay": -1}, "counts in steps"),
        (LED, {"delay": {"z": 1}}, "in delay"),
        (LED, {"transform": "sqrt"}, "one of log, root, plain"),
        (LED, {"transform": "log"}, "often negative"),
        (LED, {"cumulative": "yes"}, "True, False or None"),
        (LED, {"weekly_mean": True, "step": "2D"}, "not daily"),
        (changed(x=4.0), {}, "x is constant"),
        (changed(y=4.0), {}, "y is constant"),
        (changed(x=np.nan), {}, "x has too little data"),
        (
            changed(x=LED.values["s0 · x"][:80], y=LED.values["s0 · y"][70:]),
            {},
            "overlap too little: at 10 times",
        ),
        (lagviz.Dataset(panel(60, 1002).values), {"target": "s0", "drivers": None}, "1,001 .* too many"),
        (changed(), {"given": "x"}, "both judged and given"),
    ],
)
def test_what_cannot_be_answered_gets_a_clear_message(data, arguments, message):
    with pytest.raises(lagviz.InputError, match=message):
        lagviz.explain(data, **{"target": "y", "drivers": ["x"]} | arguments)


def test_an_unusable_driver_does_not_stop_the_others():
    result = lagviz.explain(changed(flat=1.0), "y", horizon=1)
    assert result.table.loc["x"].equals(lagviz.explain(changed(), "y", horizon=1).table.loc["x"])
    assert (result.table.loc["x", "lead"], result.table.loc["flat", "verdict"]) == (3, "too little data")
    assert "flat is constant" in result.sentences["flat"] and mentions(result.notes, "flat is constant")


def test_the_guess_goes_by_the_names():
    noise = np.random.default_rng(0).normal(size=(40, 3))
    guess = guess_question(Catalogue(at_sites(deaths=noise, cases=noise + 1, tests=noise + 2)))
    assert (guess.target, guess.drivers_for("deaths")) == ("deaths", ["tests", "cases"])
    assert lagviz.backtest(at_sites(flow=noise, rain=noise + 1), p=1, horizon=1).variable == "flow"
    guess = guess_question(Catalogue(panel()))
    assert (guess.target, guess.drivers_for(guess.target)) == (ALL_SERIES, [])
    assert guess_question(Catalogue(lagviz.Dataset(panel().values[["s1", "s0"]]))).target == "s1"
