"""The controls that change an analysis' settings, each of which they know by its name.

A choice lives in the analysis rather than in its widget. So it survives a change of page, any page can read
it, and one that no longer fits the data is brought back into range instead of raising.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

import streamlit as st

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing
from lagviz.ui.session.tab import analysis, choose, tab
from lagviz.ui.widgets.binding import bind, bind_among
from lagviz.ui.widgets.display import message
from lagviz.ui.widgets.plain_text import markdown

T = TypeVar("T")


def noted(label: str, value: object) -> str:
    """Notes a setting for the pins of this page. Returns the label as Markdown."""
    tab().shown.settings[label] = str(value)
    return markdown(label)


def _chosen(name: str, default: Any) -> Any:
    return default if (value := analysis().setting(name)) is None else value


def _bind(name: str, value: object, bounds: object = None, as_: str | None = "value") -> dict[str, Any]:
    return bind(name, value, partial(choose, name), bounds, as_=as_)


@dataclass(frozen=True)
class Count:
    """A whole number from `low` to `high`."""

    name: str
    low: int
    high: int
    default: int

    @property
    def value(self) -> int:
        return int(max(self.low, min(_chosen(self.name, self.default), self.high)))

    def slider(self, label: str, help: str) -> int:
        _slider(self, label, help)
        return self.value


@dataclass(frozen=True)
class Level:
    """A number from `low` to `high`."""

    name: str
    low: float
    high: float
    step: float
    default: float

    def slider(self, label: str, help: str) -> float:
        value = float(max(self.low, min(_chosen(self.name, self.default), self.high)))
        ends = float(self.low), float(self.high)
        st.slider(
            noted(label, f"{value:g}"), *ends, step=self.step, help=help, **_bind(self.name, value, ends)
        )
        return value


@dataclass(frozen=True)
class Span:
    """Two whole numbers from `low` to `high`."""

    name: str
    low: int
    high: int
    default: tuple[int, int]

    @property
    def value(self) -> tuple[int, int]:
        first, second = sorted(max(self.low, min(end, self.high)) for end in _chosen(self.name, self.default))
        return first, second

    def slider(self, label: str, help: str, **options: Any) -> tuple[int, int]:
        _slider(self, label, help, **options)
        return self.value

    def among(self, label: str, help: str, names: Sequence[str]) -> tuple[int, int]:
        """The numbers are places in `names`."""
        label = noted(label, " to ".join(names[place] for place in self.value))
        if len(names) > 1:
            bound = _bind(self.name, self.value, list(names))
            st.select_slider(label, range(len(names)), format_func=names.__getitem__, help=help, **bound)
        return self.value


def _slider(choice: Count | Span, label: str, help: str, **options: Any) -> None:
    low, high = choice.low, max(choice.high, choice.low + 1)
    bound = _bind(choice.name, choice.value, (low, high))
    label = noted(label, " to ".join(map(str, choice.value)) if isinstance(choice, Span) else choice.value)
    st.slider(label, low, high, help=help, disabled=choice.high <= low, **options, **bound)


@dataclass(frozen=True)
class Pick(Generic[T]):
    """One of `options`."""

    name: str
    options: Sequence[T]
    default: T

    @property
    def value(self) -> T:
        chosen = _chosen(self.name, self.default)
        return self.options[self.options.index(chosen)] if chosen in self.options else self.default

    def selectbox(self, label: str, help: str, **options: Any) -> T:
        bound = bind_among(self.name, self.options, self.value, partial(choose, self.name))
        st.selectbox(self._noted(label, options), help=help, **options, **bound)
        return self.value

    def slider(self, label: str, help: str, **options: Any) -> T:
        if len(self.options) > 1:
            bound = _bind(self.name, self.value, list(self.options))
            st.select_slider(self._noted(label, options), self.options, help=help, **options, **bound)
        return self.value

    def buttons(self, label: str, help: str, **options: Any) -> T:
        bound = _bind(self.name, self.value, list(self.options), "default")
        st.segmented_control(
            self._noted(label, options), self.options, help=help, required=True, **options, **bound
        )
        return self.value

    def _noted(self, label: str, options: dict[str, Any]) -> str:
        return noted(label, options.get("format_func", str)(self.value))


@dataclass(frozen=True)
class Picks:
    """Any of `options`."""

    name: str
    options: Sequence[str]
    default: Sequence[str]

    @property
    def value(self) -> list[str]:
        chosen = _chosen(self.name, self.default)
        kept = [option for option in dict.fromkeys(chosen) if option in self.options]
        return kept if kept or not chosen else list(self.default)

    def multiselect(self, label: str, help: str, **options: Any) -> list[str]:
        label = noted(label, listing(self.value, 20) or "Not chosen")
        bound = _bind(self.name, self.value, list(self.options), "default")
        st.multiselect(label, self.options, help=help, wrap=True, **options, **bound)
        return self.value

    def buttons(self, label: str, help: str, **options: Any) -> list[str]:
        """The last one cannot be switched off."""
        bound = bind(
            self.name,
            self.value,
            lambda chosen: choose(self.name, chosen or self.value),
            self.options,
            as_="default",
        )
        label = noted(label, listing(map(options.get("format_func", str), self.value)))
        st.segmented_control(label, self.options, selection_mode="multi", help=help, **options, **bound)
        return self.value


def tabs(name: str, views: dict[str, Callable[[], T]]) -> T | None:
    """Draws the open one alone. One that does not apply says why, and the page goes on."""
    titles = list(views)
    shown = Pick(name, titles, titles[0]).value
    with st.tabs(titles, **_bind(name, shown, titles, None))[titles.index(shown)]:
        try:
            return views[shown]()
        except InputError as error:
            st.info(message(error))
    return None


def fold(name: str, label: str, draw: Callable[[], object]) -> None:
    """An expander whose content is made only while it is open."""
    with st.expander(label, **_bind(name, is_open := analysis().setting(name), as_=None)):
        if is_open:
            draw()


def switch(name: str, label: str, help: str, *, default: bool = False) -> bool:
    on = _chosen(name, default)
    st.toggle(noted(label, "Yes" if on else "No"), help=help, **_bind(name, on))
    return on


def amount(name: str, label: str, help: str, **options: Any) -> None:
    """A number that may be left empty."""
    if (value := analysis().setting(name)) is not None:
        noted(label, f"{value:g}")
    optional_number(name, value, partial(choose, name), label, help, **options)


def optional_number(
    key: str, value: float | None, save: Callable[[Any], None], label: str, help: str, **options: Any
) -> None:
    options = {"format": "%g", "placeholder": "None", **options}
    st.number_input(label, value=None, help=help, **options, **bind(key, value, save, as_=None))
