"""Where the sites lie: in degrees, in another coordinate system, on a plane, or as shapes."""

import re
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing
from lagviz.data.names import words

# Holds polygons as well-known text, in the units of the coordinates.
GEOMETRY = "geometry"
PLANAR = "planar"
LATITUDE = {"lat", "latitude", "breite", "latitud"}
LONGITUDE = {"lon", "long", "lng", "longitude", "länge", "longitud"}
EASTING, NORTHING = {"x", "easting", "xcoord"}, {"y", "northing", "ycoord"}

# Per site that is an area, its polygons: each an outer ring and holes, of (lon, lat).
Areas = dict[str, list[list[np.ndarray]]]

# A plane is drawn this many degrees wide around 0°N 0°E, where a map has no land and no distortion.
_PLANE_DEGREES = 0.5
_SEXAGESIMAL = re.compile(
    r"([NSEW-]?)\s*([\d.]+)\s*°?\s*(?:([\d.]+)\s*['′’]\s*)?(?:([\d.]+)\s*(?:\"|″|'')\s*)?([NSEW]?)"
)


def coordinate_columns(names: list[str]) -> list[str]:
    """The pairs of names that stand for a position: east, north, and perhaps a second pair."""
    pairs = [
        [_shortest(names, kind) for kind in kinds] for kinds in ((LONGITUDE, LATITUDE), (EASTING, NORTHING))
    ]
    return [name for east, north in pairs if east and north and east != north for name in (east, north)]


def with_plain_geometry(
    table: Any, crs: int | str | None
) -> tuple[pd.DataFrame, int | str | None, list[str]]:
    """A GeoDataFrame as an ordinary one, the system that is still to be applied, and notes.

    Shapes that know their own coordinate system come in degrees, unless `crs` puts them on a plane.
    """
    if not hasattr(table, "active_geometry_name") or table.active_geometry_name is None:
        return table, crs, []
    shapes, notes = table.geometry, []
    if crs != PLANAR and _know_their_system(shapes):
        if crs is not None and not _system(crs).equals(
            shapes.crs.to_epsg() or shapes.crs, ignore_axis_order=True
        ):
            notes = [
                f"The shapes name their own coordinate system, {shapes.crs.name}, so {crs} was not used."
            ]
        shapes, crs = _in_degrees(shapes, shapes.crs), None
    plain = pd.DataFrame(table.drop(columns=table.active_geometry_name))
    return plain.assign(**{GEOMETRY: shapes.force_2d().to_wkt(rounding_precision=7)}), crs, notes


def located(table: pd.DataFrame, crs: int | str | None) -> tuple[pd.DataFrame, list[str]]:
    """With `lat` and `lon` first, NaN where they are unknown. Sites on a plane have `x` and `y` as well."""
    shapes = _shapes(table)
    numeric = [
        name
        for name in table.columns
        if words(name) & (LATITUDE | LONGITUDE | EASTING | NORTHING) and _numbers(table[name]).notna().any()
    ]
    names = coordinate_columns(numeric)
    in_degrees = bool(names) and bool(words(names[0]) & LONGITUDE)
    if names and (shapes is None or (in_degrees and crs is None)):
        names = names[-2:] if crs is not None else names[:2]
        x, y = (_numbers(table[name]) for name in names)
    elif shapes is not None:
        names, (x, y) = [], _xy(shapes.make_valid().representative_point())
        in_degrees = not _outside(x, y).any() and not is_planar(table)
    elif crs is not None:
        raise InputError("A coordinate system was given, but the sites have no x and y columns. Add them.")
    else:
        x = y = pd.Series(np.nan, table.index)
        in_degrees = True
    known = np.isfinite(x) & np.isfinite(y)
    x, y, notes = x.where(known), y.where(known), []
    source = listing(names) or "The shapes"
    if crs == PLANAR or (crs is None and not in_degrees):
        settled = crs == PLANAR or is_planar(table)
        table = table.assign(x=x, y=y)
        ask = " For a map, give their coordinate system (crs=, an EPSG code; 4326 means degrees)."
        if not settled:
            notes = [f"{source} are taken as positions on a plane.{ask}"]
        x = y = x * np.nan
    elif crs is not None and _is_grid(crs) and not _outside(x, y).any():
        # In metres, they would all lie at the grid's false origin, far from its country.
        notes = [f"{source} are degrees already, so coordinate system {crs} was not used."]
    elif crs is not None:
        import geopandas

        x, y = (each.where(known) for each in _xy(_in_degrees(geopandas.GeoSeries.from_xy(x, y), crs)))
        shapes = None if shapes is None else _in_degrees(shapes, crs)
        notes = [f"{source} were converted to degrees from coordinate system {crs}."]
    if (outside := _outside(x, y)).any():
        raise InputError(
            f"The coordinates of {listing(table.index[outside])} are not degrees of latitude and longitude. "
            "Correct them, or give their coordinate system (crs=, an EPSG code)."
        )
    dropped = [name for name in names if words(name) & (LATITUDE | LONGITUDE)]
    if shapes is not None:
        dropped.append(GEOMETRY)
    rest = table.drop(columns=[*dropped, "lat", "lon"], errors="ignore")
    if shapes is not None and (areas := shapes.geom_type.isin(["Polygon", "MultiPolygon"])).any():
        rest[GEOMETRY] = shapes.to_wkt(rounding_precision=7).where(areas)
    return pd.DataFrame({"lat": y, "lon": x}).join(rest), notes


