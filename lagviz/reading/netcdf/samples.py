"""A NetCDF variable whose stations each have times of their own: the "discrete sampling" of CF.

The samples are packed station after station, or carry their station's number or name, or fill a padded
row per station. In every form, each sample has a place along other dimensions, which give it the rest.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing
from lagviz.data.grid import names_by_position
from lagviz.data.sites import SEPARATOR
from lagviz.data.timegrid import check_size
from lagviz.reading.apply.long_table import spread_out
from lagviz.reading.netcdf.axes import TOO_LARGE, Layer
from lagviz.reading.netcdf.contents import decimals, is_dated, is_numeric, texts, unpacked, valid_values
from lagviz.reading.netcdf.places import (
    Coordinates,
    Places,
    at_places,
    coordinates_along,
    every_place,
    is_identifier,
    is_name,
    labels_along,
    series_names,
    sites_at,
)
from lagviz.reading.netcdf.scope import Scope, along, attribute, size_along
from lagviz.reading.netcdf.times import dated_times

_VERTICAL = ("z", "depth", "alt", "altitude", "height", "pres", "pressure", "plev")


@dataclass(frozen=True, eq=False)
class Samples:
    """How a variable's samples find their time and their station.

    Attributes:
        links: by each further dimension that the samples reach, the counts or indices that lead there.
        station: the dimension of the stations, if they have one.
        keys: or else the variables whose values tell the stations apart.
        levels: the variable's dimensions that are neither of samples nor of stations.
    """

    scope: Scope
    time: Any
    links: dict[str, Any]
    station: str | None
    keys: tuple[Any, ...]
    coordinates: Coordinates
    levels: list[str]

    @property
    def helpers(self) -> list[Any]:
        """The variables that say when and where, and are no measures."""
        of_stations = [*self.links.values(), *self.keys, *along(self.scope, self.station)]
        return [self.time, *self.coordinates.best, *self._vertical, *of_stations]

    def read(self, variable: Any, held: int, notes: list[str], repeats: str | None) -> Layer:
        """`variable` has no `levels` left. `held` values of other variables count towards the limit."""
        check_size(variable.size, 1, TOO_LARGE)
        values, places = valid_values(variable, notes).ravel(), self._places(variable)
        numbers = at_places(self.time, unpacked, places)
        usable = np.isfinite(numbers) & np.all([each >= 0 for each in places.values()], axis=0)
        for key in self.keys:
            usable &= at_places(key, texts, places) != ""
        if lost := int((~usable & ~np.isnan(values)).sum()):
            notes.append(f"Left out, having no time or no station: {counted(lost, 'value')}.")
        if not usable.any():
            return pd.DataFrame(), None, None
        places = {name: each[usable] for name, each in places.items()}
        moments, rows = np.unique(numbers[usable], return_inverse=True)
        columns, names, sites = self._series(variable, places, rows, notes)
        check_size(len(moments), len(names) + held // len(moments), TOO_LARGE)
        samples = pd.DataFrame({variable.name: values[usable]}, rows * len(names) + columns)
        table, counts = spread_out(samples, dated_times(self.time, moments, notes), names, repeats, notes)
        used = table.notna().any().to_numpy()
        if empty := [*table.columns[~used], *self._unsampled(places)]:
            notes.append(f"Left out, having no values: {listing(empty)}.")
        if sites is not None:
            sites = sites[used]
        return table.loc[:, used], sites, None if counts is None else counts.loc[:, used]

    def _places(self, variable: Any) -> Places:
        places = every_place(variable.sizes)
        for target, link in self.links.items():
            if source := _named(link, "sample_dimension"):
                onward = _by_counts(link, size_along(self.scope, source))
            else:
                source, indices = link.dims[0], unpacked(link)
                known = (indices >= 0) & (indices < size_along(self.scope, target))
                onward = np.where(known, indices, -1).astype(int)
            places[target] = np.where(places[source] >= 0, onward[places[source]], -1)
        return places

    def _series(
        self, variable: Any, places: Places, rows: np.ndarray, notes: list[str]
    ) -> tuple[np.ndarray, list[str], pd.DataFrame | None]:
        """Each sample's series, and the series' names and sites."""
        keys = (
            [places[self.station]] if self.station else [at_places(key, texts, places) for key in self.keys]
        )
        samples = pd.Series(rows).groupby(keys or np.zeros(len(rows)), dropna=False)
        # Stations with several samples at a time hold profiles.
        depths = [each for each in self._vertical if set(each.dims) <= set(places)]
        if is_profile := bool(depths) and samples.nunique().sum() < len(rows):
            samples = pd.Series(rows).groupby([*keys, at_places(depths[0], unpacked, places)], dropna=False)
        columns = samples.ngroup().to_numpy()
        firsts = np.unique(columns, return_index=True)[1]
        moving = set[int]()

        def spread(coordinate: Any) -> np.ndarray:
            values = pd.Series(at_places(coordinate, decimals, places)).groupby(columns)
            moving.update(np.flatnonzero(values.max() > values.min()))
            return values.first().to_numpy()

        sites = sites_at(self.scope, variable, self.coordinates, spread, notes)
        first_places = {name: each[firsts] for name, each in places.items()}
        names = self._names(variable, first_places, sites)
        if is_profile:
            labels = at_places(depths[0], texts, first_places)
            names = [
                f"{name}{SEPARATOR}{depths[0].name} {at}" for name, at in zip(names, labels, strict=True)
            ]
        if moving:
            notes.append(
                f"Moving, and shown at the first position: {listing(names[at] for at in sorted(moving))}."
            )
        return columns, names, sites

    @property
    def _vertical(self) -> list[Any]:
        """The depths or heights of single samples."""
        return [
            each
            for each in self.scope.values()
            if each.dims not in ((), (self.station,))
            and (
                attribute(each, "axis") == "Z"
                or (attribute(each, "positive") and each.name.lower() in _VERTICAL)
            )
        ]

    def _names(self, variable: Any, places: Places, sites: pd.DataFrame | None) -> list[str]:
        if self.station:
            return series_names(self.scope, variable, {self.station: places[self.station]}, sites)
        if len(self.keys) == 1:
            return list(at_places(self.keys[0], texts, places))
        if sites is not None and self.keys:
            return names_by_position(sites)
        return series_names(self.scope, variable, {}, sites) * max(map(len, places.values()))

    def _unsampled(self, places: Places) -> list[str]:
        if self.station is None:
            return []
        return list(np.delete(np.array(labels_along(self.scope, self.station), object), places[self.station]))


def samples_of(scope: Scope, variable: Any) -> Samples | None:
    """None where all series of the variable share one axis of times."""
    links = _links(scope, variable)
    reached = [*variable.dims, *links]
    if (time := _time(scope, reached)) is None:
        return None
    station, keys = None, ()
    if links:
        # Profiles have a time each, and are no stations.
        station = next((each for each in reversed(links) if each not in time.dims), None)
    elif time.ndim == 2:
        if (station := _padded_station(scope, time)) is None:
            return None
    elif time.ndim > 2 or not (keys := _keys(scope, variable, time)):
        return None
    sampled = {*time.dims, *links, *(_named(link, "sample_dimension") for link in links.values())}
    levels = [each for each in variable.dims if each not in sampled]
    # A station's nominal position goes before that of each sample.
    coordinates = coordinates_along(scope, [station or ""])
    if not coordinates.best:
        coordinates = coordinates_along(scope, sampled)
        if not attribute(variable, "grid_mapping"):
            # Along the samples, an x and a y may as well be measures, such as parts of the wind.
            coordinates = Coordinates(coordinates.degrees, ())
    return Samples(scope, time, links, station, keys, coordinates, levels)


def _links(scope: Scope, variable: Any) -> dict[str, Any]:
    """There are two where samples belong to profiles, and those to stations."""
    onward = {}
    for each in scope.values():
        if each.ndim == 1 and (source := _named(each, "sample_dimension")):
            onward[source] = each.dims[0], each
        elif each.ndim == 1 and (target := _named(each, "instance_dimension")):
            onward[each.dims[0]] = target, each
    links = {}
    dimension = next((each for each in variable.dims if each in onward), None)
    while dimension in onward:
        dimension, link = onward.pop(dimension)
        links[dimension] = link
    return links


def _named(link: Any, role: str) -> str:
    return attribute(link, role).rpartition("/")[2]


def _time(scope: Scope, reached: list[str]) -> Any:
    def doubt(each: Any) -> tuple[bool, bool, int]:
        called_time = "time" in (each.name.lower(), attribute(each, "standard_name"))
        return each.dims != (each.name,), not called_time, -each.size

    dated = [
        each
        for each in scope.values()
        if is_dated(each) and is_numeric(each) and each.ndim and set(each.dims) <= set(reached)
    ]
    return min(dated, key=doubt, default=None)


def _padded_station(scope: Scope, time: Any) -> str | None:
    """Which of the two dimensions of the times is that of the stations."""
    for dimension in time.dims:
        placed = any(each.ndim for each in coordinates_along(scope, [dimension]).best)
        if placed or any(is_identifier(each) or is_name(each) for each in along(scope, dimension)):
            return dimension
    return None


def _keys(scope: Scope, variable: Any, time: Any) -> tuple[Any, ...]:
    """In a flat table. Unless it declares its stations, only times that repeat show that it has several."""
    beside = along(scope, *time.dims)
    if declared := tuple(filter(is_identifier, beside)):
        return declared[:1]
    named = tuple(filter(is_name, beside))[:1]
    placed = tuple(each for each in coordinates_along(scope, time.dims).degrees if each.ndim)
    if variable.ndim > 1 or not (named or placed):
        return ()
    check_size(time.size, 1, TOO_LARGE)
    if pd.Index(unpacked(time)).dropna().is_unique:
        return ()
    return named or placed


def _by_counts(counts: Any, samples: int) -> np.ndarray:
    sizes = np.nan_to_num(unpacked(counts))
    if (sizes < 0).any() or sizes.sum() > samples:
        raise InputError(
            f"The counts in {counts.name} do not fit the file's {counted(samples, 'sample')}. "
            "Fetch or save it again."
        )
    owners = np.repeat(np.arange(len(sizes)), sizes.astype(int))
    return np.pad(owners, (0, samples - len(owners)), constant_values=-1)
