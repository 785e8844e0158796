"""The variables of a Dataset, and the site of each series."""

import pandas as pd

from lagviz.core.errors import InputError
from lagviz.data.dataset import Dataset
from lagviz.data.labels import SITE, VARIABLE, is_labelled, labels_in
from lagviz.data.names import find, words

# From what tends to come first to what tends to follow. A name with none of these words lies in between.
_EARLY = (
    {"rain", "rainfall", "precip", "precipitation", "prcp", "snow", "evap", "evaporation", "pet"},
    {"temp", "temperature", "wind", "humidity", "advertising", "spend", "price", "mobility", "input"},
    {"wastewater", "sewage", "copies", "rna", "viral", "tests", "searches", "lead", "leading"},
)
_LATE = (
    {"case", "cases", "confirmed", "positive", "infections", "incidence"},
    {"hospital", "hospitalised", "hospitalized", "hospitalizations", "admissions", "icu"},
    {"death", "deaths", "deceased", "mortality", "flow", "streamflow", "discharge", "runoff", "head"}
    | {"sales", "revenue", "demand", "load", "output", "target", "y"},
)


def labels_of(data: Dataset) -> pd.DataFrame | None:
    """Series × (site, variable), or None unless there are several variables. A site may be missing."""
    return labels_in(data.sites)


def variables_of(data: Dataset) -> list[str]:
    """In the order of the series. Empty where the data does not say what its series measure."""
    if data.sites is not None and is_labelled(data.sites):
        return list(data.sites[VARIABLE].unique())
    return [] if data.variable is None else [data.variable]


def site_noun(data: Dataset) -> str:
    """What to call one of a variable's series. Plain columns may be sites or quite different things."""
    return "series" if data.sites is None and data.variable is None else "site"


def main_variable(labels: pd.DataFrame) -> str:
    """The one to take where none is named: of those with sites, the likeliest to follow, or the last."""
    sited = labels.dropna()
    return max((labels if sited.empty else sited)[VARIABLE].unique()[::-1], key=lateness)


def lateness(name: str) -> int:
    """Above zero if the name is of something that tends to follow, and below if it tends to lead."""
    own = words(name)
    ranked = [*enumerate(_EARLY, start=-len(_EARLY)), *enumerate(_LATE, start=1)]
    return max((rank for rank, known in ranked if own & known), default=0)


def beside(name: str, labels: pd.DataFrame) -> list[str]:
    """The other series at this one's site, and those with no site. For one with no site, all others."""
    site = labels[SITE]
    near = site.isna() | (site == site[name]) | pd.isna(site[name])
    return [other for other in labels.index[near] if other != name]


def find_variable(wanted: object, data: Dataset) -> str:
    """The variable that `wanted` means, in any letter case."""
    if not (variables := variables_of(data)):
        raise InputError("The data does not say which variable each series is. Leave the variable out.")
    return find(wanted, variables, "variable")