def is_planar(sites: pd.DataFrame | None) -> bool:
    if sites is None or not {"lat", "x", "y"} <= set(sites.columns) or sites["lat"].notna().any():
        return False
    return sites["x"].dtype.kind == sites["y"].dtype.kind == "f" and bool(sites["x"].notna().any())


def positions(sites: pd.DataFrame) -> pd.DataFrame:
    """For tables: the lat and lon, or the x and y, of the sites that have them."""
    return sites[["x", "y"] if is_planar(sites) else ["lat", "lon"]].dropna()


def coordinates(sites: pd.DataFrame | None) -> pd.DataFrame | None:
    """For maps: the lat and lon at which each site is drawn, or None if none can be."""
    if sites is None or (known := positions(sites)).empty:
        return None
    if not is_planar(sites):
        return known
    return pd.DataFrame(_onto_map(known.to_numpy(), sites)[:, ::-1], known.index, ["lat", "lon"])


def on_sphere(places: pd.DataFrame) -> np.ndarray:
    """Site × 3: each place as a unit vector, so that straight distances rank as those on the globe do."""
    lat, lon = np.radians(places[["lat", "lon"]].to_numpy().T)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def site_rings(sites: pd.DataFrame | None) -> Areas:
    """For maps."""
    import shapely

    shapes = None if sites is None else _shapes(sites)
    if sites is None or shapes is None or (shapes := shapes.dropna()).empty:
        return {}
    west, south, east, north = shapes.total_bounds
    shapes, planar = shapes.simplify(max(east - west, north - south) / 1500), is_planar(sites)

    def points(ring: Any) -> np.ndarray:
        corners = shapely.get_coordinates(ring)
        return (_onto_map(corners, sites) if planar else corners).round(6)

    return {
        name: [[points(ring) for ring in shapely.get_rings(part)] for part in shapely.get_parts(shape)]
        for name, shape in shapes.items()
    }


def _onto_map(points: np.ndarray, sites: pd.DataFrame) -> np.ndarray:
    """Point × (x, y) on the sites' plane, as (lon, lat) in degrees."""
    known = positions(sites).to_numpy()
    middle, span = (known.min(axis=0) + known.max(axis=0)) / 2, np.ptp(known, axis=0).max() or 1
    return (points - middle) * _PLANE_DEGREES / span


def _shortest(names: list[str], kind: set[str]) -> str | None:
    return min((name for name in names if words(name) & kind), key=len, default=None)


def _numbers(column: pd.Series) -> pd.Series:
    """Also from 52°06′N."""

    def degrees(cell: object) -> float:
        found = _SEXAGESIMAL.fullmatch(cell.strip()) if isinstance(cell, str) else None
        if found is None:
            return np.nan
        size = sum(
            pd.to_numeric(part or 0, errors="coerce") / 60**at for at, part in enumerate(found.group(2, 3, 4))
        )
        return -size if set(found[1] + found[5]) & set("SW-") else size

    numbers = pd.to_numeric(column, errors="coerce").astype(float)
    if column.dtype.kind in "iuf":
        return numbers
    return numbers.fillna(column.astype(object).map(degrees).astype(float))


def _outside(lon: pd.Series, lat: pd.Series) -> pd.Series:
    return (lat.abs() > 90) | (lon < -180) | (lon > 360)


def _xy(points: Any) -> tuple[pd.Series, pd.Series]:
    return points.x, points.y


def _shapes(table: pd.DataFrame) -> Any:
    """A GeoSeries, or None if the table has no shapes."""
    if GEOMETRY not in table.columns:
        return None
    import geopandas

    text = table[GEOMETRY].astype(object).map(str, na_action="ignore")
    shapes = geopandas.GeoSeries.from_wkt(text.astype(object).where(text.notna(), None), on_invalid="ignore")
    return shapes if shapes.notna().any() else None


def _know_their_system(shapes: Any) -> bool:
    """Programs write an undefined system where there is none, and take any GeoJSON to be in degrees."""
    system, corners = shapes.crs, shapes.get_coordinates()
    if system is None or system.is_engineering or "undefined" in system.name.lower() or corners.empty:
        return False
    return not (system.is_geographic and _outside(corners["x"], corners["y"]).all())


def _is_grid(crs: int | str) -> bool:
    """A published one, in metres or feet."""
    return _system(crs).is_projected and _system(crs).area_of_use is not None


def _system(crs: int | str) -> Any:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        return CRS(crs)
    except CRSError as error:
        raise _unknown(crs) from error


def _in_degrees(shapes: Any, crs: Any) -> Any:
    from pyproj.exceptions import ProjError

    try:
        return shapes.set_crs(crs, allow_override=True).to_crs(4326)
    except ProjError as error:
        raise _unknown(crs) from error


def _unknown(crs: object) -> InputError:
    return InputError(
        f"{str(crs)[:40]} is no known coordinate system. Give an EPSG code such as 28992 (crs=)."
    )
