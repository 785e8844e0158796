"""The variables of a Dataset, and the site of each series."""

from typing import TYPE_CHECKING

import pandas as pd

from lagviz.core.errors import InputError
from lagviz.data.labels import SITE, VARIABLE, is_labelled, labels_in
from lagviz.data.names import find

if TYPE_CHECKING:
    from lagviz.data.dataset import Dataset


def labels_of(data: "Dataset") -> pd.DataFrame | None:
    """Series × (site, variable), or None unless there are several variables. A site may be missing."""
    return labels_in(data.sites)


def variables_of(data: "Dataset") -> list[str]:
    """In the order of the series. Empty where the data does not say what its series measure."""
    if data.sites is not None and is_labelled(data.sites):
        return list(data.sites[VARIABLE].unique())
    return [] if data.variable is None else [data.variable]


def main_variable(labels: pd.DataFrame) -> str:
    """The one to take where none is named: the last that has sites."""
    sited = labels.dropna()
    return (labels if sited.empty else sited)[VARIABLE].unique()[-1]


def beside(name: str, labels: pd.DataFrame) -> list[str]:
    """The other series at this one's site, and those with no site. For one with no site, all others."""
    site = labels[SITE]
    near = site.isna() | (site == site[name]) | pd.isna(site[name])
    return [other for other in labels.index[near] if other != name]


def find_variable(wanted: object, data: "Dataset") -> str:
    """The variable that `wanted` means, in any letter case."""
    if not (variables := variables_of(data)):
        raise InputError("The data does not say which variable each series is. Leave the variable out.")
    return find(wanted, variables, "variable")
