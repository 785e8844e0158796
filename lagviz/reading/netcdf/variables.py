"""A variable of a NetCDF file as time × cells."""

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice, product
from posixpath import basename, dirname
from typing import Any

import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing
from lagviz.core.thread_warnings import warnings_ignored
from lagviz.data.labels import SITE, VARIABLE
from lagviz.data.names import distinct, find_all, words
from lagviz.data.sites import SEPARATOR
from lagviz.data.timegrid import check_size
from lagviz.reading.apply.arranged import Arranged
from lagviz.reading.cells.gap_codes import without_codes
from lagviz.reading.cells.numbers import gap_codes
from lagviz.reading.decode.sources import refusing
from lagviz.reading.hints import Hints
from lagviz.reading.netcdf.axes import Axes, Layer, axes_of
from lagviz.reading.netcdf.contents import is_dated, is_numeric
from lagviz.reading.netcdf.places import labels_along
from lagviz.reading.netcdf.samples import Samples, samples_of
from lagviz.reading.netcdf.scope import Scope, attribute, every_variable, path_of, referred_to, size_along
from lagviz.reading.reading import Layout

# The classic formats, and HDF5.
NETCDF_START = re.compile(rb"CDF[\x01\x02\x05][\x00\xff]|\x89HDF\r\n\x1a\n")
_MOST_LEVELS = 200
_HELPING_ROLES = ("bounds", "climatology", "coordinates", "grid_mapping")
_DAMAGED = "The NetCDF file is damaged or cut short. Fetch or save it again."
_FAULTS = (OSError, RuntimeError, ValueError, LookupError, TypeError, AttributeError)
# The library must not be used by two threads at once.
_library_lock = threading.Lock()


@dataclass(frozen=True, eq=False)
class Variables:
    """What a NetCDF file holds.

    Attributes:
        layers: what can be read, by name: a variable's path, and its place on any further dimensions.
        stations: the paths of the variables whose group is one station, with a position of its own.
    """

    content: bytes = field(repr=False)
    layers: dict[str, tuple[str, dict[str, int]]]
    sheets: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    stations: frozenset[str] = frozenset()


def load_variables(content: bytes) -> Variables:
    layers, stations = {}, set()
    with _measures(content) as measures:
        for path, (variable, form) in measures.items():
            if _is_station(path, form):
                stations.add(path)
            levels = (range(min(variable.sizes[each], _MOST_LEVELS)) for each in form.levels)
            for place in islice(product(*levels), _MOST_LEVELS):
                at = dict(zip(form.levels, place, strict=True))
                layers[_layer_name(form.scope, path, at)] = path, at
    if not layers:
        raise InputError(
            "The NetCDF file has no variable of numbers that runs over time. Choose another file."
        )
    return Variables(content, layers, stations=frozenset(stations))


def arrange_variables(variables: Variables, hints: Hints) -> Arranged:
    notes = list(variables.notes)
    chosen = _chosen(variables, hints, notes)
    kinds = [_kind(variables, name) for name in chosen]
    tables: list[pd.DataFrame] = []
    places, labels, counts = [], [], []
    with _measures(variables.content) as measures:
        for name, kind in zip(chosen, kinds, strict=True):
            path, at = variables.layers[name]
            held = sum(each.size for each in tables)
            values, sites, repeated = _layer(*measures[path], at, held, hints, notes)
            if path in variables.stations:
                values = values.rename(columns={path: dirname(path)})
            labels += [("" if cell == path else cell, kind) for cell in values.columns]
            if len(set(kinds)) > 1 and list(values.columns) != [name]:
                values = values.add_suffix(f"{SEPARATOR}{kind}")
            tables.append(values)
            if sites is not None:
                places.append(sites.set_axis(values.columns))
            if repeated is not None:
                counts.append(repeated.set_axis(values.columns, axis=1).groupby(level=0).first())
    values = _joined(tables, chosen, {variables.layers[name][0] for name in chosen} <= variables.stations)
    values = without_codes(values, hints, notes)
    if codes := gap_codes(hints.missing):
        values = values.mask(values.isin(pd.to_numeric(codes, errors="coerce")))
    return Arranged(
        values,
        Layout("series", (), (), tuple(chosen)),
        notes,
        pd.concat(places) if places else None,
        pd.DataFrame(labels, values.columns, [SITE, VARIABLE]),
        # CF gives times in UTC.
        offset=pd.Timedelta(0) if isinstance(values.index, pd.DatetimeIndex) else None,
        counts=pd.concat(counts, axis=1, sort=True) if counts else None,
    )


