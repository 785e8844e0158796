"""Local times with no zone, across the changes of the clocks. All simulated."""

import numpy as np
import pandas as pd
import pytest

import lagviz
from tests.support import mentions


def local(start, end, zone="Europe/Amsterdam", step="h", names=("a",)):
    """A table on the zone's clock, and its true standard times. Each instant has a value of its own."""
    times = pd.date_range(start, end, freq=step, tz=zone, name="time")
    values = np.sin(times.as_unit("s").asi8 / 977).round(6)
    clock = times.tz_localize(None)
    standard = clock - pd.to_timedelta([each.dst() for each in times.to_pydatetime()])
    return pd.DataFrame({name: values + at for at, name in enumerate(names)}, clock), standard


def assert_read(data, table, times):
    assert list(data.values.index) == list(times)
    np.testing.assert_allclose(data.values[table.columns], table)


@pytest.mark.parametrize(
    ("zone", "start", "end"),
    [
        ("Europe/Amsterdam", "2023-10-20", "2023-11-05"),
        ("Europe/London", "2023-01-01", "2023-12-31"),
        ("Europe/Helsinki", "2021-07-01", "2024-05-01"),
        ("America/Chicago", "2005-07-01", "2008-01-01"),
        ("America/Mexico_City", "2019-01-01", "2019-12-31"),
        ("America/Santiago", "2023-01-01", "2023-12-31"),
        ("Australia/Adelaide", "2023-01-01", "2023-12-31"),
        ("Pacific/Auckland", "2022-07-01", "2023-07-01"),
        ("Asia/Jerusalem", "2023-01-01", "2023-12-31"),
    ],
)
def test_a_row_is_a_real_hour_across_both_changes(zone, start, end):
    table, standard = local(start, end, zone)
    data = lagviz.read(table.to_csv())
    assert_read(data, table, standard)
    assert "no gaps" in data.finding and not mentions(data.notes, "averaged")
    assert mentions(data.notes, "comes twice", "standard time", "(zone=)")


@pytest.mark.parametrize("step", ["h", "10min"])
@pytest.mark.parametrize("order", ["as measured", "reversed", "sorted"])
@pytest.mark.parametrize("form", ["wide", "by series", "by time"])
def test_in_any_step_order_and_layout(step, order, form):
    table, standard = local("2023-10-25", "2023-11-02", step=step, names=("a", "b"))
    rows = table.sort_index(kind="stable") if order == "sorted" else table
    if form != "wide":
        rows = (
            rows.melt(ignore_index=False)
            if form == "by series"
            else rows.stack().reset_index(1, name="value")
        )
    assert_read(lagviz.read((rows[::-1] if order == "reversed" else rows).to_csv()), table, standard)


def test_a_missing_row_and_seconds_that_differ_between_the_passes():
    table, standard = local("2023-10-25", "2023-11-02", step="15min")
    kept = np.arange(len(table)) != table.index.get_indexer_for([pd.Timestamp("2023-10-29 02:30")])[0]
    assert_read(lagviz.read(table[kept].to_csv()), table[kept], standard[kept])
    late = pd.to_timedelta(np.arange(len(table)) % 7, unit="s")
    assert_read(lagviz.read(table.set_axis(table.index + late).to_csv()), table, standard + late)


@pytest.mark.parametrize("step", ["h", "15min"])
def test_times_that_end_their_interval(step):
    table, standard = local("2023-03-01", "2023-11-20", "America/New_York", step)
    length = standard[1] - standard[0]
    assert_read(lagviz.read(table.set_axis(table.index + length).to_csv()), table, standard + length)


def test_the_skipped_hour_alone_moves_no_time():
    table = local("2023-03-20", "2023-04-05", names=("a", "b"))[0]
    assert_read(lagviz.read(table.to_csv()), table, table.index)


