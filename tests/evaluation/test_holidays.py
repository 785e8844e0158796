import numpy as np
import pandas as pd
import pytest

import lagviz
from lagviz.data.holidays import holiday_code, holidays_between
from lagviz.figures.outlines import country_of
from tests import awkward
from tests.support import long_case, mentions


@pytest.mark.parametrize(
    ("given", "code"),
    [
        ("de", "DE"),
        ("Germany", "DE"),
        ("DE-by", "DE-BY"),
        (("DE", "Bayern"), "DE-BY"),
        ("UK", "GB"),
        ("usa", "US"),
        ("united states", "US"),
    ],
)
def test_a_country_or_region_may_be_named_in_several_ways(given, code):
    assert holiday_code(given) == code


@pytest.mark.parametrize(
    ("given", "message"),
    [("Germny", "Did you mean Germany"), ("DE-XX", "no region of Germany"), (3, "such as")],
)
def test_an_unknown_one_is_refused(given, message):
    with pytest.raises(lagviz.InputError, match=message):
        holiday_code(given)


def test_a_region_adds_its_own_holidays():
    whole, bavaria = (holidays_between(code, 2024, 2024)[0].index for code in ("DE", "DE-BY"))
    assert pd.Timestamp("2024-01-06") in bavaria.difference(whole)


def test_holidays_need_dates():
    with pytest.raises(lagviz.InputError, match="Holidays need dates"):
        lagviz.forecast(pd.DataFrame({"a": np.random.default_rng(0).normal(size=80)}), holidays="DE")


@pytest.mark.slow
@pytest.mark.parametrize("method", ["ets", long_case("auto")])
def test_the_week_of_the_lunar_new_year_is_foreseen(method):
    result = lagviz.forecast(awkward.lunar_new_year(), method, 21, holidays="CN")
    truth = np.where((result.mean.index >= "2024-02-10") & (result.mean.index <= "2024-02-16"), 400, 1000)
    np.testing.assert_allclose(result.mean["orders"], truth, rtol=0.04)
    assert ((result.lower["orders"] < truth) & (truth < result.upper["orders"])).all()
    assert mentions(result.notes, "Holidays in the forecast", "Chinese New Year", "2024-02-10")


@pytest.mark.slow
@pytest.mark.parametrize(("step", "steps"), [("W-MON", 10), ("MS", 3)])
def test_a_moving_holiday_shows_in_weeks_and_months(step, steps):
    days = pd.date_range("2005-01-03", "2024-04-30")
    names = holidays_between("CN", 2005, 2024)[0]
    first_days = (
        names[names.str.contains("Chinese New Year \\(")]
        .index.to_series()
        .groupby(lambda day: day.year)
        .min()
    )
    closed = days.isin([day + pd.Timedelta(days=later) for day in first_days for later in range(7)])
    daily = pd.Series(1000 + np.random.default_rng(0).normal(0, 25, len(days)), days) * np.where(
        closed, 0.4, 1
    )
    values = lagviz.prepare(daily.to_frame("orders"), step=step).values
    result = lagviz.forecast(values[:"2023-12-31"], "ets", steps, holidays="CN")
    np.testing.assert_allclose(result.mean, values.loc[result.mean.index], rtol=0.06)


@pytest.mark.slow
def test_within_a_day_a_holiday_changes_only_the_hours_that_it_did_before():
    hours = pd.date_range("2022-01-01", "2023-12-26 18:00", freq="6h")
    is_off = hours.normalize().isin(holidays_between("DE", 2022, 2023)[0].index) & (hours.hour == 12)
    visits = pd.Series(np.random.default_rng(0).normal(100, 2, len(hours)) * np.where(is_off, 0.5, 1), hours)
    result = lagviz.forecast(visits[:-8].to_frame("visits"), "ets", 8, holidays="DE")
    np.testing.assert_allclose(result.mean["visits"], [100, 100, 50, 100] * 2, rtol=0.05)


@pytest.mark.slow
def test_holidays_that_do_nothing_cost_next_to_nothing():
    values = pd.DataFrame(
        np.random.default_rng(0).normal(100, 5, (900, 1)), pd.date_range("2020-01-01", periods=900)
    )
    plain, given = (lagviz.backtest(values, "ets", horizon=3, holidays=each).rmse for each in (None, "US"))
    assert given < 1.02 * plain


@pytest.mark.parametrize("share", [0, 0.5])
def test_a_holiday_just_before_the_data_teaches_nothing(share):
    days = pd.date_range("2021-01-01", "2024-01-02")
    truth = pd.Series(
        np.where(days.isin(holidays_between("DE", 2021, 2024)[0].index), 500 * share, 500), days
    )
    values = truth[:"2023-12-24"] * np.random.default_rng(0).normal(1, 0.02, len(days) - 9)
    np.testing.assert_allclose(
        lagviz.forecast(values, "ets", 9, holidays="DE").mean["value"], truth[-9:], atol=15
    )


def test_a_wild_day_that_once_fell_near_a_holiday_is_not_repeated():
    random, days = np.random.default_rng(0), pd.date_range("2022-01-01", "2023-04-30")
    spikes = 40 * ((random.random(len(days)) < 0.08) | (days == "2022-05-04"))
    result = lagviz.forecast(
        pd.Series(random.normal(100, 3, len(days)) + spikes, days), "ets", 7, holidays="DE"
    )
    assert np.ptp(result.mean) < 15


@pytest.mark.parametrize(
    ("lat", "lon", "code"),
    [
        ([52.1, 51.4, 50.9], [5.1, 5.5, 4.3], "NL"),
        ([40.7], [286.0], "US"),
        ([0.0], [-150.0], None),
        ([48.9, 52.5], [2.3, 13.4], None),
    ],
)
def test_the_country_is_that_of_most_sites(lat, lon, code):
    assert country_of(pd.DataFrame({"lat": lat, "lon": lon})) == code
