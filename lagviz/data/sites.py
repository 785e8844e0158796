"""Matching a table of sites to the series."""

import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing
from lagviz.data.coordinates import (
    EASTING,
    GEOMETRY,
    LATITUDE,
    LONGITUDE,
    NORTHING,
    located,
    positions,
    with_plain_geometry,
)
from lagviz.data.labels import FILE_SUFFIX, SITE, VARIABLE, is_labelled, one_spelling, site_key
from lagviz.data.names import distinct, words

# Between the parts of a series' name, as in "Tilburg · rain".
SEPARATOR = " · "
_IDENTIFIER = {"id", "code", "nr", "no", "zip", "postcode"}


def match_sites(
    table: pd.DataFrame, series: list[str], crs: int | str | None = None, labels: pd.DataFrame | None = None
) -> tuple[pd.DataFrame, list[str]]:
    """A row per series, with `lat` and `lon` first; NaN where they are unknown.

    `labels` (series × site, variable) are added, unless the table has a row per series with its own.
    """
    if not isinstance(table, pd.DataFrame):
        raise InputError("The sites must be a table with a row per series, and lat and lon columns.")
    table, crs, system_notes = with_plain_geometry(table, crs)
    table = table.set_axis(distinct(table.columns)[0], axis=1)
    if labels is not None and is_labelled(table) and _has_row_per_series(table, series):
        labels = None
    table, notes = _rows_for(table, series, {} if labels is None else labels[SITE].to_dict())
    table, coordinate_notes = located(table, crs)
    notes += system_notes + coordinate_notes
    # Labels alone make a table, which nobody expects to have coordinates.
    expected = labels is not None or not is_labelled(table)
    if labels is not None:
        table = table.rename(columns={name: f"{name} (sites table)" for name in labels}).join(labels)
    if is_labelled(table):
        table = _by_site(table)
    placed = positions(table).index
    unplaced = table.index.difference(placed, sort=False)
    if is_labelled(table):
        unplaced = table.loc[unplaced, SITE].dropna().unique()
    if placed.empty and expected:
        notes.append("The sites have no coordinates. For maps, add lat and lon columns in degrees.")
    elif len(placed) and len(unplaced):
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


def _has_row_per_series(table: pd.DataFrame, series: list[str]) -> bool:
    wanted = set(map(site_key, series))
    columns = [table.index, *(table[name] for name in table.columns.drop([SITE, VARIABLE]))]
    return any(2 * len(wanted & set(map(site_key, column))) > len(wanted) for column in columns)


def _by_site(table: pd.DataFrame) -> pd.DataFrame:
    """With labels as text, and each site's position for all its variables."""
    site = one_spelling(table[SITE])
    variable = table[VARIABLE].astype("str")
    # A series that the table leaves out is a variable of its own.
    variable = variable.mask(variable.isna() | (variable == ""), table.index.to_series())
    placing = table.filter(["lat", "lon", "x", "y", GEOMETRY])
    placing = placing.fillna(placing.groupby(site).transform("first")) if site.notna().any() else placing
    return table.assign(**placing, **{SITE: site, VARIABLE: variable})


def _keys(name: str, site: object) -> list[str]:
    """What a row for this series may be called, the most telling first."""
    plain = FILE_SUFFIX.sub("", name)
    own = site if isinstance(site, str) else ""
    parts = (name, plain, own, plain.rpartition(SEPARATOR)[0], *plain.split(SEPARATOR))
    return [site_key(part) for part in dict.fromkeys(parts) if part] or [""]


def _rows_for(
    table: pd.DataFrame, series: list[str], site_of: dict[str, object]
) -> tuple[pd.DataFrame, list[str]]:
    keys = {name: _keys(name, site_of.get(name)) for name in series}
    wanted = {key for each in keys.values() for key in each}
    candidates: dict[str | None, list[str]] = {name: list(map(str, table[name])) for name in table}
    # Row numbers can equal numbered series by accident, so they come last.
    index = {None: [str(label) for label in table.index]}
    candidates = candidates | index if isinstance(table.index, pd.RangeIndex) else index | candidates
    matches = {column: len(wanted & set(map(site_key, labels))) for column, labels in candidates.items()}
    column = max(matches, key=matches.__getitem__)
    if not matches[column]:
        raise InputError(
            f"No column of the sites table holds the series' names ({listing(series, 3)}). "
            "Add such a column, or leave the sites table out."
        )
    labels = candidates[column]
    first_row = {key: row for row, label in reversed(list(enumerate(labels))) for key in (site_key(label),)}
    exact_row = {label: row for row, label in reversed(list(enumerate(labels)))}
    rows = [
        exact_row.get(name, next((first_row[key] for key in keys[name] if key in first_row), -1))
        for name in series
    ]
    used = set(rows)
    # A row for one variable at a site serves the others there.
    homes = [site_of.get(name, name) for name in series]
    row_at = {home: row for home, row in zip(homes, rows, strict=True) if row >= 0 and pd.notna(home)}
    rows = [row if row >= 0 else row_at.get(home, -1) for home, row in zip(homes, rows, strict=True)]
    spare = [label for row, label in enumerate(labels) if row not in used]
    notes = []
    if repeated := dict.fromkeys(label for label in spare if site_key(label) in wanted):
        notes.append(f"In the sites table more than once, and the first row was used: {listing(repeated)}.")
    if unmatched := [label for label in spare if site_key(label) not in wanted]:
        notes.append(f"In the sites table but not in the data: {listing(unmatched)}.")
    if unlisted := {home: row for home, row in zip(homes, rows, strict=True) if row < 0 and pd.notna(home)}:
        notes.append(f"In the data but not in the sites table: {listing(unlisted)}.")
    attributes = table if column is None else table.drop(columns=column)
    return attributes.reset_index(drop=True).reindex(rows).set_axis(series), notes
