"""A long table as time × series."""

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing
from lagviz.data.names import alike
from lagviz.data.repeats import merge_repeats
from lagviz.data.sites import SEPARATOR
from lagviz.data.timegrid import check_size
from lagviz.reading.apply.account import Account
from lagviz.reading.apply.arranged import known
from lagviz.reading.limits import check_series


def widen(
    times: pd.Series,
    labels: pd.Series,
    values: pd.DataFrame,
    repeats: str | None,
    notes: list[str],
    ranked: tuple[np.ndarray, pd.Index] | None = None,
) -> tuple[pd.DataFrame, pd.DataFrame | None, Account]:
    """The series, their `counts`, and what became of the values.

    Several columns of values give series named "site · column". `ranked` is that of `TimedRows`, if it
    is known.
    """
    given = known(values)
    if (blank := labels == "").any():
        notes.append(f"Left out, having no series name: row {listing(labels.index[blank].unique())}.")
    if not (kept := ~blank.to_numpy() & times.notna().to_numpy()).any():
        raise InputError("No row has both a time and a name. Choose other time or series columns.")
    if not kept.all():
        times, labels, values, ranked = times[kept], labels[kept], values[kept], None
    columns, names = _series_of(labels, notes)
    rows, moments = ranked or pd.factorize(times, sort=True)
    check_series(len(names) * values.shape[1])
    check_size(len(moments), len(names) * values.shape[1], "Check the time and series columns.")
    values = values.set_axis(rows * len(names) + columns)
    wide, counts = spread_out(values, moments.rename(times.name), names, repeats, notes)
    account = Account(used=known(wide), rows=given - known(values))
    if merged := given - account.total():
        by_cell = (column.dropna().reset_index(name="value") for _, column in values.items())
        copies = sum(int(each.duplicated().sum()) for each in by_cell)
        account.update(copies=copies, averaged=merged - copies)
    return wide, counts, account


def spread_out(
    values: pd.DataFrame, times: pd.Index, names: list[str], repeats: str | None, notes: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """Time × series, and the `counts`. The index of `values` numbers those cells, time after time."""

    def spread(table: pd.DataFrame) -> pd.DataFrame:
        parts = []
        for quantity, column in table.items():
            cells = np.full(len(times) * len(names), np.nan)
            cells[table.index] = column.to_numpy()
            titles = names if table.shape[1] == 1 else [f"{name}{SEPARATOR}{quantity}" for name in names]
            parts.append(pd.DataFrame(cells.reshape(len(times), -1), times, titles, copy=False))
        return pd.concat(parts, axis=1)

    if np.bincount(values.index).max() == 1:
        return spread(values), None
    merged, uses = merge_repeats(values, values.index, repeats), values.groupby(level=0).count().max(axis=1)
    if len(repeated := uses.index[uses > 1]):
        which = listing(np.array(names)[np.unique(repeated % len(names))])
        notes += merged.notes(f"{counted(len(repeated), 'time')}, in {which}")
    return spread(merged.values), None if merged.counts is None else spread(merged.counts)


def _series_of(labels: pd.Series, notes: list[str]) -> tuple[np.ndarray, list[str]]:
    """Each row's place among the sorted names, which go by their commonest spelling."""
    categories = labels.astype("category").cat
    codes, spellings = categories.codes.to_numpy(), np.array(categories.categories, dtype=object)
    uses = np.bincount(codes, minlength=len(spellings))
    check_series(int(np.count_nonzero(uses)))
    commonest: dict[str, str] = {}
    by_use = spellings[np.argsort(-uses, kind="stable")[: np.count_nonzero(uses)]]
    usual = {name: commonest.setdefault(alike(name), name) for name in by_use}
    names = sorted(commonest.values())
    if merged := [f"{name} as {meant}" for name, meant in usual.items() if name != meant]:
        notes.append(f"Names that differ only in case or spacing were read as one: {listing(merged)}.")
    columns = pd.Index(names).get_indexer([usual.get(name, names[0]) for name in spellings])
    rows = pd.Series(np.bincount(columns, uses), names)
    if len(rare := rows.index[(rows <= 2) & (rows < rows.max() / 10)]):
        notes.append(f"In hardly any rows, so perhaps misspelt: {listing(rare)}.")
    return columns[codes], names
