"""Choosing the data: an example, or files and how to read them."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from lagviz.data.table import Table
from lagviz.errors import InputError
from lagviz.examples import EXAMPLES
from lagviz.ui import display, uploads, workspace
from lagviz.ui.choices import bind, folded, optional_number
from lagviz.ui.escaping import markdown
from lagviz.ui.uploads import File, Upload

_MOST_LISTED = 3
_PREVIEW = (5, 30)


def choose_data() -> None:
    example, data, sites = st.columns([3, 3, 3])
    with example:
        _data_set_picker()
    with data:
        _uploader(
            "data",
            "Your data",
            uploads.add_data,
            "CSV or Excel. Wide: a column per series. Long: columns for time, series and value.",
        )
    with sites:
        _uploader(
            "sites",
            "Your sites (optional)",
            uploads.add_sites,
            "A row per series with its name, lat and lon, and any attributes such as population.",
        )
    upload, source = uploads.latest(), workspace.source()
    if upload.problem:
        st.error(
            display.message(
                f"{upload.problem} The data in use is unchanged." if upload.layout is None else upload.problem
            )
        )
        st.button("Dismiss", on_click=uploads.discard)
    elif upload.sites and not upload.data:
        st.info(markdown(f"{upload.sites.name} is waiting for its data file."))
    if source.about:
        display.caption(source.about)
    if upload.data and (upload.problem or source.upload):
        _reading_controls(upload, upload.data)


def _data_set_picker() -> None:
    own = {origin: f"Your file: {each.title}" for origin, each in workspace.own_sources().items()}
    titles = dict(sorted(own.items(), key=lambda entry: entry[1])) | {
        name: each.title for name, each in EXAMPLES.items()
    }
    titles.setdefault(workspace.source().origin, workspace.source().title)

    def choose(origin: str) -> None:
        (workspace.open_example if origin in EXAMPLES else workspace.take_back)(origin)

    st.selectbox(
        "Data set",
        list(titles),
        format_func=titles.__getitem__,
        help="A built-in example, or one of your last few files, which keep their settings.",
        **bind("data_set", workspace.source().origin, choose, titles),
    )


def _uploader(kind: str, label: str, add: Callable[[File], None], help: str) -> None:
    # A new key empties the widget: the file is ours from here on, and outlives the page.
    key = f"upload_{kind}_{st.session_state.get(f'uploads_of_{kind}', 0)}"

    def received() -> None:
        if file := st.session_state[key]:
            add(File(file.name, file.getvalue()))
            st.session_state[f"uploads_of_{kind}"] = st.session_state.get(f"uploads_of_{kind}", 0) + 1

    st.file_uploader(label, key=key, help=help, on_change=received)


def _reading_controls(upload: Upload, file: File) -> None:
    try:
        table = file.table(upload.hints.get("sheet"))
    except InputError:
        if upload.hints.get("sheet"):
            st.button("Back to the largest sheet", on_click=lambda: uploads.set_hints(sheet=None))
        return
    with st.container(border=True):
        time, series, value, more = st.columns([3, 3, 3, 1.6], vertical_alignment="bottom")
        with time:
            _columns(
                upload,
                table,
                "time",
                "Time column",
                "None: rows are steps",
                "One column, a date and a clock time, or year, month and day.",
            )
        with series:
            _columns(
                upload,
                table,
                "series",
                "Series column",
                "None: a column per series",
                "In a long table, the column that says which series a row belongs to.",
            )
        with value:
            _columns(
                upload,
                table,
                "value",
                "Value columns",
                "All with numbers",
                "The value column of a long table, or the columns to keep of a wide one.",
            )
        with (
            more,
            folded(
                st.popover,
                "More",
                width="stretch",
                help="Sheet, date order, decimal mark, gap codes, and the file's first rows.",
            ),
        ):
            _format_controls(upload, table)
        if upload.sites and not upload.problem:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.caption(markdown(f"Sites: {upload.sites.name}"), width="content")
                st.button("Remove", type="tertiary", on_click=uploads.add_sites, args=(None,))


def _columns(upload: Upload, table: Table, hint: str, label: str, empty: str, help: str) -> None:
    given = upload.hints.get(hint)
    used = list(getattr(upload.layout, hint, ()) if given is None else given or ())
    if hint == "value" and given is None and len(used) > _MOST_LISTED:
        used, empty = [], f"All {len(used):,} with numbers"

    def save(columns: list[str]) -> None:
        added = [column for column in columns if column not in used]
        wide_values = hint == "value" and not (upload.layout and upload.layout.series)
        # Picking a column corrects a guess, and a long table takes one value column.
        if added and not wide_values and (given is None or hint == "value"):
            columns = added
        # A column has one role, so any other role that was given it is guessed afresh.
        others = {
            role: None
            for role in ("time", "series", "value")
            if set(upload.hints.get(role) or ()) & set(columns)
        }
        uploads.set_hints(**others | {hint: columns or (None if hint == "value" else False)})

    names = list(table.cells.columns)
    placeholder = "Not known yet" if upload.layout is None and given is None else empty
    st.multiselect(
        label, names, placeholder=placeholder, help=help, **bind(f"column_{hint}", used, save, names)
    )


def _format_controls(upload: Upload, table: Table) -> None:
    def bound(
        hint: str, shown: object, read: Callable[[Any], object] = lambda value: value
    ) -> dict[str, Any]:
        return bind(f"hint_{hint}", shown, lambda value: uploads.set_hints(**{hint: read(value)}))

    def pick(hint: str, label: str, options: dict[str, object], help: str) -> None:
        shown = next(name for name, value in options.items() if value == upload.hints.get(hint))
        st.segmented_control(
            label, list(options), required=True, help=help, **bound(hint, shown, options.get)
        )

    if len(table.sheets) > 1:

        def open_sheet(sheet: str) -> None:
            uploads.set_hints(sheet=sheet, time=None, series=None, value=None)

        sheets = sorted(table.sheets)
        st.selectbox(
            "Sheet",
            sheets,
            help="The sheet to read.",
            **bind("hint_sheet", table.sheets[0], open_sheet, sheets),
        )
    pick(
        "dayfirst",
        "Date order",
        {"Detect": None, "Day first": True, "Month first": False},
        "Whether 01/02/2024 is 1 February or 2 January.",
    )
    pick(
        "decimal",
        "Decimal mark",
        {"Detect": None, "Point": ".", "Comma": ","},
        "Whether 1,234 is about one or over a thousand.",
    )
    st.text_input(
        "Gap codes",
        placeholder="-999",
        help="Values that mark a gap, with spaces between them.",
        **bound("missing", " ".join(upload.hints.get("missing") or ()), lambda text: text.split() or None),
    )
    if upload.sites:
        optional_number(
            "hint_crs",
            upload.hints.get("crs"),
            lambda code: uploads.set_hints(crs=code),
            "Coordinate system",
            "The EPSG code of the sites' x and y, such as 28992.",
            min_value=1,
            format="%d",
            placeholder="Degrees",
        )
    st.dataframe(table.cells.iloc[: _PREVIEW[0], : _PREVIEW[1]], width=520)
