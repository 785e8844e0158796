"""The visitor's choices, and the controls that change them.

A choice lives here rather than in its widget. So it survives a change of page, any page can read it, and
one that no longer fits the data is brought back into range instead of raising.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

import streamlit as st

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing
from lagviz.project.settings import is_number
from lagviz.ui import idle
from lagviz.ui.binding import bind
from lagviz.ui.display import message
from lagviz.ui.page_record import setting

T = TypeVar("T")
# The choices of these pages bear on no analysis.
_APART = ("lab_", "report_")


def get(name: str, default: Any = None) -> Any:
    return every().get(name, default)


def every() -> dict[str, Any]:
    return idle.state().setdefault("choices", {})


def is_on(name: str, *, default: bool = False) -> bool:
    return bool(get(name, default))


def put(name: str, value: object) -> None:
    put_all({name: value})


def put_all(values: Mapping[str, object]) -> None:
    every().update(values)


def forget(name: str) -> None:
    every().pop(name, None)


def are_changed() -> bool:
    return any(not name.startswith(_APART) for name in every())


def reset() -> None:
    for name in [name for name in every() if not name.startswith(_APART)]:
        forget(name)


def _bind(name: str, value: object, bounds: object = None) -> dict[str, Any]:
    return bind(name, value, partial(put, name), bounds)


@dataclass(frozen=True)
class Count:
    """A whole number from `low` to `high`."""

    name: str
    low: int
    high: int
    default: int

    @property
    def value(self) -> int:
        return int(max(self.low, min(_number(self.name, self.default), self.high)))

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
        value = float(max(self.low, min(_number(self.name, self.default), self.high)))
        setting(label, f"{value:g}")
        ends = float(self.low), float(self.high)
        st.slider(label, *ends, step=self.step, help=help, **_bind(self.name, value, (ends, self.step)))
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
        ends = get(self.name)
        usable = isinstance(ends, list | tuple) and len(ends) == 2 and all(map(is_number, ends))
        first, second = sorted(
            int(max(self.low, min(end, self.high))) for end in (ends if usable else self.default)
        )
        return first, second

    def slider(self, label: str, help: str, **options: Any) -> tuple[int, int]:
        _slider(self, label, help, **options)
        return self.value

    def among(self, label: str, help: str, names: Sequence[str]) -> tuple[int, int]:
        """The numbers are places in `names`."""
        setting(label, " to ".join(names[place] for place in self.value))
        if len(names) > 1:
            places = range(len(names))
            bound = _bind(self.name, self.value, list(names))
            st.select_slider(label, places, (0, places[-1]), names.__getitem__, help=help, **bound)
        return self.value


def _number(name: str, default: float) -> float:
    """A choice from an address or a file may be anything."""
    return get(name) if is_number(get(name)) else default


def _slider(choice: Count | Span, label: str, help: str, **options: Any) -> None:
    low, high = choice.low, max(choice.high, choice.low + 1)
    bound = _bind(choice.name, choice.value, (low, high))
    setting(label, " to ".join(map(str, choice.value)) if isinstance(choice, Span) else choice.value)
    st.slider(label, low, high, help=help, disabled=choice.high <= low, **options, **bound)


@dataclass(frozen=True)
class Pick(Generic[T]):
    """One of `options`."""

    name: str
    options: Sequence[T]
    default: T

    @property
    def value(self) -> T:
        chosen = get(self.name, self.default)
        return self.options[self.options.index(chosen)] if chosen in self.options else self.default

    def selectbox(self, label: str, help: str, **options: Any) -> T:
        st.selectbox(label, self.options, help=help, **options, **self._bound(label, options))
        return self.value

    def slider(self, label: str, help: str, **options: Any) -> T:
        if len(self.options) > 1:
            st.select_slider(label, self.options, help=help, **options, **self._bound(label, options))
        return self.value

    def buttons(self, label: str, help: str, **options: Any) -> T:
        st.segmented_control(
            label, self.options, help=help, required=True, **options, **self._bound(label, options)
        )
        return self.value

    def _bound(self, label: str, options: dict[str, Any]) -> dict[str, Any]:
        setting(label, options.get("format_func", str)(self.value))
        return _bind(self.name, self.value, list(self.options))


@dataclass(frozen=True)
class Picks:
    """Any of `options`."""

    name: str
    options: Sequence[str]
    default: Sequence[str]

    @property
    def value(self) -> list[str]:
        chosen = get(self.name, self.default)
        chosen = chosen if isinstance(chosen, list | tuple) else self.default
        kept = [option for option in dict.fromkeys(chosen) if option in self.options]
        return kept if kept or not chosen else list(self.default)

    def multiselect(self, label: str, help: str, **options: Any) -> list[str]:
        st.multiselect(label, self.options, help=help, **options, **self._bound(label, options))
        return self.value

    def buttons(self, label: str, help: str, **options: Any) -> list[str]:
        """The last one cannot be switched off."""
        bound = bind(self.name, self.value, lambda chosen: put(self.name, chosen or self.value), self.options)
        setting(label, listing(map(options.get("format_func", str), self.value)))
        st.segmented_control(label, self.options, selection_mode="multi", help=help, **options, **bound)
        return self.value

    def _bound(self, label: str, options: dict[str, Any]) -> dict[str, Any]:
        setting(label, listing(self.value, 20) or options.get("placeholder", "None"))
        return _bind(self.name, self.value, list(self.options))


def tabs(name: str, views: dict[str, Callable[[], T]]) -> T | None:
    """Draws the open one alone. One that does not apply says why, and the page goes on."""
    titles = list(views)
    shown = Pick(name, titles, titles[0]).value
    with st.tabs(titles, **_bind(name, shown, titles))[titles.index(shown)]:
        try:
            return views[shown]()
        except InputError as error:
            st.info(message(error))
    return None


def fold(name: str, label: str, draw: Callable[[], object]) -> None:
    """An expander whose content is made only while it is open."""
    with st.expander(label, **_bind(name, is_on(name))):
        if is_on(name):
            draw()


def switch(name: str, label: str, help: str, *, default: bool = False) -> None:
    on = is_on(name, default=default)
    setting(label, "Yes" if on else "No")
    st.toggle(label, help=help, **_bind(name, on))


def amount(name: str, label: str, help: str, **options: Any) -> None:
    """A number that may be left empty."""
    if get(name) is not None:
        setting(label, f"{get(name):g}")
    optional_number(name, get(name), partial(put, name), label, help, **options)


def optional_number(
    key: str, value: float | None, save: Callable[[Any], None], label: str, help: str, **options: Any
) -> None:
    options = {"format": "%g", "placeholder": "None", **options}
    st.number_input(label, value=None, help=help, **options, **bind(key, value, save))
