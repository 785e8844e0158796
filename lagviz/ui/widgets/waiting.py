"""What a page shows while it computes: a bar, and the results that it has so far."""

import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Self

import streamlit as st

from lagviz.core.errors import InputError
from lagviz.core.progress import Progress
from lagviz.ui.session.tab import tab
from lagviz.ui.streamlit_internals import Place

_QUIET_SECONDS = 0.3
_SECONDS_BETWEEN_UPDATES, _SECONDS_BETWEEN_DRAWINGS = 0.15, 1.5


class ProgressBar:
    """Appears once the work takes a while. At each update the work may be abandoned."""

    def __init__(self, text: str) -> None:
        self.shown = False
        self._text, self._page = text, tab().shown
        self._place = self._page.progress_place
        self._due = time.monotonic() + _QUIET_SECONDS

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if self.shown and (kind is None or issubclass(kind, InputError)):
            self._place.empty()

    def part(self, part: int, parts: int) -> Progress:
        """Takes the share that is done of one of several equal parts."""

        def report(done: float) -> None:
            if self._page.on_progress:
                self._page.on_progress()
            if self._place and time.monotonic() >= self._due:
                self._place.progress(min((part + done) / parts, 1.0), self._text)
                self.shown, self._due = True, time.monotonic() + _SECONDS_BETWEEN_UPDATES

        return report


class InterimResult:
    """Holds the place of a result. If the work inside takes a while, what was last offered is drawn there."""

    def __init__(self) -> None:
        with st.container(gap=None):
            # Both are there in every run, so that the result keeps its place in the browser.
            self._early, self._result = st.container(), st.container()
        self._page = tab().shown
        self._inner: Place | None = None
        self._draw: Callable[[str], None] | None = None
        self._due = time.monotonic() + _QUIET_SECONDS

    def __enter__(self) -> Self:
        self._page.on_progress = self.draw_if_due
        return self

    def __exit__(self, *_: object) -> None:
        self._page.on_progress = None

    def offer(self, draw: Callable[[str], None]) -> None:
        """`draw` gets a key for its figure."""
        self._draw = draw

    def draw_if_due(self) -> None:
        if self._draw and time.monotonic() >= self._due:
            draw, self._draw = self._draw, None
            self._inner = self._inner or self._early.empty()
            with self._inner.container(), suppress(InputError):
                draw(f"so_far_{secrets.token_hex(4)}")
            self._due = time.monotonic() + _SECONDS_BETWEEN_DRAWINGS

    def place(self) -> Place:
        """For the result."""
        if self._inner:
            self._inner.empty()
        return self._result
