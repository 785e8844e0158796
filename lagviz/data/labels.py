"""The columns of a sites table that say which variable a series is, and at which site."""

import re

import pandas as pd

from lagviz.data.names import alike

SITE, VARIABLE = "site", "variable"
# Series of the same name in two files are named after their files.
FILE_SUFFIX = re.compile(r" \([^()]+\.\w+\)$")


def site_key(name: object) -> str:
    """What two spellings of one site have in common."""
    # A code read as a number in one table may be text with leading zeros in the other.
    text = alike(name).removesuffix(".0")
    return text.lstrip("0") or "0" if text.isdecimal() else text


def is_labelled(sites: pd.DataFrame | None) -> bool:
    """Also where only one of the variables is left."""
    return sites is not None and SITE in sites.columns and VARIABLE in sites.columns


def labels_in(sites: pd.DataFrame | None) -> pd.DataFrame | None:
    """Series × (site, variable), or None unless there are several variables."""
    if sites is None or not is_labelled(sites) or sites[VARIABLE].nunique() < 2:
        return None
    return sites[[SITE, VARIABLE]]


def one_spelling(names: pd.Series) -> pd.Series:
    """As text, each as it is first spelt. An empty name is missing."""
    first: dict[str, str] = {}
    spelt = {name: first.setdefault(site_key(name), str(name)) for name in names.dropna().unique()}
    text = names.astype(object).map(spelt).astype("str")
    return text.mask(text == "")


def share_sites(sites: pd.DataFrame | None, names: pd.Index) -> bool:
    """Whether any of these series would hide another on a map."""
    labels = labels_in(sites)
    return labels is not None and bool(labels[SITE][names].dropna().duplicated().any())


def one_per_site(table: pd.DataFrame, sites: pd.DataFrame | None) -> pd.DataFrame:
    """Of a table with a row per series, the last row of each site, so that a map has one dot there."""
    if (labels := labels_in(sites)) is None:
        return table
    site = labels[SITE].reindex(table.index)
    return table[site.isna() | ~site.duplicated(keep="last")]
