"""Whatever kind of file it is, as rows of text. The content decides, never the name."""

import io
import json
import re
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from lagviz.errors import InputError
from lagviz.reading.cells import Cells
from lagviz.reading.decoding import as_utf8
from lagviz.reading.limits import check_cells, check_unpacked
from lagviz.reading.sources import ZIP_START, Archive, Sheet, pick, without_gzip
from lagviz.reading.text import text_cells
from lagviz.wording import listing

_OLD_WORKBOOK_START = b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype"}
_JSON_START = re.compile(rb'\s*(\[\s*[\[{]|\{\s*")')


def read_cells(
    content: bytes, sheet: Sheet = None, encoding: str | None = None, delimiter: str | None = None
) -> Cells:
    content = without_gzip(content)
    if content.startswith(ZIP_START) and not _WORKBOOK_PARTS & set((archive := Archive(content)).sizes):
        names, notes = pick(sheet, archive.sizes, "file")
        cells = _unpacked_cells(archive.read(names[0]), None, encoding, delimiter)
        return replace(cells, sheets=names, notes=notes + cells.notes)
    return _unpacked_cells(content, sheet, encoding, delimiter)


def parsed_json(text: bytes) -> Any:
    """One document, or one on each line."""
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return [json.loads(line) for line in text.splitlines() if line.strip()]
    except (ValueError, RecursionError) as error:
        raise InputError(f"The JSON is damaged ({str(error)[:80]}). Fetch or save it again.") from error


def _unpacked_cells(content: bytes, sheet: Sheet, encoding: str | None, delimiter: str | None) -> Cells:
    if content.startswith((ZIP_START, _OLD_WORKBOOK_START)):
        return _workbook_cells(content, sheet)
    if content.startswith(b"PAR1") and 0 in content:
        return _parquet_cells(content)
    text, notes = as_utf8(content, encoding)
    if re.match(rb"\s*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise InputError(
            "The file is a web page or XML, not a table. Open it in a spreadsheet and save it as CSV."
        )
    cells = _json_cells(parsed_json(text)) if _JSON_START.match(text) else text_cells(text, delimiter)
    return replace(cells, notes=notes + cells.notes)


def _workbook_cells(content: bytes, sheet: Sheet) -> Cells:
    from python_calamine import CalamineWorkbook

    if content.startswith(ZIP_START):
        _check_extent(Archive(content))
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
        names, notes = pick(sheet, {name: each.height * each.width for name, each in sheets.items()}, "sheet")
        chosen = sheets[names[0]]
        check_cells(chosen.total_height, chosen.total_width)
        values = chosen.to_python(skip_empty_area=False) if chosen.height else []
    except (InputError, KeyboardInterrupt):
        raise
    # On a damaged file the library can panic, which is no Exception.
    except BaseException as error:
        raise InputError(
            "The workbook cannot be opened: it is damaged or has a password. Save it again, as xlsx or CSV."
        ) from error
    return Cells([[_text(cell) for cell in row] for row in values], notes, names)


def _check_extent(archive: Archive) -> None:
    """The library would take memory for the whole rectangle up to a stray cell."""
    for name in archive.sizes:
        if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
            sheet = archive.read(name)
            letters = {found[1] for found in re.finditer(rb'<c r="([A-Z]{1,3})\d+"[^>/]*>', sheet)}
            last = re.match(
                rb'<c r="[A-Z]+(\d{1,9})', sheet[max(sheet.rfind(b'<c r="', 0, sheet.rfind(b"</c>")), 0) :]
            )
            columns = (
                sum((letter - 64) * 26**at for at, letter in enumerate(each[::-1])) for each in letters
            )
            check_cells(int(last[1]) if last else 0, max(columns, default=0))


