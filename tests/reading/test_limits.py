"""Input that is too large, or that a stray cell or a mistyped year would make so."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import lagviz
from lagviz.reading import limits
from lagviz.reading.decode import sources, width
from lagviz.reading.loading import load
from tests.reading.test_file_kinds import CSV, FILES, TABLE, written, zipped
from tests.support import assert_same, mentions, panel


def with_stray_cell(cell, sheet):
    with pd.ExcelWriter(file := io.BytesIO(), engine="openpyxl") as writer:
        writer.book.create_sheet("notes")["A1"] = "By us"
        TABLE.to_excel(writer, sheet_name="data")
        writer.book[sheet][cell] = 1
    return file.getvalue()


@pytest.mark.parametrize("cell", ["AU1048576", "XFD3"])
def test_a_far_stray_cell_is_named_and_costs_only_its_sheet(cell):
    with pytest.raises(lagviz.InputError, match=f"“data” reaches to cell {cell[:2]}"):
        lagviz.read(with_stray_cell(cell, "data"))
    content = with_stray_cell(cell, "notes")
    assert_same(lagviz.read(content).values, TABLE)
    assert mentions(lagviz.read(content).notes, "not tried", cell)
    assert_same(lagviz.read(content, sheet="data").values, TABLE)
    with pytest.raises(lagviz.InputError, match=cell):
        lagviz.read(content, sheet="notes")


@pytest.mark.parametrize("sheet", ["data", "notes"])
def test_a_nearer_stray_cell_does_not_hide_the_table(sheet):
    assert_same(lagviz.read(with_stray_cell("C100000", sheet)).values, TABLE)


def test_repeated_rows_of_an_ods_count_only_if_they_hold_something():
    def with_rows(cell):
        rows = f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row></table:table>'
        with zipfile.ZipFile(io.BytesIO(FILES["ods"])) as book:
            parts = {name: book.read(name) for name in book.namelist()}
        parts["content.xml"] = parts["content.xml"].replace(b"</table:table>", rows.encode())
        return zipped(**parts)

    assert_same(
        lagviz.read(with_rows('<table:table-cell table:number-columns-repeated="999"/>')).values, TABLE
    )
    with pytest.raises(lagviz.InputError, match="D1000041"):
        lagviz.read(with_rows('<table:table-cell office:value-type="float" office:value="1"/>'))


WRITERS = {
    "frame": lambda frame: frame,
    "csv": pd.DataFrame.to_csv,
    "spaces": lambda frame: frame.to_csv(sep=" "),
    "json": lambda frame: frame.to_json(orient="split", date_format="iso"),
    "parquet": pd.DataFrame.to_parquet,
}


@pytest.mark.parametrize("kind", WRITERS)
def test_too_many_series_are_refused_before_any_reading_is_tried(kind, monkeypatch):
    for module in (limits, width):
        monkeypatch.setattr(module, "MOST_SERIES", 30)
    values = panel(40, 31).values

    def encoded(frame):
        content = WRITERS[kind](frame)
        return content.encode() if isinstance(content, str) else content

    with pytest.raises(lagviz.InputError, match="31 series"):
        load(encoded(values))
    assert lagviz.read(encoded(values.iloc[:, :30])).values.shape == (40, 30)
    across = values.iloc[:, :3].set_axis(values.index.astype(str)).T.rename_axis("site")
    assert lagviz.read(encoded(across)).values.shape == (40, 3)


@pytest.mark.slow
def test_limits_are_refused_before_the_memory_is_taken(tmp_path, monkeypatch):
    with (path := tmp_path / "big.csv").open("wb") as file:
        file.truncate(limits.MOST_BYTES + 1)
    (book := openpyxl.Workbook()).active["XFD900000"] = 1
    book.active["A1"] = "a"
    scattered = "t,name,value\n" + "".join(f"{at},s{at % 8000},1.5\n" for at in range(16_000))
    wide = ",".join(f"s{at}" for at in range(25_000)) + "\n" + ("1.5," * 24_999 + "2\n") * 2
    for source, message in [
        (path, "200 MB"),
        (written(book.save), "50,000,000"),
        (scattered, "50,000,000"),
        (wide, "20,000"),
    ]:
        with pytest.raises(lagviz.InputError, match=message):
            lagviz.read(source)
    for module in (limits, sources):
        monkeypatch.setattr(module, "MOST_UNPACKED", 1000)
    for kind in ("gzip", "zip", "xlsx"):
        with pytest.raises(lagviz.InputError, match="Unpacked"):
            lagviz.read(FILES[kind])


def test_a_mistyped_year_is_named_and_makes_no_grid():
    data = lagviz.read(CSV.replace("2024-01-20", "2204-01-20"))
    assert mentions(data.notes, "2204-01-20 lies far")
    with pytest.raises(lagviz.InputError, match="2204-01-20 lies far"):
        lagviz.prepare(data, step="1D")
    assert mentions(lagviz.scan(data).notes, "cut short")


def test_a_model_too_large_for_memory_is_refused_with_a_setting_that_fits():
    with pytest.raises(lagviz.InputError, match="lag order of at most 11, or k up to 1,665"):
        lagviz.backtest(pd.DataFrame(np.random.default_rng(0).normal(size=(60, 3000))), "var", p=20)
