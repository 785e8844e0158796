"""Sheets that would cost far more than they hold, as the library fills the whole rectangle of their cells."""

import re
from collections.abc import Iterator
from xml.etree import ElementTree

from lagviz.core.errors import LimitError
from lagviz.core.limits import MAX_VALUES
from lagviz.core.phrases import quoted
from lagviz.reading.decode.sources import Archive

_XLSX_CELL = re.compile(rb' r="([A-Z]{1,3})(\d+)"[^>/]*>(?!</)')
_ODS_PART = re.compile(rb"<table:(table-row|table-cell|covered-table-cell)(?=[ />])([^>]*)>")
_REPEATS = re.compile(rb'-repeated="(\d+)"')
_XLSX_SPARE_CELLS, _ODS_SPARE_CELLS, _SPARE_COLUMNS = 5_000_000, 500_000, 300


def oversized_sheets(archive: Archive) -> dict[str, tuple[int, str]]:
    """By name, how many cells each has and what is wrong. An ods loads all at once, so it is refused."""
    from xlsxwriter.utility import xl_cell_to_rowcol

    found = {}
    for name, part in _xlsx_parts(archive) if "xl/workbook.xml" in archive.sizes else ():
        rows, letters, cells = set(), set(), 0
        for cell in _XLSX_CELL.finditer(archive.read(part)):
            letters.add(cell[1])
            rows.add(cell[2])
            cells += 1
        columns = {xl_cell_to_rowcol(f"{each.decode()}1")[1] + 1 for each in letters}
        if fault := _fault(name, set(map(int, rows)), columns, _XLSX_SPARE_CELLS):
            found[name] = cells, fault
    if "content.xml" in archive.sizes:
        _check_ods(archive.read("content.xml"))
    return found


def _xlsx_parts(archive: Archive) -> Iterator[tuple[str, str]]:
    """Each sheet's name, and its file."""
    book, links = (
        ElementTree.fromstring(archive.read(f"xl/{each}"))
        for each in ("workbook.xml", "_rels/workbook.xml.rels")
    )
    parts = {link.get("Id"): re.sub("^(/?xl/)?", "xl/", link.attrib["Target"]) for link in links}
    for sheet in book.iterfind("{*}sheets/*"):
        part = next((parts.get(value) for key, value in sheet.items() if key.endswith("}id")), None)
        if part in archive.sizes:
            yield sheet.attrib["name"], part


def _check_ods(content: bytes) -> None:
    for sheet in content.split(b"<table:table ")[1:]:
        rows, columns, row, column = set(), set(), 0, 0
        for part in _ODS_PART.finditer(sheet):
            count = int(repeats[1]) if (repeats := _REPEATS.search(part[2])) else 1
            if part[1] == b"table-row":
                row, column = row + count, 0
            else:
                column += count
                if b"office:value" in part[2]:
                    rows.add(row)
                    columns.add(column)
        name = re.findall(rb'table:name="([^"]*)"|$', sheet[:1000])[0].decode(errors="replace")
        if fault := _fault(name, rows, columns, _ODS_SPARE_CELLS):
            raise LimitError(fault)


def _fault(name: str, rows: set[int], columns: set[int], spare_cells: int) -> str | None:
    """From the numbers of the rows and columns in which something is written."""
    from xlsxwriter.utility import xl_rowcol_to_cell

    height, width = max(rows, default=0), max(columns, default=0)
    allowed = min(MAX_VALUES, 10 * len(rows) * len(columns) + spare_cells)
    if height * width <= allowed and width <= 10 * len(columns) + _SPARE_COLUMNS:
        return None
    limit = (
        f", past the limit of {MAX_VALUES:,} values"
        if height * width > MAX_VALUES
        else ", far beyond its table"
    )
    return (
        f"Sheet {quoted(name)} reaches to cell {xl_rowcol_to_cell(height - 1, width - 1)}{limit}. "
        "Delete any stray cell there, or copy the table to a new workbook."
    )
