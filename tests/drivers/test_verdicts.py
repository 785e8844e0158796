"""Drivers that are judged together, each at its own horizon, and verdicts that say what is ruled out."""

import numpy as np
import pandas as pd
import pytest

import lagviz
from benchmarks.known_effects import confounded, saturation
from benchmarks.many_drivers import marketing, memory
from benchmarks.wide import has_true_links
from lagviz.simulate.planted import planted_lags
from tests import awkward
from tests.support import real

pytestmark = pytest.mark.slow


def pair(seed, rows, strength=0.0):
    rng = np.random.default_rng(seed)
    x = memory(rng, rows + 2, 0.5)
    return pd.DataFrame({"x": x[2:], "y": strength * x[:-2] + memory(rng, rows, 0.5)})


@pytest.mark.parametrize("name", ["marketing", "marketing_bursts", "marketing_wide"])
def test_the_marketing_tables_get_their_true_leads_and_signs(name):
    result = lagviz.explain(lagviz.read(real(f"../cases/tables/{name}.csv")), "sales")
    assert has_true_links(result.table) and set(result.chosen) == {"tv_spend", "price", "promo"}
    assert (
        result.finding.startswith("tv_spend leads sales by 2 weeks") and "price (inversely)" in result.finding
    )


@pytest.mark.long
def test_advertising_is_mostly_said_to_help():
    tables = [lagviz.explain(marketing(np.random.default_rng(seed)), "sales").table for seed in range(40)]
    assert np.mean([each.loc["tv_spend", "verdict"] == "helps" for each in tables]) >= 0.85


def test_a_driver_that_the_others_hide_is_judged_by_what_it_adds_to_them():
    rng = np.random.default_rng(0)
    a, b, weak = rng.normal(size=(3, 300))
    y = np.roll(3 * a + 3 * b + 0.7 * weak, 2) + 0.3 * rng.normal(size=300)
    result = lagviz.explain(pd.DataFrame({"a": a, "b": b, "weak": weak, "y": y}), "y")
    row = result.table.loc["weak"]
    assert row.verdict == "helps" and row.needs_others and row.gain == pytest.approx(row.gain_over_others)
    assert "beyond the other chosen drivers" in result.sentences["weak"]
    assert tuple(result.by_horizon.loc[("weak", row.horizon), ["gain", "gain_p"]]) == (row.gain, row.gain_p)


def test_a_driver_that_a_promotion_hides_is_judged_with_that_known():
    rng = np.random.default_rng(0)
    promo, tv = rng.normal(size=(2, 300))
    y = 6 * promo + 1.7 * np.roll(tv, 2) + rng.normal(size=300)
    result = lagviz.explain(pd.DataFrame({"promo": promo, "tv": tv, "y": y}), "y")
    assert result.table["verdict"].to_dict() == {"tv": "helps", "promo": "related"}
    assert result.table.loc["tv", "gain"] == pytest.approx(1 - 1 / np.hypot(1, 1.7), abs=0.08)
    assert "once the future of promo is known" in result.finding


def test_every_planted_input_with_a_lead_helps():
    planted = planted_lags(500, 5)
    table = lagviz.explain(planted.data, "y").table
    assert (table["verdict"] == "helps").all()
    assert all(lead in planted.truth[name].index for name, lead in table["lead"].items())


def test_what_is_given_is_allowed_for_and_not_judged():
    values = confounded(np.random.default_rng(0)).values
    alone, beside = (lagviz.explain(values, "y", "x", given=given) for given in (None, "z"))
    assert (alone.table.loc["x", "sign"], beside.table.loc["x", "sign"]) == (1, -1)
    assert list(lagviz.explain(values, "y", given=["Z"]).table.index) == ["x"]
    assert beside.finding.startswith("x leads y inversely by 2 days") and "allows for z" in beside.finding
    assert lagviz.explain(values, "y").table["sign"].to_dict() == {"z": 1, "x": -1}


