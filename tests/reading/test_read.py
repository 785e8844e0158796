import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lagviz
from tests.support import assert_same, mentions, panel

WIDE = "date,a,b\n2024-01-13,1.5,4\n2024-01-14,2.5,\n2024-01-15,3.5,6\n"


def read(text, sites=None, **hints):
    return lagviz.read(io.BytesIO(text.encode()), sites and io.BytesIO(sites.encode()), **hints)


@pytest.mark.slow
@given(
    long=st.booleans(),
    marks=st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("|", ".")]),
    dates=st.sampled_from(
        ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y%m%d", "%d %b %Y", "%Y-%m-%dT%H:%M:%SZ"]
    ),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    newest_first=st.booleans(),
)
def test_any_dialect_reads_the_same(long, marks, dates, encoding, line_end, newest_first):
    expected = panel(20, 3).values.round(2).set_axis(["Aa", "Léon", "Zed, north"], axis=1)
    expected.iloc[3, 1] = np.nan
    table = expected[::-1] if newest_first else expected
    if long:
        table = table.melt(var_name="site", ignore_index=False)
    text = table.to_csv(sep=marks[0], decimal=marks[1], date_format=dates, lineterminator=line_end)
    assert_same(lagviz.read(io.BytesIO(text.encode(encoding))).values, expected)


def test_a_workbook_gives_its_largest_sheet_or_the_named_one(tmp_path):
    data = panel(20, 3)
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        data.values[:3].to_excel(book, sheet_name="Small")
        data.values.to_excel(book, sheet_name="Large", startrow=2)
    assert_same(lagviz.read(path).values, data.values)
    assert mentions(lagviz.read(path).notes, "Large")
    assert_same(lagviz.read(path, sheet="small").values, data.values[:3])


def test_a_long_table_with_spare_columns_needs_no_hints():
    table = panel(20, 3).values.melt(var_name="name", ignore_index=False).reset_index()
    table = table.assign(version=1, reported="2025-01-01", code=table["name"].str[1].astype(int) + 100)
    data = read(table[["version", "reported", "date", "code", "name", "value"]].to_csv(index=False))
    assert_same(data.values, panel(20, 3).values)
    assert mentions(data.notes, "not used", "version", "code")


def test_hints_overrule_the_guesses():
    assert list(read(WIDE, value="B").values.columns) == ["b"]
    assert list(read(WIDE, time="a").values.index) == [1.5, 2.5, 3.5]
    assert read(WIDE, missing=6).values["b"].count() == 1
    assert read("date,a\n01/02/2024,1\n01/03/2024,2\n", dayfirst=True).values.index[1].month == 3


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Report\n" + WIDE, ["Skipped 1 row", "Report"]),
        (WIDE + "2024-01-15,4.5,6\n", ["averaged", "2024-01-15"]),
        (WIDE + "2024-01-16,broken,7\n2024-01-17,1,8\n", ["broken", "row 5"]),
        (WIDE.replace("a,b", "a,a"), ["a (2)"]),
        ("t,a,b\n1,1,\n2,2,\n3,5,\n", ["no values", "b"]),
        ("t,a,b\n1,1,7\n2,2,7\n3,5,7\n", ["Constant", "b"]),
        ("t,a,b\n1,1,1\n2,2,2\n3,5,5\n", ["a = b"]),
        ("a,b\n5,1\n2,2\n3,5\n", ["No time column"]),
        ("t,a\n1,-999\n2,2\n3,-999\n4,3\n", ["-999", "gap code"]),
    ],
)
def test_whatever_is_assumed_is_noted(text, words):
    assert mentions(read(text).notes, *words)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no rows"),
        ("date,a\n", "no rows"),
        ("\x00\x00\x00\x18ftypmp42\x00\x00\x00\x00", "neither CSV"),
        ("name,colour\nx,red\ny,blue\n", "No column of numbers"),
        ("date,a\n01/02/2024,1\n01/03/2024,2\n", "day or the month first"),
        ('date,a\n2024-01-01,"1,234"\n2024-01-02,"2,345"\n', "decimals or thousands"),
        (WIDE + "2024-02-31,1,2\n" * 3, "row 5"),
    ],
)
def test_an_unreadable_or_ambiguous_file_is_refused_with_the_cause(text, message):
    with pytest.raises(lagviz.InputError, match=message):
        read(text)


def test_a_missing_file_is_an_input_error(tmp_path):
    with pytest.raises(lagviz.InputError, match="Check the path"):
        lagviz.read(tmp_path / "absent.csv")


def test_sites_match_in_any_case_and_the_rest_are_listed():
    data = read(WIDE, "Station,Latitude,Longitude,people\nA ,52,5,100\nelsewhere,50,4,7\n")
    assert data.sites.loc["a"].to_dict() == {"lat": 52, "lon": 5, "people": 100}
    assert mentions(data.notes, "No coordinates", "b")
    assert mentions(data.notes, "not in the data", "elsewhere")


def test_projected_sites_need_their_coordinate_system():
    sites = "name,x,y\na,155000,463000\nb,156000,463000\n"
    assert mentions(read(WIDE, sites).notes, "coordinate system")
    # The origin of the Dutch grid, in Amersfoort.
    assert list(read(WIDE, sites, crs=28992).sites.loc["a", ["lat", "lon"]]) == pytest.approx(
        [52.1552, 5.3872], abs=1e-4
    )


@pytest.mark.parametrize(
    ("sites", "message"),
    [
        ("name,lat,lon\nx,52,5\ny,51,5\n", "holds the series' names"),
        ("name,lat,lon\na,463000,5\nb,52,5\n", "not degrees"),
    ],
)
def test_unusable_sites_are_refused(sites, message):
    with pytest.raises(lagviz.InputError, match=message):
        read(WIDE, sites)


def test_names_in_other_unicode_forms_are_one_series_and_a_stray_one_is_noted():
    rows = [f"{day},{name},{day}" for day in range(30) for name in ("Léon", "Metz")]
    rows[2], rows[3], rows[5] = "1,Le\u0301on,\uff11", "1,\uff2detz,1", "2,Metz.,2"
    data = read("\n".join(["t,site,value", *rows]))
    assert data.values.count().to_dict() == {"Léon": 30, "Metz": 29, "Metz.": 1}
    assert mentions(data.notes, "misspelt", "Metz.")


def test_a_stray_byte_in_the_given_encoding_is_noted():
    content = "t,Zoë,Éléonore,Müller,Ñandú,".encode() + b"x\xff\n1,1,2,3,4,5\n2,6,7,8,9,1\n"
    assert mentions(lagviz.read(content).notes, "not UTF-8", "encoding=")
    data = lagviz.read(content, encoding="utf-8")
    assert list(data.values.columns[:2]) == ["Zoë", "Éléonore"]
    assert mentions(data.notes, "1 damaged character")
