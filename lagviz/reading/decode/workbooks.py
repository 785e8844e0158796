"""The sheets of a workbook as grids."""

import io
from typing import Any

from lagviz.core.errors import InputError, LimitError
from lagviz.reading.cells.kinds import cell_text
from lagviz.reading.decode.extents import oversized_sheets
from lagviz.reading.decode.grid import Grid
from lagviz.reading.decode.sheet_times import mend_times
from lagviz.reading.decode.sources import ZIP_START, Archive, Sheet, worth_trying

OLD_WORKBOOK_START = b"\xd0\xcf\x11\xe0"
WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype"}


def sheet_grids(content: bytes, sheet: Sheet) -> tuple[list[Grid], tuple[str, ...], tuple[str, ...]]:
    """The named sheet, or else the largest few; the names of all; and notes."""
    from python_calamine import CalamineWorkbook

    try:
        oversized = oversized_sheets(Archive(content)) if content.startswith(ZIP_START) else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = book.sheet_names
        wanted = names if sheet is None else worth_trying(sheet, dict.fromkeys(names, 0), "sheet")
        sheets = {name: _rows(book, name) for name in wanted if name not in oversized}
        sizes = {name: sum(len(row) - row.count("") for row in rows if row) for name, rows in sheets.items()}
        skipped = [oversized[name] for name in wanted if name in oversized]
        # A smaller sheet must not stand in for the one that holds the data.
        for cells, fault in skipped:
            if cells >= max(sizes.values(), default=0):
                raise LimitError(fault)
        grids = [_grid(name, sheets[name]) for name in worth_trying(None, sizes, "sheet")]
        return grids, tuple(names), tuple(f"One sheet was not tried. {fault}" for _, fault in skipped)
    except (InputError, KeyboardInterrupt):
        raise
    # On a damaged file the library can panic, which is no Exception.
    except BaseException as error:
        raise InputError(
            "The workbook cannot be opened: it is damaged or has a password. Save it again, as xlsx or CSV."
        ) from error


def _rows(book: Any, name: str) -> list[list[Any]]:
    # A merged cell comes as its first cell and empty ones, so its range is not needed.
    sheet = book.get_sheet_by_name(name, load_merged_cells=False)
    if not sheet.height:
        return []
    margin, empty = [""] * sheet.start[1], [""] * sheet.width
    # One list serves all empty rows, of which there may be a million.
    nothing: list[Any] = []
    return [nothing if row == empty else margin + row for row in sheet.iter_rows()]


def _grid(name: str, rows: list[list[Any]]) -> Grid:
    notes = mend_times([row for row in rows if row])
    return Grid([list(map(cell_text, row)) if row else row for row in rows], tuple(notes), name=name)
