"""Whatever kind of file it is, as grids of cells. The content decides, never the name."""

import re
from dataclasses import dataclass

from lagviz.reading.decode.encodings import as_utf8
from lagviz.reading.decode.frames import parquet_grid
from lagviz.reading.decode.grid import Grid
from lagviz.reading.decode.markup import MARKUP_START, markup_grids
from lagviz.reading.decode.records import json_grids, parsed_json
from lagviz.reading.decode.sources import ZIP_START, Archive, Sheet, pick, without_gzip
from lagviz.reading.decode.text import text_grids
from lagviz.reading.decode.width import check_top_rows
from lagviz.reading.decode.workbooks import OLD_WORKBOOK_START, WORKBOOK_PARTS, sheet_grids

_NO_TABLE = re.compile(r"(?i)read.?me|licen[cs]e|metadat|\.(md|pdf|html?|png|jpg|docx?|xml)$")
_JSON_START = re.compile(rb'\s*(\[\s*[\[{]|\{\s*")')


@dataclass(frozen=True, eq=False)
class Grids:
    """The grids in which a file's table may stand, the likeliest first.

    `sheets` are all that can be named. If none was, the one to read is `guessed`.
    """

    grids: list[Grid]
    sheets: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    guessed: bool = False


def unpack(content: bytes, sheet: Sheet, notes: list[str]) -> tuple[bytes, list[str]]:
    """The file inside a gzip or zip; and a zip's names, with that file's first."""
    content = without_gzip(content)
    if not content.startswith(ZIP_START) or WORKBOOK_PARTS & set((archive := Archive(content)).sizes):
        return content, []
    sizes = {name: 0 if _NO_TABLE.search(name) else size for name, size in archive.sizes.items()}
    chosen = pick(sheet, sizes, "file", notes)
    return archive.read(chosen), [chosen, *(name for name in sizes if name != chosen)]


def decode(content: bytes, sheet: Sheet, encoding: str | None, delimiter: str | None) -> Grids:
    if content.startswith((ZIP_START, OLD_WORKBOOK_START)):
        return Grids(*sheet_grids(content, sheet))
    if content.startswith(b"PAR1") and 0 in content:
        return Grids([parquet_grid(content)])
    notes: list[str] = []
    text = as_utf8(content, notes, encoding)
    if MARKUP_START.match(text):
        grids, names = markup_grids(text, sheet)
    elif _JSON_START.match(text):
        grids, names = json_grids(parsed_json(text), sheet)
    else:
        return Grids(text_grids(text, delimiter), notes=tuple(notes))
    check_top_rows(grids[0].rows)
    return Grids(grids, names, tuple(notes))
