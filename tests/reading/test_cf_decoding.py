"""The times, calendars, packing and gaps of NetCDF files, as CF describes them. All simulated."""

import netCDF4
import numpy as np
import pandas as pd
import pytest

import lagviz
from tests.reading.test_cf_conventions import DAYS, TABLE, add
from tests.support import mentions


def delayed_pair(path, calendar, days):
    x = np.random.default_rng(0).normal(size=len(days) + 3)
    with netCDF4.Dataset(path, "w") as file:
        add(file, "time", ("time",), days, calendar=calendar, **DAYS)
        add(file, "x", ("time",), x[3:])
        add(file, "y", ("time",), x[:-3])
    return lagviz.read(path, value=["x", "y"])


@pytest.mark.parametrize(
    ("calendar", "step", "span"), [("noleap", 1, "3 days"), ("365_day", 0.25, "18 hours")]
)
def test_a_year_of_365_days_keeps_its_dates_and_has_no_gap(tmp_path, calendar, step, span):
    data = delayed_pair(tmp_path / "a.nc", calendar, np.arange(0.5, 120, step))
    lagviz.save(tmp_path / "a.lagviz", data)
    assert "no gaps" in lagviz.load(tmp_path / "a.lagviz").data.finding
    assert str(data.values.index[-1].date()) == "2000-04-30" and mentions(data.notes, "no 29 February")
    result = lagviz.ccf(data.values["x"], data.values["y"], prewhiten=False)
    assert span in result.finding and result.table.loc[3, "value"] > 0.97
    assert lagviz.prepare(data, fill="linear").values.index.equals(data.values.index)


@pytest.mark.parametrize(("calendar", "first"), [("360_day", 0), ("360_day", 70), ("all_leap", 400)])
def test_days_of_other_calendars_follow_each_other_as_numbers(tmp_path, calendar, first):
    data = delayed_pair(tmp_path / "a.nc", calendar, first + np.arange(100.0))
    assert list(data.values.index) == list(range(first, first + 100))
    assert "no gaps" in data.finding and mentions(data.notes, calendar, "days since")


def one_series(path, times, values, time=DAYS, **attributes):
    """The values are stored as they are given."""
    with netCDF4.Dataset(path, "w") as file:
        add(file, "time", ("time",), times, **time)
        add(file, "x", ("time",), values)
        file["x"].setncatts(attributes)
    return path


@pytest.mark.parametrize("kind", [np.float32, np.int16])
def test_a_valid_range_in_real_units_loses_no_packed_value(tmp_path, kind):
    stored = np.int16(np.linspace(-2200, 2000, 50))
    packing = {"scale_factor": 0.01, "add_offset": 20.0, "valid_range": kind([-2, 40])}
    data = lagviz.read(one_series(tmp_path / "a.nc", np.arange(50.0), stored, **packing))
    np.testing.assert_allclose(data.values["x"], 20 + stored / 100)
    assert mentions(data.notes, "range was ignored") == (kind is np.int16)


@pytest.mark.parametrize(
    ("kind", "facts"),
    [
        (np.int16, {"scale_factor": 0.01, "valid_range": np.int16([0, 100])}),
        (np.int16, {"scale_factor": 0.01, "valid_range": np.float32([0, 1])}),
        (np.int16, {"scale_factor": 0.01, "valid_max": np.int16(100)}),
        (np.uint8, {"valid_range": np.uint8([0, 100])}),
        (np.int8, {"_Unsigned": "true", "valid_range": np.uint8([0, 200]).view("i1")}),
        (np.float32, {"valid_min": 0.0, "valid_max": 100.0}),
    ],
)
def test_values_outside_the_valid_range_are_gaps_with_a_note(tmp_path, kind, facts):
    stored = np.array([0, 30, 251, 70, 100, 40]).astype(kind)
    data = lagviz.read(one_series(tmp_path / "a.nc", np.arange(6.0), stored, **facts))
    expected = np.array([0, 30, np.nan, 70, 100, 40]) * facts.get("scale_factor", 1)
    np.testing.assert_allclose(data.values["x"], expected)
    assert mentions(data.notes, "valid range", "1 value")


def test_a_declared_gap_and_one_that_was_never_written(tmp_path):
    stored = np.ma.masked_equal(np.float32([3, 1, 0, 7, 2, 5]), 0)
    data = lagviz.read(one_series(tmp_path / "a.nc", np.arange(6.0), stored, missing_value=np.float32(7)))
    np.testing.assert_array_equal(data.values["x"], [3, 1, np.nan, np.nan, 2, 5])


