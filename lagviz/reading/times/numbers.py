"""Times written as numbers: serials, Unix time, and numbered periods."""

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, moment
from lagviz.data.calendar.step import MONTHS_IN
from lagviz.data.names import words
from lagviz.reading.cells.headings import DATE_WORDS, date_part, is_time_name
from lagviz.reading.times.dates import parse_dates
from lagviz.reading.times.precision import from_days

EPOCHS = ("excel", "unix", "none")
SAMPLE = 5000
# From 1954 to 2064, and from 1976 to 2100.
_EXCEL_DAYS, _UNIX_SECONDS = (20_000, 60_000), (2e8, 4.1e9)
_ANY_YEARS, _USUAL_YEARS = (1500, 2499), (1600, 2100)
_ONLY_COUNTERS = {"step", "obs", "observation", "min", "elapsed"}
_COUNTER_WORDS = _ONLY_COUNTERS | {"t", "index", "s", "sec", "seconds", "ms"}


def plain_numbers(text: pd.Series) -> pd.Series:
    try:
        return text.astype("int64[pyarrow]").astype("int64")
    except (ValueError, TypeError, OverflowError):
        return pd.to_numeric(text.str.replace(",", ".").astype(object), errors="coerce").astype(float)


def from_numbers(numbers: pd.Series, epoch: str | None, notes: list[str]) -> pd.Series:
    name, known = str(numbers.name), numbers.dropna()
    if known.empty or epoch == "none":
        return numbers
    dated = bool(words(name) & DATE_WORDS) or date_part(name) in ("day", "month", "week")
    if epoch is None and (periods := _periods(numbers, dated, notes)) is not None:
        return periods
    scale = unix_scale(known)
    # Numbers as large as Unix time are that, also under a name such as t or ms.
    if epoch is None and not words(name) & (_ONLY_COUNTERS if scale else _COUNTER_WORDS):
        in_range = known.between(*_EXCEL_DAYS).all() and (dated or is_time_name(name) or "column" in name)
        epoch = "unix" if scale else "excel" if in_range else None
    if epoch is None:
        notes += _plain_notes(known, name)
        return numbers
    seconds = (numbers - 25_569) * 86_400.0 if epoch == "excel" else numbers / (scale or 1)
    if not seconds.dropna().between(-1.4e10, 1.6e10).all():
        raise InputError(
            f"As {epoch} times, {name} would lie outside 1500 to 2500. Read it as plain numbers (epoch=)."
        )
    if epoch == "excel":
        dates = from_days(numbers, notes)
    else:
        dates = pd.to_datetime((seconds * 1e3).round(), unit="ms", utc=True).dt.as_unit("us")
    how = "Excel's day numbers" if epoch == "excel" else "Unix time, in UTC"
    first = moment(dates.dropna().iloc[0])
    notes.append(f"{name} was read as {how}: {known.iloc[0]:.15g} is {first} (epoch=).")
    return dates


def _periods(numbers: pd.Series, dated: bool, notes: list[str]) -> pd.Series | None:
    """Years, months or weeks, if the numbers count any of these."""
    name, known = str(numbers.name), numbers.dropna()
    if (known % 1 != 0).any():
        return _decimal_years(numbers, notes)
    yearly = dated or "year" in words(name) or date_part(name) == "year"
    in_range = known.between(*(_ANY_YEARS if yearly else _USUAL_YEARS)).all()
    if in_range and (yearly or not words(name) & _COUNTER_WORDS):
        return from_months(12 * numbers)
    return _numbered_periods(numbers, dated, notes)


def _plain_notes(numbers: pd.Series, name: str) -> list[str]:
    notes = []
    if "date" in words(name):
        notes.append(f"{name} holds plain numbers, so lags are counted in steps.")
    if numbers.is_monotonic_increasing or numbers.is_monotonic_decreasing or not numbers.is_unique:
        return notes
    if notes:
        raise InputError(
            f"{name} holds numbers such as {numbers.iloc[0]:.10g}, which are no dates and not in order. "
            'Write them as 2024-01-31, or read them as plain numbers (epoch="none").'
        )
    return [f"The rows were put in the order of {name}."]


def _numbered_periods(numbers: pd.Series, dated: bool, notes: list[str]) -> pd.Series | None:
    """202401 as a month or a week. A plain count gives itself away by running on past 12 or 53."""
    known, name = numbers.dropna(), str(numbers.name)
    left_out = []
    if 0 < (whole_years := known.between(*_ANY_YEARS)).mean() < 0.5:
        known = known[~whole_years]
        left_out.append(f"The {counted(whole_years.sum(), 'row')} of whole years were left out.")
    years, within = known // 100, known % 100
    is_time = dated or is_time_name(name) or years.nunique() > 1
    if not is_time or not years.between(*_ANY_YEARS).all() or within.min() < 1:
        return None
    weekly = "week" in name.casefold() or (within.max() > 13 and years.nunique() > 1)
    if within.max() == 13 and not weekly and years.nunique() > 1 and within.min() < 13:
        within = within[within < 13]
        left_out.append("Month 13 is taken for the year's total.")
    if within.max() > (53 if weekly else 12):
        return None
    notes += [f"{name} was read as a year and a {'week' if weekly else 'month'} (epoch=).", *left_out]
    if weekly:
        weeks = years.astype(int).astype("str") + "-W" + within.astype(int).astype("str")
        return parse_dates(weeks, notes).reindex(numbers.index)
    return from_months(12 * years + within - 1).reindex(numbers.index)


def _decimal_years(numbers: pd.Series, notes: list[str]) -> pd.Series | None:
    """2019.042 and 2019.125 as January and February; and likewise quarters, and years by their middle."""
    known, name = numbers.dropna(), str(numbers.name)
    if known.nunique() < 12 or not known.between(*_ANY_YEARS).all():
        return None
    # Seconds may well come in halves and quarters, but hardly in twelfths.
    periods = {"month": 1} if words(name) & _COUNTER_WORDS else MONTHS_IN
    for period, months in periods.items():
        steps = np.diff(np.unique(known)) * 12 / months
        if (
            np.abs(steps - steps.round()).max() <= 0.15
            and steps.round().all()
            and np.median(steps.round()) == 1
        ):
            notes.append(f"{name} was read as years with decimals, one value a {period} (epoch=).")
            return from_months(np.floor((numbers * 12 + 0.15) / months) * months)
    return None


def from_months(months: pd.Series) -> pd.Series:
    """From months that are counted from January of the year 0."""
    since_1970 = (months - 12 * 1970).to_numpy().astype("datetime64[M]")
    return pd.Series(since_1970.astype("datetime64[us]"), months.index, name=months.name)


def unix_scale(numbers: pd.Series) -> float | None:
    scales = (each for each in (1, 1e3, 1e6, 1e9) if (numbers.dropna() / each).between(*_UNIX_SECONDS).all())
    return next(scales, None)
