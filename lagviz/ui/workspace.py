"""The visitor's current data set and its recipe."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import streamlit as st

from lagviz.cache import RESULTS, digest
from lagviz.data.advice import Suggestion, repairs, suggest, with_suggestions
from lagviz.data.dataset import Dataset
from lagviz.data.preparing import apply_recipe
from lagviz.data.recipe import Recipe
from lagviz.errors import InputError
from lagviz.examples import DEFAULT_EXAMPLE, EXAMPLES
from lagviz.ui import choices

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Source:
    """The data as it was read. `example` is None for the visitor's own."""

    title: str
    data: Dataset
    key: str
    example: str | None = None


def source() -> Source:
    if "source" not in st.session_state:
        open_example(DEFAULT_EXAMPLE)
    return st.session_state["source"]


def open_example(name: str) -> None:
    example = EXAMPLES[name]
    open_data(example.title, example.load(), example.recipe, example=name)


def open_data(title: str, data: Dataset, recipe: Recipe, *, example: str | None = None) -> None:
    """The data it replaces is set aside with its recipe and choices, unless that is an example."""
    state = st.session_state
    if example and "source" in state and source().example is None:
        state["set_aside"] = {name: state[name] for name in ("source", "recipe", "choices")}
    elif example is None:
        state.pop("set_aside", None)
    state["source"] = _source(title, data, example)
    state["recipe"] = recipe
    choices.forget_all()


def set_aside() -> Source | None:
    return st.session_state.get("set_aside", {}).get("source")


def take_back() -> None:
    st.session_state.update(st.session_state.pop("set_aside", {}))


def reread(data: Dataset) -> None:
    """The same file, read another way. The recipe stays as far as it still applies."""
    before, names = source(), set(data.values.columns)
    st.session_state["source"] = _source(before.title, data, None)
    kept = recipe()
    if data.values.index.dtype.kind != before.data.values.index.dtype.kind:
        change_recipe(start=None, end=None, step=None, base_end=None)
    change_recipe(
        drop=tuple(name for name in kept.drop if name in names),
        accept=tuple(entry for entry in kept.accept if entry[0] in names),
    )


def recipe() -> Recipe:
    source()
    return st.session_state["recipe"]


def set_recipe(new: Recipe) -> None:
    st.session_state["recipe"] = new


def change_recipe(**changes: Any) -> None:
    set_recipe(replace(recipe(), **changes))


def ready() -> Dataset:
    """The data after its recipe, which is what every analysis uses."""
    return remember("ready", lambda: apply_recipe(source().data, recipe()))


def suggestions() -> list[Suggestion]:
    try:
        return remember("suggestions", lambda: suggest(ready()))
    except InputError:
        return remember("repairs", lambda: repairs(source().data, recipe()))


def follow(chosen: list[Suggestion]) -> None:
    set_recipe(with_suggestions(recipe(), chosen))


def remember(what: Hashable, compute: Callable[[], T]) -> T:
    """Computes something of the prepared data once."""
    return RESULTS.remember(("workspace", source().key, recipe(), what), compute)


def _source(title: str, data: Dataset, example: str | None) -> Source:
    return Source(title, data, digest(data.values, data.sites, repr(data.notes).encode()), example)
