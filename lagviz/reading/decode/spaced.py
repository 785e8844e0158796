"""Text whose columns are parted by spaces."""

import re
from collections import Counter
from statistics import mode

import numpy as np

from lagviz.reading.cells.kinds import is_prose, kind_of
from lagviz.reading.decode.grid import Grid, Rows
from lagviz.reading.limits import check_cells

SPACES = " "
Spans = list[tuple[int, int]]

# In fixed columns, a minus sign or the stars of a gap can take the place of a space: 23.4-0.1.
_WORD = re.compile(
    r'"[^"]*"|-?[\d.]+(?=\*{3})|(?<![^\s\d])-?\d*\.\d+(?=-\d*\.\d)|(?<!\S)\d{4}(?=-\d+\.\d+(?:-|\s|$))|\S+'
)
_TOUCHING = re.compile(r'"|\d-\d*\.\d|\d\*{3}')
_SAMPLE_LINES = 300
_HEADING_LINES = 6
_MOST_WORDS_IN_HEADING = 3


def spaced_grid(text: str) -> Grid:
    """A line with too few cells is placed by where they stand, since a blank leaves no mark."""
    # Dots that lead the eye from a name to its values are spaces.
    lines = re.sub(r"\.{4,}", lambda dots: " " * len(dots[0]), text.expandtabs()).split("\n")
    check_cells(len(lines), len(lines[len(lines) // 2].split()))
    split = _wide_gaps if _has_spaces_in_cells(lines) else _words
    rows = [split(line) for line in lines]
    valued = [at for at, row in enumerate(rows) if _holds_values(row)]
    if not valued:
        return Grid(rows, delimiter=SPACES)
    width = _width(rows, valued)
    full = [at for at in valued if len(rows[at]) == width]
    spans = _spans([lines[at] for at in full[:: max(1, len(full) // _SAMPLE_LINES)]])
    unplaced = set()
    for at in (at for at in valued if len(rows[at]) < width):
        # The last year of a table may simply be unfinished.
        unfinished = at > full[-1] and len(rows[at][0]) == len(rows[full[-1]][0]) and "***" not in lines[at]
        if len(spans) == width and (placed := _placed(lines[at], spans)):
            rows[at] = placed
        elif not unfinished:
            unplaced.add(at + 1)
    if len(spans) == width:
        start = next((at for at in full if at + 1 in full[:_SAMPLE_LINES]), full[0])
        for at in range(max(0, start - _HEADING_LINES), start):
            if at not in valued[:_SAMPLE_LINES] and len(rows[at]) != width:
                rows[at] = _placed_headings(lines[at], spans) or rows[at]
    return Grid(rows, delimiter=SPACES, unplaced=frozenset(unplaced))


def _width(rows: Rows, valued: list[int]) -> int:
    usual = mode(len(rows[at]) for at in valued)

    def has_remark(row: list[str]) -> bool:
        return len(row) > usual and all(kind_of(cell) == "text" for cell in row[usual:])

    counts = Counter(len(rows[at]) for at in valued if not has_remark(rows[at]))
    return max(count for count, lines_with in counts.items() if lines_with >= min(2, max(counts.values())))


def _words(line: str) -> list[str]:
    words = [word.strip('"') for word in _WORD.findall(line)] if _TOUCHING.search(line) else line.split()
    if len(words) > 1 and words[0] in ("#", "%"):
        return [f"{words[0]} {words[1]}", *words[2:]]
    return words


def _wide_gaps(line: str) -> list[str]:
    return re.split(r"\s{2,}", line.strip())


def _has_spaces_in_cells(lines: list[str]) -> bool:
    sample = [line for line in lines[:_SAMPLE_LINES] if line.strip() and not line.startswith("#")]
    by_gaps, by_words = ({len(split(line)) for line in sample} for split in (_wide_gaps, _words))
    clean = all(kind_of(cell) != "text" for line in sample[1:] for cell in _wide_gaps(line)[-1:])
    return len(by_gaps) == 1 < min(by_gaps) and len(by_words) > 1 and clean


def _holds_values(row: list[str]) -> bool:
    if not row or row[0].startswith(("#", "%")):
        return False
    kinds = [kind_of(cell) for cell in row[:12]]
    return "value" in kinds and 2 * kinds.count("text") < len(kinds)


def _spans(lines: list[str]) -> Spans:
    """Where the columns stand. Each place counts twice, so that words that touch stay apart."""
    used = np.zeros(2 * max(map(len, lines)) + 2, dtype=int)
    for line in lines:
        for word in _WORD.finditer(line):
            used[2 * word.start() + 1 : 2 * word.end()] = 1
    return [
        (int(start) // 2, int(end + 1) // 2) for start, end in np.flatnonzero(np.diff(used)).reshape(-1, 2)
    ]


def _placed(line: str, spans: Spans) -> list[str] | None:
    """None unless each word stands under one column of its own, the first column among them."""
    row = [""] * len(spans)
    for word in _WORD.finditer(line):
        # A run of stars may cover several columns.
        if not word[0].strip("*"):
            continue
        under = [at for at, (start, end) in enumerate(spans) if word.start() < end and start < word.end()]
        if len(under) != 1 or row[under[0]] or not {word.start(), word.end()} & set(spans[under[0]]):
            return None
        row[under[0]] = word[0].strip('"')
    return row if row[0] else None


def _placed_headings(line: str, spans: Spans) -> list[str] | None:
    """Each word over the column that it is nearest to. None for prose, which has no wide gaps."""
    mark = line[: len(line) - len(line.lstrip("#%"))]
    line = " " * len(mark) + line[len(mark) :]
    if not re.search(r"\S {2,}\S|^ {4,}\S", line) or is_prose(line.split()):
        return None
    columns: Rows = [[] for _ in spans]
    for word in _WORD.finditer(line):
        overlaps = [min(end, word.end()) - max(start, word.start()) for start, end in spans]
        columns[overlaps.index(max(overlaps))].append(word[0].strip('"'))
    if max(map(len, columns)) > _MOST_WORDS_IN_HEADING:
        return None
    columns[0].insert(0, mark)
    return [" ".join(words).strip() for words in columns]
