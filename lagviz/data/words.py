"""Columns that hold a few words, such as the kind of weather. They are no series, but can be drivers."""

from collections.abc import Container

import numpy as np
import pandas as pd

from lagviz.core.phrases import listing
from lagviz.data.labels import SITE, VARIABLE
from lagviz.data.names import loose

MOST_WORDS = 12
# The site of a column that holds for all.
NO_SITE = ""
_LEAST_ROWS, _ROWS_PER_WORD, _FIRST_LOOK = 20, 5, 500
_EMPTY = "(empty)"
_SWITCHES = {"true": "false", "yes": "no", "y": "n", "t": "f", "on": "off", "ja": "nee", "wahr": "falsch"}


def words_in(
    texts: pd.DataFrame, times: pd.Index, sites: pd.Index | None = None, gaps: Container[str] = ("",)
) -> pd.DataFrame | None:
    """Time × (variable, site), of the columns of text that hold a few words which change over time.

    Rows have these `times`, and in a long table these `sites`. Rows that share both describe no one time.
    """
    names = [name for name in texts if texts[name].iloc[:_FIRST_LOOK].nunique() <= 3 * MOST_WORDS]
    if not names or len(texts) < _LEAST_ROWS:
        return None
    rows = pd.MultiIndex.from_arrays(
        [times, [NO_SITE] * len(times) if sites is None else sites.astype("str")]
    )
    once = ~rows.duplicated() & times.notna()
    if once.mean() < 0.9:
        return None
    found = {}
    for name in names:
        if (column := _spelt_alike(texts[name].set_axis(rows)[once], gaps)) is not None:
            table = column.unstack().sort_index().rename_axis(times.name)
            if (table.nunique() > 1).any() and not _restates_time(table.iloc[:, 0].dropna()):
                found[str(name)] = table
    return pd.concat(found, axis=1, names=[VARIABLE, SITE]).astype("str") if found else None


def words_note(words: pd.DataFrame | None) -> list[str]:
    if words is None:
        return []
    return [f"Columns of words, which are no series but can be drivers: {listing(words.columns.unique(0))}."]


def column_of(words: pd.DataFrame, name: str) -> pd.DataFrame:
    """Time × site."""
    return words.loc[:, [name]].droplevel(VARIABLE, axis=1)


def categories(name: str, table: pd.DataFrame) -> dict[str, str]:
    """Of one variable's time × site: per word, the name of its driver of 0 and 1.

    The others are compared with the first word: "no", or else the commonest in the early rows.
    """
    every = {loose(word): word for word in sorted(table.stack().dropna().unique())}
    for on, off in _SWITCHES.items():
        if every.keys() == {on, off} or every.keys() == {on, _EMPTY}:
            return {every.get(off, _EMPTY): f"not {name}", every[on]: name}
    early = table.iloc[: len(table) // 3].stack().value_counts()
    return {word: f"{name} = {word}" for word in sorted(every.values(), key=lambda each: -early.get(each, 0))}


def indicator(words: pd.DataFrame | pd.Series, word: str) -> pd.DataFrame | pd.Series:
    """1 where the word stands, 0 where another does, and a gap where none does."""
    return (words == word).astype(float).where(words.notna())


def _spelt_alike(column: pd.Series, gaps: Container[str]) -> pd.Series | None:
    """Each word in its commonest spelling. Where most cells are empty, they count as one more word."""
    uses, spellings = column.value_counts(), dict[str, str]()
    if len(uses) > 3 * MOST_WORDS:
        return None
    spelt = {
        text: spellings.setdefault(loose(text), str(text).strip())
        for text in uses.index
        if loose(text) not in gaps
    }
    words = column.astype(object).map(spelt)
    if words.isna().mean() > 0.5:
        words = words.astype(object).fillna(_EMPTY)
    count = words.nunique()
    return words if 1 < count <= min(MOST_WORDS, words.count() // _ROWS_PER_WORD) else None


def _restates_time(words: pd.Series) -> bool:
    """As the names of weekdays and months do, which the calendar allows for already."""
    if not isinstance(times := words.index, pd.DatetimeIndex) or words.nunique() < 3:
        return False
    parts = (times.day_of_week, times.month, times.hour)
    return any(words.groupby(np.asarray(part)).nunique().max() == 1 for part in parts)
