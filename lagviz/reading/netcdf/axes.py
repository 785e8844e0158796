"""A NetCDF variable whose cells or stations all share one axis of times."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.phrases import counted
from lagviz.data.names import words
from lagviz.data.timegrid import check_size
from lagviz.reading.netcdf.contents import decimals, is_dated, unpacked, valid_values
from lagviz.reading.netcdf.places import (
    Coordinates,
    at_places,
    coordinates_along,
    every_place,
    labels_along,
    series_names,
    sites_at,
)
from lagviz.reading.netcdf.scope import Scope, along, attribute
from lagviz.reading.netcdf.times import dated_times, written_times

# Time × series, a row of coordinates for each series if there are any, and the `counts` of a Dataset.
Layer = tuple[pd.DataFrame, pd.DataFrame | None, pd.DataFrame | None]

TOO_LARGE = "Cut out a region or a period first."
_TIME_WORDS = {"time", "t", "date", "year", "month", "day", "step"}


@dataclass(frozen=True, eq=False)
class Axes:
    """A variable's dimensions by role."""

    scope: Scope
    time: str
    coordinates: Coordinates
    space: list[str]
    levels: list[str]

    @property
    def helpers(self) -> list[Any]:
        """The variables that say when and where, and are no measures."""
        return [_time_variable(self.scope, self.time), *self.coordinates.best]

    def read(self, variable: Any, held: int, notes: list[str], repeats: str | None) -> Layer:
        """`variable` has no `levels` left. `held` values of other variables count towards the limit."""
        rows = variable.sizes[self.time]
        check_size(rows, (variable.size + held) // rows, TOO_LARGE)
        values = valid_values(variable, notes)
        values = np.moveaxis(values, variable.get_axis_num(self.time), 0).reshape(rows, -1)
        axis = _time_variable(self.scope, self.time)
        if is_dated(axis):
            times = dated_times(axis, unpacked(axis), notes)
        else:
            labels = labels_along(self.scope, self.time)
            times = written_times(labels, self.time, attribute(axis, "units"), notes)
        cells = every_place({each: variable.sizes[each] for each in self.space})
        sites = sites_at(
            self.scope, variable, self.coordinates, lambda each: at_places(each, decimals, cells), notes
        )
        names = np.array(series_names(self.scope, variable, cells, sites))
        used = ~np.isnan(values).all(axis=0)
        if empty := int((~used).sum()):
            notes.append(
                f"Left out, being always empty, as land is in a sea field: {counted(empty, 'cell')}."
            )
        return pd.DataFrame(values[:, used], times, names[used]), None if sites is None else sites[used], None


def axes_of(scope: Scope, variable: Any) -> Axes | None:
    def is_time(name: str) -> bool:
        axis = _time_variable(scope, name)
        return is_dated(axis) or attribute(axis, "axis") == "T" or bool(words(name) & _TIME_WORDS)

    def doubt(name: str) -> tuple[bool, ...]:
        # Stations may have dates too, such as when each was opened.
        dated, own = is_dated(_time_variable(scope, name)), is_dated(scope.get(name))
        return variable.sizes[name] == 1, not dated, not own

    if (time := min(filter(is_time, variable.dims), key=doubt, default=None)) is None:
        return None
    rest = [name for name in variable.dims if name != time]
    coordinates = coordinates_along(scope, rest)
    if not coordinates.best:
        return Axes(scope, time, coordinates, rest[-2:], rest[:-2])
    space = [name for name in rest if any(name in each.dims for each in coordinates.best)]
    return Axes(scope, time, coordinates, space, [name for name in rest if name not in space])


def _time_variable(scope: Scope, dimension: str) -> Any:
    """What holds the times along a dimension: its own coordinate, unless only another has dates."""
    own = scope.get(dimension)
    return next(filter(is_dated, [own, *along(scope, dimension)]), own)
