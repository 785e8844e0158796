"""Which columns may name the series."""

import numpy as np
import pandas as pd

from lagviz.core.phrases import listing
from lagviz.data.coordinates import LONGITUDE, coordinate_columns
from lagviz.data.grid import cell_names
from lagviz.data.names import words
from lagviz.data.sites import SEPARATOR
from lagviz.reading.cells.numbers import as_text
from lagviz.reading.reading import Layout
from lagviz.reading.tables.table import Table
from lagviz.reading.tables.timed_rows import TimedRows
from lagviz.reading.times.spellings import looks_like_dates

_SERIES_WORDS = {
    *["id", "name", "site", "station", "stn", "series", "subject", "sensor", "location", "variable"],
    *["patient", "participant", "device", "symbol", "ticker", "code"],
}
# With these, an ID numbers the rows.
_ROW_WORDS = {"sample", "record", "row", "lab", "event", "result", "observation", "obs", "run", "batch"}
_LEVEL_NAMES = {"depth", "height", "altitude"}
_MOST_CANDIDATES = 12
_ROWS_PER_SERIES = 5


def likely_series(rows: TimedRows) -> list[tuple[str, ...]]:
    """Sets of columns that may name the series, the likeliest first. A wide table has none."""
    numbers = rows.numbers.values
    likeliest = _fewest_columns(rows.cells, rows.times, numbers)
    found = [_cell_columns(likeliest, rows.times, numbers) or likeliest]
    if rows.moments.max() + 1 < 0.98 * len(rows.times):
        found.append(_every_column(rows))
    # With ten rows at each time, a wide table is not worth trying.
    if rows.moments.max() + 1 > 0.1 * len(rows.times):
        found.append([])
    return list(dict.fromkeys(map(tuple, found)))


def _every_column(rows: TimedRows) -> list[str]:
    """Where no column alone tells many rows apart, several may. Words come before codes and positions."""
    numbers, key, chosen = rows.numbers.values, rows.moments, []
    most = max(2 * np.bincount(key).max(), len(key) / _ROWS_PER_SERIES)
    text = _text_columns(rows.cells.iloc[:, : 3 * _MOST_CANDIDATES], numbers)
    coded = [*filter(names_series, numbers.columns), *coordinate_columns(list(numbers.columns))]
    for names in (text, coded if len(coded) < numbers.shape[1] else []):
        codes = {name: pd.factorize(rows.cells[name])[0] + 1 for name in names}
        codes = {name: each for name, each in codes.items() if 1 < each.max() <= most}
        while codes and (left := _repeats(key)) > 0.02 * len(key):
            best = min(
                codes, key=lambda name: (_repeats(_paired(key, codes[name])), "name" not in words(name))
            )
            key = pd.factorize(_paired(key, codes.pop(best)))[0]
            if _repeats(key) == left:
                break
            chosen.append(best)
    return [name for name in rows.cells.columns if name in chosen]


def _text_columns(cells: pd.DataFrame, numbers: pd.DataFrame) -> list[str]:
    return [name for name in cells.columns if name not in numbers and not looks_like_dates(cells[name])]


def _fewest_columns(cells: pd.DataFrame, times: pd.Series, numbers: pd.DataFrame) -> list[str]:
    """Those that tell apart nearly all the rows at one time."""
    text = _text_columns(cells, numbers)
    whole = [
        name
        for name in numbers.columns[:_MOST_CANDIDATES]
        if numbers.shape[1] > 1 and (words(name) & _LEVEL_NAMES or is_whole(numbers[name]))
    ]
    if not text and not whole:
        return []
    moments = pd.factorize(times)[0]
    alone = len(moments) - moments.max() - 1
    # A column of codes has about as many values as one time has rows; a measurement has far more.
    most_codes = 2 * np.bincount(moments).max()
    named_only = alone < 0.2 * len(cells)
    names = text[:_MOST_CANDIDATES] + [name for name in whole if not named_only or names_series(name)]
    codes = {name: pd.factorize(cells[name])[0] for name in names}
    codes = {name: each for name, each in codes.items() if 0 < each.max() < len(cells) - 1}
    if named_only:
        codes = {name: each for name, each in codes.items() if _mostly_filled(cells[name])}
        # Each series has its own times, as with samples that are taken by hand.
        few = [
            name for name, each in codes.items() if name in text or each.max() < len(cells) / _ROWS_PER_SERIES
        ]
        return [name for name in few if names_series(name) or _restarts_with(codes[name], times)][:1]
    codes = {name: each for name, each in codes.items() if name in text or each.max() < most_codes}
    key, left = moments, alone
    chosen: list[str] = []
    while codes:
        after = {name: _repeats(_paired(key, each)) for name, each in codes.items()}
        good = [name for name, count in after.items() if count <= min(after.values()) + 0.02 * left]
        best = min(good, key=lambda name: (name not in text, "name" not in words(name)))
        if after[best] > (0.75 if best in text else 0.5) * left and (
            chosen or len(codes) < 2 or best not in text
        ):
            break
        chosen.append(best)
        if (left := after[best]) <= 0.02 * len(cells):
            break
        key = pd.factorize(_paired(key, codes.pop(best)))[0]
        if _conflicts(key, numbers.drop(columns=chosen, errors="ignore"), left) <= 0.02 * len(cells):
            break
    return [name for name in cells.columns if name in chosen] if left <= 0.5 * alone else []


