"""Working ahead while no page is running, and giving that up the moment one starts.

The work runs in a thread of its own, on a copy of the visitor's state, and only fills the caches.
"""

import logging
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

import streamlit as st

from lagviz.core.errors import InputError

# The browser is still drawing then, perhaps on the same cores; on a visit's first page it loads Plotly too.
PAUSE_SECONDS, FIRST_PAUSE_SECONDS = 1.5, 3.5


class _Activity:
    """Over all visitors, as they share the cores."""

    def __init__(self) -> None:
        self.lock, self.pages_running, self.given_up = threading.Lock(), 0, threading.Event()


_activity = _Activity()
_ahead = threading.local()


def state() -> Any:
    """The session's state, or the copy of it that work ahead has."""
    return _ahead.state if is_ahead() else st.session_state


def is_ahead() -> bool:
    return hasattr(_ahead, "state")


def check() -> None:
    """Ends work ahead if a page has started, or the app is stopping."""
    if _ahead.given_up.is_set() or not threading.main_thread().is_alive():
        raise CancelledError


@contextmanager
def page_running() -> Iterator[None]:
    with _activity.lock:
        _activity.pages_running += 1
        _activity.given_up.set()
    try:
        yield
    finally:
        with _activity.lock:
            _activity.pages_running -= 1


def work_ahead(tasks: Sequence[Callable[[], object]]) -> threading.Thread | None:
    session = st.session_state
    copied = {"source": session["source"], "recipe": session["recipe"], "choices": dict(session["choices"])}
    pause = PAUSE_SECONDS if session.get("has_drawn") else FIRST_PAUSE_SECONDS
    session["has_drawn"] = True
    with _activity.lock:
        if _activity.pages_running or not tasks:
            return None
        _activity.given_up.set()
        _activity.given_up = threading.Event()
        thread = threading.Thread(target=_work, args=(tasks, copied, _activity.given_up, pause), daemon=True)
    thread.start()
    return thread


def _work(
    tasks: Sequence[Callable[[], object]], copied: dict[str, Any], given_up: threading.Event, pause: float
) -> None:
    _ahead.state, _ahead.given_up = copied, given_up
    given_up.wait(pause)
    try:
        for task in tasks:
            check()
            # The page will say what is wrong, if the visitor goes there.
            with suppress(InputError):
                task()
    except CancelledError:
        pass
    except Exception:
        if threading.main_thread().is_alive():
            logging.getLogger(__name__).exception("Working ahead failed.")
