"""Text cells as times."""

import re
from collections.abc import Callable

import pandas as pd

from lagviz.errors import InputError
from lagviz.wording import quoted

CLOCK = r"\d{1,2}[:.]\d\d(?:[:.]\d\d(?:\.\d+)?)?(?: ?[AaPp][Mm])?"
_YEAR = r"(?:1[5-9]|2[0-4])\d\d"
_ZONE = r"(?:Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)"
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_YEAR_FIRST = rf"{_YEAR}(?:[-/]\d\d?|[-/.]\d\d?[-/.]\d\d?(?:[ T].*)?)"
_YEAR_LAST = r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)(?:,?[ T]+(.+))?"
_COMPACT = rf"{_YEAR}(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])"
_QUARTER = rf"{_YEAR}[- ]?Q[1-4]|Q[1-4][- ]?{_YEAR}"
_MONTH_YEAR = rf"\d\d?[-/]{_YEAR}|{_YEAR}M\d\d?"
_NAMED_MONTH = rf"(?i)(?:\w{{3,9}},? )?(?:\d{{1,4}}[ ./-]+)?{_MONTH}[ ,./-]+\d.*"

Parsed = tuple[pd.Series, list[str]]


def looks_like_dates(cells: pd.Series) -> bool:
    sample = [cell for cell in cells.iloc[:: max(1, len(cells) // 30)] if cell]
    return 2 * sum(bool(_ANY_DATE.fullmatch(cell)) for cell in sample) > len(sample)


def parse_dates(cells: pd.Series, dayfirst: bool | None) -> Parsed:
    """Dates, NaT for an empty cell. Any other cell that is no date is an error."""
    texts = pd.Series(cells[cells != ""].unique(), dtype="str")
    texts.index = pd.Index(texts)
    parts, notes = [], []
    left = texts
    for pattern, parse in _FORMATS.items():
        matches = left.str.fullmatch(pattern)
        if matches.any():
            part, part_notes = parse(left[matches], dayfirst)
            parts.append(part.astype("datetime64[us]"))
            notes += part_notes
            left = left[~matches]
    known = pd.concat(parts) if parts else pd.Series(dtype="datetime64[us]")
    dates = known.reindex(cells).set_axis(cells.index)
    wrong = dates.isna() & (cells != "")
    if wrong.any():
        row = wrong.idxmax()
        raise InputError(
            f"{quoted(cells[row])} in row {row} of {cells.name} cannot be read as a date. "
            "Correct it (2024-01-31 always works), or choose another time column."
        )
    return dates, notes


def without_zone(times: pd.DatetimeIndex) -> tuple[pd.DatetimeIndex, list[str]]:
    if times.tz is None:
        return times, []
    return _one_clock(times.tz_localize(None), times.tz_convert(None))


def _one_clock(local: pd.DatetimeIndex, utc: pd.DatetimeIndex) -> tuple[pd.DatetimeIndex, list[str]]:
    """The local clock, unless its changes would repeat or skip hours."""
    if (local - utc).nunique() <= 1 or local.dropna().is_normalized:
        return local, []
    return utc, ["The times have different offsets from UTC, so all are given in UTC."]


def _year_first(texts: pd.Series, dayfirst: bool | None) -> Parsed:
    iso = texts.str.replace(r"^(\d{4})[/.](\d+)[/.]", r"\1-\2-", regex=True).str.replace("/", "-")
    iso = iso.str.replace(r"([ T]\d\d?)\.(\d\d)\.(\d\d)$", r"\1:\2:\3", regex=True)
    iso = iso.str.replace(r"([ T]\d\d?)\.(\d\d)$", r"\1:\2", regex=True)
    iso = iso.str.replace(r" ?(UTC|GMT)$", "Z", regex=True)
    style = "mixed" if iso.str.contains(r"[AaPp][Mm]$").any() else "ISO8601"
    local = iso.str.replace(rf"(:\d\d(?:\.\d+)?) ?{_ZONE}$", r"\1", regex=True)
    clocks = (
        pd.DatetimeIndex(pd.to_datetime(each, format=style, errors="coerce", utc=True)).tz_convert(None)
        for each in (local, iso)
    )
    times, notes = _one_clock(*clocks)
    return pd.Series(times, index=texts.index), notes


def _year_last(texts: pd.Series, dayfirst: bool | None) -> Parsed:
    first, second, year, clock = (part for _, part in texts.str.extract(f"^{_YEAR_LAST}$").items())
    notes = []
    if dayfirst is None:
        days_first, days_second = ((part.astype(int) > 12).sum() for part in (first, second))
        if not days_first and not days_second and (first.astype(int) != second.astype(int)).any():
            example = texts[first.astype(int) != second.astype(int)].iloc[0]
            raise InputError(
                f"Dates such as {quoted(example)} could have the day or the month first. "
                "Choose the date order (dayfirst=True or False)."
            )
        dayfirst = bool(days_first >= days_second)
        notes.append(f"Dates were read with the {'day' if dayfirst else 'month'} first.")
    short = year.str.len() == 2
    if short.any():
        year = year.mask(short, year.str.zfill(2).map(lambda end: ("20" if end < "69" else "19") + end))
        notes.append("Two-digit years were read as 1969 to 2068.")
    day, month = (first, second) if dayfirst else (second, first)
    dates, zone_notes = _year_first(year + "-" + month + "-" + day + (" " + clock).fillna(""), None)
    return dates, notes + zone_notes


def _compact(texts: pd.Series, dayfirst: bool | None) -> Parsed:
    return pd.to_datetime(texts, format="%Y%m%d", errors="coerce"), []


def _quarter(texts: pd.Series, dayfirst: bool | None) -> Parsed:
    month = texts.str.extract(r"Q(\d)")[0].astype(int) * 3 - 2
    year = texts.str.replace(r"Q\d", "", regex=True).str.strip("- ")
    return _year_first(year + "-" + month.astype("str").str.zfill(2), None)


def _month_year(texts: pd.Series, dayfirst: bool | None) -> Parsed:
    return _year_first(
        texts.str.replace(r"^(\d\d?)[-/](\d{4})$", r"\2-\1", regex=True).str.replace("M", "-"), None
    )


def _named_month(texts: pd.Series, dayfirst: bool | None) -> Parsed:
    # A spreadsheet writes January 2024 as Jan-24, which a date parser takes for a day.
    short = texts.str.fullmatch(r"[A-Za-z]+[- ]\d\d")
    months = pd.to_datetime(texts.str[:3] + texts.str[-2:], format="%b%y", errors="coerce")
    dates = pd.to_datetime(texts.mask(short), format="mixed", errors="coerce", utc=True).dt.tz_convert(None)
    notes = [f"{quoted(texts[short].iloc[0])} was read as a month and a year."] if short.any() else []
    return dates.mask(short, months), notes


_FORMATS: dict[str, Callable[[pd.Series, bool | None], Parsed]] = {
    _YEAR_FIRST: _year_first,
    _YEAR_LAST: _year_last,
    _COMPACT: _compact,
    _QUARTER: _quarter,
    _MONTH_YEAR: _month_year,
    _NAMED_MONTH: _named_month,
}
_ANY_DATE = re.compile("|".join(f"(?:{form.removeprefix('(?i)')})" for form in _FORMATS), re.IGNORECASE)
