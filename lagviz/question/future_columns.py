"""A future as a caller gives it, in any usual form, as columns with the data's names and on its clock."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timezone
from numbers import Real
from pathlib import Path

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing, number
from lagviz.data.dataset import Dataset, tidy
from lagviz.data.labels import SITE, VARIABLE, labels_in, site_key
from lagviz.data.names import find, loose
from lagviz.data.prepare import keeps_its_zero
from lagviz.data.words import indicator
from lagviz.question.catalogue import Catalogue
from lagviz.question.variables import with_all_variables

# By name: a Series by time, one by position from the first step on, or one number for all steps.
Columns = Mapping[str, pd.Series | float]


def as_columns(future: object, data: Dataset, drivers: Sequence[str] = ()) -> Columns:
    """Columns that are named after sites alone are those of the one of the `drivers`."""
    if isinstance(future, pd.Series) and future.name is not None:
        future = future.to_frame()
    if isinstance(future, Dataset | pd.DataFrame):
        catalogue = Catalogue(with_all_variables(data))
        found = _of_dataset(future) if isinstance(future, Dataset) else _of_table(future, catalogue)
        future = {_series_name(*label, catalogue, drivers): values for label, values in found.items()}
    if not isinstance(future, Mapping):
        remedy = "Open a file with lagviz.read." if isinstance(future, str | Path) else "Give a DataFrame."
        raise InputError(f"The future must be a table with a row per time and a column per driver. {remedy}")
    catalogue, columns = Catalogue(data), dict[str, object]()
    by_name = {loose(name): name for name in catalogue.categories}
    for name, values in future.items():
        has_words = loose(name) in by_name and pd.Series(_listed(values)).map(type).eq(str).any()
        columns |= _of_words(by_name[loose(name)], values, catalogue) if has_words else {str(name): values}
    return {name: _column(name, values, data) for name, values in columns.items()}


def _listed(values: object) -> object:
    return values if isinstance(values, pd.Series | Mapping) else np.ravel(np.asarray(values, dtype=object))


def _of_words(name: str, values: object, catalogue: Catalogue) -> dict[str, object]:
    """The future of each driver that stands for one of this column's words."""
    known, given = catalogue.categories[name], pd.Series(_listed(values), dtype=object)
    words = given.map(lambda word: find(word, list(known), f"value of {name}"), na_action="ignore")
    columns = {driver: indicator(words, word) for word, driver in list(known.items())[1:]}
    return {driver: each.iloc[0] if isinstance(values, str) else each for driver, each in columns.items()}


def site_column(table: pd.DataFrame, catalogue: Catalogue) -> str | None:
    """The column of a long table that holds nothing but the data's sites."""
    sites, names = _sites(catalogue), set(map(loose, [*catalogue.variables, *catalogue.data.values]))
    for name, column in table.items():
        if (
            loose(name) not in names
            and (own := set(map(site_key, column.dropna().unique())))
            and own <= sites
        ):
            return name
    return None


def refuse_other_units(columns: Columns, data: Dataset) -> None:
    """A future counts in the units of the prepared data. This catches one that is plainly as first read."""
    if keeps_its_zero(data):
        return
    raw = data
    while raw.raw is not None:
        raw = raw.raw
    catalogue = Catalogue(with_all_variables(data))
    for name, column in columns.items():
        series = catalogue.named(name)[0].values.columns.intersection(data.values.columns)
        if series.empty or not series.isin(raw.values.columns).all():
            continue
        usual, now, before = pd.Series(column).median(), data.values[series], raw.values[series]
        if _beyond(usual, now) > 1 / 2 > _beyond(usual, before):
            low, high = number(now.min(axis=None)), number(now.max(axis=None))
            raise InputError(
                f"The future of {name} is about {number(usual)}, but as prepared it runs from {low} to "
                f"{high}. Give it in those units, or as later rows of the data, which are prepared with it."
            )


def _beyond(value: float, seen: pd.DataFrame) -> float:
    """How far it lies outside their range, as a share of that."""
    low, high = seen.min(axis=None), seen.max(axis=None)
    return max(value - high, low - value) / (high - low or 1)


