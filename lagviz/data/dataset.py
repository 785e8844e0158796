"""Series on one time axis, with their sites."""

from dataclasses import KW_ONLY, dataclass, field

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing, moment
from lagviz.core.result import Result
from lagviz.data.fill_marks import mark, observed, with_marks_of
from lagviz.data.names import distinct
from lagviz.data.quality import quality_notes
from lagviz.data.recipe import Recipe
from lagviz.data.repeats import merge_repeats
from lagviz.data.sites import match_sites
from lagviz.data.summary import calendar_of, extent_of, gaps_of
from lagviz.data.time_index import native, time_axis
from lagviz.data.time_zones import offset_of
from lagviz.data.timegrid import calendar_notes
from lagviz.data.words import words_in, words_note


@dataclass(frozen=True, eq=False, repr=False)
class Dataset(Result):
    """Series on one time axis.

    Attributes:
        values: time × series, float, NaN in gaps, sorted by time (dates, or plain numbers).
        sites: lat, lon and further attributes, indexed by series; or None. With several variables it also
            has each series' `variable` and `site`, which is missing for a variable with no site.
        notes: sentences about anything assumed, dropped or doubtful.
        filled: like `values`, True where `prepare` filled a gap.
        raw: the Dataset that `prepare` made this one from, or None.
        recipe: the steps that `prepare` took, or None.
        variable: the name of the one variable that all series measure, if it is known.
        unread: time × (variable, site), the other measures of long tables that `read` passed over; or None.
        words: time × (variable, site), the columns that hold a few words and can be drivers; or None.
        utc_offset: of the clock that the times are on, if they came with a zone; or None.
        counts: like `values`, how many rows that shared a time each is the mean of; or None if none did.
    """

    values: pd.DataFrame
    sites: pd.DataFrame | None = None
    _: KW_ONLY
    notes: tuple[str, ...] = ()
    filled: pd.DataFrame = field(default=None)
    raw: "Dataset | None" = None
    recipe: Recipe | None = None
    variable: str | None = None
    unread: pd.DataFrame | None = None
    words: pd.DataFrame | None = None
    utc_offset: pd.Timedelta | None = None
    counts: pd.DataFrame | None = None

    def __post_init__(self) -> None:
        numbers, words = _apart_from_words(self.values)
        values, counts, notes = tidy_counted(numbers)
        counts = counts if self.counts is None else self.counts.reindex_like(values).fillna(1)
        object.__setattr__(self, "counts", counts)
        if words is not None:
            object.__setattr__(self, "words", words)
            notes += words_note(words)
        if self.utc_offset is None:
            object.__setattr__(self, "utc_offset", offset_of(native(self.values.index)))
        notes += quality_notes(values) + calendar_notes(values.index)
        sites = self.sites
        if sites is not None:
            sites, site_notes = match_sites(sites, list(values.columns))
            notes += site_notes
        filled = pd.DataFrame(False, index=values.index, columns=values.columns)
        if self.filled is not None:
            marks = self.filled.set_axis(time_axis(self.filled.index)[0])
            filled = marks.reindex_like(filled).eq(True)
        mark(values, filled)
        every_note = tuple(dict.fromkeys([*self.notes, *notes]))
        for name, value in {"values": values, "sites": sites, "filled": filled, "notes": every_note}.items():
            object.__setattr__(self, name, value)

    @property
    def finding(self) -> str:
        """The series, their times and their gaps, in one sentence."""
        return f"{self.extent}, with {gaps_of(self.values, self.filled)}."

    @property
    def calendar(self) -> str:
        """Which times have a row, such as 'every working day (Sunday to Friday)'."""
        return calendar_of(self.values)

    @property
    def extent(self) -> str:
        """Such as '64 series, every day from 2023-01-01 to 2023-12-31'."""
        return extent_of(self.values, self.sites)

    def _main_table(self) -> pd.DataFrame:
        return self.values

    def __repr__(self) -> str:
        first, last = self.values.index[[0, -1]]
        rows, series = self.values.shape
        return f"<Dataset: {series:,} series, {counted(rows, 'time')} from {moment(first)} to {moment(last)}>"


