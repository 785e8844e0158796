"""Times, in the ways that files spell them."""

import numpy as np
import pandas as pd
import pytest

import lagviz
from tests.support import assert_same, mentions

HOURS = pd.date_range("2023-12-30 18:00", periods=400, freq="h")
DAYS = pd.date_range("2023-12-20", periods=60)
MONTHS = pd.date_range("1961-03-01", periods=130, freq="MS")
WEEKS = pd.date_range("2020-11-02", periods=30, freq="W-MON")
QUARTERS = pd.date_range("2001-01-01", periods=12, freq="QS")
RUSSIAN = "Январь Февраль Март Апрель Май Июнь Июль Август Сентябрь Октябрь Ноябрь Декабрь"
RUSSIAN_IN_A_DATE = "января февраля марта апреля мая июня июля августа сентября октября ноября декабря"


def month_names(times, names):
    return pd.Index(names.split())[times.month - 1]


def serial(times):
    return np.round((times - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1), 6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("times", "columns"),
    [
        (HOURS, {"when": "%Y%m%d%H"}),
        (HOURS, {"when": "%Y%m%dT%H%M%SZ"}),
        (HOURS, {"when": "%m/%d/%Y %I:%M %p"}),
        (HOURS, {"when": "%a, %d %b %Y %H:%M:%S GMT"}),
        (HOURS, {"when": "%d%b%Y:%H:%M:%S"}),
        (HOURS, {"Date": "%d/%m/%Y", "Time": "%H.%M.%S"}),
        (HOURS, {"Time": "%H:%M", "Date": "%Y-%m-%d"}),
        (HOURS, {"date": "%Y%m%d", "HH": "%H"}),
        (HOURS, {"date": "%Y-%m-%d", "time": "%H%M"}),
        (HOURS, {"year": "%Y", "month": "%m", "day": "%d", "time": "%H:%M"}),
        (HOURS, {"YY": "%y", "MM": "%m", "DD": "%d", "hh": "%H", "mm": "%M"}),
        (HOURS, {"Year": "%Y", "DOY": "%j", "Hour": "%H"}),
        (HOURS, {"time": serial}),
        (HOURS, {"timestamp": lambda times: times.as_unit("s").asi8}),
        (HOURS, {"ts": lambda times: times.as_unit("ms").asi8}),
        (DAYS, {"Datum": serial}),
        (DAYS, {"day": "%d", "month": "%B", "year": "%Y"}),
        (DAYS, {"when": "%d. %B %Y"}),
        (DAYS, {"when": "%G-W%V-%u"}),
        (MONTHS, {"month": "%Y%m"}),
        (MONTHS, {"when": "%b-%y"}),
        (MONTHS, {"when": "%Y %b"}),
        (MONTHS, {"when": "%YM%m"}),
        (MONTHS, {"when": "%d/%m/%Y"}),
        (MONTHS, {"when": "%m/%d/%y"}),
        (MONTHS, {"Jahr": "%Y", "Monat": "%m"}),
        (WEEKS, {"when": "%G-W%V"}),
        (WEEKS, {"yearweek": "%G%V"}),
        (WEEKS, {"year": "%G", "week": "%V"}),
        (QUARTERS, {"when": lambda times: times.to_period("Q").strftime("Q%q %Y")}),
        (QUARTERS, {"when": lambda times: times.to_period("Q").strftime("%Y (T. %q)")}),
        (QUARTERS, {"time": lambda times: times.year + (times.quarter - 1) / 4}),
        (QUARTERS, {"when": lambda times: times.year + (times.quarter - 0.5) / 4}),
        (pd.date_range("1700", periods=60, freq="YS"), {"when": lambda times: times.year + 0.5}),
        (MONTHS, {"year": "%Y", "name": lambda times: month_names(times, RUSSIAN)}),
        (
            MONTHS,
            {"when": lambda times: "1 " + month_names(times, RUSSIAN_IN_A_DATE) + times.strftime(" %Y")},
        ),
        (MONTHS, {"when": "[Date].[Month].&[%Y-%m]"}),
        (QUARTERS, {"year": "%Y", "quarter": lambda times: times.to_period("Q").strftime("Q%q")}),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_times_in_every_spelling(times, columns, order):
    expected = pd.DataFrame({"level": np.random.default_rng(0).normal(size=len(times))}, times)
    table = {
        name: times.strftime(form) if isinstance(form, str) else form(times) for name, form in columns.items()
    }
    content = pd.DataFrame(table | {"level": expected["level"].to_numpy()})[::order].to_csv(index=False)
    assert_same(lagviz.read(content).values, expected)


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M%z", "%d.%m.%Y %H:%M %Z"])
def test_a_change_of_the_clocks_repeats_no_hour(form):
    times = pd.date_range("2023-10-28 20:00", periods=12, freq="h", tz="UTC")
    data = lagviz.read(
        pd.Series(range(12), times.tz_convert("Europe/Amsterdam").strftime(form), name="a").to_csv()
    )
    assert list(data.values.index) == list(times.tz_localize(None))
    assert mentions(data.notes, "UTC")


def test_midnight_as_24_and_numbers_that_are_no_dates():
    assert lagviz.read("time,a\n2024-01-31 23:00,1\n2024-01-31 24:00,2\n").values.index[1] == pd.Timestamp(
        "2024-02-01"
    )
    counting = "time,a\n45000,1\n45001,5\n45002,2\n"
    assert mentions(lagviz.read(counting).notes, "Excel", "2023-03-15")
    assert list(lagviz.read(counting, epoch="none").values.index) == [45000, 45001, 45002]
    assert lagviz.read(counting.replace("time", "step")).values.index[0] == 45000


def numbered(values, name, count, first=1):
    """Four days of `count` rows."""
    days, numbers = np.divmod(np.arange(4 * count), count)
    return pd.DataFrame({"date": DAYS[days], name: numbers + first, "a": values}).to_csv(index=False)


@pytest.mark.parametrize(("count", "first"), [(24, 0), (48, 1), (48, 0), (96, 1), (288, 1)])
def test_the_numbered_periods_of_a_day_are_times_by_their_name_or_their_values(count, first):
    times = pd.date_range(DAYS[0], periods=4 * count, freq=pd.Timedelta(days=1) / count)
    noise = pd.DataFrame({"a": np.random.default_rng(0).normal(size=len(times))}, times)
    load = noise.add(9 * np.sin(2 * np.pi * np.arange(len(times)) / count), axis=0)
    data = lagviz.read(numbered(load["a"].to_numpy(), "時刻コード", count, first))
    assert_same(data.values, load)
    assert mentions(data.notes, "時刻コード", "number each day's")
    assert_same(lagviz.read(numbered(noise["a"].to_numpy(), "period", count, first)).values, noise)
    named = lagviz.read(numbered(noise["a"].to_numpy(), "nr", count, first), time=["date", "nr"])
    assert_same(named.values, noise)


@pytest.mark.parametrize("count", [24, 48, 50])
@pytest.mark.parametrize("order", [np.sort, np.asarray, np.zeros_like])
def test_numbered_shops_are_no_periods_of_a_day(count, order):
    random = np.random.default_rng(0)
    sales = np.tile(order(random.uniform(10, 90, count)), 4) + random.normal(size=4 * count)
    assert lagviz.read(numbered(sales, "shop", count)).values.shape == (4, count)


def test_a_date_of_release_that_early_rows_lack_is_not_the_time():
    expected = pd.DataFrame({"level": np.random.default_rng(0).normal(size=len(MONTHS))}, MONTHS)
    released = (MONTHS + pd.Timedelta(days=48)).strftime("%Y-%m-%d").where(MONTHS.year > 1967, "")
    table = pd.DataFrame({"a": released, "b": MONTHS.year, "c": MONTHS.month, "level": expected["level"]})
    assert_same(lagviz.read(table.to_csv(index=False)).values, expected)


def test_seconds_in_quarters_are_no_years():
    assert (
        lagviz.read(pd.DataFrame({"seconds": 1800 + np.arange(40) / 4, "x": range(40)})).values.index[1]
        == 1800.25
    )


def test_the_repeated_hour_may_be_marked():
    ends = pd.date_range("2021-11-01", periods=400, freq="h", tz="America/Chicago").tz_localize(None)
    ends += pd.Timedelta(hours=1)
    written = ends.strftime("%m/%d/%Y %H:%M") + np.where(ends.duplicated(), " DST", "")
    load = np.random.default_rng(0).normal(size=400)
    data = lagviz.read(pd.DataFrame({"Hour Ending": written, "load": load}).to_csv(index=False))
    np.testing.assert_allclose(data.values["load"], load)
    assert data.calendar == "every hour"
