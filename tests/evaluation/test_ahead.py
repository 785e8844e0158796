"""Drivers that are known ahead, their futures, and scenarios."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import lagviz
from lagviz.core.cache import RESULTS
from lagviz.evaluation import forecasts
from lagviz.regression.effect import effect as effect_module
from tests import awkward
from tests.support import ar1, long_case, mentions, real

pytestmark = pytest.mark.slow

PLANNED = awkward.planned_promotions()
PAST, PLAN = PLANNED[:-14], PLANNED[["promo"]][-14:]
TRUTH = 100 + 40 * PLANNED["promo"].shift(2)[-14:]


@cache
def planned():
    return lagviz.forecast(PLANNED, horizon=14, target="sales")


def loads(seed=0, rows=300):
    """Load rises by 3 a degree on the same day, on both sides of 18 degrees."""
    random = np.random.default_rng(seed)
    heat = 18 + 5 * ar1(random, rows, 1, 0.6)[:, 0]
    load = 100 + 3 * np.abs(heat - 18) + 2 * ar1(random, rows, 1, 0.5)[:, 0]
    return pd.DataFrame({"heat": heat, "load": load}, pd.date_range("2022-01-01", periods=rows))


@pytest.mark.parametrize(
    "asked", [{"horizon": 14}, {"target": "sales"}, {"target": "sales", "ahead": "promo"}]
)
def test_rows_past_the_target_are_its_drivers_future(asked):
    result = lagviz.forecast(PLANNED, **asked)
    assert list(result.mean.index) == list(PLAN.index) and result.ahead == ("promo",)
    np.testing.assert_allclose(result.mean["sales"], TRUTH, atol=3)
    assert result.finding.startswith(
        "Given the future of promo, sales is expected to be 139 on 2023-05-16 (90%"
    )


@pytest.mark.parametrize(
    "future",
    [
        PLAN,
        PLAN["promo"],
        PLAN.reset_index(),
        PLAN.reset_index().astype({"date": str}),
        PLAN.reset_index(drop=True),
        PLAN.rename(columns=str.upper)[::-1],
        PLAN.astype(bool),
        PLANNED,
        {"promo": list(PLAN["promo"])},
        {"promo": {str(day.date()): value for day, value in PLAN["promo"].items()}},
        PLAN.resample("12h").ffill(),
        lagviz.Dataset(PLAN),
    ],
)
def test_a_future_in_any_usual_form_equals_the_same_rows_in_the_data(future):
    result = lagviz.forecast(PAST, horizon=14, target="sales", future=future)
    pd.testing.assert_frame_equal(result.upper, planned().upper)


def test_a_future_overrides_the_rows_where_it_has_a_value():
    result = lagviz.forecast(PLANNED, horizon=14, target="sales", future={"promo": {"2023-05-16": 1}})
    assert result.future["promo"].tolist() == [1, *PLAN["promo"][1:]]
    np.testing.assert_allclose((result.mean - planned().mean)["sales"], [0, 0, 40, *[0] * 11], atol=1)


@pytest.mark.parametrize(
    ("future", "message"),
    [
        (None, "promo is known ahead, but has no values for the 14 days from 2023-05-16 to 2023-05-29"),
        (PLAN[:10], "future of promo is too short: it ends at 2023-05-25"),
        (PLAN.drop(PLAN.index[[2, 5]]), "future of promo has 2 gaps: 2023-05-18 and 2023-05-21"),
        (PLAN.assign(prize=1), "no variable or series named “prize”"),
        ({"promo": ["yes"] * 14}, "future of promo cannot be used"),
        ({"promo": {"soon": 1}}, "times that cannot be read"),
        (PLAN.set_axis(range(500, 514)), "must have dates as its times"),
        ("plan.csv", "Open a file with lagviz.read"),
    ],
)
def test_a_future_that_will_not_do_gets_a_message_that_says_why(future, message):
    with pytest.raises(lagviz.InputError, match=message):
        lagviz.forecast(PAST, horizon=14, target="sales", ahead="promo", future=future)


def test_what_is_known_ahead_needs_a_target_and_no_delay():
    with pytest.raises(lagviz.InputError, match="need a target"):
        lagviz.backtest(PAST, ahead="promo")
    with pytest.raises(lagviz.InputError, match="cannot both arrive late and be known ahead"):
        lagviz.explain(PAST, "sales", ahead="promo", delay={"promo": 2})


def test_later_rows_that_fall_short_count_as_far_as_they_go():
    result = lagviz.forecast(PLANNED, horizon=20, target="sales")
    np.testing.assert_allclose(result.mean["sales"][:14], TRUTH, atol=5)
    assert result.ahead == () and mentions(result.notes, "too short", "known 14 days ahead")
    declared = lagviz.forecast(PLANNED, horizon=20, target="sales", ahead={"promo": 14})
    pd.testing.assert_frame_equal(declared.mean, result.mean)


def test_a_model_without_drivers_also_starts_after_the_targets_last_value():
    assert lagviz.forecast(PLANNED, "ar").mean.index[0] == PLANNED["sales"].last_valid_index() + pd.Timedelta(
        days=1
    )


def test_nothing_known_ahead_needs_no_target():
    assert lagviz.forecast(PLANNED, "last", ahead=[]).mean.shape[1] == 2


def test_a_sensor_that_stops_is_not_taken_for_the_target():
    result = lagviz.forecast(PLANNED.set_axis(["a", "b"], axis=1), horizon=3)
    assert result.mean.index[0] == pd.Timestamp("2023-05-30")
    assert mentions(result.notes, "b stops at 2023-05-15", "target=")


def test_a_backtest_knows_only_what_was_declared_and_says_so():
    plain, known = (
        lagviz.backtest(PLANNED, horizon=7, target="sales", **{key: "promo"}) for key in ("drivers", "ahead")
    )
    assert plain.ahead == () and "actual values" not in plain.finding
    assert "The test was given the actual values of promo." in known.finding
    # The noise alone has a spread of 4.4.
    assert known.rmse < 4.7 < 10 < plain.rmse
    explained = lagviz.explain(PLANNED, "sales", ahead="promo", horizon=7)
    assert explained.gain == pytest.approx(known.gain) and "actual values of promo" in explained.finding


@pytest.mark.parametrize("method", [long_case("direct"), "auto"])
def test_a_driver_acts_on_the_same_day_and_in_its_shape(method):
    result = lagviz.forecast(loads(), method, 3, target="load", future={"heat": [10, 18, 28]})
    np.testing.assert_allclose(result.mean["load"], [124, 100, 130], atol=3.5)


@pytest.mark.parametrize(
    ("method", "later", "more"),
    [("auto", 75, {"holidays": "DE"}), long_case("direct", 0, {}), long_case("direct", 40, {"window": 90})],
)
def test_no_forecast_sees_its_future_but_for_what_was_declared_known(method, later, more):
    random = np.random.default_rng(later)
    values = loads(rows=200).assign(other=ar1(random, 200)[:, 0])

    def backtest(values):
        return lagviz.backtest(
            values, method, horizon=3, target="load", drivers="other", ahead="heat", **more
        )

    first = backtest(values)
    origin = first.by_origin.index[later]
    changed = values.copy()
    changed.loc[origin:, ["load", "other"]] = np.vstack(
        [values.loc[origin, ["load", "other"]], random.uniform(200, 900, ((values.index > origin).sum(), 2))]
    )
    # Nor does it see the known driver past its own last step.
    changed.loc[origin + pd.Timedelta(days=4) :, "heat"] += 30
    second = backtest(changed)
    assert first.rmse != second.rmse
    for part in ("forecasts", "lower", "upper"):
        pd.testing.assert_frame_equal(
            *(getattr(each, part).loc[:origin] for each in (first, second)), rtol=1e-7
        )


def test_a_driver_that_starts_in_the_test_period_counts_once_it_has_been_seen():
    values = awkward.late_and_early()
    errors = lagviz.backtest(values, horizon=3, target="sales", drivers=["old", "new"]).by_origin
    alone = lagviz.backtest(values, horizon=3, target="sales", drivers=[]).by_origin
    assert (errors[-100:] ** 2).mean() < 0.75 * (alone[-100:] ** 2).mean()
    assert (errors[:50] ** 2).mean() < 0.75 * (alone[:50] ** 2).mean()


@pytest.mark.parametrize("seed", [0, long_case(1), long_case(2)])
def test_a_record_that_starts_late_or_stops_early_makes_no_false_leader(seed):
    notes = lagviz.forecast(awkward.late_and_early(seed), "direct", 7).notes
    assert mentions(notes, "its fit: old → sales and new → sales.")


def test_a_scenario_equals_the_forecast_of_that_future_and_fits_nothing(monkeypatch):
    result = planned()
    result.what_if({})
    monkeypatch.setattr(effect_module, "model_of", None)
    monkeypatch.setattr(forecasts, "Training", None)
    scenario = result.what_if({"promo": 1})
    again = lagviz.forecast(PLANNED, horizon=14, target="sales", future={"promo": 1})
    for column, expected in (
        ("scenario", again.mean),
        ("scenario_lower", again.lower),
        ("plan", result.mean),
    ):
        np.testing.assert_allclose(scenario.table[column], expected["sales"])
    assert scenario.changed == ("promo",) and scenario.future["promo"].eq(1).all()
    assert scenario.finding.startswith("The change of promo raises sales by 25.7 (95% interval")


@pytest.mark.parametrize("known", ["ahead", "drivers"])
def test_a_lasting_change_gives_the_running_total_of_the_effect(known):
    values = loads()
    result = lagviz.forecast(
        values,
        horizon=6,
        target="load",
        **({"future": {"heat": 20}} if known == "ahead" else {known: "heat"}),
    )
    scenario, base = (result.what_if({"heat": each}).table for each in (27, 20))
    effect = lagviz.effect(values, "load", "heat").change("heat", at=27, base=20)[:6]
    np.testing.assert_allclose(scenario["scenario"] - base["scenario"], effect["total"])
    if known == "ahead":
        np.testing.assert_allclose(scenario[["lower", "upper"]], effect[["total_lower", "total_upper"]])


def test_an_effect_that_has_faded_counts_at_its_recent_size():
    random = np.random.default_rng(0)
    heat = ar1(random, 400, 1, 0.3)[:, 0]
    load = 100 + np.where(np.arange(400) < 280, 6, 2) * heat + random.normal(size=400)
    result = lagviz.forecast(
        pd.DataFrame({"heat": heat, "load": load}), horizon=2, target="load", future={"heat": [-2, 2]}
    )
    # It is 2 now, and 4.8 over the whole record.
    assert 1.5 < np.diff(result.mean["load"]).item() / 4 < (2 + 4.8) / 2
    assert mentions(result.notes, "Lately the effect of heat has been 0.")


@pytest.mark.long
def test_a_known_temperature_helps_to_forecast_electricity():
    result = lagviz.explain(lagviz.read(real("questions/electricity.csv")), "Demand", ahead="Temperature")
    assert result.table.loc["Temperature", "verdict"] == "helps" and result.horizon <= 7


def test_a_value_outside_all_that_was_seen_is_flagged():
    assert not planned().what_if({"promo": 0.5}).unseen
    scenario = planned().what_if({"promo": {"2023-05-20": 3}})
    assert scenario.unseen[0].startswith("promo of 3 at 2023-05-20 lies outside all that was seen, 0 to 1")
    assert scenario.finding.endswith("if its effect goes on beyond the values seen.")
    assert mentions(
        lagviz.forecast(PAST, horizon=14, target="sales", future={"promo": 3}).notes, "outside all"
    )


def test_a_scenario_names_what_is_wrong_with_it():
    with pytest.raises(lagviz.InputError, match="Did you mean promo"):
        planned().what_if({"prom": 1})
    with pytest.raises(lagviz.InputError, match="no drivers to change"):
        lagviz.forecast(PAST, "ets", 3).what_if({"promo": 1})
    assert planned().what_if({}).finding == "The scenario is the same as the plan."


def test_each_site_has_a_plan_and_units_of_its_own():
    shops = {"north": 1, "south": 20, "west": 5}
    columns = {
        f"{name}_{shop}": awkward.planned_promotions(size)[name] * (size if name == "sales" else 1)
        for shop, size in shops.items()
        for name in ("promo", "sales")
    }
    result = lagviz.forecast(pd.DataFrame(columns)[-200:], horizon=14, target="sales")
    assert list(result.future) == ["promo_north", "promo_south", "promo_west"]
    for shop, size in shops.items():
        np.testing.assert_allclose(result.mean[f"sales_{shop}"][2:] / size, TRUTH[2:], atol=5)
    one_more = {"promo_south": {"2023-05-16": 1}}
    assert result.what_if(one_more, "sales_south").table["difference"].iloc[2] == pytest.approx(800, rel=0.1)
    assert not result.what_if(one_more, "sales_north").table["difference"].any()


@pytest.mark.long
def test_an_effect_may_vary_over_the_day():
    random, hours = np.random.default_rng(0), pd.date_range("2024-01-01", periods=1200, freq="h")
    heat, by_day = ar1(random, 1200, 1, 0.7)[:, 0], 1 - 0.8 * np.cos(2 * np.pi * hours.hour / 24)
    values = pd.DataFrame({"heat": heat, "load": 100 + 3 * by_day * heat + random.normal(size=1200)}, hours)
    scenario = lagviz.forecast(values, horizon=24, target="load", future={"heat": 0}).what_if({"heat": 1})
    np.testing.assert_allclose(scenario.table["difference"], 3 * by_day[:24], atol=0.4)
    assert mentions(scenario.notes, "varies with the time of day")


@pytest.mark.long
def test_the_intervals_of_a_forecast_and_of_a_straight_difference_hold_in_simulation():
    held, holds_difference = [], []
    for seed in range(30):
        values = loads(seed, 307)
        values["load"] += 3 * (values["heat"] - np.abs(values["heat"] - 18))
        result = lagviz.forecast(values[:300], horizon=7, target="load", future=values[["heat"]])
        held.append(values["load"][300:].between(result.lower["load"], result.upper["load"]).mean())
        truth = 3 * (25 - values["heat"][300:]).mean()
        _, lower, upper = result.what_if({"heat": 25}).average
        holds_difference.append(lower <= truth <= upper)
        RESULTS.clear()
    assert 0.85 <= np.mean(held) <= 0.96 and np.mean(holds_difference) >= 0.85
