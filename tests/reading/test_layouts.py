"""Simulated files in the forms that publishers use, read with no hints."""

import json

import numpy as np
import pandas as pd
import pytest

import lagviz
from lagviz.reading.hints import Hints
from lagviz.reading.loading import load
from lagviz.reading.score import sample
from lagviz.reading.score.choice import choose
from tests.support import ROOT, assert_same, mentions

FILES = ROOT / "tests" / "fixtures" / "files"
EXPECTED = json.loads((FILES / "expected.json").read_text(encoding="utf-8"))
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


def simulated(times, names=("north", "south")):
    values = np.random.default_rng(0).normal(50, 9, (len(times), len(names))).round(1)
    return pd.DataFrame(values, times, list(names))


def months(count=36, names=("north", "south")):
    return simulated(pd.date_range("2019-01-01", periods=count, freq="MS", name="date"), names)


def lines(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("name", EXPECTED)
def test_each_kind_of_file_reads_right(name):
    expected, values = EXPECTED[name], lagviz.read(FILES / name).values
    assert len(values) == expected["rows"]
    assert values.index[0] == (pd.Timestamp(expected["first"]) if expected["first"] else values.index.min())
    for series, (first, total) in expected["series"].items():
        found = [column for name, column in values.items() if series in name]
        assert pytest.approx([first, total]) in [[each.dropna().iloc[0], each.sum()] for each in found]
    assert not set(expected.get("absent", ())) & set(values)


def test_years_across_with_months_down_under_titles():
    values, text = months(), ""
    for name, column in values.items():
        grid = column.to_numpy().reshape(3, 12).T
        text += lines(
            [name], ["", 2019, 2020, 2021], *([month, *row] for month, row in zip(MONTHS, grid, strict=True))
        )
    assert_same(lagviz.read(text).values, values)


def test_days_across_leave_out_those_that_a_month_lacks():
    values = simulated(pd.date_range("2023-01-01", "2023-04-30"), ["value"])
    rows = [
        [2023, month, *days["value"], *[""] * (31 - len(days))]
        for month, days in values.groupby(values.index.month)
    ]
    assert_same(
        lagviz.read(lines(["year", "month", *(f"d{day}" for day in range(1, 32))], *rows)).values, values
    )


def test_months_across_with_a_row_for_each_day_of_the_month():
    values = simulated(pd.date_range("2022-01-01", "2023-12-31"), ["value"])
    dates = values.index
    grid = values.assign(year=dates.year, day=dates.day, month=dates.month).pivot(
        index=["year", "day"], columns="month"
    )
    assert_same(lagviz.read(grid.fillna(-999).to_csv(header=False)).values, values)


@pytest.mark.parametrize("heading", ["{:02}:00", "H{:02}", "hour {}"])
def test_hours_across(heading):
    values = simulated(pd.date_range("2023-01-13", periods=72, freq="h"), ["value"])
    rows = [[day, *hours["value"]] for day, hours in values.groupby(values.index.date)]
    assert_same(lagviz.read(lines(["date", *map(heading.format, range(24))], *rows)).values, values)


def test_a_year_over_its_quarters_makes_the_times():
    values = simulated(pd.date_range("2019-01-01", periods=8, freq="QS"))
    header = [["", 2019, "", "", "", 2020, "", "", ""], ["region", *["Q1", "Q2", "Q3", "Q4"] * 2]]
    assert_same(
        lagviz.read(lines(*header, *([name, *column] for name, column in values.items()))).values, values
    )


def test_headings_that_join_a_measure_and_a_year():
    text = "place,births2019,births2020,births2021,deaths2019,deaths2020,deaths2021\n"
    text += "Ede,1,2,4,5,7,6\nUrk,3,9,8,2,2,1\n"
    values = lagviz.read(text).values
    assert list(values.index.year) == [2019, 2020, 2021]
    assert list(values["Ede · deaths"]) == [5, 7, 6] and list(values["Urk · births"]) == [3, 9, 8]


def test_tables_side_by_side_keep_their_own_times():
    values = months()
    values.iloc[:12, 1] = np.nan
    sides = [column.dropna().reset_index() for _, column in values.items()]
    assert_same(lagviz.read(pd.concat(sides, axis=1).to_csv(index=False)).values, values)


def test_of_two_stacked_tables_one_is_read_and_the_other_is_offered():
    first, second = months(), months(names=("east", "west")) + 1
    data = lagviz.read(first.to_csv() + "\n" + second.to_csv())
    assert_same(data.values, first)
    assert mentions(data.notes, "nearly as good", "rows 40 to 75")


def test_a_long_table_needs_no_english_name_for_its_months():
    values = months()
    rows = [
        [name, f"{time:%Y%m}", value] for name, column in values.items() for time, value in column.items()
    ]
    assert_same(lagviz.read(lines(["alue", "kuukausi", "arvo"], *rows)).values, values)


@pytest.mark.parametrize("column", ["population", "sample_id", "record"])
def test_what_keeps_the_books_is_no_measure(column):
    values = months().round(-1)
    long = values.melt(ignore_index=False, var_name="site", value_name="cases").reset_index()
    long[column] = 1000 + np.arange(len(long))
    assert_same(lagviz.read(long.to_csv(index=False)).values, values)


def test_a_reading_that_loses_much_says_so_first():
    text = "date,a\n" + "".join(f"2024-01-{13 + at % 3},{at}.5\n" for at in range(30))
    assert lagviz.read(text).notes[0].startswith("This reading is doubtful: 90% of the values share")
    unknown = "when,a\n" + "".join(f"day no {at} of it,{at * at}.5\n" for at in range(30))
    assert mentions(lagviz.read(unknown).notes[:1], "doubtful", "when may hold times")


def test_tables_in_a_web_page_and_records_in_xml():
    values = months(6)
    page = "<html><table><tr><td>Menu</td></tr></table>" + values.reset_index().to_html(index=False)
    assert_same(lagviz.read(page.encode()).values, values)
    records = "".join(
        f'<obs date="{row.Index:%Y-%m}" north="{row.north}" south="{row.south}"/>'
        for row in values.itertuples()
    )
    assert_same(lagviz.read(f'<?xml version="1.0"?><data>{records}</data>'.encode()).values, values)


def test_cells_of_a_page_or_an_xml_sheet_keep_their_columns():
    page = """<html><table><tr><td>Menu<table>
        <tr><th rowspan=2>date<th colspan=2>Léon</tr><tr><th>a<br>b<th>c
        <tr><td>2024-01-01<td><b>1</b>.5<td rowspan=2>2<tr><td>2024-01-02<td>3
        </table></table>"""
    assert load(page).sheets == ("table 1", "table 2")
    assert load(page).grids[0].rows == [
        ["date", "Léon", ""],
        ["", "a b", "c"],
        ["2024-01-01", "1.5", "2"],
        ["2024-01-02", "3"],
    ]
    sheet = """<?xml version="1.0"?><Workbook><Styles><Style ss:ID="a"/></Styles><Worksheet><ss:Table>
        <Row><Cell ss:MergeAcross="1"><Data>a</Data></Cell><Cell><Data>b</Data></Cell></Row>
        <Row><Cell/><Cell ss:Index="3"><ss:Data ss:Type="Number">1</ss:Data></Cell></Row>
        </ss:Table></Worksheet></Workbook>"""
    assert load(sheet).grids[0].rows == [["a", "", "b"], ["", "", "1"]]


def test_a_short_list_with_dates_goes_before_a_longer_one_of_properties():
    def station(name, flows):
        properties = [{"value": str(at), "name": f"code {at}"} for at in range(4)]
        values = [{"value": flow, "dateTime": f"2020-02-1{at}"} for at, flow in enumerate(flows)]
        return {"source": {"siteName": name, "properties": properties}, "values": [{"value": values}]}

    document = {"timeSeries": [station("Dry", []), station("Ede", [4.5, 3]), station("Oss", [1, 2.5])]}
    data = lagviz.read(json.dumps(document).encode())
    assert data.values.to_dict("list") == {"Ede": [4.5, 3], "Oss": [1, 2.5]}
    assert list(data.values.index) == list(pd.date_range("2020-02-10", periods=2))


def test_a_short_list_with_dates_does_not_hide_the_series():
    days, edits = [f"2024-01-{day}" for day in range(10, 30)], [{"on": "2023-05-01", "by": "us"}] * 2
    dated = [{"date": day, "a": at / 2, "edits": edits} for at, day in enumerate(days)]
    unix = [{"name": "a", "data": [[1_700_000_000 + 60 * at, at / 2] for at in range(20)], "edits": edits}]
    for document in (dated, unix):
        assert list(lagviz.read(json.dumps(document).encode()).values.iloc[:, 0]) == list(np.arange(20) / 2)


@pytest.mark.parametrize("first", ["{year},,\n{month}", "{year},1,2\n{month}", "{year} {month}"])
def test_a_year_that_is_written_once_holds_for_the_months_below(first):
    values = months()
    starts = [
        first.format(year=time.year, month="Jan") if time.month == 1 else MONTHS[time.month - 1]
        for time in values.index
    ]
    assert_same(
        lagviz.read(lines(["period", *values], *zip(starts, *values.to_numpy().T, strict=True))).values,
        values,
    )


@pytest.mark.parametrize(
    ("heading", "label"), [("Year", "{start}"), ("Fiscal Year", "{end}"), ("Fiscal Year", "{start}-{short}")]
)
@pytest.mark.parametrize("across", [False, True])
def test_years_that_run_from_april_to_march(heading, label, across):
    values = simulated(pd.date_range("2019-04-01", periods=36, freq="MS"), ["value"])
    labels = [label.format(start=year, end=year + 1, short=year - 1999) for year in (2019, 2020, 2021)]
    names, grid = MONTHS[3:] + MONTHS[:3], values.to_numpy().reshape(3, 12)
    text = lines(
        [heading, "Month", "value"], *zip(np.repeat(labels, 12), names * 3, grid.ravel(), strict=True)
    )
    if across:
        text = lines([heading, *names], *zip(labels, *grid.T, strict=True))
    assert_same(lagviz.read(text).values, values)
    if "end" not in label:
        assert_same(lagviz.read(lines(["Month", *labels], *zip(names, *grid, strict=True))).values, values)


def test_days_across_with_hours_down():
    values = simulated(pd.date_range("2023-01-13", periods=72, freq="h"), ["value"])
    rows = zip((f"{hour:02}:00" for hour in range(24)), *values.to_numpy().reshape(3, 24), strict=True)
    assert_same(lagviz.read(lines(["hour", "2023-01-13", "2023-01-14", "2023-01-15"], *rows)).values, values)


@pytest.mark.parametrize(
    ("text", "times", "values"),
    [
        (
            "date,time,half,a|2023-03-01,3:00,AM,1|2023-03-01,3:00,PM,5",
            ["2023-03-01 03:00", "2023-03-01 15:00"],
            [1, 5],
        ),
        (
            "date,shift,a|2023-03-01,06:00-14:00,1|2023-03-01,14:00-22:00,5",
            ["2023-03-01 06:00", "2023-03-01 14:00"],
            [1, 5],
        ),
        (
            "date,time,a|2023-03-01,22:00,7|2023-03-01,23:00,1|2023-03-01,00:00,5|2023-03-02,01:00,2",
            pd.date_range("2023-03-01 22:00", periods=4, freq="h"),
            [7, 1, 5, 2],
        ),
        ("date,a|230130,7|230131,2|230201,9", pd.date_range("2023-01-30", periods=3), [7, 2, 9]),
        ("year,a,year,b|1993,1,1990,4|1994,5,1991,2|1995,3,1992,6", ["1993", "1994", "1995"], [1, 5, 3]),
        (
            "date,a,b|2023-01-13,5,80|2023-01-14,7,85|date,b,a|2023-01-15,83,3",
            ["2023-01-13", "2023-01-14"],
            [5, 7],
        ),
        ("date,a|2023-01-13,950.5K|2023-01-14,1.2M", ["2023-01-13", "2023-01-14"], [950_500, 1_200_000]),
        ("date,X|2023-01-13,1|2023-01-14,2|2023-01-15,3", pd.date_range("2023-01-13", periods=3), [1, 2, 3]),
    ],
)
def test_the_first_series_has_its_own_times_and_values(text, times, values):
    first = lagviz.read(text.replace("|", "\n")).values.iloc[:, 0].dropna()
    assert first.to_dict() == dict(zip(pd.to_datetime(times), values, strict=True))


def test_a_group_that_is_named_once_names_its_rows():
    text = "district,kind,2019,2020,2021\n1,theft,1,2,4\n,fraud,5,7,6\n2,theft,3,9,8\n,fraud,2,2,1\n"
    data = lagviz.read(text)
    assert list(data.values["fraud · 2"]) == [2, 2, 1]
    assert mentions(data.notes, "Empty cells of district took the name above")


def test_a_month_that_is_named_once_holds_for_its_days():
    days = pd.date_range("2021-01-01", "2021-12-31")
    values = simulated(pd.date_range("2021-01-01", "2023-12-31"), ["value"])
    starts = [MONTHS[day.month - 1] if day.day == 1 else "" for day in days]
    rows = zip(starts, days.day, *values.to_numpy().reshape(3, -1), strict=True)
    data = lagviz.read(lines(["month", "day", 2021, 2022, 2023], *rows))
    assert_same(data.values, values)
    assert mentions(data.notes, "Empty cells of month took the value above")


def test_settings_above_a_table_are_no_header():
    values = months(names=["temp"]).rename_axis("time")
    assert_same(lagviz.read("time zone,UTC+0000\nmodel,probe\nlat,51.6\n" + values.to_csv()).values, values)


def test_names_stand_above_the_attributes_of_their_series():
    values = months(names=["rate"])
    text = ",rate\nDecimals,4\nDimension,One\nUpdated,2022-04-14\n" + values.to_csv(header=False)
    assert_same(lagviz.read(text).values, values)


def test_lines_that_a_spreadsheet_quoted_whole():
    values = months()
    assert_same(lagviz.read("".join(f'"{line}"\n' for line in values.to_csv().splitlines())).values, values)


def test_a_json_stat_cube():
    values = months(6)
    times = {"label": "month", "category": {"index": [f"{time:%YM%m}" for time in values.index]}}
    places = {"category": {"index": {"S": 1, "N": 0}, "label": {"N": "north", "S": "south"}}}
    cube = {
        "id": ["place", "t"],
        "dimension": {"t": times, "place": places},
        "value": list(values.T.to_numpy().ravel()),
    }
    assert_same(lagviz.read(json.dumps(cube).encode()).values, values)


@pytest.mark.parametrize("order", [["date", "site"], ["site", "date"], ["value"]])
def test_a_sample_leads_to_the_same_reading_as_the_whole(order, monkeypatch):
    values = simulated(pd.date_range("2020-01-01", periods=400, name="date"), "abcde")
    text = (
        values.melt(ignore_index=False, var_name="site").reset_index().sort_values(order).to_csv(index=False)
    )
    whole = lagviz.read(text)
    monkeypatch.setattr(sample, "_MOST_ROWS", 100)
    monkeypatch.setattr(sample, "_SAMPLE_ROWS", 200)
    sampled = lagviz.read(text)
    assert_same(sampled.values, values)
    assert sampled.notes == whole.notes


@pytest.mark.parametrize(
    "form",
    ["%d %m %Y %H:%M", "%m %d %Y %H:%M:%S", "%d %m %y %H:%M", "%a %d %m %Y %H %M %S", "%d %m %Y %H %M"],
)
def test_dates_parted_by_spaces(form):
    table = simulated(pd.date_range("2023-03-10", periods=48, freq="3h", name="Stamp"))
    assert_same(lagviz.read(table.to_csv(date_format=form)).values, table)


@pytest.mark.parametrize("form", ["%d %m %Y", "%m %Y"])
def test_months_parted_by_spaces(form):
    assert_same(lagviz.read(months().to_csv(date_format=form)).values, months())


@pytest.mark.parametrize(
    ("header", "names"),
    [
        (
            [",Net,Short,,Sawn", "date,Cost,Loan,Output,Output"],
            ["Net Cost", "Short Loan", "Output", "Sawn Output"],
        ),
        (
            [",,Real,,", ",Gross,Total,,Real", "date,Price,Price,Rate,Price"],
            ["Gross Price", "Real Total Price", "Rate", "Real Price"],
        ),
        (
            [",In,,Out,", "date,all,oil,all,cars"],
            ["In · all", "In · oil", "Out · all", "Out · cars"],
        ),
    ],
)
def test_wrapped_names_are_told_from_groups(header, names):
    table = months(names=names)
    assert_same(lagviz.read("\n".join([*header, table.to_csv(header=False)])).values, table)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("cohorts", ["Week 0,Week 1,Week 2,Week 3", "7,14,30,90"])
def test_of_stacked_tables_that_with_times_is_read(order, cohorts):
    days = simulated(pd.RangeIndex(20, name="Nth day"))
    pages = simulated(
        pd.Index([f"/page/{at}" for at in range(90)], name="Page"), ["Views", "Users", "Clicks"]
    )
    tables = [
        "Users,Events\n392,5837\n",
        pages.to_csv(),
        days.to_csv(),
        f"Cohort,{cohorts}\nearly,80,12,9,4\nlate,95,17,8,6\n",
        pages[:60].rename_axis("City").to_csv(),
    ]
    content = "".join(f"# Start date: 20230301\n{table}\n" for table in tables[::order])
    assert_same(lagviz.read(content).values, days)


@pytest.mark.parametrize(
    ("names", "errors"),
    [
        (["ndvi_ne", "ndvi_se", "ndvi_sw"], []),
        (["upper_lake", "lower_lake", "rain"], []),
        (["DE", "SE", "FR"], []),
        (["ndvi", "ndvi_se", "rain"], ["ndvi_se"]),
        (["Mean rate (%)", "Rate lower bound", "rain_sd"], ["Rate lower bound"]),
        (["rate", "se", "upper CI"], ["se", "upper CI"]),
    ],
)
def test_a_column_is_the_error_of_another_only_where_that_exists(names, errors):
    long = pd.concat({site: months(names=names) + at for at, site in enumerate("ab")}, names=["site"])
    measures = choose(load(long.to_csv(), None, None, None), Hints()).arranged().measures
    assert list(measures) == [name for name in names if name not in errors]


def test_too_many_words_are_given_as_the_reason():
    table = months(80).assign(sky=[f"kind {chr(97 + at % 13)}" for at in range(80)], made="2024-01-31")
    (note,) = (note for note in lagviz.read(table.to_csv()).notes if "over 12 different words" in note)
    assert "sky" in note and "made" not in note


@pytest.mark.parametrize("series", [2, 30])
def test_the_position_of_the_one_station_is_no_series(series):
    values = months(names=[f"gauge {at}" for at in range(series)])
    table = values.assign(**{"Longitude (x)": -79.6, "Latitude (y)": 43.7, "EPSG": 4326, "X": 9.5})
    assert_same(lagviz.read(table.to_csv()).values, values)


@pytest.mark.parametrize("form", ["{q}Q{y}", "Q{q}-{y}", "{y}Q{q}", "Q{q}20{y}", "20{y}-Q0{q}", "{q}T 20{y}"])
def test_quarters_with_long_and_short_years(form):
    table = simulated(pd.date_range("2019-01-01", periods=12, freq="QS", name="date"))
    spelt = table.rename(lambda time: form.format(q=time.quarter, y=time.year % 100))
    assert_same(lagviz.read(spelt.to_csv()).values, table)


@pytest.mark.parametrize("hours", [24, 49])
def test_json_keys_that_are_dates_date_the_clock_times_under_them(hours):
    values = simulated(pd.date_range("2025-01-01", periods=hours, freq="h"))
    document = {name: {"code": "x", "days": {}} for name in values}
    for time, row in values.sample(frac=1, random_state=0).iterrows():
        for name, value in row.items():
            document[name]["days"].setdefault(f"{time:%F}", {})[f"{time:%R}"] = {"load": value}
    assert_same(lagviz.read(json.dumps(document).encode()).values, values)


def test_only_clock_times_that_run_in_order_start_new_days():
    values = simulated(pd.date_range("1970-01-01", periods=60, freq="h", name="time"))
    clocked = values.set_axis(values.index.strftime("%R"))
    data = lagviz.read(clocked.to_csv())
    assert_same(data.values, values)
    assert mentions(data.notes, "new day", "row 26 and 50")
    assert_same(lagviz.read(clocked[:24].sample(frac=1, random_state=0).to_csv()).values, values[:24])


def test_a_count_of_records_that_skips_and_starts_again_is_no_series():
    values = months()
    data = lagviz.read(values.assign(RECORD=[*range(9), *range(15, 30), *range(12)]).to_csv())
    assert_same(data.values, values)
    assert mentions(data.notes, "not used", "RECORD")
