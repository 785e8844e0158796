"""Sites that are the cells of a grid: their names, rows and columns, and boxes and blocks of them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lagviz.data.coordinates import Areas, coordinates, is_planar, on_sphere, positions
from lagviz.data.labels import VARIABLE, labels_in
from lagviz.data.recipe import Box

# Sites that fill less of their grid than this are scattered.
_LEAST_FILL = 0.2
_FEWEST_CELLS = 4


@dataclass(frozen=True, eq=False)
class Grid:
    """`cells` has each site's row and column, which count along `y` and `x`.

    A `projected` grid has straight rows only in the x and y that its sites have beside their degrees.
    """

    x: np.ndarray
    y: np.ndarray
    cells: pd.DataFrame
    projected: bool = False


def cell_names(x: Iterable[float], y: Iterable[float], *, planar: bool) -> list[str]:
    """'5°S 170°W', or 'x 3, y 4'."""

    def degrees(value: float, sides: str) -> str:
        return f"{round(abs(value), 4):.8g}°{sides[int(value < 0)]}"

    cells = zip(x, y, strict=True)
    if planar:
        return [f"x {east:.9g}, y {north:.9g}" for east, north in cells]
    return [f"{degrees(north, 'NS')} {degrees(180 - (180 - east) % 360, 'EW')}" for east, north in cells]


def cell_sites(x: np.ndarray, y: np.ndarray, *, planar: bool) -> pd.DataFrame:
    """A sites table from each cell's x and y: in degrees east and north, or on a plane."""
    if planar:
        return pd.DataFrame({"lat": np.nan, "lon": np.nan, "x": x, "y": y})
    return pd.DataFrame({"lat": y, "lon": np.where((x < -180) | (x > 360), x % 360, x)})


def names_by_position(sites: pd.DataFrame) -> list[str]:
    """In degrees where a site has them, and else by its x and y."""
    if "x" not in sites:
        return cell_names(sites["lon"], sites["lat"], planar=False)
    names = np.array(cell_names(sites["x"], sites["y"], planar=True), object)
    on_earth = sites["lat"].notna().to_numpy()
    names[on_earth] = cell_names(sites["lon"][on_earth], sites["lat"][on_earth], planar=False)
    return list(names)


def plane_of(sites: pd.DataFrame | None) -> pd.DataFrame:
    """The x and y of the placed sites. Longitudes run on across the date line, to keep a region whole."""
    if sites is None:
        return pd.DataFrame({"x": [], "y": []})
    known = positions(sites)
    if is_planar(sites):
        return known
    lon = known["lon"]
    around = np.unique(lon % 360)
    if len(around) > 1:
        gaps = np.diff(around, append=around[0] + 360)
        if gaps.max() > 1.5 * np.median(gaps) and 360 - gaps.max() < np.ptp(lon) - 1e-6:
            west = around[(gaps.argmax() + 1) % len(around)]
            lon = lon % 360
            lon = lon.where(lon >= west, lon + 360)
            if west >= 180:
                lon = lon - 360
    return pd.DataFrame({"x": lon, "y": known["lat"]})


def grid_of(sites: pd.DataFrame | None) -> Grid | None:
    grid = _grid(sites)
    if sites is None or is_planar(sites) or not is_planar(plane := without_degrees(sites)):
        return grid
    own = _grid(plane)
    # A few cells of a projected grid can pass for a sparse one in degrees.
    if own is None or (grid and len(grid.x) * len(grid.y) <= len(own.x) * len(own.y)):
        return grid
    return replace(own, projected=True)


def without_degrees(sites: pd.DataFrame) -> pd.DataFrame:
    """Sites that have an x and y as well then lie on that plane."""
    return sites.assign(lat=np.nan, lon=np.nan)


