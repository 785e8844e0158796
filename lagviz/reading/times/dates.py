"""Text cells as dates."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing, quoted
from lagviz.data.calendar.week_numbers import first_weeks
from lagviz.reading.times import spellings
from lagviz.reading.times.day_order import full_years, year_last
from lagviz.reading.times.spellings import ANY_DATE, MARKED_YEAR, MONTHS, RESPELLINGS, UP_TO_MONTH, YEAR
from lagviz.reading.times.zones import on_one_clock

# Patterns and their replacements, applied in turn.
Rules = dict[str, str]

_COMPACT = {
    r"^(\d{4})(\d\d)(\d\d)[ T_]?": r"\1-\2-\3 ",
    r" (\d\d)(\d\d)(\d\d)": r" \1:\2:\3",
    r" (\d\d)(\d\d)": r" \1:\2",
    " $": "",
}
_CLOCKS = {
    # This marks the hour that comes twice, which its place in the file shows too.
    " DST$": "",
    r" ?(?:UTC|GMT)([-+])": r"\1",
    r"(-\d\d?),?[ T_]+": r"\1 ",
    r"( \d\d?)\.(\d\d)\.(\d\d)": r"\1:\2:\3",
    r"( \d\d?)[.h](\d\d)": r"\1:\2",
    r"(:\d\d),(\d)": r"\1.\2",
    r"( \d\d?)(Z?)$": r"\1:00\2",
    r"(:\d\d ?[-+])(\d)$": r"\g<1>0\2:00",
}
_OFFSET = r"(?:Z|[-+]\d\d(?::?\d\d)?)"
_SPAN = r"( \d\d?:\d\d)-\d\d?:\d\d$"
_MOST_OFFSETS = 3
_FINEST_FIRST = ("dates", "months", "quarters", "half years", "years")
# Japan counts its years by reign.
_BEFORE_ERA = {"T": 1911, "S": 1925, "昭和": 1925, "H": 1988, "平成": 1988, "R": 2018, "令和": 2018}
_ALWAYS_FEW, _FEW_SHARE = 2, 0.1


def parse_dates(cells: pd.Series, notes: list[str], dayfirst: bool | None = None) -> pd.Series:
    """Dates, with any zone. NaT for an empty cell, a longer period, and a few cells that are no date."""
    if (plain := plain_iso(cells)) is not None:
        return plain
    places, texts = pd.factorize(cells)
    iso, period = _as_iso(pd.Series(texts, dtype="str").str.replace(r"\s+", " ", regex=True), notes, dayfirst)
    longer = _longer_periods(period, notes)
    dates = pd.Series(_from_iso(iso.mask(longer, ""), notes)[places], cells.index, name=cells.name)
    check_few_wrong(
        cells.mask(longer.to_numpy()[places], ""),
        dates,
        "cannot be read as a date. Correct it (2024-01-31 always works), or choose another time column.",
    )
    return dates


def check_few_wrong(cells: pd.Series, times: pd.Series, fault: str) -> None:
    """A few cells that give no time cost only their rows. Many mean that the column is misunderstood."""
    wrong = cells[times.isna() & (cells != "")]
    # Words such as Total are no attempt at a time.
    attempts = wrong[wrong.str.contains(r"\d")]
    if len(attempts) > max(_ALWAYS_FEW, _FEW_SHARE * times.count()):
        wrong = attempts
    elif wrong.empty or len(wrong) < times.count():
        return
    raise InputError(f"{quoted(wrong.iloc[0])} in row {wrong.index[0]} of {cells.name} {fault}")


def _as_iso(texts: pd.Series, notes: list[str], dayfirst: bool | None) -> tuple[pd.Series, pd.Series]:
    """Each text with the year first, or empty; and the kind of period that it names."""
    odd = texts[~texts.str.fullmatch(ANY_DATE.pattern)]
    left = pd.concat([texts.drop(odd.index), _rewritten(odd, RESPELLINGS) if len(odd) else odd])
    iso, period = texts.str[:0], texts.str[:0]
    formats = _FORMATS | {spellings.YEAR_LAST: ("dates", partial(year_last, dayfirst=dayfirst))}
    for pattern, (kind, rewrite) in formats.items():
        if (matches := left.str.fullmatch(pattern)).any():
            part = rewrite(left[matches], notes) if callable(rewrite) else _rewritten(left[matches], rewrite)
            iso[part.index] = part.astype("str").fillna("")
            period[part.index] = kind
            left = left[~matches]
        if left.empty:
            break
    return iso, period.mask((period == "dates") & iso.str.fullmatch(r"\d+-\d+"), "months")


def _rewritten(texts: pd.Series, rules: Rules) -> pd.Series:
    for pattern, replacement in rules.items():
        texts = texts.str.replace(pattern, replacement, regex=True)
    return texts


def _longer_periods(period: pd.Series, notes: list[str]) -> pd.Series:
    """Where years, quarters and months stand in one column, the finest are the series."""
    counts = period.replace("months", "dates").value_counts()
    kinds = [kind for kind in _FINEST_FIRST if kind in counts]
    if len(kinds) < 2:
        return pd.Series(False, period.index)
    kept = next(kind for kind in kinds if 4 * counts[kind] >= counts[kinds].max())
    others = [kind for kind in kinds if kind != kept]
    dropped = period.replace("months", "dates").isin(others)
    named = [listing(period[each & (period != "")].unique()) for each in (~dropped, dropped)]
    notes.append(f"The times are of several kinds. The {named[0]} were read, and the {named[1]} left out.")
    return dropped


def plain_iso(cells: pd.Series) -> pd.Series | None:
    """The quick way, for 2024-01-31 and 2024-01-31 12:00:00."""
    try:
        dates = pa.array(cells.array).cast(pa.timestamp("us")).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None
    usual = len(dates) and np.datetime64("1500") <= dates.min() and dates.max() < np.datetime64("2500")
    return pd.Series(dates, cells.index, name=cells.name) if usual else None


def _from_iso(iso: pd.Series, notes: list[str]) -> pd.DatetimeIndex:
    """Year first, with any of the usual clocks and zones after it."""
    iso = _rewritten(iso, _CLOCKS)
    # In 00:00-01:00, 01:00-02:00 and so on, the second part is the end of a span.
    ends = iso[iso.str.contains(r" \d\d?:\d\d-\d\d:\d\d$", na=False)].str[-5:]
    if ends.nunique() > _MOST_OFFSETS or (ends > "12:00").any():
        iso = iso.str.replace(_SPAN, r"\1", regex=True)
    midnight = iso.str.contains(" 24:00").to_numpy()
    iso = iso.str.replace(" 24:00", " 00:00").where(iso.str.match(YEAR + "-"))
    afternoon = iso.str.contains(r" (?:0?\d|1[01]):[\d:.]+ ?[Pp][Mm]", na=False).to_numpy()
    iso = _rewritten(iso, {r" 12(:[\d:.]+) ?[Aa][Mm]": r" 00\1", " ?[AaPp][Mm]": ""})
    later = midnight * np.timedelta64(1, "D") + afternoon * np.timedelta64(12, "h")
    local = iso.str.replace(rf"( \d.*\d) ?{_OFFSET}$", r"\1", regex=True)
    on_clock, in_utc = (
        pd.DatetimeIndex(pd.to_datetime(each, format="ISO8601", errors="coerce", utc=True))
        .tz_convert(None)
        .as_unit("us")
        + later
        for each in (local, iso)
    )
    if local.equals(iso):
        return on_clock
    return on_one_clock(on_clock, in_utc, notes)


def _day_of_year(texts: pd.Series, notes: list[str]) -> pd.Series:
    dates = pd.to_datetime(texts.str[:4] + texts.str[5:], format="%Y%j", errors="coerce")
    return dates.dt.strftime("%Y-%m-%d")


def _microsoft(texts: pd.Series, notes: list[str]) -> pd.Series:
    dates = pd.to_datetime(texts.str.extract(spellings.MICROSOFT)[0].astype("int64"), unit="ms")
    return dates.dt.strftime("%Y-%m-%d %H:%M:%S.%fZ")


def _era(texts: pd.Series, notes: list[str]) -> pd.Series:
    era, year, month, day = (part for _, part in texts.str.extract(spellings.ERA).items())
    return (era.map(_BEFORE_ERA) + year.astype(int)).astype("str") + "-" + month + "-" + day


def _quarter(texts: pd.Series, notes: list[str]) -> pd.Series:
    year = texts.str.extract(r"^(\d{2,4})|(\d{2,4})$").bfill(axis=1)[0]
    quarter = texts.str.extract(r"(?i)^([1-4])[QT]|[QKT] ?0?([1-4])").bfill(axis=1)[0]
    month = (3 * quarter.astype(int) - 2).astype("str").str.zfill(2)
    return full_years(year, notes) + "-" + month


def _week(texts: pd.Series, notes: list[str]) -> pd.Series:
    year, week, day = (part for _, part in texts.str.extract(r"(\d{4})\D+(\d\d?)-?(\d)?").items())
    week = week.astype(int)
    starts, week_notes = first_weeks(year.astype(int), week)
    if day.isna().any():
        notes += week_notes
    dates = starts + pd.to_timedelta(7 * (week - 1) + day.fillna("1").astype(int) - 1, unit="D")
    return dates.where(week.between(0, 53)).dt.strftime("%Y-%m-%d")


def _month_range(texts: pd.Series, notes: list[str]) -> pd.Series:
    before, first, last, after = (part for _, part in texts.str.extract(spellings.MONTH_RANGE).items())
    first, last = (each.str.lower().map(MONTHS) for each in (first, last))
    # In Dec-Feb 2020, the year is that of the end.
    year = before.fillna(after).astype("Int64") - ((first > last) & after.notna())
    notes.append("A span of months is dated by its first.")
    return year.astype("str") + "-" + first.astype("str")


def _named_month(texts: pd.Series, notes: list[str]) -> pd.Series:
    pattern = (
        rf"(?i)^{UP_TO_MONTH}[ ,./-]*(?:de )?"
        r"(?:(\d{1,4})(?:st|nd|rd|th)?(?:[ ,./-]+(\d{4}|\d\d)(?![:.]?\d))?)?(?:[ ,T:]+(\d.*))?$"
    )
    before, month, after, last, clock = (part for _, part in texts.str.extract(pattern).items())
    bare, same_month = before.isna() & last.isna() & (after.str.len() <= 2), month == month.shift()
    if bare.all() and same_month.mean() >= 0.5 and month.nunique() > 1:
        raise InputError(
            f"Dates such as {quoted(texts.iloc[0])} have no year. Add it, or take the rows as steps "
            "(time=False)."
        )
    year_first = before.str.len() == 4
    # A spreadsheet writes January 2024 as Jan-24.
    year = before.where(year_first, last.fillna(after))
    day = after.where(year_first | last.notna(), before)
    known = year.notna() & month.notna()
    year, month = year[known], month[known].str.lower().map(MONTHS).astype("Int64").astype("str")
    rest = ("-" + day).fillna(("-1" + clock.str[:0]).fillna("")) + (" " + clock).fillna("")
    return (full_years(year, notes) + "-" + month + rest).reindex(texts.index)


_FORMATS: dict[str, tuple[str, Rules | Callable[[pd.Series, list[str]], pd.Series]]] = {
    spellings.YEAR_FIRST: ("dates", {r"^(\d{4})[/.](\d+)[/.]": r"\1-\2-", "/": "-"}),
    spellings.YEAR_LAST: ("dates", year_last),
    spellings.COMPACT: ("dates", _COMPACT),
    spellings.QUARTER: ("quarters", _quarter),
    spellings.SHORT_QUARTER: ("quarters", _quarter),
    spellings.HALF_YEAR: ("half years", {r"\D+1$": "-01", r"\D+2$": "-07"}),
    spellings.WEEK: ("dates", _week),
    spellings.MONTH_YEAR: ("months", {r"^(\d\d?)[-/](\d{4})$": r"\2-\1", "[-_ :]?[Mm]": "-"}),
    spellings.MONTH_RANGE: ("quarters", _month_range),
    spellings.NAMED_MONTH: ("dates", _named_month),
    spellings.DAY_OF_YEAR: ("dates", _day_of_year),
    spellings.MICROSOFT: ("dates", _microsoft),
    spellings.ERA: ("dates", _era),
    MARKED_YEAR: ("years", {r"^(\d{4}).*": r"\1-01"}),
}
