"""Keeping the visitor's work on disk, if this server does, and reopening it."""

from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import urlsplit

import streamlit as st

from lagviz.core.app_files import APP_ROOT
from lagviz.core.errors import InputError
from lagviz.data.recipe import Recipe
from lagviz.examples.catalogue import EXAMPLES
from lagviz.keeping.analyses import Recent, Work
from lagviz.keeping.store import Store
from lagviz.project.analysis import Analysis
from lagviz.ui import choices, pins, saved_analysis, uploads, workspace
from lagviz.ui.launch import is_loopback, store
from lagviz.ui.workspace import Source

_LOCAL_OWNER = "this machine"
_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-Ip")


@dataclass(frozen=True)
class _Kept:
    """The state of a piece of work that was last handed to the store, and its name there."""

    state: tuple[Any, ...]
    page: str
    name: str | None


def is_at_this_machine() -> bool:
    """Such a visitor needs no cookie, which would not outlast a day, and is told where the folder is."""
    headers, address = st.context.headers, st.context.ip_address
    hosts = [f"//{headers.get('Host', 'localhost')}", headers.get("Origin", "//localhost")]
    return (
        not any(name in headers for name in _PROXY_HEADERS)
        and all(is_loopback(urlsplit(host).hostname) for host in hosts)
        and (not isinstance(address, str) or is_loopback(address))
    )


def keep(page: str) -> None:
    """Does nothing while the work stays as it was."""
    if not (kept_in := store()):
        return
    _tell_once(kept_in)
    before, state = st.session_state.get("kept_as"), _state()
    # Everyone passes through Data on the way to other work, so it is no place to return to.
    page = before.page if before and page == "data" else page
    if before and (before.state, before.page) == (state, page):
        return
    if not before and workspace.source().origin in EXAMPLES and _is_untouched():
        return
    source, recipe, chosen, pinned = state
    work = Work(_as_analysis(source), _about(source), recipe, chosen, pinned, page)
    st.session_state["kept_as"] = _Kept(state, page, kept_in.keep(_owner(), work, before and before.name))


def recent() -> tuple[list[Recent], list[str]]:
    """The analyses that this visit does not hold, the latest first; and notes on anything skipped."""
    if not (kept_in := store()):
        return [], []
    found, notes = kept_in.analyses.recent(_owner())
    held = {*_open_names(), *kept_in.being_replaced()}
    return [each for each in found if each.name not in held], [*notes, *kept_in.notes]


def problem() -> str | None:
    kept_in = store()
    return kept_in.problems.get(_owner()) if kept_in else None


def reopen(name: str) -> None:
    if not (kept_in := store()):
        return
    try:
        work = kept_in.analyses.read(name)
    except InputError as error:
        st.session_state["notices"] = [str(error)]
        return
    source, notes = _source_of(work)
    if source.origin == workspace.source().origin and _is_untouched():
        # The same file, just opened afresh, would stand among the recent analyses for nothing.
        kept_in.forget([each.name for each in [st.session_state.get("kept_as")] if each and each.name])
    saved_analysis.take_up(source, work.recipe, work.choices, work.pins, notes)
    st.session_state["kept_as"] = _Kept(_state(), work.page, name)
    if work.page.isidentifier() and (APP_ROOT / "pages" / f"{work.page}.py").is_file():
        st.session_state["go_to"] = work.page


def empty() -> None:
    if kept_in := store():
        kept_in.empty(None if is_at_this_machine() else _owner())
        st.session_state["notices"] = ["The kept work is deleted. What you do from here on is kept again."]


def forget() -> None:
    """At this machine, the analyses of this visit. On a shared server, all that is the visitor's."""
    if not (kept_in := store()):
        return
    if is_at_this_machine():
        kept_in.forget(_open_names())
    else:
        kept_in.empty(_owner())


def _owner() -> str:
    return _LOCAL_OWNER if is_at_this_machine() else st.session_state["visitor"]


def _tell_once(kept_in: Store) -> None:
    """Data goes on showing these. A fault of the folder must also reach someone who is on another page."""
    told = st.session_state.setdefault("told_of_keeping", set())
    if (failure := kept_in.problems.get(_owner())) and failure not in told:
        told.add(failure)
        st.session_state["notices"] = [*st.session_state.get("notices", []), failure]


def _state() -> tuple[Any, ...]:
    return workspace.source(), workspace.recipe(), dict(choices.every()), pins.pins()


def _is_untouched() -> bool:
    example = EXAMPLES.get(workspace.source().origin)
    usual = example.recipe if example else Recipe()
    return workspace.recipe() == usual and not choices.every() and not pins.pins()


def _open_names() -> list[str]:
    state = st.session_state
    kept = [state.get("kept_as"), *(work["kept_as"] for work in state.get("kept", {}).values())]
    return [each.name for each in kept if each and each.name]


def _as_analysis(source: Source) -> Analysis:
    return Analysis(source.data, source.title, source.about, upload=source.upload and source.upload.stored())


def _about(source: Source) -> dict[str, Any]:
    upload = source.upload or uploads.Upload()
    return {
        "origin": source.origin,
        "key": source.key,
        "saved_in": upload.saved_in,
        "as_saved": upload.as_saved,
    }


def _source_of(work: Work) -> tuple[Source, list[str]]:
    """The kept fits are found by the key of the data, so that should come out as it was."""
    data, about, upload, notes = work.data, work.source, None, list(work.data.notes)
    if data.upload:
        upload, upload_notes = uploads.restored(data.upload, str(about.get("saved_in", "")))
        upload = replace(upload, as_saved=bool(about.get("as_saved") or upload_notes))
        notes += upload_notes
    source = Source(str(about.get("origin")), data.title, data.data, upload, data.about)
    if source.key != about.get("key") and upload and not upload.as_saved:
        # A saved file leaves out the measures of a long table that were passed over.
        read_again = replace(source, data=uploads.data_of(upload) or source.data)
        source = read_again if read_again.key == about.get("key") else source
    return source, notes
