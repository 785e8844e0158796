"""What a question can name in a Dataset: its variables, and its single series."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing, quoted
from lagviz.data.dataset import Dataset
from lagviz.data.grid import grid_of
from lagviz.data.labels import FILE_SUFFIX, SITE, VARIABLE, is_labelled
from lagviz.data.names import find, loose, words
from lagviz.data.sites import SEPARATOR
from lagviz.data.variables import labels_of
from lagviz.data.words import categories, column_of, indicator

# Per series its site, or None if it has none.
Sites = dict[str, str | None]

_JOINERS = (SEPARATOR, "_", " - ", ".", " ")
_LEAST_GRID_FILL = 0.7


@dataclass(frozen=True, eq=False)
class Variable:
    """`values` and `filled` are time × series."""

    name: str
    values: pd.DataFrame
    filled: pd.DataFrame
    sites: Sites


@dataclass(frozen=True, eq=False)
class Catalogue:
    data: Dataset

    @cached_property
    def variables(self) -> dict[str, Sites]:
        """Those that were read. A table with a column per series may have none."""
        groups: dict[str, Sites] = defaultdict(dict)
        names = list(self.data.values.columns)
        if (table := self.data.sites) is not None and is_labelled(table):
            for name, site, variable in zip(table.index, table[SITE], table[VARIABLE], strict=True):
                groups[str(variable)][name] = None if pd.isna(site) else site
            return dict(groups)
        if self.data.variable and len(names) > 1:
            return {self.data.variable: {name: name for name in names}}
        if grid_of(self.data.sites) is not None:
            return {}  # The names of cells cross too, but as places.
        return min(self._name_parts, key=len, default={})

    @property
    def unread(self) -> list[str]:
        return [] if self.data.unread is None else list(self.data.unread.columns.unique(0))

    def only_variable(self) -> Variable:
        """Every series, as one variable."""
        if labels_of(self.data) is not None:
            raise InputError(f"The data has several variables. Name one of {listing(self.variables)}.")
        sites: Sites = {name: name for name in self.data.values.columns}
        return Variable(self.data.variable or "Every series", self.data.values, self.data.filled, sites)

    @cached_property
    def categories(self) -> dict[str, dict[str, str]]:
        """Per column of words: each word with the name of its driver, as `categories` gives them."""
        if (table := self.data.words) is None:
            return {}
        names = table.columns.unique(0).difference([*self.variables, *self.data.values.columns], sort=False)
        found = {name: categories(name, column_of(table, name)) for name in names}
        return {name: own for name, own in found.items() if len(own) > 1}

    def named(self, wanted: object) -> tuple[Variable, list[str]]:
        """The variable or series, and notes on how it was found."""
        name, notes = self.name_of(wanted)
        if name in self.categories and name not in self._words:
            example = list(self.categories[name].values())[-1]
            raise InputError(
                f"{name} holds words, so it can only be a driver. Name one of them, as in {example}."
            )
        if self.data.unread is not None and name in self.unread:
            notes += self.data.unread.attrs.get("notes", ())
        return self._variable(name), notes

    def name_of(self, wanted: object) -> tuple[str, list[str]]:
        """Its proper name, and notes on how that was found."""
        if not isinstance(wanted, str | int):
            raise InputError(f"Give the name of a variable or series, not a {type(wanted).__name__}.")
        if wanted in self._names:
            return str(wanted), []
        if loose(wanted) not in map(loose, self._names) and (name := self._described_by(str(wanted))):
            return name, [f"{quoted(wanted)} was taken to mean {name}."]
        return find(wanted, list(self._names), "variable or series"), []

    def columns_of(self, names: Iterable[object]) -> list[object]:
        """A column of words stands for a driver per word, but for the one that they are compared with."""
        found: list[object] = []
        for name in names:
            own = self.categories.get(self.name_of(name)[0]) if self.categories else None
            found += [name] if own is None else list(own.values())[1:]
        return found

    def in_columns(self, given: object) -> object:
        """A mapping by variable, with an entry for each driver of a column of words."""
        if not isinstance(given, Mapping) or not self.categories:
            return given
        return {column: value for name, value in given.items() for column in self.columns_of([name])}

    def owner_of(self, name: str) -> str:
        """The column of words that a driver stands for one word of; or else the name itself."""
        return self._words[name][0] if name in self._words else name

    @cached_property
    def _names(self) -> dict[str, None]:
        own = [*self.variables, *self.unread, *self._groups, *self.data.values.columns]
        return dict.fromkeys([*own, *self.categories, *self._words])

    @cached_property
    def _words(self) -> dict[str, tuple[str, str]]:
        """Per driver that stands for a word: its column, and that word."""
        return {each: (name, word) for name, own in self.categories.items() for word, each in own.items()}

    @cached_property
    def _groups(self) -> dict[str, Sites]:
        """The variables, and then any other part that names have in common."""
        groups = dict(self.variables)
        if self.data.variable:
            groups.setdefault(self.data.variable, {name: name for name in self.data.values.columns})
        for side in self._name_parts:
            groups |= {name: sites for name, sites in side.items() if name not in groups}
        return groups

    @cached_property
    def _name_parts(self) -> list[dict[str, Sites]]:
        """For names such as cases_north: the series by their last part and by their first, if those cross."""
        names = self.data.values.columns
        for joiner in _JOINERS:
            for split in (str.rpartition, str.partition):
                parts = {name: split(name, joiner)[::2] for name in names if joiner in name.strip(joiner)}
                by_last: dict[str, Sites] = defaultdict(dict)
                by_first: dict[str, Sites] = defaultdict(dict)
                for name, (first, last) in parts.items():
                    by_last[last][name], by_first[first][name] = first, last
                cells = len(by_first) * len(by_last)
                if min(len(by_first), len(by_last)) > 1 and len(parts) >= _LEAST_GRID_FILL * max(
                    cells, len(names)
                ):
                    return [dict(by_last), dict(by_first)]
        return []

    def _described_by(self, wanted: str) -> str | None:
        """The one variable with these words in its name or its file's, as rain_mm has rain."""
        wanted_words = words(re.sub(r"\.\w{2,7}$", "", wanted))
        if not wanted_words or re.search(r"\d", wanted):
            return None
        described = {name: words(name) for name in self.unread}
        for name, sites in self.variables.items():
            files = {found[0] for series in sites if (found := FILE_SUFFIX.search(series))}
            described[name] = words(" ".join([name, *files]))
        matches = [name for name, own in described.items() if wanted_words <= own]
        return matches[0] if len(matches) == 1 else None

    def _variable(self, name: str) -> Variable:
        values = self.data.values
        if name in self._groups and (name in self.variables or name not in values):
            sites = self._groups[name]
        elif name in values:
            owner = next((each for each in self.variables.values() if name in each), {})
            sites = {name: owner.get(name)}
        else:
            table = self._beside_the_values(name)
            sites = {f"{site}{SEPARATOR}{name}" if site else name: site or None for site in table.columns}
            table = table.set_axis(list(sites), axis=1)
            return Variable(name, table, pd.DataFrame(False, table.index, table.columns), sites)
        return Variable(name, values[list(sites)], self.data.filled[list(sites)], sites)

    def _beside_the_values(self, name: str) -> pd.DataFrame:
        """Time × site, of a word or of a measure that was not read."""
        if self.data.words is not None and name in self._words:
            column, word = self._words[name]
            return indicator(column_of(self.data.words, column), word)
        assert self.data.unread is not None
        return self.data.unread[name]
