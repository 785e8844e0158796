"""A CSV file or a sheet of a workbook as rows of text."""

import codecs
import csv
import io
import re
from collections import Counter
from datetime import date, datetime

from lagviz.data.names import find
from lagviz.errors import InputError
from lagviz.wording import counted, quoted

Rows = list[list[str]]

# Starts like a number or a date and holds no word longer than a month's name.
LOOKS_LIKE_VALUE = re.compile(
    r"[-+−(<>$€£]{0,2}\s?[.,]?\d[\d\s.,:/'’+\-−)%$€£TZQWMeE]*([AaPp][Mm]|UTC|GMT)?"
    r"|Q[1-4][ -]?\d{4}"
    r"|(?i:(\w{3,9},? )?(\d{1,2}[ ./-]+)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
    r"[ ,./-]+\d[\d\s,:./-]*([ap]m)?)"
)
_DELIMITERS = "\t;|,"
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_A_TABLE = (
    "The file is neither CSV text nor an Excel workbook that can be opened. Save it as CSV or xlsx."
)


def read_cells(content: bytes, sheet: str | int | None) -> tuple[Rows, list[str], list[str]]:
    """The rows, the workbook's sheet names (the one read first), and notes."""
    if content.startswith(_WORKBOOK_STARTS):
        return _workbook_cells(content, sheet)
    text, notes = _decode(content)
    declared = re.match(r'"?sep=(.)"?\r?\n', text)
    delimiter = declared[1] if declared else _delimiter(text[:200_000])
    try:
        rows = _split(text, delimiter, strict=True)
    except csv.Error as error:
        raise InputError(
            f"The text cannot be split into cells ({error}). Look for a quotation mark that is never closed."
        ) from error
    if declared:
        rows[0] = []
    return rows, [], notes


def _decode(content: bytes) -> tuple[str, list[str]]:
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark)), None)
    start = content[:2000]
    if encoding is None and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    notes = []
    try:
        text = content.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode(encoding or "utf-8-sig", errors="replace")
        damaged = text.count("\ufffd")
        # Text in a code page hardly ever makes valid UTF-8 characters by chance.
        if encoding or len(re.findall(r"[^\x00-\x7f]", text)) > 5 * damaged:
            notes.append(f"The file has {counted(damaged, 'damaged character')}, shown as \ufffd.")
        else:
            encoding = _code_page(content)
            text = content.decode(encoding, errors="replace")
            notes.append(f"The file is not UTF-8 and was read as {encoding}. Check any names with accents.")
    text = text.rstrip("\x1a\x00")
    if re.search(r"[\x00-\x08\x0e-\x19]", text):
        raise InputError(_NOT_A_TABLE)
    return text, notes


def _code_page(content: bytes) -> str:
    # Scattered accents are too little to detect a code page from; whole words in another script are enough.
    if not re.search(rb"[\x80-\xff]{4}", content):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(content).best()
    if best is None:
        raise InputError(_NOT_A_TABLE)
    return best.encoding


def _split(text: str, delimiter: str, *, strict: bool = False) -> Rows:
    def rows(strict: bool) -> Rows:
        lines = io.StringIO(text, newline=None)
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
        return [[cell.strip() for cell in row] for row in reader]

    try:
        return rows(strict)
    except csv.Error as error:
        # Text after a closing quote is harmless; an open quote swallows the rest of the file.
        if "expected after" not in str(error):
            raise
        return rows(False)


def _delimiter(sample: str) -> str:
    lines = sample.splitlines()[:300]
    filled = [line.strip() for line in lines if line.strip()]
    one_column = filled and not set(filled[0]) & set(_DELIMITERS)
    if one_column and all(re.fullmatch(r"[-+−]?[\d.]+(,\d+)?", line) for line in filled[1:]):
        return "\t"
    return max(_DELIMITERS, key=lambda delimiter: _tidiness("\n".join(lines), delimiter))


def _tidiness(sample: str, delimiter: str) -> tuple[float, float]:
    """How much of the text falls into clean values in rows of one width, and the share of such rows."""
    try:
        rows = [row for row in _split(sample, delimiter) if len(row) > 1]
    except csv.Error:
        rows = []
    if not rows:
        return 0, 0
    width, count = Counter(map(len, rows)).most_common(1)[0]
    cells = (cell for row in rows if len(row) == width for cell in row)
    return sum(len(cell) + 1 for cell in cells if LOOKS_LIKE_VALUE.fullmatch(cell)), count


def _workbook_cells(content: bytes, sheet: str | int | None) -> tuple[Rows, list[str], list[str]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = list(book.sheet_names)
        if isinstance(sheet, int):
            if not 0 <= sheet < len(names):
                raise InputError(f"There is no sheet {sheet}. Give a name, or a number below {len(names)}.")
            name = names[sheet]
        elif sheet is not None:
            name = find(sheet, names, "sheet")
        else:
            sizes = {each: book.get_sheet_by_name(each) for each in names}
            name = max(names, key=lambda each: sizes[each].height * sizes[each].width)
        cells = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    except CalamineError as error:
        raise InputError(_NOT_A_TABLE) from error
    guessed = sheet is None and len(names) > 1
    notes = [f"Read {quoted(name)}, the largest of the workbook's {len(names)} sheets."] if guessed else []
    rows = [[_text(cell) for cell in row] for row in cells]
    return rows, [name, *(other for other in names if other != name)], notes


def _text(cell: object) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # A fourth decimal keeps 1.234 from ever being taken for a thousand.
        return text + "0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text
    if isinstance(cell, datetime):
        return cell.isoformat(sep=" ")
    return cell.isoformat() if isinstance(cell, date) else str(cell).strip()