def test_the_skipped_hour_may_have_an_empty_row():
    table, standard = local("2023-03-20", "2023-11-05", names=("a", "b"))
    written = table.to_csv().replace("2023-03-26 03:00", "2023-03-26 02:00:00,,\n2023-03-26 03:00")
    assert_read(lagviz.read(written), table, standard)


def test_a_gap_among_others_stays_a_gap():
    table = local("2023-03-20", "2023-04-05")[0].drop(
        pd.date_range("2023-03-21 09:00", periods=5, freq="31h")
    )
    assert_read(lagviz.read(table.to_csv()), table, table.index)


@pytest.mark.parametrize("kind", ["till", "every row", "overlap", "another hour", "no spring change"])
def test_ordinary_repeats_are_no_change_of_the_clocks(kind):
    table = local("2023-01-01" if kind == "no spring change" else "2023-10-01", "2023-12-01", "UTC")[0]
    again = {
        "till": table.sample(frac=1, replace=True, random_state=0),
        "every row": table,
        "overlap": table["2023-10-29 02:00":"2023-10-29 03:00"],
        "another hour": table["2023-10-22 02:00":"2023-10-22 02:00"],
        "no spring change": table["2023-10-29 02:00":"2023-10-29 02:00"],
    }[kind]
    data = lagviz.read(pd.concat([table, again + 1]).sort_index(kind="stable").to_csv())
    assert list(data.values.index) == list(table.index) and not mentions(data.notes, "summer time")


@pytest.mark.parametrize(
    ("start", "end", "hours"),
    [
        ("2023-10-01", "2023-11-10", range(24)),
        ("2023-03-10", "2023-04-10", range(24)),
        ("2023-07-01", "2023-07-10", range(24)),
        ("2023-12-01", "2023-12-10", range(24)),
        ("2023-10-01", "2023-11-10", range(9, 18)),
    ],
)
def test_another_file_on_that_clock_meets_it_on_the_instant(start, end, hours):
    other = local(start, end, names=("b",))[0]
    other = other[other.index.hour.isin(hours)]
    both = lagviz.read([local("2023-03-01", "2023-12-20")[0].to_csv(), other.to_csv()]).values.dropna()
    assert len(both) == len(other) and list(both["a"]) == list(both["b"])


def test_a_summer_with_an_offset_or_a_heading_or_in_a_table_beside_it():
    year, july = local("2023-06-20", "2023-11-05")[0], local("2023-07-01", "2023-07-10", names=("b",))[0]
    beside = pd.concat([year.reset_index(), july.rename_axis("date").reset_index()], axis=1)
    for data in (
        lagviz.read([year.to_csv(), july.tz_localize("+02:00").to_csv()]),
        lagviz.read([each.rename_axis("time (CET)").to_csv() for each in (year, july)]),
        lagviz.read(beside.to_csv(index=False), across="pairs"),
    ):
        both = data.values.dropna()
        assert len(both) == len(july) and list(both["a"]) == list(both["b"])
        assert mentions(data.notes, "standard time too")


def test_a_file_that_has_the_autumn_hour_once_and_each_row_twice():
    table = local("2023-03-01", "2023-11-20")[0]
    once = table[~table.index.duplicated()].add_suffix("2").drop(table.index[100:2000:50])
    both = lagviz.read([table.to_csv(), pd.concat([once, once]).to_csv()]).values.dropna()
    assert len(both) == len(once) and list(both["a"]) == list(both["a2"])


def test_a_logger_on_standard_time_and_plain_dates_are_not_moved():
    table, standard = local("2023-03-01", "2023-11-20")
    days = pd.DataFrame({"c": np.arange(30.0) ** 2}, pd.date_range("2023-07-01", periods=30, name="time"))
    data = lagviz.read([table.to_csv(), table.set_axis(standard).add_suffix("2").to_csv(), days.to_csv()])
    assert list(data.values["a"]) == list(data.values["a2"])
    assert list(data.values["c"].dropna().index) == list(days.index)
    assert mentions(data.notes, "file 2", "times were kept")
