"""Times on different clocks, and periods in their many spellings."""

import numpy as np
import pandas as pd
import pytest

import lagviz
from tests.support import ar1, mentions
from tests.visit import Visit

HOURS = pd.date_range("2023-10-20", periods=400, freq="h", tz="UTC", name="time")
X = ar1(np.random.default_rng(0), 402, phi=0.5)[:, 0].round(2)


def text(name, values, times, form="%Y-%m-%dT%H:%M:%S%z", heading="time"):
    return f"{heading},{name}\n" + "".join(
        f"{time:{form}},{value}\n" for time, value in zip(times, values, strict=False)
    )


@pytest.mark.parametrize(
    ("zone", "spelling", "hints"),
    [
        ("-05:00", {}, {}),
        ("Europe/Amsterdam", {}, {}),
        ("-05:00", {"form": "%Y-%m-%d %H:%M", "heading": "time (GMT-05:00)"}, {}),
        ("America/Chicago", {"form": "%Y-%m-%d %H:%M,%Z", "heading": "time,zone"}, {}),
        ("Europe/Amsterdam", {"form": "%Y-%m-%d %H:%M"}, {"zone": "Europe/Amsterdam"}),
    ],
)
def test_files_are_joined_on_the_instant(zone, spelling, hints):
    data = lagviz.read([text("x", X[2:], HOURS), text("y", X, HOURS.tz_convert(zone), **spelling)], **hints)
    assert list(data.values.index) == list(HOURS.tz_localize(None))
    assert list(data.values["y"][2:]) == list(data.values["x"][:-2])
    assert mentions(data.notes, "in UTC")


def test_one_clock_is_kept_and_a_missing_zone_is_pointed_out():
    local = HOURS.tz_convert("-05:00")
    data = lagviz.read([text("x", X, local), text("y", X[1:], local, "%Y-%m-%d %H:%M")])
    assert data.values.index[0] == pd.Timestamp("2023-10-19 19:00")
    assert mentions(data.notes, "file 2 have no zone", "UTC−05:00", "(zone=)")


def test_dates_stay_dates_and_daily_files_meet_on_them():
    days = pd.date_range("2024-01-01", periods=9)
    midnight = lagviz.read(
        [text("x", X, days.tz_localize("UTC")), text("y", X[1:], days.tz_localize("-05:00"))]
    )
    closing = [
        (days + pd.Timedelta(hours=hour)).tz_localize(zone) for hour, zone in ((16, "-05:00"), (15, "+09:00"))
    ]
    markets = lagviz.read([text("x", X, closing[0]), text("y", X[1:], closing[1])])
    assert list(midnight.values.index) == list(markets.values.index) == list(days)
    assert mentions(markets.notes, "joined on the date")


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
@pytest.mark.parametrize("long", [False, True])
def test_a_zone_keeps_the_repeated_autumn_hour(order, long):
    table = pd.DataFrame({"a": X[:400], "b": X[2:]}, HOURS.tz_convert("Europe/London").tz_localize(None))[
        order
    ]
    written = (table.melt(ignore_index=False) if long else table).to_csv()
    values = lagviz.read(written, zone="Europe/London").values
    assert list(values.index) == list(HOURS.tz_localize(None)) and list(values["b"]) == list(X[2:])
    with pytest.raises(lagviz.InputError, match="no time zone"):
        lagviz.read(written, zone="London")


def test_numbered_half_hours_follow_the_clocks():
    rows = [(day, period) for day, count in ((28, 48), (29, 50), (30, 48)) for period in range(1, count + 1)]
    written = "date,period,a\n" + "".join(
        f"2023-10-{day},{period},{X[at]}\n" for at, (day, period) in enumerate(rows)
    )
    values = lagviz.read(written, zone="Europe/London").values
    assert list(values.index) == list(pd.date_range("2023-10-27 23:00", periods=146, freq="30min"))


def times_of(cells):
    return lagviz.read(
        "when;a\n" + "".join(f"{cell};{at * at}.5\n" for at, cell in enumerate(cells))
    ).values.index


@pytest.mark.parametrize(
    "form",
    [
        "{q}Q{yy:02}",
        "Q{q} {yy:02}",
        "{y}:{q}",
        "{y}:Q{q}",
        "{y}KW0{q}",
        "{q}. Quartal {y}",
        "{y} Quarter {q}",
        "{y} {roman}",
    ],
)
def test_quarters(form):
    starts = pd.date_range("1999-07-01", periods=9, freq="QS")
    romans = ["", "I", "II", "III", "IV"]
    cells = [
        form.format(y=each.year, yy=each.year % 100, q=each.quarter, roman=romans[each.quarter])
        for each in starts
    ]
    assert list(times_of(cells)) == list(starts)


@pytest.mark.parametrize("form", ["{y}:{m}", "{y}:{m:02}", "{y}_{m:02}", "{y}.{m:02}", "{share:.3f}"])
def test_months(form):
    starts = pd.date_range("2000-11-01", periods=16, freq="MS")
    cells = [
        form.format(y=each.year, m=each.month, share=each.year + (each.month - 0.5) / 12) for each in starts
    ]
    assert list(times_of(cells)) == list(starts)


@pytest.mark.parametrize(
    "form", ["KW {w} {y}", "KW{w:02}/{y}", "{y} week {w}", "{y}-{w:02}", "{w}/{y}", "{y}U{w:02}"]
)
def test_weeks(form):
    starts = pd.date_range("2020-11-30", periods=12, freq="7D")
    assert list(times_of(form.format(y=each.isocalendar().year, w=each.week) for each in starts)) == list(
        starts
    )


