"""Delimited text as grids."""

import csv
import io
import re
from dataclasses import replace
from itertools import islice
from statistics import mode
from typing import Any

import pyarrow as pa
from pyarrow import compute
from pyarrow import csv as arrow_csv

from lagviz.core.errors import one_of
from lagviz.core.limits import MAX_VALUES
from lagviz.core.phrases import listing
from lagviz.reading.cells.kinds import kind_of
from lagviz.reading.cells.numbers import CLEAR_POINT, PLAIN_GAPS
from lagviz.reading.cells.time_headings import time_headings
from lagviz.reading.decode.delimiters import DELIMITERS, likely_delimiters
from lagviz.reading.decode.grid import Grid, Rows
from lagviz.reading.decode.sources import refusing
from lagviz.reading.decode.spaced import SPACES, spaced_grid
from lagviz.reading.decode.width import TOP_ROWS, check_top_rows
from lagviz.reading.limits import check_cells

_EDGE_LINES = 600
_EDGE_BYTES = 2**16
# Times and names stand in these.
_LEADING_COLUMNS = 2


def text_grids(content: bytes, delimiter: str | None = None) -> list[Grid]:
    """A grid for each likely delimiter. `content` is UTF-8 with plain line feeds."""
    if declared := re.match(rb'"?sep=([ -~\t])"?[,;\t]*\n', content):
        content, delimiter = content[declared.end() - 1 :], delimiter or declared[1].decode()
    elif delimiter is not None:
        one_of("delimiter", delimiter, DELIMITERS)
    content = _without_line_quotes(content)
    start, end = _middle_of(content)
    delimiters = [delimiter] if delimiter else likely_delimiters(content[:start].decode())
    top = b"".join(islice(io.BytesIO(content), TOP_ROWS)).decode()
    spaced = delimiters[0] == SPACES
    check_top_rows([line.split() for line in top.split("\n")] if spaced else _rows(top, delimiters[0]) or [])
    return [_grid(content, each, start, end) for each in delimiters]


def _grid(content: bytes, delimiter: str, start: int, end: int) -> Grid:
    if delimiter == SPACES:
        grid = spaced_grid(content.decode())
        return replace(grid, rows=_with_split_header(grid.rows))
    # Counting takes time, and a smaller file cannot be far past the limit.
    if len(content) > 2 * MAX_VALUES and (lines := content.count(b"\n")):
        check_cells(lines, round(content.count(delimiter.encode()) / lines) + 1)
    if start < end:
        head, tail = (_rows(part.decode(), delimiter) for part in (content[:start], content[end:]))
        if head is not None and tail is not None:
            middle = _quickly(memoryview(content)[start:end], delimiter, head, quoted=b'"' in content)
            if middle is not None:
                return Grid(_with_split_header(head) + tail, (), middle, len(head), delimiter=delimiter)
    if (rows := _rows(text := content.decode(), delimiter)) is not None:
        return Grid(_with_split_header(rows), delimiter=delimiter)
    return _line_by_line(text, delimiter)


def _without_line_quotes(content: bytes) -> bytes:
    """A spreadsheet that opened a table as one column saves each line as one quoted cell."""
    lines = [line for line in content[:_EDGE_BYTES].split(b"\n")[:-1] if line][:50]
    if len(lines) < 2 or not all(re.fullmatch(rb'"(?:[^"]|"")*"', line) for line in lines[1:]):
        return content
    if not any(lines[0].count(mark) == lines[-1].count(mark) > 0 for mark in (b",", b";", b"\t")):
        return content
    return re.sub(rb'(?m)^"(.*)"$', lambda line: line[1].replace(b'""', b'"'), content)


def _middle_of(content: bytes) -> tuple[int, int]:
    """Whole lines past any titles and before any footer; none where quotation marks make that unsafe."""
    start, end = 0, len(content)
    for count in range(_EDGE_LINES):
        if start < _EDGE_BYTES or count < 30:
            start = content.find(b"\n", start) + 1 or len(content)
        if len(content) - end < _EDGE_BYTES or count < 3:
            end = content.rfind(b"\n", 0, max(end - 1, 0)) + 1
    quoted = b'"' in content
    if start >= end or (
        quoted
        and (content.count(b'"', 0, start) % 2 or content.count(b'"', start, end) % 2 or b' "' in content)
    ):
        return len(content), len(content)
    return start, end


