"""Navigation, the sidebar, and what surrounds every page."""

import os
from pathlib import Path

import streamlit as st

from lagviz.core.app_files import APP_ROOT, ASSETS
from lagviz.core.errors import InputError
from lagviz.data.descriptions import extent
from lagviz.project.analysis_file import is_analysis
from lagviz.ui import (
    address,
    browser,
    display,
    idle,
    kept_work,
    launch,
    next_pages,
    presentation,
    remedies,
    saved_analysis,
    tour,
    uploads,
    variable_choice,
    visits,
    workspace,
)
from lagviz.ui.binding import note_page
from lagviz.ui.plain_text import markdown
from lagviz.ui.streamlit_internals import asset

_HOME = "data"
_NOT_HERE = (
    "This address belongs to data that is not here: it is kept for one browser only, and until the app "
    "stops. Upload it again, or open a saved analysis."
)
_KEPT_ON_DISK = "The work of this address is not open. Look for it among the recent analyses, on Data."
_UNBROKEN_HYPHEN = "\u2011"
# No icons: the browser would fetch a page's icon from the web for its tab.
_PAGES = {
    "Main path": ["data", "drivers", "forecast", "report"],
    "Look closer": ["prepare", "correlations", "lead_and_lag"],
    "Specialist": [
        "lag_regression",
        "selection",
        "network",
        "error_map",
        "forgetting",
        "irregular_sampling",
        "fields",
        "lab",
    ],
}


def run() -> None:
    with idle.page_running():
        name = _run_page()
    idle.work_ahead(next_pages.tasks_after(name))


def _run_page() -> str:
    """Returns its name."""
    page, state = _navigation(), st.session_state
    name = page.url_path or _HOME
    st.set_page_config(f"{page.title} · lagviz")
    st.logo(str(ASSETS / "logo.svg"), icon_image=str(ASSETS / "icon.svg"), size="large")
    st.html(f"<style>{asset('style.css')}</style>")
    note_page(page.title)
    early = st.container(key="early").empty()
    if not state.get("begun"):
        # The browser fetches Plotly on meeting its first chart, and can do that while the data is read.
        early.plotly_chart({"data": [{"type": "scatter"}]}, height=10)
        _begin_visit()
        early.empty()
    if (wanted := state.pop("go_to", name)) != name:
        st.switch_page(_file_of(wanted))
    variable_choice.sidebar_control(name)
    _sidebar()
    kept_work.keep(name)
    visits.keep()
    address.update()
    _toolbar(name)
    tour.banner(name)
    state["in_shell"] = True
    try:
        page.run()
    except InputError as error:
        st.error(display.message(error))
        remedies.offer_way_forward()
    return name


def enter() -> None:
    """Every page starts here. On a cold server Streamlit runs a linked page without app.py."""
    if not st.session_state.pop("in_shell", False):
        _navigation()
        st.rerun()


def _navigation() -> st.Page:
    def page(name: str) -> st.Page:
        path, title = _file_of(name), name.replace("_", " ").capitalize()
        return st.Page(path, title=title, url_path="home" if name == _HOME else name, default=name == _HOME)

    st.set_page_config(page_icon=str(ASSETS / "icon.svg"), layout="wide", initial_sidebar_state=220)
    groups = {group: [page(name) for name in names] for group, names in _PAGES.items()}
    main_path = next(iter(groups.values()))
    home = main_path[0]
    # The default page answers only to the bare address, so its file name needs a page of its own.
    main_path.append(st.Page(lambda: st.switch_page(home), title="Home", url_path=_HOME, visibility="hidden"))
    return st.navigation(groups, expanded=True)


def _file_of(page: str) -> Path:
    return APP_ROOT / "pages" / f"{page}.py"


def _begin_visit() -> None:
    # Before anything is computed, so that the kept fits are found.
    launch.store()
    resumed, exact = visits.resume(st.query_params.get("tab"))
    if not resumed:
        _open_given_files()
    notices = [*st.session_state.get("notices", []), *address.follow()]
    if "tab" in st.query_params and "example" not in st.query_params and not exact:
        notices.append(_KEPT_ON_DISK if kept_work.recent()[0] else _NOT_HERE)
    # Last, as Streamlit may break a run off at any point.
    st.session_state.update(notices=notices, begun=True)


def _open_given_files() -> None:
    data, sites = _given(launch.DATA_VARIABLE), _given(launch.SITES_VARIABLE)
    if data and is_analysis(data.name, data.content):
        uploads.add_analysis([data])
    elif data:
        uploads.attempt(uploads.Upload((uploads.new_part(data),), sites))


def read_given_files() -> None:
    """Into the caches, before any visit."""
    launch.store()
    data = _given(launch.DATA_VARIABLE)
    if data and not is_analysis(data.name, data.content):
        uploads.new_part(data)


def _given(variable: str) -> uploads.File | None:
    path = Path(os.environ.get(variable, ""))
    return uploads.File(path.name, path.read_bytes()) if path.is_file() else None


def _toolbar(page: str) -> None:
    with st.container(key="toolbar", horizontal=True, vertical_alignment="center", width="content"):
        browser.connect(visits.cookie(), measure=presentation.is_on())
        for notice in st.session_state.pop("notices", []):
            st.toast(markdown(notice), duration="infinite")
        if presentation.is_on():
            presentation.bar([name for names in _PAGES.values() for name in names], page)
            return
        st.button("Tour", type="tertiary", icon=":material/explore:", on_click=tour.start)
        st.button(
            "Present",
            type="tertiary",
            icon=":material/co_present:",
            on_click=presentation.switch,
            args=(True,),
            help="Large type and figures, for a projector.",
        )
        saved_analysis.save_button("Save", "save", type="tertiary")


def _sidebar() -> None:
    source = workspace.source()
    try:
        summary = extent(workspace.ready())
    except InputError:
        summary = "A step on the Prepare page fails"
    st.sidebar.caption(f"**{markdown(source.title)}**  \n{markdown(summary.replace('-', _UNBROKEN_HYPHEN))}.")
