"""Saying where the table is, tables that are no file, and what becomes of each number."""

import re

import numpy as np
import pandas as pd
import pytest

import lagviz
from tests.support import assert_same, mentions

TEXT = """\
Gauges
date,a,b
unit,mm,cm

2024-01-13,1.5,4
2024-01-14,2.5,7
2024-01-15,3.5,6
2024-01-16,0.5,9
"""
FRAME = pd.DataFrame({"a": [1.5, 2.5, 3.5, 0.5], "b": [4.0, 7, 6, 9]}, pd.date_range("2024-01-13", periods=4))


@pytest.mark.parametrize(
    ("marks", "names", "rows"),
    [
        ({}, ["a", "b"], slice(None)),
        ({"header": 3}, ["mm", "cm"], slice(None)),
        ({"header": [2, 3]}, ["a · mm", "b · cm"], slice(None)),
        ({"header": 0}, ["column 2", "column 3"], slice(None)),
        ({"first_row": 6}, ["a", "b"], slice(1, None)),
        ({"header": 2, "first_row": 6, "last_row": 7}, ["a", "b"], slice(1, 3)),
        ({"header": 5}, ["1.5", "4"], slice(1, None)),
    ],
)
def test_marks_fix_their_part_of_the_reading(marks, names, rows):
    assert_same(lagviz.read(TEXT, **marks).values, FRAME[rows].set_axis(names, axis=1))


@pytest.mark.parametrize(
    ("marks", "message"),
    [
        ({"header": 9}, "from 1 to 8"),
        ({"first_row": 0}, "from 1 to 8"),
        ({"header": "2"}, "row number"),
        ({"header": 5, "first_row": 5}, "below the header"),
        ({"first_row": 7, "last_row": 6}, "No rows are left"),
    ],
)
def test_marks_that_cannot_hold_are_refused(marks, message):
    with pytest.raises(lagviz.InputError, match=message):
        lagviz.read(TEXT, **marks)


def test_marks_reach_into_the_bulk_of_a_large_file():
    values = pd.DataFrame(
        {"a": np.arange(9000) + 0.5}, pd.date_range("2000-01-01", periods=9000, name="date")
    )
    data = lagviz.read("Gauge\n" + values.to_csv(), first_row=4003, last_row=5002)
    assert_same(data.values, values[4000:5000])
    assert mentions(data.notes, "1,000 of the file's 9,000 numbers", "8,000 stand above or below")


def test_a_first_row_further_down_keeps_the_header():
    names, rows = FRAME.to_csv().split("\n", 1)
    assert_same(lagviz.read(f"{names}\n\n{rows}", first_row=5).values, FRAME[2:])


def test_headings_that_are_no_times_can_still_run_across():
    data = lagviz.read(
        "group,site,first,second,third\nx,Ede,1,4,2\nx,Urk,7,5,6\n", across="times", series="site"
    )
    assert data.values.to_dict("list") == {"Ede": [1, 4, 2], "Urk": [7, 5, 6]}


@pytest.mark.parametrize(
    "table",
    [
        FRAME,
        FRAME.reset_index(),
        FRAME.to_period("D"),
        FRAME.tz_localize("Asia/Tokyo"),
        FRAME.T,
        FRAME.rename_axis("day").melt(ignore_index=False),
        FRAME.rename_axis("day").stack().rename_axis(["day", "site"]),
        pd.DataFrame([f"{line},,".split(",")[:3] for line in TEXT.splitlines()]),
        TEXT.replace(",", "\t").replace(".", ",").replace("\n", "\r\n"),
    ],
)
def test_a_frame_or_pasted_cells_are_read_like_a_file(table):
    assert_same(lagviz.read(table).values, FRAME)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2024-02-31,1,2", "having no time: row 7"),
        ("Total,1,2", "having no time: row 7"),
        ("2024-02-01,1,2,3", "more cells than the header has names: row 7"),
        ("\x00\x00", "control characters were ignored in row 7"),
    ],
)
def test_a_bad_row_is_skipped_and_named(row, words):
    data = lagviz.read(TEXT.replace("2024-01-15", f"{row}\n2024-01-15"))
    assert_same(data.values, FRAME)
    assert mentions(data.notes, words)


def test_the_note_gives_each_reason():
    text = (
        "Station,12\nrow,year,month,site,value,other\n1,2024,1,x,5.5,1\n2,2024,2,x,-999,3\n3,2024,3,x,6.5,2\n"
        "4,2024,1,y,7.5,4\n5,2024,2,y,8.5,9\n6,2024,2,y,9.5,8\n7,2024,3,y,4.5,7\n8,,,y,1.5,6\n"
    )
    assert (
        "Used 5 of the file's 39 numbers as values. Of the others, 14 give the times, 7 belong to other "
        "measures, 7 stand in columns that were not used, 1 is a gap code, 1 was merged with others at its "
        "time, 3 stand in rows that were left out and 1 stands above or below the table."
    ) in lagviz.read(text).notes


@pytest.mark.parametrize("seed", range(12))
def test_every_number_is_accounted_for(seed):
    random = np.random.default_rng(seed)
    values = pd.DataFrame(
        random.normal(50, 9, (14, 3)).round(1), pd.period_range("2020-01", periods=14, freq="M"), list("abc")
    )
    values = values.mask(random.random(values.shape) < 0.1).mask(random.random(values.shape) < 0.1, -999)
    table = (values, values.T, values.rename_axis("month").melt(ignore_index=False))[seed % 3]
    text = "Made in,2021\n\n" * (seed % 2) + table.to_csv()
    data = lagviz.read(text)
    (note,) = (note for note in data.notes if note.startswith(("Used", "Every number")))
    used, total, *others = map(int, re.findall(r"\d+", note) * (1 + note.startswith("Every")))
    assert used == data.values.count().sum() == values.gt(0).sum().sum()
    assert total == used + sum(others) == len(re.findall(r"(?m)(?:^|(?<=,))-?[\d.]+(?=,|$)", text))
