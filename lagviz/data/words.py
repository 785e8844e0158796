"""Columns that hold a few words, such as the kind of weather. They are no series, but can be drivers."""

from collections.abc import Container, Iterable

import numpy as np
import pandas as pd

from lagviz.core.phrases import listing
from lagviz.data.labels import SITE, VARIABLE
from lagviz.data.names import loose

MOST_WORDS = 12
# The site of a column that holds for all.
NO_SITE = ""
_LEAST_ROWS, _ROWS_PER_WORD, _FIRST_LOOK = 20, 5, 500
_EMPTY, _IS = "(empty)", " = "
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
        if (column := _spelt_alike(texts[name].set_axis(rows)[once], gaps)) is None:
            continue
        table = column.unstack().sort_index().rename_axis(times.name)
        table = table if _marks_events(table) else table.mask(table == _EMPTY)
        counts = table.stack().value_counts()
        is_few = (
            len(counts) <= min(MOST_WORDS, counts.sum() // _ROWS_PER_WORD) and counts.sum() >= _LEAST_ROWS
        )
        if is_few and (table.nunique() > 1).any() and not _restates_time(table.iloc[:, 0].dropna()):
            found[str(name)] = table
    return pd.concat(found, axis=1, names=[VARIABLE, SITE]).astype("str") if found else None


def words_note(words: pd.DataFrame | None) -> list[str]:
    if words is None:
        return []
    columns = [
        f"{name} ({listing(column_of(words, name).stack().value_counts().index, MOST_WORDS)})"
        for name in words.columns.unique(0)
    ]
    return [f"Columns of words, which are no series but can be drivers: {listing(columns)}."]


def many_words_note(texts: pd.DataFrame, gaps: Container[str]) -> list[str]:
    many = [
        name
        for name, column in texts.items()
        if len({_plain(text) for text in column.unique()[:_FIRST_LOOK] if loose(text) not in gaps})
        > MOST_WORDS
    ]
    return [f"Not used, having over {MOST_WORDS} different words: {listing(many)}."] if many else []


def column_of(words: pd.DataFrame, name: str) -> pd.DataFrame:
    """Time × site."""
    return words.loc[:, [name]].droplevel(VARIABLE, axis=1)


def categories(name: str, table: pd.DataFrame) -> dict[str, str]:
    """Of one variable's time × site: per word, the name of its driver of 0 and 1.

    The others are compared with the first word: "no", or else the commonest in the early rows.
    """
    every = {loose(word): word for word in sorted(table.stack().dropna().unique())}
    for on, off in (*_SWITCHES.items(), *((word, f"no {word}") for word in every)):
        if every.keys() == {on, off} or (on in _SWITCHES and every.keys() == {on, _EMPTY}):
            return {every.get(off, _EMPTY): f"not {name}", every[on]: name}
    early = table.iloc[: len(table) // 3].stack().value_counts()
    return {
        word: f"{name}{_IS}{word}" for word in sorted(every.values(), key=lambda each: -early.get(each, 0))
    }


def columns_behind(drivers: Iterable[str]) -> list[str]:
    """For a sentence: the drivers, with a column of words named once in place of its words."""
    return list(dict.fromkeys(name.partition(_IS)[0] for name in drivers))


def indicator(words: pd.DataFrame | pd.Series, word: str) -> pd.DataFrame | pd.Series:
    """1 where the word stands, 0 where another does, and a gap where none does."""
    return (words == word).astype(float).where(words.notna())


def _plain(text: object) -> str:
    return loose(text).rstrip(".,;")


def _spelt_alike(column: pd.Series, gaps: Container[str]) -> pd.Series | None:
    """Each word in its commonest spelling. None for too many."""
    uses, spellings = column.value_counts(), dict[str, str]()
    if len(uses) > 3 * MOST_WORDS:
        return None
    spelt = {
        text: spellings.setdefault(_plain(text), str(text).strip())
        for text in uses.index
        if loose(text) not in gaps
    }
    return column.astype(object).map(spelt).astype(object).fillna(_EMPTY) if spelt else None


def _marks_events(table: pd.DataFrame) -> bool:
    """Whether an empty cell of time × site means that nothing happened, rather than that nothing is known.

    So it does beside a single word; or among words that are few and unevenly spread, unless one says "no".
    """
    is_word = table.notna() & (table != _EMPTY)
    words = set(map(loose, table[is_word].stack().dropna().unique()))
    rows = np.flatnonzero(is_word[is_word.sum().idxmax()])
    if len(words) == 1 or len(rows) < 2:
        return True
    apart = np.diff(rows)
    return bool(apart.mean() > 2 and apart.std() > apart.mean() / 4) and words.isdisjoint(
        [*_SWITCHES.values(), "none"]
    )


def _restates_time(words: pd.Series) -> bool:
    """As the names of weekdays and months do, which the calendar allows for already."""
    if not isinstance(times := words.index, pd.DatetimeIndex) or words.nunique() < 3:
        return False
    parts = (times.day_of_week, times.month, times.hour)
    return any(words.groupby(np.asarray(part)).nunique().max() == 1 for part in parts)