@contextmanager
def _measures(content: bytes) -> Iterator[dict[str, tuple[Any, Axes | Samples]]]:
    """By path, the variables of numbers that run over time, those with the most dimensions first."""
    with _library_lock, warnings_ignored(), refusing(_DAMAGED, *_FAULTS):
        import netCDF4

        with netCDF4.Dataset("upload.nc", memory=content) as file:
            yield _over_time(sorted(every_variable(file), key=lambda each: -each[0].ndim))


def _over_time(variables: list[tuple[Any, Scope]]) -> dict[str, tuple[Any, Axes | Samples]]:
    helpers = {
        path_of(other) for each, scope in variables for other in referred_to(scope, each, *_HELPING_ROLES)
    }
    found = {}
    for each, scope in variables:
        if path_of(each) in helpers or each.name in each.dims or words(each.name) & {"bnds", "bounds"}:
            continue
        is_measure = is_numeric(each) and not attribute(each, "cf_role") and not is_dated(each)
        if is_measure and (form := samples_of(scope, each) or axes_of(scope, each)):
            found[path_of(each)] = each, form
    helpers = {path_of(other) for _, form in found.values() for other in form.helpers if other is not None}
    return {path: measure for path, measure in found.items() if path not in helpers}


def _is_station(path: str, form: Axes | Samples) -> bool:
    group, position = dirname(path), form.coordinates.best
    return bool(group and position) and all(
        each.size == 1 and dirname(path_of(each)) == group for each in position
    )


def _chosen(variables: Variables, hints: Hints, notes: list[str]) -> list[str]:
    """A variable stands for its first level, and a name without its group for that of all groups."""
    first_levels: dict[str, str] = {}
    for name, (path, _) in variables.layers.items():
        first_levels.setdefault(path, name)
    in_groups: dict[str, list[str]] = {}
    for path, name in first_levels.items():
        in_groups.setdefault(basename(path), []).append(name)
    names = list(variables.layers)
    meanings = in_groups | {path: [name] for path, name in first_levels.items()}
    meanings |= {name: [name] for name in names}
    wanted = names[:1]
    if (first := variables.layers[names[0]][0]) in variables.stations:
        wanted = in_groups[basename(first)]
    if hints.value:
        wanted = find_all(hints.value, list(dict.fromkeys([*names, *meanings])), "variable")
    chosen = list(dict.fromkeys(name for each in wanted for name in meanings[each]))
    others = [name for name in names if name not in chosen]
    if others and (not hints.value or chosen != wanted):
        notes.append(f"Read {listing(chosen)}. You can choose {listing(others, 4)} instead (value=).")
    return chosen


def _kind(variables: Variables, name: str) -> str:
    """What a layer measures: its name, without the group if that is a station."""
    path = variables.layers[name][0]
    return name.removeprefix(f"{dirname(path)}/") if path in variables.stations else name


def _joined(tables: list[pd.DataFrame], names: list[str], are_stations: bool) -> pd.DataFrame:
    """Only stations may have times of their own."""
    if all(table.index.equals(tables[0].index) for table in tables):
        return pd.concat(tables, axis=1)
    dated = all(isinstance(table.index, pd.DatetimeIndex) and table.index.is_unique for table in tables)
    if not (dated and are_stations):
        raise InputError(f"{listing(names)} have different times. Choose one of them.")
    times = tables[0].index.append([table.index for table in tables[1:]])
    check_size(times.nunique(), sum(table.shape[1] for table in tables), "Choose fewer of them.")
    return pd.concat(tables, axis=1, sort=True)


def _layer_name(scope: Scope, path: str, at: dict[str, int]) -> str:
    places = [
        f"{each} {labels_along(scope, each)[place]}"
        for each, place in at.items()
        if size_along(scope, each) > 1
    ]
    return f"{path} at {', '.join(places)}" if places else path


def _layer(
    variable: Any, form: Axes | Samples, at: dict[str, int], held: int, hints: Hints, notes: list[str]
) -> Layer:
    if not variable.size:
        raise InputError(f"{path_of(variable)} holds no values. Choose another variable or file.")
    if units := attribute(variable, "units"):
        notes.append(f"The values are {attribute(variable, 'long_name') or variable.name}, in {units}.")
    values, sites, counts = form.read(variable.isel(at), held, notes, hints.repeats)
    names, name_notes = distinct(values.columns)
    notes += name_notes
    return values.set_axis(names, axis=1), sites, counts
