"""What a click on a cell of the raw file means, as keywords of `read`."""

from typing import Any

from lagviz.reading.cells.kinds import kind_of
from lagviz.reading.score.choice import Attempt
from lagviz.storage.upload import Part

Marks = dict[str, Any]

NO_COLUMNS: Marks = {"time": None, "series": None, "value": None}
NO_MARKS: Marks = {**NO_COLUMNS, "across": None, "header": None, "first_row": None, "last_row": None}


def marked(part: Part, attempt: Attempt, pen: str, row: int, place: int) -> Marks:
    """The hints that change. `pen` is the keyword that is being set, and `place` counts columns from 0."""
    block = attempt.reading.block
    if pen == "header":
        return _header(part, row)
    if pen == "first_row":
        marks: Marks = {"first_row": row}
        if row > (part.hints.get("last_row") or row):
            marks["last_row"] = None
        if block.header and row <= block.header[-1]:
            marks |= {**NO_COLUMNS, "header": None}
        return marks
    if pen == "last_row":
        return {"last_row": row} if row >= block.first else {**NO_MARKS, "last_row": row}
    places = attempt.table.places if attempt.table else {}
    name = next((name for name, at in places.items() if at == place), None)
    return {} if name is None else _column(part, attempt, pen, name, in_header=row in block.header)


def with_columns(part: Part, role: str, columns: list[str]) -> Marks:
    """A column has one role, so any other role that was given it is guessed afresh."""
    others: Marks = {other: None for other in NO_COLUMNS if set(part.hints.get(other) or ()) & set(columns)}
    if part.layout and part.layout.across != "series" and role == "time":
        others["across"] = part.layout.across
    return others | {role: columns or (None if role == "value" else False)}


def _header(part: Part, row: int) -> Marks:
    """A row next to one that the user marked joins it, and a second click takes a row out."""
    given = part.hints.get("header") or []
    rows = set(given if isinstance(given, list) else [given])
    rows = rows ^ {row} if rows & {row - 1, row, row + 1} else {row}
    marks = {**NO_COLUMNS, "header": sorted(rows) if len(rows) > 1 else max(rows, default=0)}
    return marks | {
        name: None for name in ("first_row", "last_row") if (part.hints.get(name) or row + 1) <= row
    }


def _column(part: Part, attempt: Attempt, role: str, name: str, *, in_header: bool) -> Marks:
    layout, given = attempt.reading.layout, part.hints.get(role)
    across = layout.across if layout else part.hints.get("across")
    if role == "time" and in_header and kind_of(name) == "value":
        return {**NO_COLUMNS, "across": "times"}
    if role == "time" and across == "times":
        return {**NO_COLUMNS, "across": None, "time": [name]}
    if role == "value" and across not in (None, "series", "pairs"):
        return {**NO_COLUMNS, "across": "series", "value": [name]}
    used = list(getattr(layout, role, ()) if given is None else given or ())
    if name in used:
        return with_columns(part, role, [other for other in used if other != name])
    # The first click on a time or series column corrects a guess; after that, clicks add up.
    adds = given is not None or role == "value"
    return with_columns(part, role, [*used, name] if adds else [name])
