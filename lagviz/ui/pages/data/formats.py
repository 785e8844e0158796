"""The controls for the form of a file: its layout, rows, dates, numbers and text."""

from collections.abc import Callable
from functools import cache
from typing import Any
from zoneinfo import available_timezones

import streamlit as st

from lagviz.reading.score.choice import Choice
from lagviz.storage.upload import Part
from lagviz.ui.pages.data.marks import NO_COLUMNS, NO_MARKS
from lagviz.ui.session import uploads, workspace
from lagviz.ui.widgets.binding import bind, bind_among

_LAYOUTS = {
    "Each row is a time": "series",
    "Each column is a time": "times",
    "Years across, months down": "years",
    "Days across, hours down": "dates",
    "A year per row, months across": "months",
    "A month per row, days across": "days",
    "A day per row, hours across": "hours",
    "Tables side by side": "pairs",
}
_EPOCHS = {"Excel day numbers": "excel", "Unix time": "unix", "Plain numbers": "none"}
_DELIMITERS = {"Comma": ",", "Semicolon": ";", "Tab": "\t", "Bar": "|", "Spaces": " "}
_ENCODINGS = {
    **{"UTF-8": "utf-8", "UTF-16": "utf-16", "Western": "cp1252", "Central European": "cp1250"},
    **{"Cyrillic": "cp1251", "Greek": "cp1253", "Turkish": "cp1254", "Baltic": "cp1257", "Hebrew": "cp1255"},
    **{"Arabic": "cp1256", "Chinese (GB)": "gb18030", "Chinese (Big5)": "big5", "Japanese": "cp932"},
    **{"Korean": "cp949", "Thai": "cp874", "Mac": "mac_roman", "DOS": "cp850"},
}


def _pick(part: Part, hint: str, label: str, options: dict[str, Any], help: str, **also: Any) -> None:
    """`also` are hints that a change resets."""
    options = {"Not given" if hint == "zone" else "Detect": None} | options
    shown = next(name for name, value in options.items() if value == part.hints.get(hint))
    bound = bind_among(
        f"hint_{hint}", list(options), shown, lambda name: uploads.set_hints(**also, **{hint: options[name]})
    )
    st.selectbox(label, help=help, **bound)


def _date_order(part: Part) -> None:
    _pick(
        part,
        "dayfirst",
        "Date order",
        {"Day first": True, "Month first": False},
        "Whether 01/02/2024 is 1 February or 2 January.",
    )


def _decimal_mark(part: Part) -> None:
    _pick(
        part,
        "decimal",
        "Decimal mark",
        {"Point": ".", "Comma": ","},
        "Whether 1,234 is about one or over a thousand.",
    )


def asked_control() -> Callable[[Part], None] | None:
    """The control that the message on screen asks for, which then stands in the open."""
    problem = uploads.latest().problem or ""
    if "(dayfirst=" in problem:
        return _date_order
    if "(decimal=" in problem:
        return _decimal_mark
    return None


def format_controls(part: Part, choice: Choice | None) -> None:
    first, second, third = st.columns(3, width=640)
    with first:
        _pick(part, "across", "Layout", _LAYOUTS, "Which way the times run.", **NO_COLUMNS)
        _pick(
            part,
            "delimiter",
            "Separator",
            _DELIMITERS,
            "What parts the columns of a text file.",
            **NO_COLUMNS,
        )
        sheets = sorted(part.found().sheets) if choice else []
        if len(sheets) > 1 or part.hints.get("sheet"):
            named = dict.fromkeys(sheets or [part.hints["sheet"]])
            _pick(
                part,
                "sheet",
                "Sheet",
                {f"“{name}”": name for name in named},
                "A sheet, or a file in a zip. Detect takes the one that reads best.",
                **NO_MARKS,
            )
    with second:
        if asked_control() is not _date_order:
            _date_order(part)
        _pick(part, "epoch", "Numbers as times", _EPOCHS, "What a time such as 45322 or 1706659200 means.")
        _pick(
            part,
            "encoding",
            "Letters",
            _ENCODINGS,
            "The text's encoding. Change it if names look wrong.",
            **NO_COLUMNS,
        )
    with third:
        if asked_control() is not _decimal_mark:
            _decimal_mark(part)
        st.text_input(
            "Gap codes",
            placeholder="Detect",
            help="Values that mark a gap, such as -999, with spaces between them. They replace any that "
            "were detected.",
            **bind(
                "hint_missing",
                " ".join(part.hints.get("missing") or ()),
                lambda text: uploads.set_hints(missing=text.split() or None),
            ),
        )
        if not zone_is_asked(part):
            zone_picker(part)
    if choice:
        _row_numbers(part, choice.best.reading.grid.height)


def _row_numbers(part: Part, height: int) -> None:
    """The marks, for the keyboard and for rows that are far down."""
    header = part.hints.get("header")
    fields = {
        "header": (
            "Header row",
            header[0] if isinstance(header, list) else header,
            "The row with the names; 0 for none.",
        ),
        "first_row": ("First row", part.hints.get("first_row"), "The first row of values."),
        "last_row": ("Last row", part.hints.get("last_row"), "The last row of values."),
    }
    for column, (hint, (label, row, help)) in zip(st.columns(3, width=640), fields.items(), strict=True):

        def save(number: int | None, hint: str = hint) -> None:
            uploads.set_hints(**(NO_COLUMNS if hint == "header" else {}) | {hint: number})

        bound = bind(f"hint_{hint}", row and min(row, height), save, height, as_=None)
        column.number_input(
            label, int(hint != "header"), max(height, 1), None, placeholder="Detect", help=help, **bound
        )


def zone_picker(part: Part) -> None:
    zones = {name.replace("_", " "): name for name in _zone_names()}
    if (given := part.hints.get("zone")) and given not in zones.values():
        zones[given] = given
    _pick(part, "zone", "Time zone", zones, "Of local times that have no offset from UTC. Type to search.")


@cache
def _zone_names() -> list[str]:
    return [
        "UTC",
        *sorted(name for name in available_timezones() if "/" in name and not name.startswith("Etc")),
    ]


def zone_is_asked(part: Part) -> bool:
    if part.hints.get("zone") or "(zone=" in (uploads.latest().problem or ""):
        return True
    asked = uploads.latest().opened and any("(zone=" in note for note in workspace.source().notes)
    return asked and part.arranged().offset is None
