"""The formats and encodings of the files that people have."""

import gzip
import io
import json
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

import lagviz
from lagviz.reading.decode import text
from lagviz.storage.exports import csv_bytes
from tests.support import assert_same, long_case, mentions, panel

TABLE = (panel(40, 3).values * 150).round(2).set_axis(["Aa", "Léon", "Zed"], axis=1)
TABLE.iloc[3, 1] = np.nan
FLAT = TABLE.reset_index()
LONG = FLAT.melt("date", var_name="site")
MONTHLY = pd.DataFrame({"value": np.arange(36) * 1.5}, pd.date_range("1998-01-01", periods=36, freq="MS"))
BY_YEAR = pd.DataFrame(MONTHLY.to_numpy().reshape(3, 12), pd.Index([1998, 1999, 2000], name="Year"))


def written(write, **options):
    write(file := io.BytesIO(), **options)
    return file.getvalue()


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def old_workbook():
    sheet = (book := xlwt.Workbook()).add_sheet("data")
    for row, cells in enumerate([FLAT.columns, *FLAT.to_numpy()]):
        for column, cell in enumerate(cells):
            if pd.notna(cell):
                sheet.write(
                    row, column, cell, xlwt.easyxf(num_format_str="yyyy-mm-dd" if not column else "0.00")
                )
    return written(book.save)


CSV = TABLE.to_csv()
FILES = {
    "csv": CSV.encode(),
    "aligned": FLAT.to_string(index=False).encode(),
    "aligned with blanks": FLAT.to_string(index=False, na_rep="").encode(),
    "spaces and decimal commas": TABLE.to_csv(sep=" ", decimal=",", na_rep="NA").encode(),
    "xlsx": written(TABLE.to_excel, engine="openpyxl"),
    "xls": old_workbook(),
    "ods": written(TABLE.to_excel, engine="odf"),
    "parquet": written(TABLE.to_parquet),
    "long parquet": written(LONG.astype({"site": "category"}).to_parquet),
    "json records": FLAT.to_json(orient="records", date_format="iso").encode(),
    "json lines": LONG.to_json(orient="records", date_format="iso", lines=True).encode(),
    "json columns": TABLE.set_axis(TABLE.index.as_unit("ms").asi8).to_json().encode(),
    "json split": TABLE.to_json(orient="split", date_format="iso").encode(),
    "wrapped json": json.dumps(
        {"meta": {"a": 1}, "daily": FLAT.astype({"date": str}).to_dict("list")}
    ).encode(),
    "gzip": gzip.compress(CSV.encode()),
    "zip": zipped(**{"readme.txt": "Hello", "__MACOSX/._big": "x" * 9999, "data.csv": CSV}),
    "zipped xlsx": zipped(book=written(TABLE.to_excel, engine="openpyxl")),
    "windows": CSV.encode("cp1252"),
    "utf-16 with no mark": CSV.encode("utf-16-le"),
    "times across": TABLE.T.rename_axis("site").to_csv().encode(),
    "times across in a sheet": written(TABLE.T.assign(Total=1).to_excel, engine="openpyxl"),
    "row numbers": FLAT.set_axis(range(5, 45)).to_csv().encode(),
    "long with row numbers": LONG.to_csv().encode(),
    "R's row names": FLAT.set_axis(range(1, 41)).to_csv(index_label=False).encode(),
    "header in a comment": ("# Made by us, today\n# " + CSV.replace("\n", "\n#\n", 1)).encode(),
    "titles, units and a footer": (
        "Report,,,\n\n" + CSV.replace("\n", "\n,m3/s,%,°C\n", 1) + "Total,1,2,3\nSource: us\n"
    ).encode(),
    "a block of settings": ("lat,lon,height,offset,zone\n52.1,5.1,3,0,GMT\n\n" + CSV).encode(),
    "the header twice": (TABLE[:20].to_csv() + TABLE[20:].to_csv()).encode(),
    "empty columns": "".join(f",,{line},\n,,,,,,\n" for line in CSV.splitlines()).encode(),
    "one station's code": FLAT.assign(station=260, month=FLAT["date"].dt.month).to_csv(index=False).encode(),
}


