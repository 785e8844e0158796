"""Taking files from the visitor, and saying what was wrong with them."""

from collections.abc import Callable

import streamlit as st

from lagviz.ui import display, uploads
from lagviz.ui.uploads import File


def show_problem() -> None:
    upload = uploads.latest()
    if upload.problem:
        st.error(
            display.message(
                f"{upload.problem} The data in use is unchanged." if not upload.opened else upload.problem
            )
        )
        st.button("Dismiss", on_click=uploads.discard)


def uploader(kind: str, label: str, add: Callable[[list[File]], None], help: str) -> None:
    # A new key empties the widget: the files are ours from here on, and outlive the page.
    counts = st.session_state.setdefault("upload_counts", {})
    count = counts.setdefault(kind, 0)
    key = f"upload_{kind}_{count}"

    def received() -> None:
        # A browser that lags behind reports the same files again.
        if counts[kind] == count and (given := st.session_state[key]):
            files = given if isinstance(given, list) else [given]
            add([File(file.name, file.getvalue()) for file in files])
            counts[kind] += 1

    st.file_uploader(
        label, accept_multiple_files=kind in ("data", "more"), key=key, help=help, on_change=received
    )