def _of_dataset(future: Dataset) -> dict[tuple[str, str | None], pd.Series]:
    """By variable and site; or by a column's name and None."""
    values = future.values
    if (labels := labels_in(future.sites)) is not None:
        found = {
            (name, None if pd.isna(site) else site): values[series]
            for series, name, site in labels[[VARIABLE, SITE]].itertuples()
        }
    else:
        found = {
            (future.variable, name) if future.variable else (name, None): values[name] for name in values
        }
    found |= {} if future.unread is None else dict(future.unread.items())
    if future.words is not None:
        found |= {(name, site or None): column for (name, site), column in future.words.items()}
    if future.utc_offset is None:
        return found
    return {label: each.tz_localize(timezone(future.utc_offset)) for label, each in found.items()}


def _of_table(table: pd.DataFrame, catalogue: Catalogue) -> dict[tuple[str, str | None], pd.Series]:
    """As `_of_dataset`. The times may be in a column, and the sites too."""
    table = table.reset_index() if isinstance(table.index, pd.MultiIndex) else table
    site, axis = site_column(table, catalogue), catalogue.data.values.index
    times = [name for name in table if axis.name and loose(name) == loose(axis.name)]
    if isinstance(table.index, pd.RangeIndex):
        times += [
            name
            for name, kind in table.dtypes.items()
            if (kind.kind == "M" or kind == "str") and name != site and name not in catalogue.categories
        ]
    if times:
        table = table.set_index(times[0])
        if table.index.dtype.kind in "iuf":
            # A number is a year where the data has dates, and never a position.
            is_dated = isinstance(axis, pd.DatetimeIndex)
            table.index = table.index.map("{:.0f}".format) if is_dated else table.index.astype(float)
    parts: Iterable[tuple[object, pd.DataFrame]] = [(None, table)] if site is None else table.groupby(site)
    return {
        (str(name), None if site is None else str(place)): column
        for place, part in parts
        for name, column in part.items()
        if name != site
    }


def _series_name(name: str, site: str | None, catalogue: Catalogue, drivers: Sequence[str]) -> str:
    is_series = loose(name) in map(
        loose, [*catalogue.variables, *catalogue.categories, *catalogue.data.values]
    )
    if site is None and not is_series and site_key(name) in _sites(catalogue):
        if len(drivers) != 1:
            raise InputError(
                f"The future has a column for the site {name}, but does not say of which driver. Name its "
                f"columns as the data does: {listing(catalogue.data.values.columns, 2)}."
            )
        name, site = drivers[0], name
    if site is None:
        return name
    variable = catalogue.named(name)[0]
    if len(variable.sites) == 1 and not any(variable.sites.values()):
        return name
    by_site = {site_key(own or series): series for series, own in variable.sites.items()}
    if site_key(site) not in by_site:
        raise InputError(f"The future has {variable.name} at {site}, where the data has none.")
    return by_site[site_key(site)]


def _sites(catalogue: Catalogue) -> set[str]:
    return {site_key(site) for sites in catalogue.variables.values() for site in sites.values() if site}


def _column(name: str, values: object, data: Dataset) -> pd.Series | float:
    if isinstance(values, Real):
        return float(values)
    series = pd.Series(_listed(values))
    if series.index.inferred_type == "string":
        series.index = _dates(name, series.index)
    if series.empty:
        return pd.Series([], dtype=float)
    if getattr(series.index, "tz", None) is not None and data.utc_offset is not None:
        # A date with no time of day is the same day on any clock.
        are_dates = series.index.is_normalized and data.values.index.is_normalized
        series = series if are_dates else series.tz_convert(timezone(data.utc_offset))
    try:
        column = tidy(series.rename(name))[0].iloc[:, 0]
    except InputError as error:
        raise InputError(f"The future of {name} cannot be used. {error}") from error
    by_position = isinstance(series.index, pd.RangeIndex) and series.index.start == 0
    return (
        column.reset_index(drop=True) if by_position else column.set_axis(pd.Index(column.index.to_numpy()))
    )


def _dates(name: str, texts: pd.Index) -> pd.DatetimeIndex:
    has_zones = bool(texts.str.contains(r":\d\d ?(?:Z|[-+]\d\d:?\d\d)$").any())
    dates = pd.to_datetime(
        texts, format="ISO8601", errors="coerce", utc=has_zones and texts.str[-6:].nunique() > 1
    )
    if dates.hasnans:
        raise InputError(f"The future of {name} has times that cannot be read. Write them as 2024-01-31.")
    return dates