@pytest.mark.parametrize("kind", FILES)
@pytest.mark.parametrize("edge_lines", [600, 12])
def test_every_kind_of_file_reads_the_same(kind, edge_lines, monkeypatch):
    # With few lines at the edges, the middle of even these files takes the quick way.
    monkeypatch.setattr(text, "_EDGE_LINES", edge_lines)
    assert_same(lagviz.read(FILES[kind]).values, TABLE)


def given_many(most, *strategies):
    """As `given`, with a quarter of the examples; the long tests try them all."""

    def decorate(check):
        @pytest.mark.slow
        @pytest.mark.parametrize("examples", [most // 4, long_case(most)])
        def test(examples):
            settings(max_examples=examples)(given(*strategies)(check))()

        return test

    return decorate


@given_many(
    500,
    st.sampled_from(sorted(FILES)),
    st.lists(
        st.tuples(
            st.floats(0, 1),
            st.integers(0, 30),
            st.binary(max_size=3) | st.sampled_from([b'"', b",", b"\n", b" ", b"9" * 30]),
        ),
        min_size=1,
        max_size=4,
    ),
)
def test_any_damaged_file_reads_or_raises_input_error(kind, edits):
    content = bytearray(FILES[kind])
    for share, length, replacement in edits:
        at = int(share**2 * len(content))
        content[at : at + length] = replacement
    try:
        values = lagviz.read(bytes(content)).values
    except lagviz.InputError as error:
        assert str(error).endswith((".", "?"))
    else:
        assert values.index.is_monotonic_increasing and not np.isinf(values).any(axis=None)


@given_many(
    200,
    st.sampled_from(["wide", "long", "across"]),
    st.sampled_from([(",", "."), (",", ","), (";", ","), (";", "."), ("\t", ","), ("|", "."), (" ", ".")]),
    st.sampled_from(["", "NA", "n/a", ".", ":", "-999", "-9999.9", "#N/A"]),
    st.sampled_from(
        ["%Y-%m-%d", "%d/%m/%y", "%m/%d/%Y", "%y-%m-%d", "%Y%m%d", "%d-%b-%Y", "%B %d, %Y", "%Y/%m/%d %H:%M"]
    ),
    st.sampled_from(["{:.2f}", "{:,.2f}", "{:.2f}%", "{:.2f} e", "{:.6e}"]),
    st.sampled_from(["", "Loads of 2024\n\n", "# Loads; of 2024, all\n"]),
    st.sampled_from(["", "\nSource: the 3 plants\n"]),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
)
@pytest.mark.long
def test_a_table_in_a_random_dialect_reads_back(layout, marks, gap, dates, form, title, footer, encoding):
    (delimiter, decimal), swapped = marks, str.maketrans(".,", ",.")
    cells = TABLE.map(
        lambda value: form.format(value).translate(swapped if decimal == "," else {}), na_action="ignore"
    )
    if delimiter == " " and not gap:
        gap = "NA"
    cells = cells.fillna(gap).set_axis(TABLE.index.strftime(dates).rename("date"))
    table = {
        "wide": cells,
        "long": cells.melt(var_name="site", ignore_index=False),
        "across": cells.T.rename_axis("site"),
    }[layout]
    assert_same(lagviz.read((title + table.to_csv(sep=delimiter) + footer).encode(encoding)).values, TABLE)


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["", "\n", "2031-01-01,1\n", "# a remark\n", '2031-01-01,"1\n",2,3\n'])
def test_the_quick_way_through_a_long_file_equals_the_plain_one(fault, monkeypatch):
    values = panel(2000, 3).values
    content = (
        "Title\n"
        + values[:1000].to_csv()
        + fault
        + values[1000:].to_csv(header=False)
        + "2032-01-01,oops,1,2\nEnd\n"
    ).encode()
    quick = lagviz.read(content)
    monkeypatch.setattr(text, "_quickly", lambda *_, **__: None)
    plain = lagviz.read(content)
    pd.testing.assert_frame_equal(quick.values, plain.values)
    assert quick.notes == plain.notes
    assert_same(quick.values[:2000], values)


def test_pasted_text_and_a_file_in_a_zip():
    assert_same(lagviz.read(TABLE.to_csv(sep="\t")).values, TABLE)
    assert list(lagviz.read(zipped(a=CSV, b=TABLE[["Zed"]].to_csv()), sheet="b").values.columns) == ["Zed"]


def test_files_join_on_time(tmp_path):
    parts = {
        "early": TABLE[:25][["Aa"]],
        "late": TABLE[20:][["Aa"]],
        "others": TABLE[["Léon", "Zed"]],
        "twice": TABLE[["Zed"]] * 2,
    }
    for name, part in parts.items():
        part.to_csv(tmp_path / name, sep=";" if name == "late" else ",")
    assert_same(lagviz.read([tmp_path / name for name in ("early", "late", "others")]).values, TABLE)
    assert list(lagviz.read([tmp_path / "others", tmp_path / "twice"]).values.columns) == [
        "Léon",
        "Zed (others)",
        "Zed (twice)",
    ]
    with pytest.raises(lagviz.InputError, match="file 2 has no dates"):
        lagviz.read([CSV, "a\n1\n5\n2\n"])


def test_a_long_table_with_several_ids_and_values():
    long = pd.concat(
        [LONG.assign(depth=depth, kind=kind) for depth in ("top", "deep") for kind in ("pH", "O2")]
    )
    assert lagviz.read(long.assign(value=np.arange(len(long)) / 7).to_csv(index=False)).values.shape == (
        40,
        12,
    )
    two = LONG.assign(half=(LONG["value"] / 2).round(-1)).to_csv(index=False)
    assert mentions(lagviz.read(two).notes, "choose half as well")
    both = lagviz.read(two, "site,lat,lon\nAa,52,5\n", value=["value", "half"])
    np.testing.assert_allclose(both.values["Zed · value"], TABLE["Zed"])
    assert both.sites.loc["Aa · half", "lat"] == 52


def test_repeated_times_are_told_from_a_long_table():
    repeated = pd.concat([TABLE, TABLE + 2]).sort_index().to_csv()
    assert_same(lagviz.read(repeated).values, TABLE + 1)
    assert mentions(lagviz.read(repeated).notes, "averaged")
    own_times = "who,time,pulse\n" + "".join(
        f"{who},{at * 7 + len(who)},{60 + at % 9}\n" for who in ("a", "bb") for at in range(9)
    )
    assert list(lagviz.read(own_times).values.columns) == ["a", "bb"]


@pytest.mark.parametrize(
    "content",
    [
        BY_YEAR.set_axis(
            ["Jan", "Feb", "Mär", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt", "Nov", "Dez"], axis=1
        )
        .assign(Annual=9)
        .to_csv(sep=";"),
        BY_YEAR.set_axis(range(1, 13), axis=1).to_csv(),
        BY_YEAR.rename_axis(None).to_string(header=False),
    ],
)
def test_a_year_per_row(content):
    assert_same(lagviz.read(content).values, MONTHLY)


def test_years_across_are_told_from_numbered_series():
    years = "Country,Code,1990 [YR1990],1991 [YR1991],1992 [YR1992]\n"
    years += "Noland,NOL,..,..,..\nAland,ALA,1,2,3\nBland,BLA,4,5,7\n"
    assert lagviz.read(years).values.loc["1992-01-01"].to_dict() == {"Aland": 3, "Bland": 7}
    numbered = TABLE.set_axis(["2001", "2002", "2003"], axis=1)
    assert_same(lagviz.read(numbered.to_csv()).values, numbered)
    assert lagviz.read("a,b,c\n" + "x,1,5\ny,2,9\nz,7,3\n", across="series").values.shape == (3, 2)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Łódź Żółkiewskiego", "cp1250"),
        ("Санкт-Петербург", "cp1251"),
        ("Größe Müller", "cp1252"),
        ("Temp °C", "cp1252"),
        ("Αθήνα", "cp1253"),
        ("東京の気温", "cp932"),
        ("北京市温度", "gbk"),
    ],
)
def test_code_pages(name, encoding):
    content = TABLE.rename(columns={"Léon": name}).to_csv().encode(encoding)
    assert lagviz.read(content, encoding=encoding).values.columns[1] == name
    assert mentions(lagviz.read(content).notes, "not UTF-8")
    assert lagviz.read(content).values.columns[1] == name


