"""Choosing the data: an example, files or pasted text."""

import streamlit as st

from lagviz.examples.catalogue import EXAMPLES
from lagviz.ui import display, uploads, workspace
from lagviz.ui.binding import bind, folded
from lagviz.ui.pages.data.hints import reading_controls
from lagviz.ui.pages.data.recent import recent_analyses
from lagviz.ui.plain_text import markdown
from lagviz.ui.upload_controls import show_problem, uploader
from lagviz.ui.uploads import File, Upload


def choose_data() -> None:
    upload, source = uploads.latest(), workspace.source()
    example, data, sites, other = st.columns([3.6, 2, 2.2, 1.8], vertical_alignment="bottom")
    with example:
        _data_set_picker()
    with data:
        uploader(
            "data",
            "Your data",
            uploads.add_data,
            "CSV or other text, a workbook, Parquet, JSON or NetCDF, also in a zip or gzip; up to 200 MB. "
            "The layout is detected. Several files are joined on time. A saved .lagviz file opens here too.",
        )
    with sites:
        uploader(
            "sites",
            "Your sites (optional)",
            uploads.add_sites,
            "A row per series with its name, coordinates, and any attributes such as population. Or "
            "GeoJSON, GeoPackage or a zipped shapefile.",
        )
    with other:
        _other_ways_in(upload)
    recent_analyses()
    show_problem()
    if not upload.problem and upload.sites and not upload.parts:
        st.info(markdown(f"{upload.sites.name} is waiting for its data file."))
    if source.about:
        display.caption(source.about)
    if upload.parts and (upload.problem or source.upload):
        reading_controls(upload)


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
            uploader("more", "Join more files to this data", uploads.join_data, "They are matched on time.")


def _open_pasted() -> None:
    if (text := st.session_state["pasted"]).strip():
        uploads.add_data([File(uploads.PASTED, text.encode(errors="replace"))])
