"""A NetCDF file's variables as xarray arrays that are not yet read, and which of them each can see."""

import posixpath
from collections.abc import Iterator
from typing import Any

from lagviz.core.limits import MAX_VALUES

# Variables by name. Where several share one, it means the nearest.
Scope = dict[str, Any]


def attribute(variable: Any, name: str) -> str:
    return "" if variable is None else str(variable.attrs.get(name, ""))


def path_of(variable: Any) -> str:
    """'air/wind', or just 'wind' outside any group."""
    return variable.encoding["path"]


def along(scope: Scope, *dimensions: str | None) -> list[Any]:
    return [each for each in scope.values() if each.dims == dimensions]


def size_along(scope: Scope, dimension: str) -> int:
    """Also of a dimension that no variable runs along."""
    return next(sizes[dimension] for each in scope.values() if dimension in (sizes := each.encoding["sizes"]))


def referred_to(scope: Scope, variable: Any, *roles: str) -> list[Any]:
    return [scope[name] for name in map(posixpath.basename, _paths(variable, *roles)) if name in scope]


def every_variable(file: Any) -> list[tuple[Any, Scope]]:
    """Each with those of its group, of the groups above, and that its attributes name by their path."""
    seen = list(_within(file, {}, {}))
    by_path = {f"/{path_of(each)}": each for each, _ in seen}

    def named(variable: Any) -> Scope:
        folder = posixpath.dirname(f"/{path_of(variable)}")
        paths = (posixpath.join(folder, each) for each in _paths(variable, "coordinates", "grid_mapping"))
        return {by_path[at].name: by_path[at] for at in map(posixpath.normpath, paths) if at in by_path}

    return [(each, scope | named(each)) for each, scope in seen]


def _paths(variable: Any, *roles: str) -> list[str]:
    return [path for role in roles for path in attribute(variable, role).replace(":", " ").split()]


def _within(group: Any, above: Scope, sizes: dict[str, int]) -> Iterator[tuple[Any, Scope]]:
    import xarray as xr

    # Indexes and texts are read on opening, which is before any check of their size.
    vast = [name for name, each in group.variables.items() if each.dtype is str and each.size > MAX_VALUES]
    dataset = xr.open_dataset(
        xr.backends.NetCDF4DataStore(group),
        engine="store",
        mask_and_scale=False,
        decode_times=False,
        decode_coords=False,
        drop_variables=vast,
        create_default_indexes=False,
    )
    own = {name: dataset[name] for name in group.variables if name not in vast}
    sizes = sizes | {name: len(each) for name, each in group.dimensions.items()}
    for name, each in own.items():
        each.encoding.update(path=posixpath.join(group.path, name).lstrip("/"), sizes=sizes)
    # A group's own dimension hides one of the same name above it, and all that runs along that one.
    scope = own | {
        name: each
        for name, each in above.items()
        if name not in own and group.dimensions.keys().isdisjoint(each.dims)
    }
    yield from ((each, scope) for each in own.values())
    for child in group.groups.values():
        yield from _within(child, scope, sizes)
