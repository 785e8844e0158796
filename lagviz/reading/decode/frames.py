"""Parquet files and DataFrames, whose columns have names and types, as grids."""

import re
from typing import Any

import pandas as pd
import pyarrow as pa
from pyarrow import compute, parquet

from lagviz.core.phrases import listing
from lagviz.data.sites import SEPARATOR
from lagviz.data.time_index import as_date, native
from lagviz.reading.cells.kinds import cell_text
from lagviz.reading.decode.grid import Grid
from lagviz.reading.decode.sources import refusing
from lagviz.reading.decode.width import check_width
from lagviz.reading.limits import check_cells, check_unpacked


def parquet_grid(content: bytes) -> Grid:
    damaged = "The Parquet file is damaged or cut short. Fetch or save it again."
    with refusing(damaged, pa.ArrowException, OSError, ValueError, LookupError, TypeError):
        file = parquet.ParquetFile(pa.BufferReader(content))
        layout, schema = file.metadata, file.schema_arrow
        check_cells(layout.num_rows, layout.num_columns)
        check_unpacked(sum(layout.row_group(at).total_byte_size for at in range(layout.num_row_groups)))
        check_width(
            schema.names, [pa.types.is_integer(each) or pa.types.is_floating(each) for each in schema.types]
        )
        return frame_grid(pd.read_parquet(pa.BufferReader(content)))


def frame_grid(frame: pd.DataFrame) -> Grid:
    """The index comes first, unless it only numbers the rows. The names are row 1."""
    check_cells(*frame.shape)
    names = [_heading(name) for name in frame.columns]
    check_width(names, [dtype.kind in "iuf" for dtype in frame.dtypes])
    columns = [column for _, column in frame.items()]
    if frame.index.names != [None] or not frame.index.equals(pd.RangeIndex(len(frame))):
        levels = [pd.Series(frame.index.get_level_values(at)) for at in range(frame.index.nlevels)]
        names, columns = [*map(_index_heading, levels), *names], [*levels, *columns]
    numbered = frame.columns.equals(pd.RangeIndex(frame.shape[1]))
    typed = [column.dtype.kind in "iufbMm" and column.notna().any() for column in columns]
    if any(typed) and not (numbered and object in frame.dtypes.to_list()):
        return _typed_grid(names, list(map(_text_or_floats, columns)))
    # With nothing but text, or no names, this may be a whole sheet, titles and all.
    rows = [list(map(cell_text, row)) for row in zip(*columns, strict=True)]
    if numbered:
        return Grid(rows)
    return Grid([[re.sub(r"^Unnamed: \d+$", "", name) for name in names], *rows])


def _heading(name: object) -> str:
    if isinstance(name, tuple):
        return SEPARATOR.join(filter(None, map(cell_text, name)))
    return cell_text(name).removesuffix(" 00:00:00")


def _index_heading(level: pd.Series) -> str:
    if level.name is not None:
        return _heading(level.name)
    return "time" if level.dtype.kind in "Mmf" or isinstance(level.dtype, pd.PeriodDtype) else "index"


def _typed_grid(names: list[str], columns: list[Any]) -> Grid:
    """A column is None if it is of no use."""
    kept = [at for at, column in enumerate(columns) if column is not None]
    skipped = [name for name, column in zip(names, columns, strict=True) if column is None]
    notes = (f"Columns that hold neither text nor numbers were left out: {listing(skipped)}.",)
    middle = pa.table({str(at): columns[at] for at in kept})
    return Grid([[names[at] for at in kept]], notes if skipped else (), middle, middle_at=1, named=True)


def _text_or_floats(cells: pd.Series) -> Any:
    """As an Arrow array. None for lists, bytes and the like."""
    if isinstance(cells.dtype, pd.CategoricalDtype):
        cells = cells.astype(object).infer_objects()
    if isinstance(cells.dtype, pd.PeriodDtype) or cells.dtype.kind == "m":
        cells = as_date(native(pd.Index(cells)))
    try:
        column = pa.array(cells.astype("Int64") if cells.dtype.kind == "b" else cells)
    except (pa.ArrowException, TypeError, OverflowError, UnicodeError):
        column = pa.array(map(cell_text, cells), pa.large_string())
    kind = column.type
    if isinstance(kind, pa.BaseExtensionType) or pa.types.is_nested(kind) or pa.types.is_binary(kind):
        return None
    if pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        # Through text, a 32-bit 0.1 stays 0.1.
        return column if kind == "float64" else column.cast(pa.string()).cast(pa.float64())
    text = compute.utf8_trim_whitespace(column.cast(pa.large_string())).fill_null("")
    text.validate(full=True)
    return text