def test_a_driver_that_only_echoes_what_is_given_has_no_link():
    data = pair(0, 400, 1).assign(echo=lambda each: each["x"] + np.random.default_rng(1).normal(size=400))
    assert lagviz.explain(data, "y", "echo").table.loc["echo", "verdict"] == "helps"
    assert lagviz.explain(data, "y", given="x").table.loc["echo", "verdict"] == "none"


def test_each_driver_has_the_horizon_and_the_gain_that_it_has_alone():
    rng = np.random.default_rng(0)
    near, far = rng.normal(size=(2, 500))
    data = pd.DataFrame(
        {"near": near, "far": far, "y": np.roll(near, 1) + np.roll(far, 5) + rng.normal(size=500)}
    )
    table = lagviz.explain(data, "y").table
    assert table["horizon"].to_dict() == {"near": 1, "far": 5}
    assert table.loc["far", "gain"] == pytest.approx(
        lagviz.backtest(data, target="y", drivers="far").gain, abs=1e-3
    )


def test_a_lead_does_not_move_with_the_horizon_a_delay_or_noise():
    values = lagviz.read(real("questions/debutanizer.csv")).values[["u5", "butane"]]
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(len(values), 20)), values.index).add_prefix(
        "n"
    )
    settings = ({"horizon": 1}, {"horizon": 14}, {"horizon": 1, "delay": 5})
    results = [lagviz.explain(values, "butane", **each) for each in settings]
    results.append(lagviz.explain(values.join(noise), "butane"))
    assert {tuple(each.table.loc["u5", ["lead", "sign"]]) for each in results} == {(14, -1)}


def test_a_driver_that_cannot_be_tested_leaves_the_others_their_test():
    result = lagviz.explain(lagviz.read(real("questions/seatbelts.csv")), "drivers")
    assert list(result.table.index[result.table["gain_p"].isna()]) == ["law"] and not np.isnan(result.gain_p)
    assert "opposite directions" in result.sentences["law"] and "too little data" in result.sentences["law"]


def test_a_no_takes_enough_data():
    long, short = (lagviz.explain(pair(0, rows), "y") for rows in (1000, 45))
    assert long.table.loc["x", "verdict"] == "none" and long.table.loc["x", "gain_limit"] < 0.03
    assert long.finding.startswith("No: ") and "is under" in long.finding
    assert short.table.loc["x", "verdict"] == "too little data" and short.finding.startswith("Cannot tell")


@pytest.mark.long
@pytest.mark.parametrize(("rows", "strength"), [(80, 0.5), (150, 0.3), (400, 0.2)])
def test_the_limit_on_a_gain_holds_the_true_one(rows, strength):
    # One step ahead, the target's own past leaves the shock of x and its own, each with the same variance.
    true_gain = 1 - 1 / np.hypot(1, strength)
    limits = [
        lagviz.explain(pair(seed, rows, strength), "y", horizon=1).table["gain_limit"]["x"]
        for seed in range(60)
    ]
    assert np.mean(np.array(limits) >= true_gain) >= 0.9


def test_a_link_has_a_sign_unless_it_turns_round():
    turning = lagviz.explain(awkward.u_shape(), "load")
    assert tuple(turning.table.loc["temp", ["lead", "sign"]]) == (2, 0) and "Cannot tell" in turning.finding
    flattening = lagviz.explain(saturation(np.random.default_rng(0)).values, "y").table.loc["x"]
    assert flattening.bends and flattening.sign == 1


def test_a_target_that_leads_its_driver_as_well_is_said_to():
    x, y = np.random.default_rng(0).normal(size=(2, 600))
    for now in range(3, 600):
        x[now] += 0.9 * y[now - 1]
        y[now] -= 0.5 * x[now - 3]
    result = lagviz.explain(pd.DataFrame({"x": x, "y": y}), "y")
    assert tuple(result.table.loc["x", ["lead", "sign", "lead_back"]]) == (3, -1, 1)
    assert result.finding.endswith("y also leads x, by 1 step.")
    assert np.isnan(lagviz.explain(pair(0, 600, 1), "y").table.loc["x", "lead_back"])
