"""What the page in view has said so far, which a pinned figure takes along."""

from dataclasses import dataclass, field

import streamlit as st


@dataclass
class Shown:
    page: str = ""
    finding: str = ""
    settings: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    code: str = ""


def shown() -> Shown:
    return st.session_state.setdefault("shown", Shown())


def start(page: str) -> None:
    st.session_state["shown"] = Shown(page)


def setting(label: str, value: object) -> None:
    shown().settings[label] = str(value)
