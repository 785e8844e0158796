"""Drivers as people have them: monthly ones, words, channels that start late, and skewed amounts."""

import io

import numpy as np
import pandas as pd
import pytest

import lagviz
from benchmarks.many_drivers import memory, new_channel
from lagviz.question.posed import pose
from tests import awkward
from tests.support import mentions, real

pytestmark = pytest.mark.slow

MIXED = awkward.monthly_beside_daily()
WEATHER = pd.read_csv(io.StringIO(awkward.weather_in_words()), index_col=0, parse_dates=True)
COPIED = MIXED.ffill()
AT_MONTH_END = MIXED.assign(confidence=COPIED["confidence"].where(MIXED.index.is_month_end))


@pytest.mark.parametrize("data", [MIXED, COPIED, AT_MONTH_END])
def test_a_monthly_and_a_daily_driver_each_keep_their_step(data):
    result = lagviz.explain(data, "sales")
    assert result.step == "1 day" and result.table["lead"].to_dict() == {"confidence": 61, "temp": 3}
    assert (result.table["verdict"] == "helps").all() and (result.table["sign"] == 1).all()
    assert result.sentences["confidence"].startswith("confidence leads sales by 2 months")
    assert result.by_horizon.loc[("confidence", 61), "gain"] == result.table.loc["confidence", "gain"]


def test_a_copied_monthly_value_is_judged_on_months_by_itself_too():
    finding = lagviz.explain(COPIED, "sales", "confidence", delay=20).finding
    assert finding.startswith("confidence leads sales by 2 months, and improves its forecast 1 month ahead")


@pytest.mark.parametrize("data", [MIXED, COPIED])
def test_no_forecast_knows_a_months_value_before_its_last_day(data):
    panel = pose(lagviz.Dataset(data), "sales", ["confidence", "temp"]).panel()
    seen = pd.Series(panel.drivers["confidence"].values[:, 0], panel.times)
    assert seen.index[seen == MIXED.loc["2020-03-01", "confidence"]][0] == pd.Timestamp("2020-03-31")


def test_a_switch_that_keeps_to_the_months_stays_on_days():
    on = pd.Series(np.random.default_rng(0).integers(2, size=96), MIXED["confidence"].dropna().index)
    assert not pose(lagviz.Dataset(MIXED.assign(on=on.reindex(MIXED.index).ffill())), "sales", "on").coarser


def test_the_effects_of_a_monthly_and_a_daily_driver():
    table = lagviz.effect(MIXED, "sales").table
    assert table.loc["temp", "peak"] == 3 and 58 <= table.loc["confidence", "half"] <= 63
    np.testing.assert_allclose(table.loc[["temp", "confidence"], "total"], [8 / 3, 8 / 5], rtol=0.05)


def as_typed(words):
    return words.where(np.arange(len(words)) % 9 > 0, " " + words.str.upper() + ".")


@pytest.mark.parametrize(
    "data",
    [
        WEATHER,
        lagviz.read(WEATHER.to_csv()),
        lagviz.read(WEATHER.assign(weather=as_typed(WEATHER["weather"])).to_csv()),
    ],
)
def test_a_column_of_words_is_one_driver(data):
    result = lagviz.explain(data, "visits")
    assert list(result.table.index) == ["weather"] and result.chosen == ("weather",)
    assert tuple(result.table.loc["weather", ["lead", "verdict", "sign"]]) == (1, "helps", 0)


def test_each_word_has_its_effect():
    result = lagviz.effect(WEATHER, "visits", "weather")
    assert result.table["significant"].all() and len(result.table) == 2
    for at, base, truth in (("sunny", "cloudy", 40), ("rain", "cloudy", -50), ("Sunny", "rain", 90)):
        last = result.change("weather", at, base).iloc[-1]
        assert last["total_lower"] < truth < last["total_upper"] and last["total"] == pytest.approx(
            truth, abs=3
        )
    for at, base, share in (("sunny", "cloudy", 0.2), ("sunny", "rain", 0.6), ("cloudy", "rain", 1 / 3)):
        assert result.change("weather", at, base, relative=True)["total"].iloc[-1] == pytest.approx(
            share, abs=0.02
        )
    with pytest.raises(lagviz.InputError, match="no value of weather named “snow”"):
        result.change("weather", "snow", "rain")


def test_a_plan_may_be_in_words():
    plan = pd.DataFrame(
        {"weather": ["rain", "sunny", "cloudy", "rain"]}, pd.date_range("2022-05-16", periods=4)
    )
    asked = [
        lagviz.forecast(WEATHER, target="visits", future=plan),
        lagviz.forecast(WEATHER, target="visits", ahead="weather", future={"weather": list(plan["weather"])}),
        lagviz.forecast(lagviz.read(pd.concat([WEATHER, plan]).to_csv()), target="visits"),
    ]
    for each in asked:
        np.testing.assert_allclose(each.mean["visits"][1:], [150, 240, 200], atol=5)


