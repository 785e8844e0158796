"""Choosing the data: an example, files or pasted text."""

from collections.abc import Callable

import streamlit as st

from lagviz.examples.catalogue import EXAMPLES
from lagviz.ui import display, uploads, workspace
from lagviz.ui.choices import bind, folded
from lagviz.ui.pages.data.hints import reading_controls
from lagviz.ui.plain_text import markdown
from lagviz.ui.uploads import File, Upload


def choose_data() -> None:
    upload, source = uploads.latest(), workspace.source()
    example, data, sites, other = st.columns([3.6, 2, 2.2, 1.8], vertical_alignment="bottom")
    with example:
        _data_set_picker()
    with data:
        _uploader(
            "data",
            "Your data",
            uploads.add_data,
            "CSV or other text, a workbook, Parquet, JSON or NetCDF, also in a zip or gzip; up to 200 MB. "
            "The layout is detected. Several files are joined on time. A saved .lagviz file opens here too.",
        )
    with sites:
        _uploader(
            "sites",
            "Your sites (optional)",
            uploads.add_sites,
            "A row per series with its name, coordinates, and any attributes such as population. Or "
            "GeoJSON, GeoPackage or a zipped shapefile.",
        )
    with other:
        _other_ways_in(upload)
    show_problem()
    if not upload.problem and upload.sites and not upload.parts:
        st.info(markdown(f"{upload.sites.name} is waiting for its data file."))
    if source.about:
        display.caption(source.about)
    if upload.parts and (upload.problem or source.upload):
        reading_controls(upload)


def show_problem() -> None:
    upload = uploads.latest()
    if upload.problem:
        st.error(
            display.message(
                f"{upload.problem} The data in use is unchanged." if not upload.opened else upload.problem
            )
        )
        st.button("Dismiss", on_click=uploads.discard)


def saved_file_uploader() -> None:
    _uploader(
        "saved",
        "Open a saved analysis",
        uploads.add_analysis,
        "A .lagviz file. Your current data is set aside.",
    )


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


def _uploader(kind: str, label: str, add: Callable[[list[File]], None], help: str) -> None:
    # A new key empties the widget: the files are ours from here on, and outlive the page.
    key = f"upload_{kind}_{st.session_state.get(f'uploads_of_{kind}', 0)}"

    def received() -> None:
        if given := st.session_state[key]:
            add(
                [File(file.name, file.getvalue()) for file in (given if isinstance(given, list) else [given])]
            )
            st.session_state[f"uploads_of_{kind}"] = st.session_state.get(f"uploads_of_{kind}", 0) + 1

    st.file_uploader(
        label, accept_multiple_files=kind in ("data", "more"), key=key, help=help, on_change=received
    )


def _other_ways_in(upload: Upload) -> None:
    with folded(st.popover, "Paste or join", width="stretch"):
        with st.form("paste", clear_on_submit=True, border=False, width=460):
            st.text_area(
                "Paste a table",
                key="pasted",
                placeholder="Cells copied from a spreadsheet, or any text table",
            )
            st.form_submit_button("Open it", on_click=_open_pasted)
        if upload.opened:
            _uploader("more", "Join more files to this data", uploads.join_data, "They are matched on time.")


def _open_pasted() -> None:
    if (text := st.session_state["pasted"]).strip():
        uploads.add_data([File(uploads.PASTED, text.encode(errors="replace"))])
