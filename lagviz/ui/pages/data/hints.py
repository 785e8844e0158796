"""How the visitor's files are read: every guess, with a control that overrules it."""

import streamlit as st

from lagviz.core.errors import InputError
from lagviz.reading.apply.parts_across import PARTS
from lagviz.reading.netcdf.variables import Variables
from lagviz.reading.score.choice import Choice
from lagviz.reading.tables.table import Table
from lagviz.storage.upload import Part, Upload
from lagviz.ui.pages.data.formats import format_controls
from lagviz.ui.pages.data.marks import with_columns
from lagviz.ui.pages.data.questions import is_in_doubt, questions, settling_controls
from lagviz.ui.pages.data.raw_file import raw_file
from lagviz.ui.session import uploads
from lagviz.ui.session.tab import Attempt
from lagviz.ui.widgets.binding import bind, bind_among, folded

_MOST_LISTED = 3
# The roles that the headings play in each layout.
_FIXED = {"times": ("time", "value"), **dict.fromkeys(PARTS, ("value",))}
_COLUMNS = {
    "time": (
        "Time column",
        "None: rows are steps",
        "One column, a date and a clock time, or year, month and day.",
    ),
    "series": (
        "Series column",
        "None: a column per series",
        "The column, or columns, that say which series a row belongs to.",
    ),
    "value": (
        "Value columns",
        "All with numbers",
        "The columns to keep. In a long table, each gives a series per name.",
    ),
}


def reading_controls(attempt: Attempt) -> None:
    upload = attempt.upload
    part = upload.parts[attempt.shown]
    try:
        choice = part.choice()
    except InputError:
        choice = None
    one_choice = isinstance(choice, Variables) and len(upload.parts) == 1
    with st.container(border=not one_choice, gap="xsmall"):
        if len(upload.parts) > 1:
            _file_picker(upload, attempt.shown)
        if isinstance(choice, Variables):
            _variable_picker(part, choice)
        else:
            _table_controls(part, choice)
        with st.container():
            if isinstance(choice, Choice) and not choice.best.error:
                questions(part, choice)
            settling_controls(attempt, part)
        if isinstance(choice, Choice):
            raw_file(part, choice.best, in_doubt=bool(attempt.problem) or is_in_doubt(choice))


def _file_picker(upload: Upload, shown: int) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "Settings of the file",
            format_func=upload.names.__getitem__,
            help="Each file is read in its own way, and then all are joined on time.",
            width=360,
            **bind_among("shown_file", range(len(upload.parts)), shown, uploads.show),
        )
        st.button("Leave this file out", type="tertiary", on_click=uploads.remove_shown)


def _table_controls(part: Part, choice: Choice | None) -> None:
    table = choice.best.table if choice else None
    *columns, more = st.columns([3, 3, 3, 1.6], vertical_alignment="bottom")
    for column, hint in zip(columns, _COLUMNS, strict=True):
        with column:
            _columns(part, table, hint)
    help = "Layout, rows, sheet, dates, time zone, numbers, gap codes and the text's form."
    with more, folded(st.popover, "More", width="stretch", help=help):
        format_controls(part, choice)


def _variable_picker(part: Part, variables: Variables) -> None:
    names = list(variables.layers)
    shown = next(iter(part.layout.value if part.layout else part.hints.get("value") or names))
    bound = bind_among(
        "variable", names, shown if shown in names else names[0], lambda name: uploads.set_hints(value=[name])
    )
    st.selectbox("Variable", help="Each of its cells becomes a series.", width=360, **bound)


def _columns(part: Part, table: Table | None, hint: str) -> None:
    (label, empty, help), given, layout = _COLUMNS[hint], part.hints.get(hint), part.layout
    names = [] if table is None else list(table.cells.columns)
    used = list(getattr(layout, hint, ()) if given is None else given or ())
    fixed = layout is not None and hint in _FIXED.get(layout.across, ())
    if fixed:
        empty = "Across the columns"
    elif hint == "value" and given is None and len(used) > _MOST_LISTED:
        used, empty = [], f"All {len(used):,} with numbers"

    def save(columns: list[str]) -> None:
        # Picking a time or series column corrects a guess; after that, picks add up.
        if hint != "value" and given is None:
            columns = [column for column in columns if column not in used] or columns
        uploads.set_hints(**with_columns(part, hint, columns))

    options = list(dict.fromkeys([*names, *used]))
    placeholder = "Not known yet" if layout is None and given is None else empty
    bound = bind(f"column_{hint}", used, save, options, as_="default")
    st.multiselect(label, options, placeholder=placeholder, help=help, disabled=fixed, wrap=True, **bound)