@pytest.mark.parametrize("plan", [None, {"weather": ["sunny"] * 3}])
def test_a_day_that_is_made_rainy_is_not_sunny_as_well(plan):
    data = lagviz.read(WEATHER.to_csv())
    found = lagviz.forecast(data, horizon=3, target="visits", drivers="weather", future=plan)
    by_word, by_driver = (found.what_if(each) for each in ({"weather": ["rain"] * 3}, {"weather = rain": 1}))
    pd.testing.assert_frame_equal(by_driver.table, by_word.table)
    np.testing.assert_allclose(by_driver.table["scenario"][1:], 150, rtol=0.1)


@pytest.mark.parametrize(("on", "off"), [("TRUE", "FALSE"), ("yes", "no"), ("Y", "N"), ("Rain", "No rain")])
def test_true_and_false_are_a_driver_with_a_sign(on, off):
    data = lagviz.read(WEATHER.assign(weather=np.where(WEATHER["weather"] == "rain", on, off)).to_csv())
    assert lagviz.explain(data, "visits", "weather").finding.startswith(
        "weather leads visits inversely by 1 day"
    )


def test_empty_cells_are_a_word_only_between_events():
    rain = WEATHER["weather"] == "rain"
    columns = {
        "late": WEATHER["weather"][300:],
        "weekly": WEATHER["weather"][::7],
        "late_switch": rain.map({True: "yes", False: "no"})[300:],
        "event": WEATHER["weather"][rain],
        "events": WEATHER["weather"].sample(60, random_state=0),
    }
    words = lagviz.read(WEATHER.assign(**columns).to_csv()).words.droplevel("site", axis=1)
    assert list(words.columns[(words == "(empty)").any()]) == ["event", "events"]
    assert words["late"].count() == words["late_switch"].count() == 200


def test_a_word_that_stands_only_in_the_first_rows_stops_no_effect():
    data = WEATHER.assign(weather=["hail", *WEATHER["weather"][1:]], opening=1.0 * (np.arange(500) < 1))
    assert lagviz.effect(data, "visits").table["significant"].sum() == 2


def test_a_range_of_lags_in_days_leaves_a_monthly_driver_its_own():
    assert lagviz.explain(MIXED, "sales", max_lag=10).table["lead"].to_dict() == {"confidence": 61, "temp": 3}


def test_words_at_several_sites():
    tables = {site: pd.read_csv(io.StringIO(awkward.weather_in_words(at))) for at, site in enumerate("ab")}
    data = lagviz.read(pd.concat(tables, names=["shop"]).droplevel(1).to_csv())
    result = lagviz.explain(data, "visits", delay={"weather": 0})
    assert list(result.by_site.loc["weather", "lead"]) == [1, 1] and result.table.loc["weather", "gain"] > 0.7


def test_words_are_cropped_and_saved_with_the_data(tmp_path):
    ready = lagviz.prepare(lagviz.read(WEATHER.to_csv()), end="2021-12")
    lagviz.save(tmp_path / "a.lagviz", ready)
    again = lagviz.load(tmp_path / "a.lagviz").data
    assert len(ready.words) == 365 and mentions(ready.raw.notes, "words", "weather")
    pd.testing.assert_frame_equal(again.words, ready.words, check_freq=False)


def test_remarks_and_names_of_weekdays_are_no_drivers_and_words_are_no_target():
    remarks = [f"note {at}" for at in range(len(WEATHER))]
    data = lagviz.read(WEATHER.assign(weekday=WEATHER.index.day_name(), remark=remarks).to_csv())
    assert list(data.words.columns.unique(0)) == ["weather"] and mentions(data.notes, "not used", "remark")
    with pytest.raises(lagviz.InputError, match="holds words"):
        lagviz.explain(data, "weather")


@pytest.mark.parametrize("starts", [120, 123, 130, 156])
def test_a_new_channel_is_tested_only_once_a_fit_has_seen_it(starts):
    rows = [
        lagviz.explain(new_channel(np.random.default_rng(seed), starts), "sales").table.iloc[0]
        for seed in range(3)
    ]
    assert all(row.lead == 1 and row.gain > 0.1 for row in rows)


def test_a_channel_that_has_only_just_started_is_not_tested():
    assert np.isnan(
        lagviz.explain(new_channel(np.random.default_rng(0), 198), "sales").table["gain"]["spend"]
    )


@pytest.mark.parametrize(("shape", "transform"), [(np.exp, "plain"), (np.positive, "log")])
def test_a_skewed_driver_takes_the_scale_on_which_its_link_is_straight(shape, transform):
    rng = np.random.default_rng(0)
    logs = 0.8 * memory(rng, 600, 0.6)
    data = pd.DataFrame({"x": np.exp(logs), "y": -5 * np.roll(shape(logs), 2) + 3 * memory(rng, 600, 0.5)})
    assert list(lagviz.explain(data, "y").preparation["transform"]) == ["plain", transform]


def test_spending_and_its_appropriations_share_a_scale():
    result = lagviz.explain(lagviz.read(real("questions/capital.csv")), "capital")
    assert result.preparation["transform"].nunique() == 1 and result.table["verdict"].iloc[0] == "helps"
