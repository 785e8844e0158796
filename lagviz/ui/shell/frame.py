"""Navigation, and what surrounds every page."""

from pathlib import Path

import streamlit as st

from lagviz.core.app_files import APP_ROOT, ASSETS
from lagviz.core.errors import InputError
from lagviz.data.recipe import Recipe
from lagviz.ui.session import lines, workspace
from lagviz.ui.session.tab import Shown, go_to, tab
from lagviz.ui.shell import address, ahead, tour
from lagviz.ui.shell.pages import HOME, PAGES, Page
from lagviz.ui.streamlit_internals import asset
from lagviz.ui.widgets import browser, display, question, remedies, saving
from lagviz.ui.widgets.plain_text import markdown

_UNBROKEN_HYPHEN = "\u2011"


def run() -> None:
    with ahead.page_running():
        script = _navigation()
        page = PAGES[script.url_path or HOME.name]
        _begin(page)
        _surround(page)
        tab().is_framed = True
        try:
            script.run()
        except InputError as error:
            st.error(display.message(error))
            remedies.offer_way_forward()
    ahead.work_ahead(ahead.tasks_after(page))


def enter() -> None:
    """Every page starts here. On a cold server Streamlit runs a linked page without app.py."""
    was_framed, tab().is_framed = tab().is_framed, False
    if not was_framed:
        _navigation()
        st.rerun()


def _navigation() -> st.Page:
    st.set_page_config(page_icon=str(ASSETS / "icon.svg"), layout="wide", initial_sidebar_state=220)
    groups: dict[str, list[st.Page]] = {}
    for name, page in PAGES.items():
        # No icons: the browser would fetch a page's icon from the web for its tab.
        script = st.Page(
            _file_of(name), title=page.title, url_path="home" if page is HOME else name, default=page is HOME
        )
        groups.setdefault(page.group, []).append(script)
    # The default page answers only to the bare address, so its name needs a page of its own.
    home = groups[HOME.group][0]
    to_home = st.Page(lambda: st.switch_page(home), title="Home", url_path=HOME.name, visibility="hidden")
    groups[HOME.group].append(to_home)
    return st.navigation(groups, expanded=True)


def _file_of(page: str) -> Path:
    return APP_ROOT / "pages" / f"{page}.py"


def _begin(page: Page) -> None:
    here = tab()
    st.set_page_config(f"{page.title} · lagviz")
    st.logo(str(ASSETS / "logo.svg"), icon_image=str(ASSETS / "icon.svg"), size="large")
    st.html(f"<style>{asset('style.css')}</style>")
    if here.page != page.name:
        here.on_gesture.clear()
    here.page, here.takes = page.name, page.takes
    early = st.container(key="early").empty()
    if not here.runs:
        # The browser fetches Plotly on meeting its first chart, and can do that while the data is read.
        early.plotly_chart({"data": [{"type": "scatter"}]}, height=10)
        address.follow()
        early.empty()
    here.runs += 1
    wanted, here.go_to = here.go_to, None
    if wanted in PAGES and wanted != page.name:
        st.switch_page(_file_of(wanted))
    tour.follow(page)
    lines.keep()
    address.update()


def _surround(page: Page) -> None:
    _sidebar()
    _toolbar(page)
    tour.banner(page)
    st.title(page.title, anchor=False)
    recipe = {"data": Recipe(), "lab": None}.get(page.name, workspace.page_recipe())
    # One place for every bar, which floats: a bar that moved the controls would take the keyboard from them.
    tab().shown = shown = Shown(
        page.title, recipe=recipe, progress_place=st.container(key="progress").empty()
    )
    # There on every page, or the finding would take over the last page's question until it is drawn.
    with st.container():
        if page.asks:
            question.bar()
    shown.finding_place = st.container(key="finding")


def _toolbar(page: Page) -> None:
    here = tab()
    with st.container(key="toolbar", horizontal=True, vertical_alignment="center", width="content"):
        browser.connect()
        while here.notices:
            st.toast(markdown(here.notices[0]), duration="infinite")
            del here.notices[0]
        if here.presenting:
            _presenter_buttons(page)
            return
        st.button("Tour", type="tertiary", icon=":material/explore:", on_click=tour.start)
        help = "Large type and figures, for a projector."
        st.button(
            "Present",
            help=help,
            on_click=_present,
            args=(True,),
            type="tertiary",
            icon=":material/co_present:",
        )
        saving.save_button("Save", "save", type="tertiary")


def _presenter_buttons(page: Page) -> None:
    st.html(f"<style>{asset('presenting.css')}</style>")
    names = list(PAGES)
    at = names.index(page.name)
    for label, icon, to in (("Previous", "chevron_left", at - 1), ("Next", "chevron_right", at + 1)):
        st.button(
            label,
            key=f"present_{label.lower()}",
            type="tertiary",
            icon=f":material/{icon}:",
            disabled=not 0 <= to < len(names),
            on_click=go_to,
            args=(names[to % len(names)],),
        )
    st.toggle("Controls", key="present_controls")
    st.button(
        "Exit", key="present_exit", type="tertiary", icon=":material/close:", on_click=_present, args=(False,)
    )


def _present(on: bool) -> None:
    tab().presenting = on


def _sidebar() -> None:
    summary = "A step on the Prepare page fails"
    if not workspace.fault():
        summary = workspace.remember("extent", lambda: workspace.ready().extent)
    title = workspace.origin().title
    st.sidebar.caption(f"**{markdown(title)}**  \n{markdown(summary.replace('-', _UNBROKEN_HYPHEN))}.")
