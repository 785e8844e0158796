"""Which columns of numbers are measurements."""

import re

import numpy as np
import pandas as pd

from lagviz.data.coordinates import coordinate_columns
from lagviz.data.names import loose, words
from lagviz.reading.cells.headings import DATE_WORDS, date_part, is_time_name, names_row_numbers
from lagviz.reading.propose.series_columns import is_whole, names_series
from lagviz.reading.tables.table import Table
from lagviz.reading.tables.timed_rows import TimedRows
from lagviz.reading.times.spellings import is_date

MOST_MEASURES = 40
_LEAST_OVERLAP = 0.5
# Such columns describe the measurement, or those it covers.
_ABOUT_WORDS = {
    *["population", "pop", "inhabitants", "residents", "id", "code", "fips", "zip", "version"],
    *["samples", "sites", "stations", "plants", "sensors", "observations", "nobs", "replicates"],
    *["flag", "quality", "qc", "status"],
}
_ERROR_WORDS = {"lower", "upper", "ci", "se", "sd", "std", "stderr", "uncertainty"}
# These say which statistic a column is, and not of what.
_STATISTIC_WORDS = {
    *["mean", "avg", "average", "median", "est", "estimate", "value"],
    *["bound", "limit", "confidence", "interval", "err", "error", "dev", "of"],
}
_COUNT_WORDS = {"n", "num", "number", "count", "size"}
_COUNTED_WORDS = {"sample", "site", "station", "obs", "of"}
_SERIAL_WORDS = {"id", "no", "nr", "code"}
_VALUE_WORDS = {"value", "values", "val", "result", "waarde", "wert", "valeur", "valor", "valore", "verdi"}
# With any other word, as in "AQI value", it is one measure among others.
_PLAIN_WORDS = {"reported", "obs", "observed", "observation", "measure", "measured", "measurement", "data"}
_STATION_WORDS = {"lat", "lon", "latitude", "longitude", "elevation", "elev", "population", "x", "y", "epsg"}
_LEADING_COLUMNS = 16


def measurements(
    table: Table, rows: TimedRows, time: tuple[str, ...], series: tuple[str, ...]
) -> tuple[str, ...]:
    """The columns of numbers that neither name the series nor merely keep the books."""
    numbers = rows.numbers.values
    columns = [name for name in numbers.columns if name not in series]
    time_place = min((table.places[name] for name in time if name in table.places), default=0)
    late = [*filter(names_row_numbers, columns[-3:]), *filter(_names_position, columns)]
    books = {
        name
        for name in columns[:_LEADING_COLUMNS] + late
        if _counts_rows(
            numbers[name], name in table.unnamed, leads=table.places.get(name, time_place) < time_place
        )
        or _restates_time(numbers[name], rows.times, unnamed=name in table.unnamed)
        or _describes_station(numbers[name])
    }
    return tuple(name for name in columns if name not in books) or tuple(columns[-1:])


def main_measure(rows: TimedRows, columns: tuple[str, ...], series: tuple[str, ...]) -> tuple[str, ...]:
    """Of a long table: the column that is called its value, or else that which varies most within series."""
    if len(columns) < 2:
        return columns
    numbers, placing = rows.numbers.values, coordinate_columns(list(columns))
    variety = numbers[list(columns)].groupby(rows.names(series)).nunique().sum()
    varying = variety > rows.names(series).nunique()

    def rank(name: str) -> tuple[bool, ...]:
        serial = bool(words(name) & _SERIAL_WORDS) and is_whole(numbers[name])
        said = words(name.split("(")[0])
        called_value = bool(said & _VALUE_WORDS) and said <= _VALUE_WORDS | _PLAIN_WORDS
        return (
            name not in placing and not serial,
            varying[name],
            called_value,
            not _describes(name, numbers.columns),
            variety[name],
        )

    return (max(columns, key=rank),)


