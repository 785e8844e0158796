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
    key = f"upload_{kind}_{st.session_state.get(f'uploads_of_{kind}', 0)}"

    def received() -> None:
        if given := st.session_state[key]:
            add(
                [File(file.name, file.getvalue()) for file in (given if isinstance(given, list) else [given])]
            )
            st.session_state[f"uploads_of_{kind}"] = st.session_state.get(f"uploads_of_{kind}", 0) + 1

    st.file_uploader(
        label, accept_multiple_files=kind in ("data", "more"), key=key, help=help, on_change=received
    )
