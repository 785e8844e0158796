"""All that the app remembers of one browser tab. Of this, only the analysis is work."""

import re
import secrets
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import streamlit as st

from lagviz.access import COOKIE_SECONDS
from lagviz.data.recipe import Recipe
from lagviz.examples.catalogue import DEFAULT_EXAMPLE
from lagviz.storage.analysis import Analysis, Pin
from lagviz.storage.folder import Line
from lagviz.storage.upload import Upload
from lagviz.ui.session.launch import LAUNCH

# What a page works on: the data as read, that cleaned, all that the question needs, or its target alone.
Takes = Literal["source", "cleaned", "question", "target"]
_COOKIE, _OWNER = "lagviz_visitor", "this machine"


@dataclass(frozen=True)
class Attempt:
    """Files being read. They start an analysis if `is_new`, and else revise the one that is open.

    `shown` is the part whose controls are open. `opened` data can have a `problem` with its sites.
    """

    upload: Upload = field(default_factory=Upload)
    is_new: bool = True
    shown: int = 0
    opened: bool = False
    problem: str | None = None


@dataclass
class Shown:
    """What the page in view has said so far, which a pinned figure takes along, and where it says it."""

    title: str = ""
    finding: str = ""
    settings: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    recipe: Recipe | None = None
    calls: list[str] = field(default_factory=list)
    code: str = ""
    finding_place: Any = None
    progress_place: Any = None
    on_progress: Callable[[], None] | None = None


@dataclass
class Tab:
    """`line` is the analysis on the shelf, and `kept` how it was when last put there."""

    cookie: str
    is_owner: bool
    opened: Analysis | None = None
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    line: Line | None = None
    kept: Analysis | None = None
    keeping_problem: str | None = None
    lines_by_files: dict[tuple[str, ...], str] = field(default_factory=dict)
    attempt: Attempt | None = None
    removed_pin: Pin | None = None
    notices: list[str] = field(default_factory=list)

    runs: int = 0
    page: str = ""
    takes: Takes = "source"
    go_to: str | None = None
    is_framed: bool = False
    shown: Shown = field(default_factory=Shown)
    tour: int | None = None
    presenting: bool = False
    window_height: int = 720
    image: dict[str, Any] | None = None
    widgets: dict[str, Any] = field(default_factory=dict)
    on_gesture: dict[tuple[str, str], Callable[[Any], None]] = field(default_factory=dict)
    # Of the view of the raw file: the mark in hand, and what is unfolded.
    pen: str = "header"
    unfolded: dict[str, bool] = field(default_factory=dict)
    # How often each uploader and grid was used, as a new key is the only way to empty one.
    uses: dict[str, int] = field(default_factory=dict)

    @property
    def owner(self) -> str:
        """Whose work it is, on the shelf."""
        return _OWNER if self.is_owner else self.cookie

    @property
    def cookie_line(self) -> str:
        return f"{_COOKIE}={self.cookie}; Path=/; Max-Age={COOKIE_SECONDS}; SameSite=Lax"


# A thread that works ahead has a copy of its visitor's tab here.
STAND_IN: ContextVar[Tab | None] = ContextVar("stand_in", default=None)


def tab() -> Tab:
    if stand_in := STAND_IN.get():
        return stand_in
    if "tab" not in st.session_state:
        cookies = st.context.cookies
        known = re.fullmatch("[0-9a-f]{32}", str(cookies.get(_COOKIE)))
        st.session_state["tab"] = Tab(
            known[0] if known else secrets.token_hex(16), LAUNCH.keys.is_owner(cookies)
        )
    return st.session_state["tab"]


def analysis() -> Analysis:
    here = tab()
    here.opened = here.opened or Analysis.of_example(DEFAULT_EXAMPLE)
    return here.opened


def update(**parts: Any) -> None:
    if "recipe" in parts or "origin" in parts:
        parts["saved"] = None
    tab().opened = replace(analysis(), **parts)


def choose(name: str, value: object) -> None:
    """By the name of any setting. None undoes it."""
    tab().opened = analysis().with_setting(name, value)


def go_to(page: str) -> None:
    tab().go_to = page