def test_one_accent_may_be_misread_but_the_note_names_the_guess():
    content = TABLE[["Aa"]].rename(columns={"Aa": "Tromsø"}).to_csv().encode("cp1252")
    data = lagviz.read(content)
    guess = re.search(r"was read as (\w+) \(encoding=\)", " ".join(data.notes))[1]
    assert list(data.values) == ["Tromsø".encode("cp1252").decode(guess)]
    assert list(lagviz.read(content, encoding="cp1252").values) == ["Tromsø"]


@pytest.mark.parametrize("encoding", ["cp850", "mac_roman"])
def test_other_code_pages_must_be_named(encoding):
    assert mentions(lagviz.read(CSV.encode(encoding)).notes, "not UTF-8", "encoding=")
    assert_same(lagviz.read(CSV.encode(encoding), encoding=encoding).values, TABLE)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("name", ["a", "°", "µg", "é", "€", "温"])
def test_unicode_is_known_by_one_letter(encoding, name):
    data = lagviz.read(TABLE[["Aa"]].rename(columns={"Aa": name}).to_csv().encode(encoding))
    assert list(data.values.columns) == [name]
    assert not mentions(data.notes, "encoding=")


def test_merged_cells_name_each_column_under_them():
    table = TABLE.set_axis(pd.MultiIndex.from_tuples([("x", "a"), ("x", "b"), ("y", "a")]), axis=1)
    data = lagviz.read(written(table.rename_axis(None).to_excel, engine="openpyxl", merge_cells=True))
    assert_same(data.values, TABLE.set_axis(["x · a", "x · b", "y · a"], axis=1))


