"""Times as workbooks and Parquet store them."""

import io
from datetime import timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

import lagviz
from lagviz.reading.times.precision import snapped
from tests.support import assert_same, mentions

START, FIRST_DAY, DAY_ZERO = pd.Timestamp("2024-01-01"), 45292, pd.Timestamp("1899-12-30")
STAMP, DATE, CLOCK, DURATION = "yyyy-mm-dd hh:mm:ss", "yyyy-mm-dd", "h:mm", "[h]:mm"
MOVED = "moved to round ones"


def xlsx(rows):
    """A cell is text, a number, or a number of days with its format."""
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        forms = {form: book.add_format({"num_format": form}) for form in (STAMP, DATE, CLOCK, DURATION)}
        for row, cells in enumerate(rows):
            for at, cell in enumerate(cells):
                sheet.write(row, at, *((cell[0], forms[cell[1]]) if isinstance(cell, tuple) else (cell,)))
    return file.getvalue()


def xls(rows):
    sheet = (book := xlwt.Workbook()).add_sheet("data")
    forms = {form: xlwt.easyxf(num_format_str=form) for form in (STAMP, DATE, CLOCK, DURATION)}
    for row, cells in enumerate(rows):
        for at, cell in enumerate(cells):
            sheet.write(row, at, *((cell[0], forms[cell[1]]) if isinstance(cell, tuple) else (cell,)))
    book.save(file := io.BytesIO())
    return file.getvalue()


def ods_cell(cell):
    if isinstance(cell, str):
        (text := TableCell(valuetype="string")).addElement(P(text=cell))
        return text
    if not isinstance(cell, tuple):
        return TableCell(valuetype="float", value=cell)
    span = timedelta(days=cell[0])
    if cell[1] in (STAMP, DATE):
        return TableCell(valuetype="date", datevalue=(DAY_ZERO + span).isoformat())
    minutes, seconds = divmod(span.total_seconds(), 60)
    return TableCell(
        valuetype="time", timevalue=f"PT{minutes // 60:02.0f}H{minutes % 60:02.0f}M{seconds:09.6f}S"
    )


def ods(rows):
    (book := OpenDocumentSpreadsheet()).spreadsheet.addElement(table := Table(name="data"))
    for cells in rows:
        table.addElement(row := TableRow())
        for cell in cells:
            row.addElement(ods_cell(cell))
    book.write(file := io.BytesIO())
    return file.getvalue()


def counted_up(first, step, count):
    """As `=A2+step` does, with the rounding of each sum."""
    return np.cumsum([first, *[step] * (count - 1)]).tolist()


def table(**columns):
    rows = list(zip(*columns.values(), strict=True))
    return [[*columns, "a"], *([*row, at % 7 + 0.5] for at, row in enumerate(rows))]


def formatted(days, form):
    return [(day, form) for day in days]


def times_of(data):
    return list(data.values.index)


def every(step, count, start=START):
    return list(pd.date_range(start, periods=count, freq=step))


@pytest.mark.slow
@pytest.mark.parametrize("write", [xlsx, xls, ods])
@pytest.mark.parametrize(("step", "per_day"), [("h", 24), ("10min", 144), ("s", 86_400), ("100ms", 864_000)])
def test_a_chain_of_additions_gives_round_times(write, step, per_day):
    days = counted_up(FIRST_DAY, 1 / per_day, 5000)
    assert times_of(lagviz.read(write(table(time=formatted(days, STAMP))))) == every(step, 5000)


@pytest.mark.slow
def test_a_drifting_workbook_does_not_lead_an_exact_file():
    values = np.random.default_rng(0).normal(size=6000).round(3)
    days = counted_up(FIRST_DAY, 1 / 24, 6000)
    book = xlsx([["time", "a"], *zip(formatted(days, STAMP), values, strict=True)])
    data = lagviz.read([book, pd.DataFrame({"b": values}, every("h", 6000))])
    assert mentions(data.notes, MOVED)
    assert_same(data.values, pd.DataFrame({"a": values, "b": values}, every("h", 6000)))


@pytest.mark.parametrize("step", [1 / 24 - 0.005 / 86_400, 0.041667])
def test_a_rounded_step_does_not_add_up(step):
    rows = table(time=formatted(counted_up(FIRST_DAY, step, 300), STAMP))
    data = lagviz.read(xlsx([["Saved", ""], [(45400.123456, STAMP), ""], ["", ""], *rows]))
    assert times_of(data) == every("h", 300)
    assert mentions(data.notes, MOVED)


def test_times_across_a_header_are_round():
    days = formatted(FIRST_DAY + np.arange(30) / 24 - 0.003 / 86_400, STAMP)
    rows = [["site", *days], ["a", *np.arange(30) / 7], ["b", *np.arange(30) % 4 / 3]]
    assert times_of(lagviz.read(xlsx(rows))) == every("h", 30)


@pytest.mark.parametrize(
    "milliseconds",
    [
        np.arange(200),
        np.arange(200) * 33,
        np.arange(200) * 3_600_000 + 250,
        np.arange(200) * 60_250,
        np.arange(200) * 1000 + np.random.default_rng(0).integers(0, 5, 200),
        np.cumsum(np.random.default_rng(0).integers(1, 10**7, 200)),
    ],
)
def test_real_parts_of_a_second_survive(milliseconds):
    days = FIRST_DAY + milliseconds / 86_400_000
    for content in (xlsx(table(time=formatted(days, STAMP))), xlsx(table(time=days))):
        data = lagviz.read(content)
        assert times_of(data) == list(START + pd.to_timedelta(milliseconds, unit="ms"))
        assert not mentions(data.notes, MOVED)


