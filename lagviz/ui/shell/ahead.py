"""Working ahead while no page is running, and giving that up the moment one starts.

The work runs in a thread of its own, on a copy of the visitor's tab, and only fills the caches.
"""

import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import replace

from lagviz.core.errors import InputError
from lagviz.ui.session.tab import STAND_IN, Shown, Tab, Takes, analysis, tab
from lagviz.ui.shell.pages import PAGES, Page

Task = tuple[Takes, Callable[[], object]]

# The browser is still drawing then, perhaps on the same cores; on a visit's first page it loads Plotly too.
PAUSE_SECONDS, FIRST_PAUSE_SECONDS = 1.5, 3.5
# On more values than this, a guess would cost too much memory and push real results out of the caches.
_MOST_VALUES = 1_000_000


class _Activity:
    """Over all visitors, as they share the cores."""

    def __init__(self) -> None:
        self.lock, self.pages_running, self.given_up = threading.Lock(), 0, threading.Event()


_activity = _Activity()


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


def tasks_after(page: Page) -> list[Task]:
    works = [(PAGES[name], PAGES[name].ahead) for name in page.then] + [(page, page.later)]
    is_small = analysis().source.values.size <= _MOST_VALUES
    return [*((each.takes, work) for each, work in works if work and is_small), ("source", _import_libraries)]


def work_ahead(tasks: list[Task]) -> threading.Thread | None:
    here = replace(tab())
    pause = FIRST_PAUSE_SECONDS if here.runs == 1 else PAUSE_SECONDS
    with _activity.lock:
        if _activity.pages_running or not tasks:
            return None
        _activity.given_up.set()
        _activity.given_up = threading.Event()
        thread = threading.Thread(target=_work, args=(tasks, here, _activity.given_up, pause), daemon=True)
    thread.start()
    return thread


def _work(tasks: list[Task], here: Tab, given_up: threading.Event, pause: float) -> None:
    def check() -> None:
        if given_up.is_set() or not threading.main_thread().is_alive():
            raise CancelledError

    given_up.wait(pause)
    try:
        for takes, task in tasks:
            check()
            STAND_IN.set(replace(here, takes=takes, shown=Shown(on_progress=check)))
            # The page will say what is wrong, if the visitor goes there.
            with suppress(InputError):
                task()
    except CancelledError:
        pass
    except Exception:
        if threading.main_thread().is_alive():
            logging.getLogger(__name__).exception("Working ahead failed.")


def _import_libraries() -> None:
    """Most pages need some of these, and would wait for them once."""
    import joblib  # noqa: F401
    from scipy import linalg, ndimage, optimize, signal, special  # noqa: F401