@pytest.mark.parametrize("calendar", ["standard", "noleap"])
@pytest.mark.parametrize(
    ("units", "step", "first"),
    [
        ("hours since 2020-01-01 12", 1, "2020-01-01 12:00"),
        ("hours since 2020-01-01T12", 1, "2020-01-01 12:00"),
        ("days since 2020-01", 1 / 24, "2020-01-01"),
        ("Seconds Since 2020-1-1 06:00:00 0:00", 3600, "2020-01-01 06:00"),
        ("minutes since 2020-01-01 06:00:00 +02:00", 60, "2020-01-01 04:00"),
        ("hours since 1-1-1 00:00:00.0000", 1, "0001-01-01"),
    ],
)
def test_the_origin_of_the_times_in_any_spelling(tmp_path, units, step, first, calendar):
    time = {"units": units, "calendar": calendar}
    data = lagviz.read(one_series(tmp_path / "a.nc", step * np.arange(8), TABLE["Pier"].to_numpy(), time))
    assert list(data.values.index) == list(pd.date_range(first, periods=8, freq="h"))


@pytest.mark.parametrize("step", ["h", "10ms"])
def test_nanoseconds(tmp_path, step):
    times = pd.date_range("2020-01-01 12:00", periods=8, freq=step, unit="ns")
    time = {"units": "nanoseconds since 1970-01-01"}
    data = lagviz.read(one_series(tmp_path / "a.nc", times.asi8, TABLE["Pier"].to_numpy(), time))
    assert list(data.values.index) == list(times)


@pytest.mark.parametrize(
    ("unit", "origin", "step"),
    [("days", "1970", "h"), ("days", "1850", "h"), ("seconds", "1970", "10min"), ("hours", "1900", "20min")],
)
def test_times_of_32_bits_meet_those_of_an_exact_file(tmp_path, unit, origin, step):
    times = pd.date_range("2020-03-01", periods=200, freq=step, name="time")
    exact = pd.DataFrame({"y": np.random.default_rng(0).normal(size=200)}, times)
    numbers = np.float32((times - pd.Timestamp(origin)) / pd.Timedelta(**{unit: 1}))
    path = one_series(
        tmp_path / "a.nc", numbers, exact["y"].to_numpy(), {"units": f"{unit} since {origin}-01-01"}
    )
    data = lagviz.read([path, exact])
    assert list(data.values.index) == list(times) and list(data.values["x"]) == list(data.values["y"])
    assert mentions(data.notes, "Inexactly stored")


def test_exact_times_of_32_bits_are_not_moved(tmp_path):
    time = {"units": "minutes since 2020-01-01"}
    path = one_series(tmp_path / "a.nc", np.float32(1 + 60 * np.arange(8)), TABLE["Pier"].to_numpy(), time)
    assert list(lagviz.read(path).values.index) == list(
        pd.date_range("2020-01-01 00:01", periods=8, freq="h")
    )


@pytest.mark.parametrize("unit", ["days", "hours", "seconds"])
@pytest.mark.parametrize("origin", ["1900", "1970"])
@pytest.mark.parametrize("start", ["1979-01-01 01:00", "2024-06-30 23:00"])
def test_hourly_times_of_32_bits_come_out_exact(tmp_path, unit, origin, start):
    times = pd.date_range(start, periods=500, freq="h")
    numbers = np.float32((times - pd.Timestamp(origin)) / pd.Timedelta(**{unit: 1}))
    time = {"units": f"{unit} since {origin}-01-01"}
    data = lagviz.read(one_series(tmp_path / "a.nc", numbers, np.arange(500.0) % 7, time))
    assert list(data.values.index) == list(times)


def test_a_second_variable_of_times_is_no_measure(tmp_path):
    with netCDF4.Dataset(tmp_path / "mast.nc", "w") as file:
        add(file, "time", ("time",), np.arange(8.0), **DAYS)
        add(file, "time_offset", ("time",), 86_400 * np.arange(8.0), units="seconds since 2000-01-01")
        add(file, "pressure", ("time",), TABLE["Pier"], units="kPa")
    assert list(lagviz.read(tmp_path / "mast.nc").values) == ["pressure"]