@pytest.mark.parametrize(
    ("decimals", "step"),
    [
        (2, "h"),
        (3, "h"),
        (3, "10min"),
        (4, "h"),
        (4, "min"),
        (5, "s"),
        (1, "144min"),
        (2, "1728s"),
        (2, "6h"),
    ],
)
def test_day_numbers_with_few_decimals(decimals, step):
    times = every(step, 100)
    days = [f"{(time - DAY_ZERO) / pd.Timedelta(days=1):.{decimals}f}" for time in times]
    assert times_of(lagviz.read("".join(f"{day},{value}\n" for day, value in table(time=days)))) == times


def test_a_share_of_a_day_beside_a_date():
    rows = (f"2024-01-0{at // 24 + 1},{(at % 24 + 1) / 24:.4f},{at % 7}.5\n" for at in range(72))
    data = lagviz.read("date,time,a\n" + "".join(rows))
    assert times_of(data) == every("h", 73)[1:]
    assert mentions(data.notes, MOVED)


def test_snapping_takes_the_roundest_unit_and_keeps_gaps():
    hours = pd.DatetimeIndex([*every("h", 5), pd.NaT])
    off = hours + pd.to_timedelta([0, -50, 60, -3, 20, 0], unit="s")
    assert snapped(off, pd.Timedelta(seconds=64)).equals(hours)
    assert snapped(off, pd.Timedelta(seconds=1)).equals(off)
    seconds = pd.DatetimeIndex(every("s", 20))
    assert snapped(seconds, pd.Timedelta(seconds=64)).equals(seconds)


@pytest.mark.parametrize("write", [xlsx, xls, ods])
@pytest.mark.parametrize("form", [CLOCK, DURATION])
class TestPastMidnight:
    def test_alone(self, write, form):
        data = lagviz.read(write(table(time=formatted(counted_up(0, 1 / 24, 130), form))))
        assert times_of(data) == every("h", 130, "1970-01-01")

    @pytest.mark.parametrize("first", [1, 4])
    def test_beside_the_day_that_they_belong_to(self, write, form, first):
        at = np.arange(72)
        dates, hours = formatted(FIRST_DAY + at // 24.0, DATE), formatted((at % 24 + first) / 24, form)
        assert times_of(lagviz.read(write(table(date=dates, time=hours)))) == every("h", 72 + first)[first:]

    def test_running_on_beside_dates_that_do_too(self, write, form):
        dates = formatted(FIRST_DAY + np.arange(130) // 24.0, DATE)
        hours = formatted(counted_up(0, 1 / 24, 130), form)
        assert times_of(lagviz.read(write(table(date=dates, time=hours)))) == every("h", 130)


def test_hours_worked_and_an_end_of_never_leave_the_dates_alone():
    weeks = formatted(FIRST_DAY + 7.0 * np.arange(20), DATE)
    worked, never = formatted(1.5 + np.arange(20) % 3 / 8, DURATION), [(2958465.99999997, STAMP)] * 20
    data = lagviz.read(xlsx(table(date=weeks, **{"work time": worked, "until": never})))
    assert times_of(data) == every("7D", 20)


def test_durations_in_text():
    data = lagviz.read("time,a\n" + "".join(f"{hour}:00,{hour % 7}\n" for hour in range(130)))
    assert times_of(data) == every("h", 130, "1970-01-01")


def test_a_timetable_in_text_runs_past_midnight():
    rows = [f"2024-01-0{day},{hour}:30,{day * hour % 7}\n" for day in (1, 2) for hour in (23, 24, 25)]
    data = lagviz.read("date,time,a\n" + "".join(rows))
    assert times_of(data) == every("h", 3, "2024-01-01 23:30") + every("h", 3, "2024-01-02 23:30")
    assert mentions(data.notes, "24:00 and later")


VALUES = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 2)).round(2), columns=["a", "b"])
DATED = VALUES.set_axis(pd.date_range(START, periods=30, name="date"))
FRAMES = {
    "years": VALUES.set_axis(pd.RangeIndex(1990, 2020, name="year")),
    "steps": VALUES.set_axis(pd.RangeIndex(5, 95, 3)),
    "no index": VALUES,
    "durations": VALUES.set_axis(pd.timedelta_range("0h", periods=30, freq="2h", name="elapsed")),
    "a column of durations": VALUES.assign(time=pd.timedelta_range("0h", periods=30, freq="2h")),
    "periods": DATED.to_period("D"),
    "a zone": DATED.tz_localize("Europe/Amsterdam"),
    "two levels": DATED.set_axis(pd.MultiIndex.from_product([["Ede"], ["rain", "flow"]]), axis=1),
    "long": DATED.rename_axis(columns="site").stack().to_frame("value"),
    "other types": DATED.assign(
        small=DATED["a"].astype("float32"),
        count=pd.array([None, *range(29)], "Int64"),
        price=[Decimal(at) / 4 for at in range(30)],
        lists=[[at] for at in range(30)],
    ),
}


@pytest.mark.parametrize("kind", FRAMES)
def test_parquet_reads_as_the_frame_that_it_was_written_from(kind):
    from_file, from_frame = lagviz.read(FRAMES[kind].to_parquet()), lagviz.read(FRAMES[kind])
    pd.testing.assert_frame_equal(from_file.values, from_frame.values)
    assert from_file.notes == from_frame.notes


def test_parquet_files_join_on_the_years_in_their_metadata():
    years = FRAMES["years"]
    data = lagviz.read([years[["a"]].to_parquet(), years[["b"]].iloc[5:].to_parquet()])
    expected = years.assign(b=years["b"].iloc[5:]).set_axis(every("YS", 30, "1990"))
    assert_same(data.values, expected)
