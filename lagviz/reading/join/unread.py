"""The measures of long tables that were not read, kept for questions that name them."""

from itertools import combinations

import pandas as pd

from lagviz.data.dataset import tidy
from lagviz.data.labels import SITE, VARIABLE, site_key
from lagviz.reading.limits import MOST_SERIES
from lagviz.reading.propose.value_columns import MOST_MEASURES

_MOST_VALUES = 4_000_000


def room_for(values: pd.DataFrame) -> int:
    """How many more measures of this size are kept."""
    return min(MOST_MEASURES, _MOST_VALUES // max(values.size, 1), MOST_SERIES // max(values.shape[1], 1))


def as_unread(values: pd.DataFrame, labels: pd.DataFrame, notes: list[str]) -> pd.DataFrame | None:
    """Time × (variable, site). Its `attrs["notes"]` say what was done to the values."""
    values = values.loc[:, values.notna().any() & (labels[SITE] != "")]
    if values.empty:
        return None
    columns = pd.MultiIndex.from_frame(labels.loc[values.columns, [VARIABLE, SITE]])
    table = tidy(values)[0].set_axis(columns, axis=1)
    table.attrs["notes"] = tuple(notes)
    return table


def join_unread(
    tables: dict[str, pd.DataFrame], labels: pd.DataFrame | None, stem: dict[str, str]
) -> pd.DataFrame | None:
    """By file name. Sites are spelt as in `labels`, and a name that two files use differently gets theirs."""
    if not tables or labels is None:
        return None
    spelt = {site_key(site): site for site in labels[SITE].dropna().unique()[::-1]}
    taken = set(labels[VARIABLE])
    for one, other in combinations(tables.values(), 2):
        if one.index[0] <= other.index[-1] and other.index[0] <= one.index[-1]:
            taken |= {variable for variable, _ in one.columns.intersection(other.columns)}
    pieces = []
    for file, table in tables.items():
        columns = [
            (f"{variable} ({stem[file]})" if variable in taken else variable, spelt.get(site_key(site), site))
            for variable, site in table.columns
        ]
        pieces.append(table.set_axis(pd.MultiIndex.from_tuples(columns, names=[VARIABLE, SITE]), axis=1))
    whole = pd.concat(pieces, axis=1, sort=True)
    if whole.columns.has_duplicates:
        whole = whole.T.groupby(level=[VARIABLE, SITE], sort=False).first().T
    whole.attrs["notes"] = tuple(note for table in tables.values() for note in table.attrs["notes"])
    return whole
