"""Navigation, the sidebar, and what surrounds every page."""

import os
from pathlib import Path

import streamlit as st

from lagviz.data.describing import extent
from lagviz.errors import InputError
from lagviz.paths import APP_ROOT, ASSETS
from lagviz.ui import display, uploads, workspace
from lagviz.ui.escaping import markdown

# The command line hands its files to each new visit through these.
DATA_VARIABLE, SITES_VARIABLE = "LAGVIZ_DATA", "LAGVIZ_SITES"

_HOME = "data"
_PAGES = {
    "Data": {"data": ("Data", "table"), "prepare": ("Prepare", "tune")},
    "Explore": {"correlations": ("Correlations", "compare_arrows")},
    "Model": {
        "selection": ("Selection", "show_chart"),
        "network": ("Network", "hub"),
        "error_map": ("Error map", "map"),
        "forecast": ("Forecast", "trending_up"),
    },
}


def run() -> None:
    st.set_page_config(page_icon=str(ASSETS / "icon.svg"), layout="wide", initial_sidebar_state=210)
    st.logo(str(ASSETS / "logo.svg"), icon_image=str(ASSETS / "icon.svg"), size="large")
    st.html(ASSETS / "style.css")
    page = _navigation()
    st.set_page_config(page_title=f"{page.title} · lagviz")
    if "in_shell" not in st.session_state:
        st.session_state["in_shell"] = True
        _open_given_files()
    _sidebar()
    try:
        page.run()
    except InputError as error:
        st.error(display.message(error))


def enter() -> None:
    """Every page starts here. On a cold server Streamlit runs a linked page without app.py."""
    if "in_shell" not in st.session_state:
        _navigation()
        st.rerun()


def _navigation() -> st.Page:
    def page(name: str, title: str, icon: str) -> st.Page:
        path = APP_ROOT / "pages" / f"{name}.py"
        return st.Page(path, title=title, icon=f":material/{icon}:", url_path=name, default=name == _HOME)

    groups = {group: [page(name, *look) for name, look in pages.items()] for group, pages in _PAGES.items()}
    home = groups["Data"][0]
    # The default page answers only to the bare address.
    groups["Data"].append(
        st.Page(lambda: st.switch_page(home), title="Home", url_path=_HOME, visibility="hidden")
    )
    return st.navigation(groups)


def _open_given_files() -> None:
    def given(variable: str) -> uploads.File | None:
        path = Path(os.environ.get(variable, ""))
        return uploads.File(path.name, path.read_bytes()) if path.is_file() else None

    if data := given(DATA_VARIABLE):
        uploads.attempt(uploads.Upload(data, given(SITES_VARIABLE)))


def _sidebar() -> None:
    source = workspace.source()
    try:
        summary = extent(workspace.ready())
    except InputError:
        summary = "A step on the Prepare page fails"
    st.sidebar.caption(f"**{markdown(source.title)}**  \n{markdown(summary)}.")