def as_dataset(data: object) -> Dataset:
    return data if isinstance(data, Dataset) else Dataset(data)


def one_series(values: object, fallback: str) -> pd.DataFrame:
    """As a table of one column, named `fallback` if it has no name."""
    if isinstance(values, list | tuple | np.ndarray) and np.ndim(values) == 1:
        values = pd.Series(values)
    if isinstance(values, pd.Series):
        values = values.to_frame(fallback if values.name is None else values.name)
    if isinstance(values, pd.DataFrame) and values.shape[1] == 1:
        return values.set_axis(native(values.index))
    raise InputError("Expected one series, such as data.values['name'].")


def tidy_observed(values: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """As `tidy`, with gaps where the table remembers that it was filled."""
    frame, notes = tidy(values)
    seen, fill_notes = observed(with_marks_of(values, frame))
    return seen, notes + fill_notes


def tidy(values: object) -> tuple[pd.DataFrame, list[str]]:
    """Finite floats under distinct names, at sorted and distinct times."""
    frame, _, notes = tidy_counted(values)
    return frame, notes


def tidy_counted(
    values: object, repeats: str | None = None
) -> tuple[pd.DataFrame, pd.DataFrame | None, list[str]]:
    """As `tidy`, with `repeats` as in `read`. In the middle are the `counts` of a Dataset."""
    if isinstance(values, pd.Series):
        values = values.to_frame("value" if values.name is None else values.name)
    if not isinstance(values, pd.DataFrame):
        raise InputError(
            f"Expected a pandas DataFrame of time × series, not a {type(values).__name__}. "
            "Open a file with lagviz.read."
        )
    if values.empty:
        raise InputError("There are no values. Give at least one series with at least one row.")
    names, notes = distinct(values.columns)
    times, time_notes = time_axis(values.index)
    notes += time_notes
    frame = pd.DataFrame(_floats(values.set_axis(names, axis=1)), index=times, columns=names, copy=False)
    infinite = np.isinf(frame.to_numpy())
    if infinite.any():
        notes.append(f"Infinite values became gaps in {listing(frame.columns[infinite.any(axis=0)])}.")
        frame = frame.mask(infinite)
    if not times.has_duplicates:
        return frame.sort_index(), None, notes
    where = listing(map(moment, times[times.duplicated()].unique()), 3)
    merged = merge_repeats(frame, times, repeats)
    return merged.values, merged.counts, notes + merged.notes(where)


def _apart_from_words(values: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    if not isinstance(values, pd.DataFrame) or values.columns.has_duplicates:
        return values, None
    texts = [
        name for name, kind in values.dtypes.items() if kind.kind == "O" and not _convertible(values[name])
    ]
    if (
        not 0 < len(texts) < values.shape[1]
        or (words := words_in(values[texts], time_axis(values.index)[0])) is None
    ):
        return values, None
    return values.drop(columns=[name for name in texts if str(name) in words]), words


def _floats(values: pd.DataFrame) -> np.ndarray:
    kinds = {name: dtype.kind for name, dtype in values.dtypes.items()}
    wrong = [name for name, kind in kinds.items() if kind not in "biuf" and not _convertible(values[name])]
    if wrong:
        raise InputError(
            f"Not numbers: {listing(wrong)}. Make the times the index and drop any text columns."
        )
    return values.to_numpy(dtype=float, na_value=np.nan, copy=True)


def _convertible(column: pd.Series) -> bool:
    """Whether a column of objects, or of Arrow's decimals, holds nothing but numbers."""
    if column.dtype != object and pd.api.types.infer_dtype(column) != "decimal":
        return False
    return pd.to_numeric(column.astype(object), errors="coerce").count() == column.count()