def _grid(sites: pd.DataFrame | None) -> Grid | None:
    points = plane_of(sites).round(6)
    if len(points) < _FEWEST_CELLS or points.duplicated().any():
        return None
    # Variables that are measured in different places make no grid together.
    if (labels := labels_in(sites)) is not None and labels.loc[points.index, VARIABLE].nunique() > 1:
        return None
    if points["x"].nunique() * points["y"].nunique() > len(points) / _LEAST_FILL:
        return None
    (x, column), (y, row) = _axis(points["x"].to_numpy()), _axis(points["y"].to_numpy())
    if (
        min(len(x), len(y)) < 2
        or len(x) * len(y) > len(points) / _LEAST_FILL
        or len(points) <= max(len(x), len(y))
    ):
        return None
    return Grid(x, y, pd.DataFrame({"row": row, "column": column}, points.index))


def area_weights(sites: pd.DataFrame | None, names: pd.Index) -> pd.Series:
    """Per series, the cosine of its latitude on a grid in degrees, whose cells narrow poleward; or else 1."""
    if sites is None or is_planar(sites) or (grid := grid_of(sites)) is None or grid.projected:
        return pd.Series(1.0, names)
    return np.cos(np.radians(sites["lat"].reindex(names).fillna(0)))


def area_mean(values: pd.DataFrame, sites: pd.DataFrame | None) -> pd.Series:
    """Per time, the mean of the cells that have a value, weighted by their area."""
    area = area_weights(sites, values.columns)
    return (values * area).sum(axis=1) / (values.notna() * area).sum(axis=1)


def cell_areas(sites: pd.DataFrame | None) -> Areas:
    """For maps: each cell of a grid as a rectangle."""
    places = coordinates(sites)
    if places is None or (grid := grid_of(sites)) is None or grid.projected:
        return {}
    half = [np.median(np.diff(np.unique(axis.round(9)))) / 2 for _, axis in plane_of(places).items()]
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]) * half
    return {
        name: [[(corners + centre).round(6)]]
        for name, centre in zip(places.index, places[["lon", "lat"]].to_numpy(), strict=True)
    }


def inside(sites: pd.DataFrame, box: Box) -> pd.Index:
    """Edges included. A box runs eastward from its west, across the date line if need be."""
    (west, south, east, north), points = box, plane_of(sites)
    across = points["x"].between(west, east)
    if not is_planar(sites):
        across = ((points["x"] - west + 1e-9) % 360 <= (east - west) % 360 + 2e-9) | (east - west >= 360)
    return points.index[across & points["y"].between(south, north)]


def blocks(grid: Grid, size: int, cells: pd.DataFrame) -> tuple[pd.Series, pd.DataFrame]:
    """Each cell's block of size × size, by name, and the blocks as sites. `cells` are the grid's sites."""

    def middles(axis: np.ndarray, places: pd.Series) -> np.ndarray:
        block = np.arange(len(axis)) // size
        return (np.bincount(block, axis) / np.bincount(block))[places // size]

    x, y = middles(grid.x, grid.cells["column"]), middles(grid.y, grid.cells["row"])
    if grid.projected:
        sites = _centres(cells.loc[grid.cells.index], [x, y]).assign(x=x, y=y)
    else:
        sites = cell_sites(x, y, planar=is_planar(cells))
    names = pd.Series(names_by_position(sites), grid.cells.index)
    sites = sites.set_axis(list(names))
    return names, sites[~sites.index.duplicated()]


def _centres(places: pd.DataFrame, groups: list[np.ndarray]) -> pd.DataFrame:
    """For each place, the middle of its group. A mean of degrees would fail at a pole or the date line."""
    x, y, z = pd.DataFrame(on_sphere(places)).groupby(groups).transform("mean").to_numpy().T
    return cell_sites(np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y))), planar=False)


def _axis(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The coordinates along one side, with any that no cell has put back, and each value's place."""
    found, which = np.unique(values, return_inverse=True)
    steps = np.diff(found)
    places = np.append(0, np.cumsum(np.maximum(np.round(steps / np.median(steps)), 1) if len(steps) else []))
    if places[-1] > len(values) / _LEAST_FILL:
        return found[:1], which
    return np.interp(np.arange(places[-1] + 1), places, found), places.astype(int)[which]
