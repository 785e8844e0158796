"""Methods and figures on calendars with closed times or unequal periods. All data is simulated."""

import numpy as np
import pandas as pd
import pytest

import lagviz
from lagviz.data.timegrid import infer_step
from lagviz.question.events import event_values
from tests import awkward
from tests.data.calendars import CALENDARS, days_on, led_by_three
from tests.support import long_case, mentions

ONE_OF_EACH = ("market days", "a short Saturday", "4-5-4 with 53 weeks", "paydays", "business month ends")


@pytest.mark.slow
@pytest.mark.parametrize("kind", [kind if kind in ONE_OF_EACH else long_case(kind) for kind in CALENDARS])
def test_every_method_counts_in_rows(kind):
    times, three_rows = CALENDARS[kind]
    frame = led_by_three(times)[:-5]
    data = lagviz.read(frame.to_csv())
    for result in (lagviz.ccf(frame["x"], frame["y"]), lagviz.scan(data), lagviz.explain(data, "y")):
        assert f"x leads y by {three_rows}" in result.finding
    assert lagviz.regress(data, "y").effects.loc["x", "delay"] == 3
    assert lagviz.effect(data, "y").table.loc["x", "peak"] == 3
    ahead = lagviz.forecast(data, horizon=5, target="y", drivers=["x"]).mean
    assert list(ahead.index) == list(times[-5:])
    assert np.abs(ahead.to_numpy()[:3, 0] - frame["x"].to_numpy()[-3:]).max() < 0.5
    assert list(lagviz.forecast(data, horizon=5).mean.index) == list(times[-5:])
    assert list(lagviz.track(frame["y"], 0.9).forecast(5).index) == list(times[-5:])


@pytest.mark.parametrize(
    ("case", "driver", "target", "lead", "coming"),
    [
        (awkward.six_day_week, "calls", "jobs", "2 working days", ["2023-08-10", "2023-08-11", "2023-08-13"]),
        (
            awkward.trading_hours,
            "large",
            "small",
            "60 working minutes",
            ["2024-04-08 09:30", "2024-04-08 10:00"],
        ),
        (awkward.retail_445, "adverts", "sales", "2 periods", ["2023-12-24", "2024-01-21", "2024-02-18"]),
        (awkward.week_53, "searches", "visits", "2 weeks", ["2024-01-01", "2024-01-08"]),
    ],
)
@pytest.mark.slow
def test_the_awkward_calendars(case, driver, target, lead, coming):
    data = lagviz.read(case())
    assert len(data.values) == len(case()) and "no gaps" in data.finding
    assert f"{driver} leads {target} by {lead}" in lagviz.explain(data, target).finding
    assert lagviz.regress(data, target).effects.loc[driver, "delay"] == 2
    ahead = lagviz.forecast(data, horizon=8, target=target).mean.index
    assert set(coming := pd.to_datetime(coming)) == set(ahead[(ahead >= coming[0]) & (ahead <= coming[-1])])


@pytest.mark.slow
def test_a_shop_beside_the_daily_weather_has_lags_in_days_and_no_sunday():
    frame = led_by_three(pd.date_range("2022-01-01", periods=600))
    frame.loc[frame.index.day_of_week == 6, "y"] = np.nan
    data = lagviz.read(frame.to_csv())
    assert "no gaps" in data.finding and "x leads y by 3 days" in lagviz.explain(data, "y").finding
    ahead = lagviz.forecast(data, horizon=7, target="y", drivers=["x"])
    assert sorted(ahead.mean.index.day_of_week) == [0, 1, 2, 3, 4, 5] and mentions(ahead.notes, "2023-08-27")
    assert ahead.what_if({"x": 1.0}).table.index.equals(ahead.mean.index)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["4-5-4 with 53 weeks", "half-months", "half-months by their ends"])
def test_a_daily_driver_is_averaged_over_the_periods_of_its_target(kind):
    times = CALENDARS[kind][0][-150:]
    frame = led_by_three(times)
    days = pd.date_range(times[0], times[-1])
    daily = frame["x"].reindex(days, method="bfill" if "ends" in kind else "ffill")
    daily += np.random.default_rng(1).normal(0, 0.3, len(days))
    found = lagviz.explain(pd.concat([daily, frame["y"]], axis=1, sort=True), "y")
    assert f"x leads y by {CALENDARS[kind][1]}" in found.finding


@pytest.mark.slow
def test_a_daily_driver_adds_no_row_to_trading_hours():
    frame = led_by_three(CALENDARS["trading hours"][0])
    days = frame.index.normalize().unique()
    both = pd.concat([frame, pd.Series(np.cos(np.arange(len(days)) ** 2), days, name="z")], axis=1, sort=True)
    assert "x leads y by 90 working minutes" in lagviz.explain(both, "y").finding


