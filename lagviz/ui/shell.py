"""Navigation, the sidebar, and what surrounds every page."""

import os
from pathlib import Path

import streamlit as st

from lagviz.data.describing import extent
from lagviz.errors import InputError
from lagviz.paths import APP_ROOT, ASSETS
from lagviz.reading.sources import content_of
from lagviz.ui import choices, display, uploads, workspace
from lagviz.ui.escaping import markdown

# The command line hands its files to each new visit through these.
DATA_VARIABLE, SITES_VARIABLE = "LAGVIZ_DATA", "LAGVIZ_SITES"

_HOME = "data"
# No icons: the browser would fetch a page's icon from the web for its tab.
_PAGES = {
    "Data": ["data", "prepare"],
    "Explore": ["correlations", "lead_and_lag"],
    "Model": [
        "lag_regression",
        "selection",
        "network",
        "error_map",
        "forecast",
        "forgetting",
        "irregular_sampling",
        "fields",
    ],
    "Present": ["lab"],
}


def run() -> None:
    page = _navigation()
    st.set_page_config(f"{page.title} · lagviz")
    st.logo(str(ASSETS / "logo.svg"), icon_image=str(ASSETS / "icon.svg"), size="large")
    st.html(ASSETS / "style.css")
    choices.note_page(page.title)
    if "source" not in st.session_state:
        _open_given_files()
    _sidebar()
    st.session_state["in_shell"] = True
    try:
        page.run()
    except InputError as error:
        st.error(display.message(error))


def enter() -> None:
    """Every page starts here. On a cold server Streamlit runs a linked page without app.py."""
    if not st.session_state.pop("in_shell", False):
        _navigation()
        st.rerun()


def _navigation() -> st.Page:
    def page(name: str) -> st.Page:
        path, title = APP_ROOT / "pages" / f"{name}.py", name.replace("_", " ").capitalize()
        return st.Page(path, title=title, url_path="home" if name == _HOME else name, default=name == _HOME)

    st.set_page_config(page_icon=str(ASSETS / "icon.svg"), layout="wide", initial_sidebar_state=220)
    groups = {group: [page(name) for name in names] for group, names in _PAGES.items()}
    home = groups["Data"][0]
    # The default page answers only to the bare address, so its file name needs a page of its own.
    groups["Data"].append(
        st.Page(lambda: st.switch_page(home), title="Home", url_path=_HOME, visibility="hidden")
    )
    return st.navigation(groups, expanded=True)


def _open_given_files() -> None:
    def given(variable: str) -> uploads.File | None:
        path = Path(os.environ.get(variable, ""))
        return uploads.File(path.name, content_of(path)) if path.is_file() else None

    if data := given(DATA_VARIABLE):
        uploads.attempt(uploads.Upload((uploads.Part(data),), given(SITES_VARIABLE)))


def _sidebar() -> None:
    source = workspace.source()
    try:
        summary = extent(workspace.ready())
    except InputError:
        summary = "A step on the Prepare page fails"
    st.sidebar.caption(f"**{markdown(source.title)}**  \n{markdown(summary)}.")