SWITCHED = TABLE.assign(open=TABLE["Aa"] > TABLE["Aa"].median())
SWITCHED["late"] = (~SWITCHED["open"]).astype(object).where(np.arange(40) > 9, None)


@pytest.mark.parametrize(
    "source",
    [
        SWITCHED,
        SWITCHED.astype({"late": "boolean"}),
        SWITCHED.to_csv(),
        SWITCHED.to_csv(na_rep="NA", sep=";").replace("True", "TRUE").replace("False", "FALSE"),
        SWITCHED.reset_index().to_json(orient="records", date_format="iso").encode(),
        written(SWITCHED.to_excel, engine="openpyxl"),
        written(SWITCHED.to_parquet),
        SWITCHED.reset_index().set_axis(range(1, 41)).to_csv(sep=" ", na_rep="NA", index_label=False),
    ],
    ids=["frame", "nullable", "csv", "capitals", "json", "xlsx", "parquet", "R"],
)
def test_true_and_false_are_series_of_one_and_zero(source):
    data = lagviz.read(source)
    assert_same(data.values, SWITCHED.astype(float))
    assert data.words is None


def test_true_among_empty_cells_marks_events():
    data = lagviz.read(TABLE.assign(strike=np.where(np.arange(40) % 7, "", "TRUE")).to_csv())
    assert "strike" not in data.values and (data.words["strike"] == "TRUE").sum().item() == 6


@pytest.mark.parametrize("layout", ["wide", "long", "across"])
@pytest.mark.parametrize("names", [["+5 m", "-x", "=1+1"], ["'s-Gravenhage", "-1", "@home"]])
def test_a_download_reads_back(layout, names):
    table = TABLE.set_axis(sorted(names), axis=1)
    shaped = {"wide": table, "long": table.melt(var_name="series", ignore_index=False), "across": table.T}
    assert_same(lagviz.read(csv_bytes(shaped[layout])).values, table)
