"""Matching a table of sites to the series, and finding its coordinates."""

import numpy as np
import pandas as pd

from lagviz.data.names import distinct, loose, words
from lagviz.errors import InputError
from lagviz.wording import listing

_LATITUDE = {"lat", "latitude"}
_LONGITUDE = {"lon", "long", "lng", "longitude"}
_EASTING = {"x", "easting"}
_NORTHING = {"y", "northing"}
_IDENTIFIER = {"id", "code", "nr", "no", "zip", "postcode"}


def match_sites(
    table: pd.DataFrame, series: list[str], crs: int | str | None = None
) -> tuple[pd.DataFrame, list[str]]:
    """A row per series, with `lat` and `lon` first; NaN where they are unknown."""
    if not isinstance(table, pd.DataFrame):
        raise InputError("The sites must be a table with a row per series, and lat and lon columns.")
    table, notes = _rows_for(table.set_axis(distinct(table.columns)[0], axis=1), series)
    table, coordinate_notes = _with_coordinates(table, crs)
    notes += coordinate_notes
    unplaced = table.index[table["lat"].isna()]
    if len(unplaced) == len(table):
        notes.append("The sites have no coordinates. For maps, add lat and lon columns in degrees.")
    elif len(unplaced):
        notes.append(f"No coordinates, so left off maps: {listing(unplaced)}.")
    return table, notes


def holds_coordinates(column: str) -> bool:
    return bool(words(column) & (_LATITUDE | _LONGITUDE))


def coordinates(sites: pd.DataFrame | None) -> pd.DataFrame | None:
    """The lat and lon of the sites that have them, or None if none has."""
    if sites is None or sites["lat"].isna().all():
        return None
    return sites[["lat", "lon"]].dropna()


def numeric_attributes(sites: pd.DataFrame | None) -> list[str]:
    """The numeric columns that vary, with quantities before codes and positions."""
    if sites is None:
        return []
    varying = [name for name, column in sites.select_dtypes("number").items() if column.nunique() > 1]
    return sorted(varying, key=lambda name: not is_quantity(name))


def is_quantity(attribute: str) -> bool:
    return not words(attribute) & (_LATITUDE | _LONGITUDE | _EASTING | _NORTHING | _IDENTIFIER)


def _key(name: object) -> str:
    # A code read as a number in one table may be text with leading zeros in the other.
    text = loose(name).removesuffix(".0")
    return text.lstrip("0") or "0" if text.isdecimal() else text


def _rows_for(table: pd.DataFrame, series: list[str]) -> tuple[pd.DataFrame, list[str]]:
    wanted = {_key(name) for name in series}
    candidates: dict[str | None, list[str]] = {name: list(map(str, table[name])) for name in table}
    # Row numbers can equal numbered series by accident, so they come last.
    index = {None: [str(label) for label in table.index]}
    candidates = candidates | index if isinstance(table.index, pd.RangeIndex) else index | candidates
    matches = {column: len(wanted & set(map(_key, labels))) for column, labels in candidates.items()}
    column = max(matches, key=matches.__getitem__)
    if not matches[column]:
        raise InputError(
            f"No column of the sites table holds the series' names ({listing(series, 3)}). "
            "Add such a column, or leave the sites table out."
        )
    labels = candidates[column]
    first_row = {key: row for row, label in reversed(list(enumerate(labels))) for key in (_key(label),)}
    exact_row = {label: row for row, label in reversed(list(enumerate(labels)))}
    rows = [exact_row.get(name, first_row.get(_key(name), -1)) for name in series]
    used = set(rows)
    spare = [label for row, label in enumerate(labels) if row not in used]
    notes = []
    if repeated := dict.fromkeys(label for label in spare if _key(label) in wanted):
        notes.append(f"In the sites table more than once, and the first row was used: {listing(repeated)}.")
    if unmatched := [label for label in spare if _key(label) not in wanted]:
        notes.append(f"In the sites table but not in the data: {listing(unmatched)}.")
    attributes = table if column is None else table.drop(columns=column)
    return attributes.reset_index(drop=True).reindex(rows).set_axis(series), notes


def _numeric_column(table: pd.DataFrame, names: set[str]) -> str | None:
    found = [
        name
        for name in table
        if words(name) & names and pd.to_numeric(table[name], errors="coerce").notna().any()
    ]
    return min(found, key=len, default=None)


def _with_coordinates(table: pd.DataFrame, crs: int | str | None) -> tuple[pd.DataFrame, list[str]]:
    lat_name, lon_name = _numeric_column(table, _LATITUDE), _numeric_column(table, _LONGITUDE)
    y_name, x_name = _numeric_column(table, _NORTHING), _numeric_column(table, _EASTING)
    notes = []
    lat = lon = pd.Series(np.nan, index=table.index)
    if crs is not None:
        x_name, y_name = (x_name, y_name) if x_name and y_name else (lon_name, lat_name)
        if not (x_name and y_name):
            raise InputError(
                "A coordinate system was given, but the sites have no x and y columns. Add them."
            )
        lat, lon = _to_degrees(table[x_name], table[y_name], crs)
        notes.append(f"{x_name} and {y_name} were converted to degrees from coordinate system {crs}.")
    elif lat_name and lon_name:
        lat, lon = (
            pd.to_numeric(table[name], errors="coerce").astype(float) for name in (lat_name, lon_name)
        )
    elif x_name and y_name:
        notes.append(
            f"To place the sites by {x_name} and {y_name}, give their coordinate system "
            "(crs=, an EPSG code; 4326 means degrees)."
        )
    outside = (lat.abs() > 90) | (lon < -180) | (lon > 360)
    if outside.any():
        raise InputError(
            f"The coordinates of {listing(table.index[outside])} are not degrees of latitude and longitude. "
            "Correct them, or give their coordinate system (crs=, an EPSG code)."
        )
    known = lat.notna() & lon.notna()
    placed = pd.DataFrame({"lat": lat.where(known), "lon": lon.where(known)})
    used = [lat_name, lon_name] if known.any() else []
    return placed.join(table.drop(columns=[*used, "lat", "lon"], errors="ignore")), notes


def _to_degrees(x: pd.Series, y: pd.Series, crs: int | str) -> tuple[pd.Series, pd.Series]:
    import geopandas
    from pyproj.exceptions import ProjError

    x, y = (pd.to_numeric(axis, errors="coerce") for axis in (x, y))
    try:
        points = geopandas.GeoSeries.from_xy(x, y, crs=crs).to_crs(4326)
    except ProjError as error:
        raise InputError(f"{crs} is no known coordinate system. Give an EPSG code such as 28992.") from error
    return points.y, points.x