def _parquet_cells(content: bytes) -> Cells:
    import pyarrow as pa
    from pyarrow import compute, parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(content))
        layout = file.metadata
        check_cells(layout.num_rows, layout.num_columns)
        check_unpacked(sum(layout.row_group(at).total_byte_size for at in range(layout.num_row_groups)))
        table, columns, skipped = file.read(), {}, []
        for at, (name, column) in enumerate(zip(table.column_names, table.columns, strict=True)):
            if pa.types.is_nested(column.type) or pa.types.is_binary(column.type):
                skipped.append(name)
            elif pa.types.is_floating(column.type) or pa.types.is_decimal(column.type):
                # Through text, a 32-bit 0.1 stays 0.1.
                columns[at] = (column if column.type == "float64" else column.cast(pa.string())).cast(
                    pa.float64()
                )
            else:
                columns[at] = compute.utf8_trim_whitespace(column.cast(pa.large_string())).fill_null("")
                columns[at].validate(full=True)
        header = [re.sub(r"^__index_level_\d+__$", "index", table.column_names[at]) for at in columns]
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError("The Parquet file is damaged or cut short. Fetch or save it again.") from error
    notes = [f"Columns that hold neither text nor numbers were left out: {listing(skipped)}."] * bool(skipped)
    middle = pa.table(list(columns.values()), [str(at) for at in range(len(columns))])
    return Cells([header], notes, middle=middle, middle_at=1, named=True)


def _json_cells(document: Any) -> Cells:
    rows = _json_rows(document)
    if not rows:
        raise InputError(
            'The JSON holds no table. It needs a list of records, such as [{"date": "2024-01-31", "a": 1}].'
        )
    check_cells(len(rows), max(map(len, rows)))
    named = not (isinstance(document, list) and all(isinstance(row, list) for row in document))
    return Cells([[_text(cell) for cell in row] for row in rows], named=named)


def _json_rows(node: Any, depth: int = 0) -> list[list[Any]]:
    """The header and rows of the largest table in it: records, lists, or columns."""
    if isinstance(node, list) and node and all(isinstance(each, dict) for each in node):
        records = [_flat(record) for record in node]
        names = list(dict.fromkeys(name for record in records for name in record))
        check_cells(len(records), len(names))
        return [names, *([record.get(name) for name in names] for record in records)]
    if isinstance(node, list) and node and all(isinstance(each, list) and _plain(each) for each in node):
        return node
    if (
        isinstance(node, dict)
        and isinstance(node.get("columns"), list)
        and (rows := _json_rows(node.get("data"), 9))
    ):
        index = node.get("index")
        if isinstance(index, list) and len(index) == len(rows):
            return [
                ["index", *node["columns"]],
                *([label, *row] for label, row in zip(index, rows, strict=True)),
            ]
        return [node["columns"], *rows]
    parts = list(node.values()) if isinstance(node, dict) else node if isinstance(node, list) else []
    if isinstance(node, dict) and parts and all(isinstance(each, list) and _plain(each) for each in parts):
        return [list(node), *map(list, zip(*parts, strict=True))] if len(set(map(len, parts))) == 1 else []
    if (
        isinstance(node, dict)
        and parts
        and all(isinstance(each, dict) and _plain(each.values()) for each in parts)
    ):
        return (
            _json_rows([{"index": name, **each} for name, each in node.items()])
            if len(parts) > len(parts[0])
            else _by_column(node)
        )
    return max((_json_rows(each, depth + 1) for each in parts if depth < 4), key=len, default=[])


def _by_column(columns: dict[str, dict[str, Any]]) -> list[list[Any]]:
    labels = list(dict.fromkeys(label for column in columns.values() for label in column))
    check_cells(len(labels), len(columns))
    return [
        ["index", *columns],
        *([label, *(column.get(label) for column in columns.values())] for label in labels),
    ]


def _plain(values: Any) -> bool:
    return not any(isinstance(each, dict | list) for each in values)


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat = {}
    for name, value in record.items():
        nested = isinstance(value, dict) and prefix.count(".") < 4
        flat.update(_flat(value, f"{prefix}{name}.") if nested else {prefix + name: value})
    return flat


def _text(cell: object) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # A fourth decimal keeps 1.234 from ever being taken for a thousand.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(cell, datetime):
        return cell.isoformat(sep=" ")
    if isinstance(cell, date):
        return cell.isoformat()
    return "" if cell is None else str(cell).strip().encode(errors="replace").decode()
