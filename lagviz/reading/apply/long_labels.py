"""The variables of one table whose rows are named by columns, and their sites."""

from itertools import product

import pandas as pd

from lagviz.data.labels import SITE, VARIABLE
from lagviz.data.names import alike, words
from lagviz.data.sites import SEPARATOR
from lagviz.reading.tables.timed_rows import row_names

_VARIABLE_WORDS = {
    *["variable", "variables", "var", "parameter", "parameters", "param", "measure", "measurement"],
    *["indicator", "metric", "element", "pollutant", "analyte", "determinand", "quantity", "component"],
    *["signal", "characteristic", "substance", "pathogen", "variabele", "grootheid", "messgröße"],
}
# "Measurement site" names a place.
_PLACE_WORDS = {"site", "station", "location", "point", "place", "region"}


def row_labels(naming: pd.DataFrame, names: pd.Series) -> pd.DataFrame:
    """Name × (site, variable), from the columns that gave each row its name. A part it lacks is empty."""
    first = ~names.duplicated().to_numpy()
    naming, names = naming[first], names[first]
    kinds = [name for name in naming if words(name) & _VARIABLE_WORDS and not words(name) & _PLACE_WORDS]
    sites = row_names(naming.drop(columns=kinds)) if kinds else names
    return pd.DataFrame({SITE: list(sites), VARIABLE: list(row_names(naming[kinds]))}, list(names))


def series_labels(rows: pd.DataFrame, series: pd.Index, measures: list[str]) -> pd.DataFrame:
    """Series × (site, variable), for the series that `widen` made of these rows and columns of values."""
    names = list(series[: len(series) // len(measures)])
    if len(measures) > 1:
        names = [name.removesuffix(f"{SEPARATOR}{measures[0]}") for name in names]
    known = {alike(name): (site, kind) for name, site, kind in rows.itertuples(name=None)}
    labels = []
    for measure, name in product(measures, names):
        site, kind = known.get(alike(name), ("", ""))
        if not kind:
            labels.append((name, measure))
        else:
            labels.append((site, kind if len(measures) == 1 else f"{kind}{SEPARATOR}{measure}"))
    return pd.DataFrame(labels, series, [SITE, VARIABLE])


def kinds_only(naming: pd.DataFrame, names: pd.Series, series: pd.Index) -> pd.DataFrame | None:
    """For a table that has no column of values to name a variable: None unless another column does."""
    labels = series_labels(row_labels(naming, names), series, [""])
    return labels if labels[VARIABLE].all() else None
