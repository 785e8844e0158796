"""Correcting a reading on the Data page."""

import pandas as pd
import pytest

import lagviz
from lagviz.reading.apply.roles import cell_roles
from lagviz.storage.upload import File, Part
from lagviz.ui.pages.data.marks import marked
from tests.support import assert_same
from tests.visit import GOOD, Visit

LONG = "Gauges\nday,sent,site,a,b\nunit,unit,name,mm,cm\n" + "".join(
    f"2024-01-{day},2024-02-{day},{site},{day * at}.5,{day + at}\n"
    for day in (13, 14, 15)
    for at, site in enumerate("xy", 1)
)


def after(text, *clicks):
    part = Part(File("table.csv", text.encode()))
    for pen, row, place in clicks:
        attempt = part.choice().best
        part = Part(part.file, part.hints | marked(part, attempt, pen, row, place))
    return part


def test_each_cell_is_coloured_by_its_part():
    attempt = after(LONG).choice().best
    assert cell_roles(attempt.reading, attempt.table, [1, 2, 3, 4], 5).to_numpy().tolist() == [
        [""] * 5,
        ["header"] * 5,
        [""] * 5,
        ["time", "", "series", "value", ""],
    ]


@pytest.mark.parametrize(
    ("clicks", "hints"),
    [
        ([("header", 3, 0)], {"header": 3}),
        ([("header", 2, 0), ("header", 3, 0)], {"header": [2, 3]}),
        ([("header", 2, 0), ("header", 2, 0)], {"header": 0}),
        ([("first_row", 6, 0), ("last_row", 7, -1)], {"first_row": 6, "last_row": 7}),
        ([("time", 5, 1)], {"time": ["sent"]}),
        ([("value", 5, 4)], {"value": ["a", "b"]}),
        ([("value", 5, 4), ("value", 2, 3)], {"value": ["b"]}),
        ([("series", 5, 2)], {"series": False}),
    ],
)
def test_a_click_sets_the_keywords_of_read(clicks, hints):
    part = after(LONG, *clicks)
    assert {name: hint for name, hint in part.hints.items() if hint is not None} == hints
    assert_same(lagviz.Dataset(part.arranged().values).values, lagviz.read(LONG, **hints).values)


def test_a_click_on_a_numbered_heading_makes_the_times_run_across():
    part = after("site,10,20,30\nx,1,5,2\ny,4,3,9\n", ("header", 1, 0), ("time", 1, 2))
    assert part.arranged().values.to_dict() == {"x": {10: 1, 20: 5, 30: 2}, "y": {10: 4, 20: 3, 30: 9}}


@pytest.mark.slow
def test_a_refused_file_is_shown_and_the_python_repeats_the_marks():
    broken = GOOD.values.to_csv() + "".join(f"2024-31-31,{at},1,2,3,4\n" for at in range(20))
    visit = Visit().upload("data", "table.csv", broken)
    assert "was not opened" in visit.text and visit.column("A")[:2] == ["date", "2024-01-01"]
    assert "5 series" in visit.set("hint_last_row", 91).finding
    assert "lagviz.read('table.csv', last_row=91)" in visit.go("correlations").app.code[0].value.replace(
        '"', "'"
    )


@pytest.mark.slow
def test_the_page_asks_about_a_close_reading_and_a_repeated_hour():
    other = GOOD.values.add_prefix("other ") * 2
    visit = Visit().upload("data", "two.csv", GOOD.values.to_csv() + "\n" + other.to_csv())
    assert "more than one way" in visit.text
    assert "other s0" in visit.press("the table in rows 94 to 183").widget("shown_series").options
    hours = pd.date_range("2023-10-28", periods=90, freq="h", tz="Europe/Paris", name="time").tz_localize(
        None
    )
    assert "comes twice" in visit.upload("data", "local.csv", GOOD.values.set_axis(hours).to_csv()).text
    assert "all are given in UTC" in visit.set("hint_zone", "Europe/Paris").text
