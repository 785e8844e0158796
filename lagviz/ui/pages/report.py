"""The pinned figures, to order, caption and export; and saving the analysis."""

from functools import partial

import streamlit as st

from lagviz.core.cache import RESULTS
from lagviz.core.phrases import counted
from lagviz.storage.analysis import Pin
from lagviz.storage.figure_json import thawed
from lagviz.storage.report import report_html
from lagviz.ui.pages.data.recent import where_it_is_kept
from lagviz.ui.session import lines, pins, uploads, workspace
from lagviz.ui.session.tab import analysis, choose, tab
from lagviz.ui.widgets import display, saving
from lagviz.ui.widgets.binding import bind
from lagviz.ui.widgets.plain_text import markdown
from lagviz.ui.widgets.upload_controls import show_problem, uploader


def show() -> None:
    pinned = analysis().pins
    display.finding(
        f"The report has {counted(len(pinned), 'figure')}." if pinned else "No figure is pinned yet."
    )
    _files(pinned)
    if not pinned:
        st.info(
            "Press **Pin** beside the title of any figure. It comes here as it is, with its page's finding "
            "and settings."
        )
    if tab().removed_pin:
        st.button(
            "Bring back the figure that was removed",
            type="tertiary",
            icon=":material/undo:",
            on_click=pins.bring_back,
        )
    for at, pin in enumerate(pinned):
        _pinned_figure(pin, at, len(pinned))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(where_it_is_kept(), width="stretch")
        with st.popover("Start afresh"):
            st.caption("Your other analyses stay, and so does this one if another tab has it open.")
            st.button("Delete this analysis and its pins", on_click=lines.start_afresh)


def _files(pinned: tuple[Pin, ...]) -> None:
    title = analysis().choices.report_title or workspace.origin().title
    naming, exporting, saved, opening = st.columns([3, 2.3, 2.5, 2.6], vertical_alignment="bottom")
    naming.text_input(
        "Title",
        help="The report's heading.",
        **bind("report_title", title, partial(choose, "report_title")),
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
    with_upload = workspace.origin().upload is not None and st.checkbox(
        "Also save the uploaded files, with the columns, rows and sheets that were not read",
        key=f"with_upload_{workspace.origin().key[:8]}",
        help="Whoever opens the analysis can then read them in another way, and sees all that is in them.",
    )
    with saved:
        saving.save_button("Save the analysis", "save_on_report", with_upload=with_upload, width="stretch")
    with opening:
        uploader(
            "saved",
            "Open a saved analysis",
            uploads.add_analysis,
            "A .lagviz file. Your current analysis stays on Data.",
        )
    show_problem()


def _pinned_figure(pin: Pin, at: int, count: int) -> None:
    key = f"{at}_{pin.key}"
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
        display.plot(RESULTS.remember(("pinned", pin.key), partial(thawed, pin.figure)), f"pinned_{key}")
        st.text_area(
            "Caption",
            placeholder="What should the reader see in it?",
            height="content",
            **bind(f"caption_{key}", pin.caption, partial(pins.set_caption, at)),
        )
        if pin.caption:
            st.container(key=f"spoken_{key}").text(pin.caption)
