"""Periods that only the whole column, or its name, tells from a number or from each other."""

import re

import pandas as pd

from lagviz.core.phrases import quoted
from lagviz.data.names import words
from lagviz.reading.cells.headings import DATE_WORDS, date_part, month_of, quarter_of
from lagviz.reading.cells.numbers import spread_sample
from lagviz.reading.times.dates import check_few_wrong
from lagviz.reading.times.numbers import SAMPLE
from lagviz.reading.times.spellings import FISCAL_PERIOD, MARKED_YEAR, WEEK_WORD, YEAR, looks_like_dates

_MOST = 0.9
_YEAR_WORD = rf"\b({YEAR})\b"
_BARE_WEEK = rf"{WEEK_WORD} ?(\d\d?)|(\d\d?)\. ?{WEEK_WORD}"


def periods_in(text: pd.Series) -> pd.Series | None:
    """The column in a spelling that says what it counts; None if it needs none."""
    if (carried := _with_years_carried(text)) is not None:
        return carried
    lengths = [len(cell) for cell in spread_sample(text, 20) if cell]
    if not lengths or max(lengths) < 5 or min(lengths) > 9:
        return None
    some = text.iloc[:: max(1, len(text) // SAMPLE)]
    some = some[some != ""]
    if some.str.fullmatch(rf"{YEAR}\.(?:0[1-9]|1[12]?)").mean() >= _MOST and some.str.contains(r"\.0").any():
        # As a number, October loses its zero.
        text, some = (each.str.replace(r"\.1$", ".10", regex=True) for each in (text, some))
    for form, meaning in _forms(some):
        if some.str.fullmatch(form).mean() >= _MOST:
            return text.str.replace(f"^(?:{form})$", meaning, regex=True)
    return None


def _with_years_carried(text: pd.Series) -> pd.Series | None:
    """Months or quarters whose year is written once, in a row above them or beside the first."""
    start = text.iloc[:6].tolist()
    if not re.search(_YEAR_WORD, start[0]) or not any(_bare_period(cell) for cell in start[1:]):
        return None
    years, rest = text.str.extract(_YEAR_WORD)[0].ffill(), text.str.replace(_YEAR_WORD, "", regex=True)
    periods = rest.map({cell: _bare_period(cell.strip(" ,:-/")) for cell in rest.unique()})
    return (years + periods).fillna(text).rename(text.name) if periods.notna().mean() > 0.6 else None


def _bare_period(cell: str) -> str | None:
    """What follows the year in its date."""
    if cell.isdecimal():
        return None
    if month := month_of(cell):
        return f"-{month:02}"
    return f"Q{quarter}" if (quarter := quarter_of(cell)) else None


def _forms(some: pd.Series) -> list[tuple[str, str]]:
    """Spellings that the column may be in, each with what it then means. The first that fits counts."""
    name = str(some.name)
    kind = date_part(name) or next((word for word in ("week", "quarter") if word in name.casefold()), None)
    year, part = (each.astype(float) for _, each in some.str.extract(rf"^({YEAR})\D{{1,2}}(\d+)\D?$").items())
    forms = []
    if year.nunique() > 1 and ((year + 1) % 100 == part % 100).mean() >= _MOST:
        forms.append((rf"({YEAR})[-/–](?:\d\d)?\d\d\D?", r"\1-01"))
    if year.nunique() == 1 and kind is None and part.max() <= 4:
        year = year[:0]
    if kind == "quarter" or (part.max() == 4 and len(year) and some.str.contains(r"\D\d$|:|KW").any()):
        forms.append((rf"({YEAR})(?:[-/.:_ ]?|KW0|:0)([1-4])", r"\1-Q\2"))
    if kind == "week" or (13 < part.max() <= 53 and part.nunique() > 2):
        forms.append((rf"({YEAR})[-/:_ {'.' if kind == 'week' else ''}](\d\d?)", r"\1-W\2"))
    if kind == "week" or some.str.extract(rf"^(\d\d?)[-/]{YEAR}$")[0].astype(float).max() > 13:
        forms.append((rf"(\d\d?)[-/. ]({YEAR})", r"\2-W\1"))
    if words(name) & DATE_WORDS and not looks_like_dates(some):
        forms.append((rf"(\d\d?)(\d\d)({YEAR})", r"\1/\2/\3"))
        if _has_short_years(some):
            forms.append((r"(\d\d?)(\d\d)(\d\d)", r"\1/\2/\3"))
        forms.append((r"((?:19|20)\d\d)([0-3]\d\d)", r"\1-\2"))
    if not some.str.fullmatch(YEAR).all() and year.isna().all():
        forms.append((MARKED_YEAR, r"\1-01"))
    forms += [(rf"(0?[1-9]|1[0-2])\.({YEAR})", r"\2-\1"), (rf"({YEAR})[:_](0?[1-9]|1[0-2])", r"\1-\2")]
    forms.append((rf"({YEAR})\.(0[1-9]|1[0-2])", r"\1-\2"))
    return forms


def _has_short_years(some: pd.Series) -> bool:
    """Whether six digits are a date such as 230131, and no year with its month or week."""
    if some.str.fullmatch(r"\d{6}").mean() < 0.6 or not some.str.fullmatch(r"\d{5,6}").all():
        return False
    numbers = some.astype(int)
    first, middle, last = numbers // 10_000, numbers // 100 % 100, numbers % 100
    if not (middle.between(1, 31) & (first.between(1, 31) | last.between(1, 31))).all():
        return False
    if not (numbers // 100).between(1900, 2100).all():
        return True
    # Weeks would pass 31 on their way into another year.
    return bool(13 < last.max() <= 31 and middle.nunique() > 1)


def holds_fiscal_periods(text: pd.Series) -> bool:
    return bool(text.dtype.kind != "f" and text.iloc[:20].str.fullmatch(FISCAL_PERIOD).all())


def holds_bare_weeks(text: pd.Series) -> bool:
    some = text.iloc[:SAMPLE]
    return bool(text.dtype.kind != "f" and some[some != ""].str.fullmatch(_BARE_WEEK).mean() >= _MOST)


def bare_weeks(text: pd.Series, notes: list[str]) -> pd.Series:
    """Weeks with no year, as steps. Rows in the order of time go on counting after each new year."""
    weeks = text.str.extract(f"^(?:{_BARE_WEEK})$").bfill(axis=1)[0].astype(float).rename(text.name)
    check_few_wrong(text, weeks, "is no week. Correct it, or choose another time column.")
    example = quoted(text[weeks.first_valid_index()])
    notes.append(f"Weeks such as {example} have no year, so they count as steps.")
    known = weeks.dropna()
    new_year = (known.diff() <= -50).astype(int)
    # A long table that is sorted by series starts its count afresh with each.
    restarts = (known.diff() < 0).sum() > new_year.sum() or (known.iloc[0] == 1 and known.iloc[-1] >= 52)
    if new_year.any() and not restarts:
        weeks = weeks + (new_year * known.shift(fill_value=0)).cumsum()
        notes.append("The count runs on past the end of the year.")
    return weeks