def placing_columns(series: list[str], numbers: pd.DataFrame) -> list[str]:
    """The naming columns, east and north first, if they give the position of a cell."""
    pair = coordinate_columns(list(numbers.columns))[:2]
    if not pair or numbers.shape[1] < 3 or not set(pair) <= set(series) <= set(numbers.columns):
        return []
    return [*pair, *(name for name in series if name not in pair)]


def _cell_columns(series: list[str], times: pd.Series, numbers: pd.DataFrame) -> list[str]:
    """The east and north columns and perhaps a level, where they say which series a row belongs to."""
    pair = coordinate_columns(list(numbers.columns))[:2]
    placing = placing_columns([*pair, *series], numbers)
    if not placing or any(map(names_series, series)) or times.duplicated().mean() <= 0.4:
        return []
    levels = [[name] for name in numbers.columns.drop(pair)[:_MOST_CANDIDATES] if numbers.shape[1] > 3]
    for columns in ([*pair, *level] for level in [[], *levels]):
        places = numbers[columns].groupby(columns, dropna=False).ngroup().to_numpy()
        repeats = _repeats(_paired(pd.factorize(times)[0], places))
        if places.max() < len(places) / 2 and repeats <= 0.02 * len(places):
            return columns if numbers[pair].nunique().max() > 1 else []
    return []


def placed_cells(places: pd.DataFrame) -> tuple[pd.Series, pd.DataFrame]:
    """Each row's cell by name, or nothing where a coordinate is missing; and the cells as sites."""
    cells = places.dropna().drop_duplicates()
    names = cell_names(*cells.to_numpy().T[:2], planar=not words(places.columns[0]) & LONGITUDE)
    for level, values in list(cells.items())[2:]:
        names = [f"{name}{SEPARATOR}{level} {value:g}" for name, value in zip(names, values, strict=True)]
    rows = pd.MultiIndex.from_frame(cells).get_indexer(pd.MultiIndex.from_frame(places))
    return pd.Series(np.array([*names, ""], object)[rows], places.index), cells.set_axis(names)


def naming_columns(cells: pd.DataFrame, numeric: pd.Index) -> list[str]:
    """Of a table with a row per series: as few columns as tell the rows apart, names before codes."""
    usable = [name for name in cells.columns if name not in coordinate_columns(list(cells.columns))]
    text = [name for name in usable if name not in numeric] or usable
    for name in sorted(text, key=lambda name: "name" not in words(name)):
        if cells[name].is_unique and (cells[name] != "").all():
            return [name]
    chosen: list[str] = []
    codes = [name for name in usable[:2] if name not in text and cells[name].nunique() <= len(cells) / 2]
    for name in sorted(text, key=lambda name: (-cells[name].nunique(), "name" not in words(name))) + codes:
        if not chosen or cells[[*chosen, name]].duplicated().sum() < cells[chosen].duplicated().sum():
            chosen.append(name)
    return chosen


def ignored_names(table: Table, layout: Layout) -> bool:
    """Whether a wide reading leaves out a column whose name and few values say that it names series."""
    if layout.across != "series" or layout.series:
        return False
    others = table.cells.columns[:_MOST_CANDIDATES].difference([*layout.time, *layout.value])
    counts = (
        as_text(table.cells[name]).nunique()
        for name in filter(names_series, others)
        if _mostly_filled(table.cells[name])
    )
    return any(1 < count <= len(table.cells) / 2 for count in counts)


def shared_names(others: pd.DataFrame, labels: pd.Series) -> list[str]:
    """A note where another column names the series too, and tells apart what these labels merge."""
    for name in filter(names_series, others.columns):
        codes = others[name].groupby(labels).nunique()
        if 0 < (codes > 1).mean() < 0.2 and others[name].nunique() > 0.9 * len(codes):
            merged = listing(codes.index[codes > 1])
            return [
                f"Rows with more than one {name} were read as one series: {merged}. Check them (series=)."
            ]
    return []


def names_series(name: str) -> bool:
    said = words(name)
    return bool(said & _SERIES_WORDS) and not (said & _ROW_WORDS and said & _SERIES_WORDS <= {"id", "code"})


def _mostly_filled(column: pd.Series) -> bool:
    return bool((as_text(column) != "").mean() > 0.5)


def is_whole(column: pd.Series) -> bool:
    values = column.to_numpy()
    return bool((values[:100] == values[:100].round()).all() and (values == values.round()).all())


def _paired(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first * (second.max() + 1) + second


def _repeats(keys: np.ndarray) -> int:
    dense = keys.max() < 8 * len(keys)
    return len(keys) - (int(np.count_nonzero(np.bincount(keys))) if dense else len(pd.unique(keys)))


def _conflicts(keys: np.ndarray, numbers: pd.DataFrame, repeats: int) -> int:
    """Repeated rows that differ in the main value. Mere copies call for no further name."""
    if numbers.empty:
        return repeats
    return repeats - _repeats(_paired(keys, pd.factorize(numbers[numbers.nunique().idxmax()])[0] + 1))


def _restarts_with(codes: np.ndarray, times: pd.Series) -> bool:
    """Whether the times run on within each code, and turn back between them."""
    changes = np.sign(np.diff(times.to_numpy()).astype(float))
    back, same = changes == -np.sign(changes.sum()), np.diff(codes) == 0
    return bool(back.any() and not (back & same).any() and (~same).sum() == codes.max())
