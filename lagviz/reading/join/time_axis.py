"""Several tables on one time axis."""

from collections import defaultdict

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing
from lagviz.data.timegrid import check_size
from lagviz.reading.limits import check_series


def join_on_time(tables: dict[str, pd.DataFrame]) -> tuple[pd.DataFrame, list[str]]:
    """By file name, each with sorted and distinct times. A series may go on from one file to the next."""
    dated = {name: isinstance(table.index, pd.DatetimeIndex) for name, table in tables.items()}
    if len(set(dated.values())) > 1:
        plain = listing(name for name, has_dates in dated.items() if not has_dates)
        raise InputError(
            f"The files cannot be joined on time, as {plain} has no dates. Choose its time column."
        )
    pieces: dict[str, dict[str, pd.Series]] = defaultdict(dict)
    for file, table in tables.items():
        for name, column in table.items():
            pieces[name][file] = column.dropna()
    columns: dict[str, pd.Series] = {}
    renamed = []
    for name, by_file in pieces.items():
        if (whole := _continued(list(by_file.values()))) is None:
            columns |= {_after_file(name, file): piece for file, piece in by_file.items()}
            renamed.append(name)
        else:
            columns[name] = whole
    first, *rest = (table.index for table in tables.values())
    times = first.append(rest).unique().sort_values().rename(first.name)
    check_series(len(columns))
    check_size(len(times), len(columns), "Join fewer files or columns.")
    notes = [f"{listing(tables)} were joined on time; a series has gaps at times that its file lacks."]
    if continued := [name for name, by_file in pieces.items() if len(by_file) > 1 and name not in renamed]:
        notes.append(f"Continued from file to file: {listing(continued)}.")
    if renamed:
        notes.append(f"In several files for the same period, so named after each: {listing(renamed)}.")
    return pd.DataFrame({name: column.reindex(times) for name, column in columns.items()}), notes


def joined_name(name: str, file: str, joined: pd.Index) -> str:
    """What a file's series is called among the `joined` ones."""
    return _after_file(name, file) if _after_file(name, file) in joined else name


def _after_file(name: str, file: str) -> str:
    return f"{name} ({file})"


def _continued(pieces: list[pd.Series]) -> pd.Series | None:
    """As one, if each piece starts after the earlier ones end, or agrees with them where they overlap."""
    known, *later = sorted(pieces, key=lambda piece: piece.index.min())
    for piece in later:
        overlap = piece[piece.index <= known.index[-1]]
        if not np.allclose(overlap, known.reindex(overlap.index), rtol=1e-9, atol=0):
            return None
        known = pd.concat([known, piece.iloc[len(overlap) :]])
    return known
