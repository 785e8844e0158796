"""The pinned figures, to order, caption and export; and saving the analysis."""

from functools import partial

import streamlit as st

from lagviz.core.cache import RESULTS, digest
from lagviz.core.phrases import counted
from lagviz.project.analysis import Pin
from lagviz.project.figure_json import thawed
from lagviz.project.report import report_html
from lagviz.ui import choices, display, launch, pins, saved_analysis, uploads, visits, workspace
from lagviz.ui.binding import bind
from lagviz.ui.plain_text import markdown
from lagviz.ui.upload_controls import show_problem, uploader

_IN_MEMORY = (
    f"Your data, settings and pins stay in the app's memory for up to {visits.KEPT_HOURS} hours, for this "
    "browser alone, or until the app is stopped. Save the analysis to keep them."
)
_ON_DISK = "Your data, settings and pins are kept as you go, and Data offers them again after a restart."


def show() -> None:
    top = display.start_page("Report")
    pinned = pins.pins()
    display.finding(
        top, f"The report has {counted(len(pinned), 'figure')}." if pinned else "No figure is pinned yet."
    )
    _files(pinned)
    if not pinned:
        st.info(
            "Press **Pin** beside the title of any figure. It comes here as it is, with its page's finding "
            "and settings."
        )
    if "removed_pin" in st.session_state:
        st.button(
            "Bring back the figure that was removed",
            type="tertiary",
            icon=":material/undo:",
            on_click=pins.bring_back,
        )
    for at, pin in enumerate(pinned):
        _pinned_figure(pin, at, len(pinned))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(_ON_DISK if launch.store() else _IN_MEMORY, width="stretch")
        with st.popover("Start afresh"):
            st.button("Forget my data, settings and pins", on_click=visits.forget)


def _files(pinned: tuple[Pin, ...]) -> None:
    title = str(choices.get("report_title") or workspace.source().title)
    naming, exporting, saving, opening = st.columns([4, 2, 2, 2.4], vertical_alignment="bottom")
    naming.text_input(
        "Title",
        help="The report's heading.",
        **bind("report_title", title, partial(choices.put, "report_title")),
    )
    exporting.download_button(
        "Export the report",
        partial(report_html, title, pinned),
        "report.html",
        "text/html",
        key="export",
        help="One HTML file that works offline, with interactive figures, their findings and their settings.",
        type="primary",
        disabled=not pinned,
        on_click="ignore",
        width="stretch",
    )
    with saving:
        saved_analysis.save_button("Save the analysis", "save_on_report", width="stretch")
    with opening:
        uploader(
            "saved",
            "Open a saved analysis",
            uploads.add_analysis,
            "A .lagviz file. Your current data is set aside.",
        )
    show_problem()


def _pinned_figure(pin: Pin, at: int, count: int) -> None:
    key = f"{at}_{digest(pin.figure.encode())[:12]}"
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(f"**{at + 1}\\. {markdown(pin.title)}** · {markdown(pin.page)}", width="stretch")
            for label, icon, to in (("Up", "arrow_upward", at - 1), ("Down", "arrow_downward", at + 1)):
                stuck = not 0 <= to < count
                st.button(
                    label,
                    f"{label}_{key}",
                    type="tertiary",
                    icon=f":material/{icon}:",
                    disabled=stuck,
                    on_click=pins.move,
                    args=(at, to),
                )
            st.button(
                "Remove",
                f"remove_{key}",
                type="tertiary",
                icon=":material/close:",
                on_click=pins.remove,
                args=(pin,),
            )
        display.statement(pin.finding, bold=False)
        display.plot(RESULTS.remember(("pinned", pin.figure), partial(thawed, pin.figure)), f"pinned_{key}")
        st.text_area(
            "Caption",
            placeholder="What should the reader see in it?",
            height="content",
            **bind(f"caption_{key}", pin.caption, partial(pins.set_caption, at)),
        )
        if pin.caption:
            st.container(key=f"spoken_{key}").text(pin.caption)
