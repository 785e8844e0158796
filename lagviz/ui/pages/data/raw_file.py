"""The file as it stands, coloured by how it was read. A click on a cell marks it."""

from functools import partial
from itertools import zip_longest

import pandas as pd
import streamlit as st

from lagviz.core.phrases import quoted
from lagviz.reading.apply.roles import cell_roles
from lagviz.reading.reading import Reading
from lagviz.reading.score.choice import Attempt
from lagviz.storage.upload import Part
from lagviz.ui.pages.data.marks import NO_MARKS, marked
from lagviz.ui.session import uploads
from lagviz.ui.session.tab import tab
from lagviz.ui.widgets.binding import bind
from lagviz.ui.widgets.plain_text import markdown

_ROWS, _COLUMNS = 150, 60
_ROWS_ABOVE, _ROWS_AT_END = 2, 6
_ROWS_IN_VIEW, _ROW_HEIGHT = 7, 26
_LONGEST_CELL = 200
# Each keyword's label, Streamlit's colour for it, and the same hue for its cells on a light or dark page.
_PENS = {
    "header": ("Header", "violet", "rgba(154, 93, 255, 0.25)"),
    "first_row": ("First row", "red", "rgba(255, 75, 75, 0.3)"),
    "last_row": ("Last row", "gray", "rgba(128, 132, 149, 0.4)"),
    "time": ("Times", "blue", "rgba(28, 131, 255, 0.2)"),
    "series": ("Series names", "orange", "rgba(255, 164, 33, 0.28)"),
    "value": ("Values", "green", "rgba(33, 195, 84, 0.16)"),
}
_HELP = (
    "Choose a mark, then click a cell. A second click takes a column or a header row out again. For "
    "times that run across, click one of them in the header. Grey text is not used."
)


def raw_file(part: Part, attempt: Attempt, *, in_doubt: bool) -> None:
    """It is folded away, unless the reading failed or is `in_doubt`."""
    reading = attempt.reading
    if not reading.grid.edges:
        return
    label = "The file, and how it was read"
    if not attempt.error and attempt.arranged and attempt.arranged.account:
        named = len(part.found().sheets) > 1 and reading.grid.name
        sheet = f"This is {quoted(reading.grid.name)}. " if named else ""
        label += f". :gray[{markdown(sheet + attempt.arranged.account.note)}]"
    opened = tab().unfolded
    if in_doubt:
        # It then stays open, also once a mark has settled the doubt.
        opened.setdefault(part.file.key, True)
    is_open = opened.get(part.file.key, False)
    bound = bind("file_shown", is_open, partial(opened.__setitem__, part.file.key), as_=None)
    with st.expander(label, icon=":material/table_view:", **bound):
        if is_open:
            _marking(part, attempt)


def _marking(part: Part, attempt: Attempt) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        pen = _pen()
        rows = _rows_shown(attempt.reading, _from_the_top(attempt.reading))
        if any(part.hints.get(name) is not None for name in NO_MARKS if name != "value"):
            st.button("Clear my marks", type="tertiary", on_click=uploads.set_hints, kwargs=NO_MARKS)
    _grid(part, attempt, rows, pen)


def _pen() -> str:
    def save(pen: str | None) -> None:
        tab().pen = pen or tab().pen

    st.segmented_control(
        "Click a cell to mark it as",
        list(_PENS),
        format_func=lambda pen: f":{_PENS[pen][1]}[■] {_PENS[pen][0]}",
        required=True,
        help=_HELP,
        **bind("pen", tab().pen, save, as_="default"),
    )
    return tab().pen


def _from_the_top(reading: Reading) -> bool:
    """Long titles and comments are folded away, so that the table is in view."""
    if (hidden := _top(reading) - 1) < _ROWS_ABOVE:
        return True
    shown = tab().unfolded.get("top", False)
    bound = bind("raw_from_top", shown, lambda on: tab().unfolded.update(top=on))
    st.toggle(f"Show the {hidden:,} rows above", help="Titles and comments, or another table.", **bound)
    return shown


def _top(reading: Reading) -> int:
    return max(1, min((*reading.block.header, reading.block.first)) - _ROWS_ABOVE)


def _rows_shown(reading: Reading, from_the_top: bool) -> list[int]:
    """The start of the table, its end, and the end of the file."""
    block, height, top = reading.block, reading.grid.height, _top(reading)
    spans = [
        range(1, min(top, _ROWS) + 1) if from_the_top else (),
        range(top, top + _ROWS_IN_VIEW // 2 + len(block.header)),
        range(block.first - _ROWS_ABOVE, block.first + _ROWS),
        range(block.last - _ROWS_ABOVE, block.last + _ROWS_AT_END),
        range(height - _ROWS_AT_END, height + 1),
    ]
    return sorted({row for span in spans for row in span if (1 if from_the_top else top) <= row <= height})


def _grid(part: Part, attempt: Attempt, rows: list[int], pen: str) -> None:
    block = attempt.reading.block
    texts = [
        [cell[:_LONGEST_CELL] for cell in attempt.reading.grid.as_written(row)[:_COLUMNS]] for row in rows
    ]
    cells = pd.DataFrame(dict(enumerate(zip_longest(*texts, fillvalue=""))), range(len(rows)), dtype=object)
    roles = cell_roles(attempt.reading, attempt.table, rows, cells.shape[1])
    letters = [_letters(place) for place in range(cells.shape[1])]
    cells.columns = roles.columns = pd.Index(letters)
    edges = {block.last: "last_row", block.first: "first_row", **dict.fromkeys(block.header, "header")}
    cells.insert(
        0, "Row", [f"{row}  {_PENS[edges[row]][0].lower()}" if row in edges else str(row) for row in rows]
    )
    roles = roles.reset_index(drop=True).assign(Row=[edges.get(row, "") for row in rows])[cells.columns]
    styles = roles.map(lambda role: f"background-color: {_PENS[role][2]}" if role else "color: #808495")
    styles["Row"] = styles["Row"].where(roles["Row"] != "", "")
    # A new key forgets the click, so that the same cell can be clicked again.
    key = f"raw_file_{tab().uses.setdefault('raw_file', 0) % 4}"

    def clicked() -> None:
        if picked := st.session_state[key].selection.cells:
            at, letter = picked[0]
            tab().uses["raw_file"] += 1
            place = letters.index(letter) if letter in letters else -1
            if marks := marked(part, attempt, pen, rows[at], place):
                uploads.set_hints(**marks)

    widths = {
        letter: st.column_config.TextColumn(width=_width(cells[letter], roles[letter])) for letter in letters
    }
    st.dataframe(
        cells.style.apply(lambda _: styles, axis=None),
        hide_index=True,
        row_height=_ROW_HEIGHT,
        height=_ROW_HEIGHT * min(len(rows), _ROWS_IN_VIEW) + 38,
        width="stretch",
        column_config={"Row": st.column_config.TextColumn(width=110, pinned=True), **widths},
        key=key,
        on_select=clicked,
        selection_mode="single-cell",
    )


def _width(texts: pd.Series, roles: pd.Series) -> int:
    """In pixels. A title above the table does not stretch its column."""
    inside = texts[roles != ""] if (roles != "").any() else texts
    return int(min(max(24 + 7.5 * inside.str.len().max(), 60), 240))


def _letters(place: int) -> str:
    """As in a spreadsheet."""
    return (chr(64 + place // 26) if place >= 26 else "") + chr(65 + place % 26)
