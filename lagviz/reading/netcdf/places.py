"""What the cells or stations of a NetCDF variable are called, and where they lie."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lagviz.data.coordinates import EASTING, LATITUDE, LONGITUDE, NORTHING
from lagviz.data.grid import cell_sites, names_by_position
from lagviz.data.names import words
from lagviz.data.sites import SEPARATOR
from lagviz.reading.netcdf.contents import is_numeric, is_text, texts
from lagviz.reading.netcdf.projection import in_degrees
from lagviz.reading.netcdf.scope import Scope, along, attribute, path_of, referred_to, size_along

# By dimension, the place along it of each sample or series; −1 if it has none.
Places = dict[str, np.ndarray]

_NAMING = {"name", "station", "site", "id"}
_EAST, _NORTH = "(?i)degrees?_e(ast)?", "(?i)degrees?_n(orth)?"
_STANDARD_X = "projection_x(_angular)?_coordinate|grid_longitude"
_STANDARD_Y = "projection_y(_angular)?_coordinate|grid_latitude"


@dataclass(frozen=True, eq=False)
class Coordinates:
    """Pairs of variables, east and north. Either is empty if the file lacks it."""

    degrees: tuple[Any, ...]
    plane: tuple[Any, ...]

    @property
    def best(self) -> tuple[Any, ...]:
        return self.degrees or self.plane


def coordinates_along(scope: Scope, dimensions: Collection[str]) -> Coordinates:
    beside = [each for each in scope.values() if set(each.dims) <= set(dimensions) and is_numeric(each)]
    unrotated = [each for each in beside if not _is_rotated(each)]
    axes = [each for each in beside if each.ndim == 1]
    east, north = _called(unrotated, LONGITUDE, "units", _EAST), _called(unrotated, LATITUDE, "units", _NORTH)
    x = _called(axes, EASTING | LONGITUDE | {"rlon"}, "standard_name", _STANDARD_X)
    y = _called(axes, NORTHING | LATITUDE | {"rlat"}, "standard_name", _STANDARD_Y)
    return Coordinates(_pair(east, north), _pair(x, y))


def _called(variables: list[Any], names: set[str], fact: str, pattern: str) -> list[Any]:
    """Those with one of the `names`, or whose attribute `fact` matches."""
    return [
        each for each in variables if words(each.name) & names or re.fullmatch(pattern, attribute(each, fact))
    ]


def every_place(sizes: dict[str, int]) -> Places:
    return {name: at.ravel() for name, at in zip(sizes, np.indices(tuple(sizes.values())), strict=True)}


def at_places(variable: Any, content: Callable[[Any], np.ndarray], places: Places) -> np.ndarray:
    # An x or y of one value may lie along a dimension that the degrees do not have.
    picked = content(variable)[tuple(places.get(each, 0) for each in variable.dims)]
    return np.broadcast_to(picked, max(map(len, places.values()), default=1))


def sites_at(
    scope: Scope,
    variable: Any,
    coordinates: Coordinates,
    spread: Callable[[Any], np.ndarray],
    notes: list[str],
) -> pd.DataFrame | None:
    """`spread` gives a coordinate's value for each series. A projected site keeps its x and y as well."""
    mappings = referred_to(scope, variable, "grid_mapping")
    if coordinates.degrees:
        sites = cell_sites(*map(spread, coordinates.degrees), planar=False)
        if mappings and coordinates.plane and coordinates.plane[0] is not coordinates.degrees[0]:
            sites["x"], sites["y"] = map(spread, coordinates.plane)
        return sites
    if not coordinates.plane:
        return None
    x, y = map(spread, coordinates.plane)
    units = attribute(coordinates.plane[0], "units")
    if mappings and (degrees := in_degrees(mappings[0].attrs, x, y, units, notes)):
        return cell_sites(*degrees, planar=False).assign(x=x, y=y)
    if attribute(variable, "grid_mapping"):
        notes.append(
            "The file's map projection could not be understood, so the positions are taken as on a plane. "
            "For a map, give their coordinate system (crs=, an EPSG code)."
        )
    return cell_sites(x, y, planar=True)


def is_identifier(variable: Any) -> bool:
    return attribute(variable, "cf_role") in ("timeseries_id", "trajectory_id")


def is_name(variable: Any) -> bool:
    return is_text(variable) and bool(words(variable.name) & _NAMING)


def labels_along(scope: Scope, dimension: str) -> list[str]:
    """What the file calls each place along a dimension, in words rather than numbers."""
    beside = along(scope, dimension)
    written = [each for each in beside if is_text(each)]
    choices = [
        *filter(is_identifier, written),
        *(each for each in written if is_name(each) and pd.Index(texts(each)).is_unique),
        *filter(is_identifier, beside),
        *written,
        *(each for each in beside if each.name == dimension),
    ]
    if choices:
        return list(texts(choices[0]))
    return [str(at + 1) for at in range(size_along(scope, dimension))]


def series_names(scope: Scope, variable: Any, places: Places, sites: pd.DataFrame | None) -> list[str]:
    """Positions say more than mere numbers do. With no `places`, the variable is one series."""
    if not places:
        own = next((texts(each).item() for each in along(scope) if is_identifier(each)), "")
        return [own or path_of(variable)]
    first, *others = places
    labels = {each: labels_along(scope, each) for each in places}
    numbered = all(each.lstrip("-").replace(".", "").isdecimal() for each in labels[first])
    if sites is not None and (others or (numbered and not any(map(is_identifier, along(scope, first))))):
        return names_by_position(sites)
    parts = ([labels[each][at] or str(at + 1) for at in places[each]] for each in places)
    return list(map(SEPARATOR.join, zip(*parts, strict=True)))


def _is_rotated(variable: Any) -> bool:
    return attribute(variable, "standard_name").startswith("grid_") or variable.name in ("rlon", "rlat")


def _pair(east: list[Any], north: list[Any]) -> tuple[Any, ...]:
    if not east or not north:
        return ()
    return tuple(max(side, key=lambda each: (each.ndim > 0, -len(each.name))) for side in (east, north))