def test_plans_and_events_on_closed_days_belong_to_no_row():
    days = days_on("1111110", 12)
    step, sunday = infer_step(days_on("1111110")), pd.Timestamp("2022-01-09")
    assert list(step.rows_of(pd.DatetimeIndex(["2022-01-08 20:00", sunday, "2022-01-10"]), days)) == [
        5,
        -1,
        6,
    ]
    closure = event_values({"law": sunday}, led_by_three(days), step, [])["law"]
    assert closure.idxmax() == pd.Timestamp("2022-01-10")


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind", ["closed on Saturday", "trading hours", "a short Saturday", "half-months", "4-4-5"]
)
def test_a_pattern_over_the_slots_is_forecast_and_is_no_link(kind):
    times, random = CALENDARS[kind][0], np.random.default_rng(0)
    slots = len(infer_step(times).calendar.slots)
    patterns = np.c_[tuple(np.resize(10 * random.permutation(slots) / slots, len(times)) for _ in "xy")]
    frame = pd.DataFrame(50 + patterns + random.normal(0, 0.5, patterns.shape), times, ["x", "y"])
    ahead = lagviz.forecast(frame[:-6], horizon=6, target="y").mean["y"]
    assert np.abs(ahead - 50 - patterns[-6:, 1]).max() < 1
    assert lagviz.ccf(frame["x"], frame["y"]).best_lag is None


@pytest.mark.parametrize(
    ("step", "span"), [("1MS", "1 month"), ("3MS", "1 quarter"), ("1W", "1 week"), ("36 hours", "36 hours")]
)
def test_a_step_means_the_same_to_every_function(step, span):
    gaps = np.random.default_rng(0).uniform(0.5, 1.5, 2500)
    frame = led_by_three(pd.Timestamp("2000") + pd.to_timedelta(gaps.cumsum(), "D").round("s"))
    assert infer_step(lagviz.prepare(frame, step=step).values.index).span(1) == span
    for found in (lagviz.acf(frame["x"], 3, step=step), lagviz.ccf(frame["x"], frame["y"], 3, step=step)):
        assert found._step.span(1) == span


def test_figures_pass_over_closed_times_alone():
    times = CALENDARS["trading hours"][0]
    figure = lagviz.plot(lagviz.Dataset(led_by_three(times.delete([20, 21]))))
    breaks = [each.bounds for each in figure.layout.xaxis.rangebreaks]
    assert len(breaks) == 44 and breaks[4] == ("2024-02-09 16:00:00", "2024-02-12 09:30:00")


def test_a_weekday_that_was_given_up_is_not_forecast():
    days = days_on("1111110", 900)
    frame = led_by_three(days[(days.day_of_week < 5) | (days < days[300])])
    assert set(lagviz.forecast(frame, "last", 12).mean.index.day_of_week) == {0, 1, 2, 3, 4}


def test_an_event_on_a_closed_day_counts_for_the_next_row():
    days = days_on("1111110")
    advert = event_values({"ad": ("2022-03-06", "2022-03-06")}, led_by_three(days), infer_step(days), [])[
        "ad"
    ]
    assert list(advert.index[advert > 0]) == [pd.Timestamp("2022-03-07")]


@pytest.mark.slow
def test_a_target_that_has_closed_for_the_weekend_is_forecast_from_its_opening():
    hours = CALENDARS["a short Saturday"][0]
    frame = led_by_three(pd.date_range(hours[0], hours[-1], freq="h"))
    frame.loc[~frame.index.isin(hours), "y"] = np.nan
    ahead = lagviz.forecast(frame, target="y", drivers=["x"]).mean.index
    assert ahead[0] == pd.Timestamp("2024-04-29 09:00") and ahead.hour.max() <= 17


def test_a_monthly_target_among_daily_rows_is_forecast_by_month():
    months = CALENDARS["business month ends"][0][:80]
    daily = led_by_three(pd.date_range(months[0], months[-3]))["x"]
    frame = pd.concat([daily, led_by_three(months[:-2])["y"]], axis=1, sort=True)
    assert list(lagviz.forecast(frame, "last", 2, target="y").mean.index) == list(months[-2:])


def test_a_forecast_figure_passes_over_the_night_that_it_has_seen_only_once():
    times = CALENDARS["trading minutes"][0][: 361 * 4]
    figure = lagviz.plot(lagviz.forecast(led_by_three(times), "last", 5, target="y"))
    assert [each.bounds for each in figure.layout.xaxis.rangebreaks] == [
        ("2024-02-08 15:31:00", "2024-02-09 09:30:00")
    ]
