"""What the command hands to the app. It imports little, so that the server can start at once."""

import ipaddress
import threading
import time
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

import streamlit as st

from lagviz.ui.streamlit_internals import is_serving

if TYPE_CHECKING:
    from lagviz.keeping.store import Store

# The files for each new visit.
DATA_VARIABLE, SITES_VARIABLE = "LAGVIZ_DATA", "LAGVIZ_SITES"


@dataclass
class _Keeping:
    """What the command asked for. Only the running server knows whether it opened a browser."""

    folder: Path | None = None
    if_own_browser: bool = False
    store: "Store | None" = None


_keeping = _Keeping()
_lock = threading.Lock()


def keep_in(folder: Path | None, *, if_own_browser: bool = False) -> None:
    """With no folder, nothing is kept, unless `if_own_browser` lets the platform's user folder stand in."""
    with _lock:
        if _keeping.store:
            _keeping.store.close()
        _keeping.folder, _keeping.if_own_browser, _keeping.store = folder, if_own_browser, None


def store() -> "Store | None":
    from lagviz.keeping.folder import usual_path
    from lagviz.keeping.store import Store

    with _lock:
        if _keeping.folder is None and _keeping.if_own_browser and _opens_own_browser():
            _keeping.folder = usual_path()
        if _keeping.folder and not _keeping.store:
            _keeping.store = Store(_keeping.folder)
            _keeping.store.open()
        return _keeping.store


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def warm_up() -> None:
    """Imports the app and reads the given files, while the browser is opening."""

    def work() -> None:
        while not is_serving():
            time.sleep(0.02)
        import_module("lagviz.ui.shell").read_given_files()

    threading.Thread(target=work, daemon=True).start()


def _opens_own_browser() -> bool:
    return not st.get_option("server.headless") and is_loopback(st.get_option("server.address"))
