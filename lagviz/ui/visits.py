"""Telling a returning visitor by a cookie, and handing back their work.

The cookie is the only key to it. The address holds none, so that it can be shared.
"""

import re
import secrets
from collections.abc import Hashable
from typing import Any

import streamlit as st

from lagviz.ui import kept_work, pins, workspace
from lagviz.ui.visit_store import Keeper

KEPT_HOURS = 24
KEEPER = Keeper(most_bytes=2**30, most_seconds=KEPT_HOURS * 3600)
_COOKIE = "lagviz_visitor"
_WORK = ("source", "recipe", "choices", "kept_as", "kept", "pins", "attempt", "presenting", "tour")
_OVERHEAD_BYTES = 2**18


def resume(tab: str | None) -> tuple[bool, bool]:
    """Starts a visit. Says whether there was work to go on with, and whether it was that tab's."""
    given = st.context.cookies.get(_COOKIE)
    known = isinstance(given, str) and re.fullmatch("[0-9a-f]{32}", given)
    st.session_state.update(visitor=given if known else secrets.token_hex(16), tab=secrets.token_hex(4))
    work, exact = KEEPER.find(st.session_state["visitor"], tab)
    st.session_state.update(_copied(work or {}))
    return work is not None, exact


def keep() -> None:
    state = st.session_state
    sizes: dict[Hashable, int] = {id(each): each.bytes for each in workspace.own_sources().values()}
    sizes |= {id(pin.figure): len(pin.figure) for pin in pins.pins()}
    sizes |= {id(part.file): len(part.file.content) for part in getattr(state.get("attempt"), "parts", ())}
    work = {name: state[name] for name in _WORK if name in state}
    KEEPER.keep(state["visitor"], state["tab"], work, sizes | {state["tab"]: _OVERHEAD_BYTES})


def forget() -> None:
    kept_work.forget()
    KEEPER.forget(st.session_state["visitor"])
    for name in (*_WORK, "removed_pin"):
        st.session_state.pop(name, None)


def cookie() -> str:
    return f"{_COOKIE}={st.session_state['visitor']}; Path=/; Max-Age={KEPT_HOURS * 3600}; SameSite=Lax"


def _copied(work: Any) -> Any:
    """Only the dictionaries in it are ever changed, and two tabs must not share those."""
    return {name: _copied(part) for name, part in work.items()} if isinstance(work, dict) else work
