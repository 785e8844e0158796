"""What a question can name in a Dataset: its variables, and its single series."""

import re
from collections import defaultdict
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

    def named(self, wanted: object) -> tuple[Variable, list[str]]:
        """The variable or series, and notes on how it was found."""
        if not isinstance(wanted, str | int):
            raise InputError(f"Give the name of a variable or series, not a {type(wanted).__name__}.")
        names = [*self.variables, *self.unread, *self._groups, *self.data.values.columns]
        names = list(dict.fromkeys(names))
        if loose(wanted) not in map(loose, names) and (name := self._described_by(str(wanted))):
            notes = [f"{quoted(wanted)} was taken to mean {name}."]
        else:
            name, notes = find(wanted, names, "variable or series"), []
        if self.data.unread is not None and name in self.unread:
            notes += self.data.unread.attrs.get("notes", ())
        return self._variable(name), notes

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
            assert self.data.unread is not None
            table = self.data.unread[name]
            sites = {f"{site}{SEPARATOR}{name}": site for site in table.columns}
            table = table.set_axis(list(sites), axis=1)
            return Variable(name, table, pd.DataFrame(False, table.index, table.columns), sites)
        return Variable(name, values[list(sites)], self.data.filled[list(sites)], sites)