def real_measures(numbers: pd.DataFrame, main: str, labels: pd.Series) -> list[str]:
    """`main` and the columns worth reading beside it, in the table's order."""
    variety = numbers.groupby(labels).nunique().mean()
    measured = numbers[main].notna()
    others = [
        name
        for name in numbers.columns.drop(main)
        if not _describes(name, numbers.columns)
        and variety[name] > 1
        and numbers[name][measured].notna().mean() >= _LEAST_OVERLAP
    ]
    return [name for name in numbers.columns if name == main or name in others[: MOST_MEASURES - 1]]


def _counts_rows(column: pd.Series, unnamed: bool, *, leads: bool) -> bool:
    """`leads` says that it stands to the left of the times."""
    name = str(column.name)
    if len(column) < 3 or not (unnamed or names_row_numbers(name) or "id" in words(name)):
        return False
    numbers = column.dropna()
    if numbers.empty or not is_whole(numbers):
        return False
    steps = np.diff(numbers.to_numpy())
    if "id" in words(name) and len(words(name)) > 1:
        return True
    # A logger's count skips the records that were lost, and starts again with a new program.
    counts = max(np.sum(steps == 1), np.sum(steps == -1)) >= 0.9 * len(steps)
    if counts or (leads and numbers.is_unique):
        return True
    leftover = leads or name == "column 1" or loose(name).startswith("unnamed")
    return bool(leftover and ((steps > 0).all() or np.mean(np.abs(steps) == 1) > 0.5))


def _restates_time(column: pd.Series, times: pd.Series, *, unnamed: bool) -> bool:
    """A part of the date, or the whole of it as another kind of number."""
    name, part = str(column.name), date_part(str(column.name))
    if times.dtype.kind != "M" or not (
        unnamed or part or is_time_name(name) or words(name) & {"decimal", "frac"}
    ):
        return False
    every = max(1, len(column) // 2000)
    column, when = column.iloc[::every], times.iloc[::every].dt
    if part is not None:
        own = when.isocalendar().week if part == "week" else getattr(when, part.replace(" ", "_"))
        if (column == own).mean() > 0.9:
            return True
    if words(name) & DATE_WORDS and is_date(f"{column.min():.0f}"):
        return True
    known = column.notna()
    years = (when.year + when.day_of_year / 365.25)[known]
    if years.nunique() < 5:
        return False
    # As years, as a spreadsheet's days, or as Unix time.
    as_years = (column[known], 1900 + column[known] / 365.25, 1970 + column[known] / 31_557_600)
    return any(bool((each - years).abs().max() < 0.13) for each in as_years) or (
        not unnamed and part is None and column[known].corr(years) > 0.9999
    )


def _describes_station(column: pd.Series) -> bool:
    """The one station's code, position or population."""
    name = str(column.name)
    return (names_series(name) or _names_position(name)) and len(column) > 1 and column.min() == column.max()


def _names_position(name: str) -> bool:
    return loose(name).partition(" (")[0] in _STATION_WORDS


def _describes(name: str, columns: pd.Index) -> bool:
    said = words(name)
    # "Cases per population" is a rate.
    if "per" in said:
        said -= {"population", "pop", "inhabitants", "residents"}
    counts = bool(said & _COUNT_WORDS) and said <= _COUNT_WORDS | _COUNTED_WORDS
    return counts or bool(said & _ABOUT_WORDS) or _is_error(name, columns)


def _is_error(name: str, columns: pd.Index) -> bool:
    """As rate_se is beside rate. But ndvi_se beside ndvi_sw is a direction, and SE beside DE a country."""
    if not words(name) & _ERROR_WORDS:
        return False
    others = [other for other in columns if not words(other) & _ERROR_WORDS]
    if subject := _subject(name):
        return any(_subject(other) == subject for other in others)
    return len(name) > 2 or sum(len(other) == 2 and not names_series(other) for other in others) < 2


def _subject(name: str) -> set[str]:
    return words(re.sub(r"\(.*\)|\[.*\]", "", name)) - _ERROR_WORDS - _STATISTIC_WORDS
