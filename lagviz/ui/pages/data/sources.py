"""Choosing the data: an example, files or pasted text."""

import streamlit as st

from lagviz.examples.catalogue import EXAMPLES
from lagviz.storage.folder import Line
from lagviz.storage.upload import PASTED, File
from lagviz.ui.pages.data.hints import reading_controls
from lagviz.ui.pages.data.recent import named_lines, recent_analyses
from lagviz.ui.session import lines, uploads, workspace
from lagviz.ui.session.tab import Attempt, go_to, tab
from lagviz.ui.widgets import display
from lagviz.ui.widgets.binding import bind_among, folded
from lagviz.ui.widgets.plain_text import markdown
from lagviz.ui.widgets.upload_controls import show_problem, uploader

# Each with its example, and the page that answers it.
_QUESTIONS = {
    "Does rain lead flow?": ("rivers", "drivers"),
    "Which plants warn first?": ("wastewater", "lead_and_lag"),
    "Do old sales mislead?": ("drift", "forgetting"),
    "Is El Niño coming?": ("sea", "fields"),
}


def choose_data() -> None:
    attempt, origin = uploads.latest(), workspace.origin()
    upload, (own, notes) = attempt.upload, named_lines()
    example, data, sites, other = st.columns([3.6, 1.9, 2.2, 2.1], vertical_alignment="bottom")
    with example:
        _data_set_picker(own)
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
            "Your sites",
            uploads.add_sites,
            "Optional. A row per series with its name, coordinates, and any attributes such as population. "
            "Or GeoJSON, GeoPackage or a zipped shapefile.",
        )
    with other:
        _other_ways_in(attempt)
    recent_analyses(own, notes)
    show_problem()
    if not attempt.problem and upload.sites and not upload.parts:
        st.info(markdown(f"{upload.sites.name} is waiting for its data file."))
    if origin.about:
        display.caption(origin.about)
    if upload.parts and (attempt.problem or origin.upload):
        reading_controls(attempt)


def _data_set_picker(own: dict[Line, str]) -> None:
    titles = {line.id: f"Yours: {name}" for line, name in own.items()} | {
        name: each.title for name, each in EXAMPLES.items()
    }
    line = tab().line
    shown = line.id if line else str(workspace.origin().example)
    titles.setdefault(shown, workspace.origin().title)

    def choose(chosen: str) -> None:
        (lines.start_example if chosen in EXAMPLES else lines.reopen)(chosen)

    st.selectbox(
        "Data set",
        format_func=titles.__getitem__,
        help="One of your analyses, each with its own settings and pins; or a built-in example.",
        **bind_among("data_set", list(titles), shown, choose),
    )


def example_questions() -> None:
    def answer(example: str, page: str) -> None:
        lines.start_example(example)
        go_to(page)

    with st.container(horizontal=True, vertical_alignment="center", key="examples", gap="xsmall"):
        st.caption("Examples", width="content")
        for asked, opened in _QUESTIONS.items():
            st.button(asked, on_click=answer, args=opened)


def _other_ways_in(attempt: Attempt) -> None:
    with folded(st.popover, "Paste or join", width="stretch"):
        with st.form("paste", clear_on_submit=True, border=False, width=460):
            st.text_area(
                "Paste a table",
                key="pasted",
                placeholder="Cells copied from a spreadsheet, or any text table",
            )
            st.form_submit_button("Open it", on_click=_open_pasted)
        if attempt.opened:
            uploader("more", "Join more files to this data", uploads.join_data, "They are matched on time.")


def _open_pasted() -> None:
    if (text := st.session_state["pasted"]).strip():
        uploads.add_data([File(PASTED, text.encode(errors="replace"))])
