"""Matching a table of sites to the series."""

import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing
from lagviz.data.coordinates import (
    EASTING,
    LATITUDE,
    LONGITUDE,
    NORTHING,
    located,
    positions,
    with_plain_geometry,
)
from lagviz.data.names import alike, distinct, words

# Between the parts of a series' name, as in "Tilburg · rain".
SEPARATOR = " · "
_IDENTIFIER = {"id", "code", "nr", "no", "zip", "postcode"}


def match_sites(
    table: pd.DataFrame, series: list[str], crs: int | str | None = None
) -> tuple[pd.DataFrame, list[str]]:
    """A row per series, with `lat` and `lon` first; NaN where they are unknown."""
    if not isinstance(table, pd.DataFrame):
        raise InputError("The sites must be a table with a row per series, and lat and lon columns.")
    table = with_plain_geometry(table)
    table, notes = _rows_for(table.set_axis(distinct(table.columns)[0], axis=1), series)
    table, coordinate_notes = located(table, crs)
    notes += coordinate_notes
    unplaced = table.index.difference(positions(table).index, sort=False)
    if len(unplaced) == len(table):
        notes.append("The sites have no coordinates. For maps, add lat and lon columns in degrees.")
    elif len(unplaced):
        notes.append(f"No coordinates, so left off maps: {listing(unplaced)}.")
    return table, notes


def numeric_attributes(sites: pd.DataFrame | None) -> list[str]:
    """The numeric columns that vary, with quantities before codes and positions."""
    if sites is None:
        return []
    varying = [name for name, column in sites.select_dtypes("number").items() if column.nunique() > 1]
    return sorted(varying, key=lambda name: not is_quantity(name))


def is_quantity(attribute: str) -> bool:
    return not words(attribute) & (LATITUDE | LONGITUDE | EASTING | NORTHING | _IDENTIFIER)


def _key(name: object) -> str:
    # A code read as a number in one table may be text with leading zeros in the other.
    text = alike(name).removesuffix(".0")
    return text.lstrip("0") or "0" if text.isdecimal() else text


def _rows_for(table: pd.DataFrame, series: list[str]) -> tuple[pd.DataFrame, list[str]]:
    keys = {
        name: [_key(part) for part in (name, name.rpartition(SEPARATOR)[0], *name.split(SEPARATOR)) if part]
        or [""]
        for name in series
    }
    wanted = {key for each in keys.values() for key in each}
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
    rows = [
        exact_row.get(name, next((first_row[key] for key in keys[name] if key in first_row), -1))
        for name in series
    ]
    used = set(rows)
    spare = [label for row, label in enumerate(labels) if row not in used]
    notes = []
    if repeated := dict.fromkeys(label for label in spare if _key(label) in wanted):
        notes.append(f"In the sites table more than once, and the first row was used: {listing(repeated)}.")
    if unmatched := [label for label in spare if _key(label) not in wanted]:
        notes.append(f"In the sites table but not in the data: {listing(unmatched)}.")
    if unlisted := [name for name, row in zip(series, rows, strict=True) if row < 0]:
        notes.append(f"In the data but not in the sites table: {listing(unlisted)}.")
    attributes = table if column is None else table.drop(columns=column)
    return attributes.reset_index(drop=True).reindex(rows).set_axis(series), notes
