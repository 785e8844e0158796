"""Taking files from the visitor, and saying what was wrong with them."""

from collections.abc import Callable

import streamlit as st

from lagviz.storage.upload import File
from lagviz.ui.session import uploads
from lagviz.ui.session.tab import tab
from lagviz.ui.streamlit_internals import release_upload
from lagviz.ui.widgets import display


def show_problem() -> None:
    attempt = uploads.latest()
    if attempt.problem:
        st.error(
            display.message(attempt.problem + ("" if attempt.opened else " The data in use is unchanged."))
        )
        st.button("Dismiss", on_click=uploads.discard)


def uploader(kind: str, label: str, add: Callable[[list[File]], None], help: str) -> None:
    # A new key empties the widget: the files are ours from here on, and outlive the page.
    counts = tab().uses
    count = counts.setdefault(kind, 0)
    key = f"upload_{kind}_{count}"

    def received() -> None:
        # A browser that lags behind reports the same files again.
        if counts[kind] == count and (given := st.session_state[key]):
            files = given if isinstance(given, list) else [given]
            add([File(file.name, file.getvalue()) for file in files])
            counts[kind] += 1
            for file in files:
                release_upload(file.file_id)

    st.file_uploader(
        label, accept_multiple_files=kind in ("data", "more"), key=key, help=help, on_change=received
    )