@pytest.mark.parametrize(
    "form",
    [
        "{t:%Y-%m-%d %H:%M}-{end:%H:%M}",
        "{t:%m/%d/%Y %I:%M:%S %p}",
        "{t:%m/%d/%Y %I %p}",
        "{t:%a %b %d %Y %H:%M:%S} GMT+0100 (CET)",
        "{t:%Y-%m-%d %H:%M} AEST",
        "/Date({ms})/",
    ],
)
def test_hours(form):
    starts = pd.date_range("2021-03-01", periods=48, freq="h")
    cells = [form.format(t=each, end=each + starts.freq, ms=each.value // 10**6) for each in starts]
    assert list(times_of(cells)) == list(starts)


def test_weeks_with_no_year_are_steps_unless_a_column_gives_it():
    assert list(times_of(f"KW {week}" for week in (50, 51, 52, 1, 3))) == [50, 51, 52, 53, 55]
    dates = lagviz.read("Jahr;Woche;a\n2021;KW 12;4\n2021;KW 13;9\n2021;KW 14;5\n").values.index
    assert list(dates) == list(pd.date_range("2021-03-22", periods=3, freq="7D"))


def test_of_years_quarters_and_months_in_one_column_the_finest_are_read():
    cells = ["2019", *(f"2019 Q{at}" for at in range(1, 5)), *(f"2019-{at:02}" for at in range(1, 13))]
    assert list(times_of(cells)) == list(pd.date_range("2019-01-01", periods=12, freq="MS"))


PLACES = {
    "cell": {"form": "%Y-%m-%d %H:%M {}"},
    "cell with the year last": {"form": "%a %b %d %H:%M:%S {} %Y"},
    "clock": {"form": "%Y-%m-%d,%H:%M {}", "heading": "date,time"},
    "column": {"form": "%Y-%m-%d %H:%M,{}", "heading": "time,zone"},
    "heading": {"form": "%Y-%m-%d %H:%M", "heading": "time ({})"},
}


def named(name, times, place):
    return text("y", X, times, **{key: each.format(name) for key, each in PLACES[place].items()})


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize(
    ("name", "zone", "month"),
    [
        ("CST", "Asia/Shanghai", 1),
        ("CST", "America/Chicago", 1),
        ("IST", "Asia/Kolkata", 1),
        ("IST", "Europe/Dublin", 7),
        ("BST", "Asia/Dhaka", 7),
        ("AST", "Asia/Riyadh", 1),
        ("PST", "Asia/Manila", 1),
    ],
)
def test_a_name_with_several_meanings_is_asked_about(name, zone, month, place):
    times = pd.date_range(f"2023-{month}-13", periods=60, freq="h", tz=zone)
    with pytest.raises(lagviz.InputError, match=rf"{name} names several time zones.*\(zone="):
        lagviz.read(named(name, times, place))
    data = lagviz.read(named(name, times, place), zone=zone)
    assert list(data.values.index - data.utc_offset) == list(times.tz_convert(None))


@pytest.mark.parametrize("place", ["cell", "cell with the year last", "clock", "column"])
@pytest.mark.parametrize("start", ["2023-03-11", "2023-10-22"])
@pytest.mark.parametrize("zone", ["America/Chicago", "America/Halifax", "Europe/London", "Asia/Jerusalem"])
def test_the_name_of_the_other_season_settles_it(zone, start, place):
    times = pd.date_range(start, periods=400, freq="h", tz=zone)
    data = lagviz.read(named("%Z", times, place))
    assert list(data.values.index) == list(times.tz_convert(None)) and list(data.values["y"]) == list(X[:400])


@pytest.mark.parametrize("place", PLACES)
def test_a_logger_that_stays_on_the_winter_time_of_its_zone(place):
    times = pd.date_range("2023-03-10", periods=200, freq="h", tz="-06:00")
    data = lagviz.read(named("CST", times, place), zone="America/Chicago")
    assert list(data.values.index - data.utc_offset) == list(times.tz_convert(None))


@pytest.mark.parametrize(
    ("name", "zone"), [("CST/CDT", "America/Chicago"), ("GMT/BST", "Europe/London"), ("CET", "Europe/Paris")]
)
def test_a_heading_gives_the_standard_time_of_clocks_that_change(name, zone):
    data = lagviz.read(named(name, HOURS.tz_convert(zone), "heading"))
    assert list(data.values.index - data.utc_offset) == list(HOURS.tz_convert(None))


def test_times_across_and_two_questions_in_one_file():
    times = pd.date_range("2023-01-02", periods=12, freq="h")
    table = pd.DataFrame(
        [X[:12], X[12:24]], pd.Index(["a", "b"], name="site"), times.strftime("%Y-%m-%d %H:%M CST")
    )
    assert lagviz.read(table.to_csv(), zone="Asia/Shanghai").utc_offset == pd.Timedelta(hours=8)
    both = text("y", X, times, "%d/%m/%Y %H:%M CST")
    for hints, asked in (({}, "dayfirst="), ({"dayfirst": True}, "zone=")):
        with pytest.raises(lagviz.InputError, match=asked):
            lagviz.read(both, **hints)


def test_dates_need_no_question():
    days = pd.date_range("2023-01-01", periods=20)
    assert list(lagviz.read(named("CST", days, "column")).values.index) == list(days)


@pytest.mark.slow
def test_the_page_asks_which_zone_is_meant():
    visit = Visit().upload("data", "local.csv", named("CST", HOURS.tz_convert("Asia/Shanghai"), "cell"))
    assert "CST names several time zones" in visit.text
    assert "every hour from 2023-10-20 08:00" in visit.set("hint_zone", "Asia/Shanghai").text
