"""An analysis: data, a recipe, a question, a model, choices and pins."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, get_args, get_origin

import msgspec
import pandas as pd

from lagviz.core.arguments import plain
from lagviz.core.cache import digest, size_of
from lagviz.core.errors import InputError
from lagviz.core.phrases import counted
from lagviz.core.result import Result
from lagviz.data.dataset import Dataset
from lagviz.data.prepare import apply_recipe
from lagviz.data.question import Question
from lagviz.data.recipe import Recipe
from lagviz.examples.catalogue import EXAMPLES
from lagviz.storage.choices import Choices, ModelChoice
from lagviz.storage.upload import Upload

# A setting is a field of one of these parts. An entry of a mapping is named such as "drivers flow".
_PARTS = {"question": Question, "model": ModelChoice, "choices": Choices}
_SETTINGS = {each.name: (part, each.type) for part, kind in _PARTS.items() for each in fields(kind)}


@dataclass(frozen=True)
class Pin:
    """A figure as it was when pinned, with what its page said. `figure` is Plotly's JSON."""

    title: str
    figure: str = field(repr=False)
    caption: str = ""
    page: str = ""
    finding: str = ""
    settings: tuple[tuple[str, str], ...] = ()
    notes: tuple[str, ...] = ()
    code: str = ""

    @cached_property
    def key(self) -> str:
        return digest(self.figure.encode())[:16]


@dataclass(frozen=True, eq=False)
class Origin:
    """The data as it was read, and the files that it was read from."""

    data: Dataset
    title: str = ""
    about: str = ""
    upload: Upload | None = None

    @cached_property
    def key(self) -> str:
        """Of the data alone."""
        data = self.data
        facts = repr((data.notes, data.recipe, data.variable)).encode()
        counts = [] if data.counts is None else [data.counts]
        return digest(data.values, data.sites, data.filled.to_numpy(), facts, *counts)

    @cached_property
    def extent(self) -> str:
        return self.data.extent

    @cached_property
    def bytes(self) -> int:
        return size_of(self.data) + size_of(self.upload)

    @cached_property
    def example(self) -> str | None:
        """The name of the built-in example that it is, if any."""
        titled = [name for name, each in EXAMPLES.items() if each.title == self.title and not self.upload]
        return next((name for name in titled if EXAMPLES[name].load().values.equals(self.data.values)), None)


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Result):
    """What the app works on, and a `.lagviz` file holds.

    Attributes:
        pins: the report's figures, each with its title, caption and finding.
        notes: what could not be saved or opened.
        saved: the data after its recipe, as a file held it; or None.
    """

    origin: Origin
    recipe: Recipe = field(default_factory=Recipe)
    question: Question = field(default_factory=Question)
    model: ModelChoice = field(default_factory=ModelChoice)
    choices: Choices = field(default_factory=Choices)
    pins: tuple[Pin, ...] = ()
    notes: tuple[str, ...] = ()
    saved: Dataset | None = None

    @classmethod
    def of(cls, data: Dataset) -> "Analysis":
        if data.raw is None or data.recipe is None:
            return cls(Origin(data))
        return cls(Origin(data.raw), data.recipe, saved=data)

    @classmethod
    def of_example(cls, name: str) -> "Analysis":
        example = EXAMPLES[name]
        return cls(Origin(example.load(), example.title, example.about), example.recipe)

    @property
    def title(self) -> str:
        return self.origin.title

    @property
    def source(self) -> Dataset:
        """The data before its recipe."""
        return self.origin.data

    @cached_property
    def data(self) -> Dataset:
        """The data after its recipe; or before it, if a step fails."""
        if self.saved is not None:
            return self.saved
        try:
            return self.source if self.recipe == Recipe() else apply_recipe(self.source, self.recipe)
        except InputError:
            return self.source

    @property
    def settings(self) -> dict[str, Any]:
        """Whatever was asked or chosen, by name and as plain JSON values."""
        found: dict[str, Any] = {}
        for part, kind in _PARTS.items():
            usual = vars(kind())
            for name, value in vars(getattr(self, part)).items():
                if isinstance(value, Mapping):
                    found |= {f"{name} {key}": each for key, each in value.items()}
                elif value != usual[name]:
                    found[name] = value
        return {name: list(value) if isinstance(value, tuple) else value for name, value in found.items()}

    def setting(self, name: str) -> Any:
        own, _, key = name.partition(" ")
        value = getattr(getattr(self, _SETTINGS[own][0]), own)
        return value.get(key) if isinstance(value, Mapping) else value

    def with_setting(self, name: str, value: object) -> "Analysis":
        """None undoes it. An unknown name raises KeyError, and a value of the wrong type ValueError."""
        own, _, key = name.partition(" ")
        part, kind = _SETTINGS[own]
        if get_origin(kind) is Mapping:
            entries = {
                other: each for other, each in getattr(getattr(self, part), own).items() if other != key
            }
            given = {} if value is None else {key: msgspec.convert(plain(value), get_args(kind)[1])}
            value = entries | given
        else:
            value = getattr(_PARTS[part](), name) if value is None else msgspec.convert(plain(value), kind)
        return replace(self, **{part: replace(getattr(self, part), **{own: value})})

    @property
    def finding(self) -> str:
        """What was saved, in one sentence."""
        data = self.data.finding.removesuffix(".")
        if self.title:
            data = f"{self.title}, {data}"
        return f"{data}; {counted(len(self.pins), 'pinned figure')}."

    def _main_table(self) -> pd.DataFrame:
        return self.data.values