def _quickly(content: memoryview, delimiter: str, head: Rows, *, quoted: bool) -> Any:
    """An Arrow table, or None if the rows differ in width. Columns of bare numbers skip being text."""
    recent = [row for row in head[-min(50, len(head) // 2) :] if row] or [[""]]
    width = _usual_width(recent)
    columns = zip(*(row for row in recent if len(row) == width), strict=True)
    sample = "\n".join(cell for row in recent for cell in row)
    points = bool(CLEAR_POINT.search(sample)) or (
        delimiter != ";" and not re.search(r"\d,\d|(?m:^\d{3}$)", sample)
    )
    typed = {str(at): _number_type(cells, at, points=points) for at, cells in enumerate(columns)}
    for types in (typed, dict.fromkeys(typed, "large_string")):
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(content),
                arrow_csv.ReadOptions(column_names=list(types), block_size=max(2**22, 6000 * width)),
                arrow_csv.ParseOptions(
                    delimiter=delimiter, newlines_in_values=quoted, ignore_empty_lines=False
                ),
                arrow_csv.ConvertOptions(check_utf8=False, column_types=types, null_values=PLAIN_GAPS),
            )
        except pa.ArrowInvalid:
            continue
        tidied = [
            compute.utf8_trim_whitespace(each) if each.type == "large_string" else each
            for each in table.columns
        ]
        return pa.table(tidied, list(types))
    return None


def _number_type(cells: tuple[str, ...], place: int, *, points: bool) -> str:
    """Only where nothing of the text matters. `points` are known to mark decimals."""
    joined = "\n".join(cell for cell in cells if cell not in PLAIN_GAPS)
    if "." in joined:
        plain = place and points and re.fullmatch(r"([-+]?\d*(\.\d+)?([eE][-+]?\d+)?\n)+", joined + "\n")
        return "float64" if plain else "large_string"
    whole = place >= _LEADING_COLUMNS and re.fullmatch(r"(-?(0|[1-9]\d{0,6})\n)+", joined + "\n")
    return "int64" if whole else "large_string"


def _rows(text: str, delimiter: str) -> Rows | None:
    """None if a quotation mark that is never closed swallows rows."""
    if '"' not in text:
        lines = text.removesuffix("\n").split("\n") if text else []
        return [[cell.strip() for cell in line.split(delimiter)] if line else [] for line in lines]
    # A lone quotation mark in a comment opens nothing.
    text = re.sub(
        r"(?m)^#.*", lambda line: line[0].replace('"', "") if line[0].count('"') % 2 else line[0], text
    )
    for strict in (True, False):
        try:
            reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
            rows = [[cell.strip() for cell in row] for row in reader]
        except csv.Error as error:
            # Text after a closing quote is harmless.
            if "expected after" in str(error):
                continue
            return None
        return None if reader.line_num > len(rows) and _swallows_rows(rows, delimiter) else rows
    return None


def _swallows_rows(rows: Rows, delimiter: str) -> bool:
    """Whether a cell of several lines holds what looks like a row of the table."""
    width = _usual_width(rows)
    lines = (line.split(delimiter) for row in rows for cell in row for line in cell.split("\n")[1:])
    return any(
        len(cells) == width > 1 and 2 * sum(kind_of(cell.strip('" ')) == "value" for cell in cells) >= width
        for cells in lines
    )


def _line_by_line(text: str, delimiter: str) -> Grid:
    rows, unclosed = [], []
    for number, line in enumerate(text.split("\n"), start=1):
        if line.count('"') % 2:
            unclosed.append(number)
            line = line.replace('"', "")
        with refusing(f"Row {number} cannot be split into cells. Correct or delete it.", csv.Error):
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        rows.append([cell.strip() for cell in cells])
    notes = (f"A quotation mark that is never closed was ignored in row {listing(unclosed)}.",)
    return Grid(rows, notes if unclosed else (), delimiter=delimiter)


def _usual_width(rows: Rows) -> int:
    return mode([len(row) for row in rows if row] or [0])


def _with_split_header(rows: Rows) -> Rows:
    """The line just above the values may part its names in another way than they are parted."""
    width = _usual_width(rows[:_EDGE_LINES])
    full = [at for at, row in enumerate(rows[:_EDGE_LINES]) if len(row) == width][:2]
    above = [at for at in range(full[0]) if any(rows[at])] if len(full) == 2 else []
    if not above:
        return rows
    first, second = ([kind_of(cell) == "text" for cell in rows[at]] for at in full)
    # Then the header is among the full rows, and the line above it is a title.
    if first != second or all(first) or time_headings(rows[full[0]]):
        return rows
    line = "  ".join(rows[above[-1]]).lstrip("#% ").rstrip(";,| ")
    for separator in (r"\s*[\t;|,]\s*", r"\s{2,}", r"\s+"):
        names = re.split(separator, line)
        if len(names) == width and all(kind_of(name) == "text" for name in names):
            return [*rows[: above[-1]], names, *rows[above[-1] + 1 :]]
    return rows
