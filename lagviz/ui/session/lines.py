"""The tab's analysis on the shelf: keeping it, turning to another, and letting it go."""

import threading
from dataclasses import replace
from pathlib import Path

import streamlit as st

from lagviz.core import cache, cluster
from lagviz.core.errors import InputError
from lagviz.examples.catalogue import EXAMPLES
from lagviz.storage.analysis import Analysis
from lagviz.storage.folder import Folder, Line, state_of
from lagviz.storage.shelf import Shelf
from lagviz.ui.session.launch import LAUNCH
from lagviz.ui.session.tab import analysis, tab, update

SHELVES: dict[Path | None, Shelf] = {}
_lock = threading.Lock()


def shelf() -> Shelf:
    with _lock:
        if LAUNCH.folder not in SHELVES:
            SHELVES[LAUNCH.folder] = Shelf(Folder(LAUNCH.folder) if LAUNCH.folder else None)
        return SHELVES[LAUNCH.folder]


@st.cache_resource(scope="session", on_release=lambda id: shelf().close(id), show_spinner=False)
def _connected(id: str) -> str:
    """Streamlit releases it when the tab is closed or refreshed."""
    return id


def keep() -> None:
    """Does nothing while the work stays as it was. An example is work only once something is changed."""
    here, work = tab(), analysis()
    _connected(here.id)
    line, example = here.line, work.origin.example
    if not line and example and work.recipe == EXAMPLES[example].recipe and not (work.settings or work.pins):
        return
    # Everyone passes through Data on the way to other work, so it is no place to return to.
    page = line.page if line and here.page == "data" else here.page
    is_same = line and here.kept is work and line.page == page
    if line and is_same and (here.keeping_problem or shelf().is_as_seen(here.owner, line)):
        shelf().attend(here.id, line)
        return
    here.line, problem = shelf().keep(here.owner, here.id, line, work, page)
    if line and line.id != here.line.id:
        here.notices.append("Another tab has used this analysis, so this one goes on with a copy.")
    if problem and problem != here.keeping_problem:
        here.notices.append(problem)
    here.kept, here.keeping_problem = work, problem
    if work.origin.upload:
        here.lines_by_files[work.origin.upload.files] = here.line.id


def start(new: Analysis) -> None:
    """The analysis that was open stays on the shelf. So does an equal one, which this then goes on with."""
    _turn_to(new, None)
    here, state = tab(), state_of(new)
    here.line = next((line for line in shelf().lines(here.owner)[0] if line.state == state), None)


def start_example(name: str) -> None:
    _turn_to(Analysis.of_example(name), None)


def reopen(id: str) -> bool:
    """Says whether it could."""
    try:
        line, found = shelf().open(tab().owner, id, tab().id)
    except InputError as error:
        tab().notices.append(str(error))
        return False
    _turn_to(found, line)
    tab().kept = analysis()
    return True


def delete(lines: list[Line]) -> None:
    here = tab()
    if shared := sum(not shelf().delete(here.owner, line, here.id) for line in lines):
        here.notices.append(
            f"Left as {'it is' if shared == 1 else 'they are'}: {shared} that another tab is using."
        )
    # There may now be room for what could not be kept.
    here.kept = None
    _drop_fits()


def start_afresh() -> None:
    here = tab()
    line, is_own = here.line, not analysis().origin.example
    here.opened = here.line = here.kept = here.attempt = here.removed_pin = None
    if line and not shelf().delete(here.owner, line, here.id):
        here.notices.append("Another tab is using that analysis, so it stays there.")
    if is_own:
        _drop_fits()


def _turn_to(new: Analysis, line: Line | None) -> None:
    here, lab = tab(), {}
    if here.opened:
        keep()
        if here.opened.pins and not line:
            here.notices.append("Your pins stay with the earlier analysis, which is on Data under Recent.")
        # The Lab does not depend on the data.
        lab = {name: value for name, value in here.opened.settings.items() if name.startswith("lab_")}
    here.notices += new.notes
    here.opened, here.line = replace(new, notes=()) if new.notes else new, line
    here.kept = here.attempt = here.removed_pin = here.keeping_problem = None
    if lab and not line:
        update(
            choices=replace(
                new.choices, **{name: each for name, each in lab.items() if name not in new.settings}
            )
        )


def _drop_fits() -> None:
    """All of them, as they are filed by their numbers and not by whose they are."""
    for each in (cache.FITS, cache.RESULTS, cache.FIGURES):
        each.clear()
    cluster.release_data()
