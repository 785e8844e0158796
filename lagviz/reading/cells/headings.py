"""What a column's name says about it."""

import re

from lagviz.data.names import loose, words
from lagviz.reading.times.spellings import MONTHS, ORDINAL, QUARTER_WORD

_PARTS = {
    "year": "year vuosi yr yyyy yy jahr jaar année annee an año anio ano anno år rok 年",
    "quarter": "quarter qtr quartal kwartaal trimestre",
    "month": "month kk mon mo mm monat maand mois mes mês mese månad måned miesiąc 月",
    "week": "week wk isoweek woche kalenderwoche kw semaine semana settimana uge uke vecka "
    "weeknumber weeknummer wochennummer ugenummer ukenummer veckonummer",
    "day": "day pv dd dy tag dag jour día dia giorno dzień 日",
    "day of year": "doy yday dayofyear",
    "hour": "hour hours hr hh hhmm stunde uur heure hora ora",
    "minute": "minute minutes mn",
    "second": "second sec ss",
}
_PART_OF = {name: part for part, names in _PARTS.items() for name in names.split()} | {
    "day of year": "day of year"
}
DATE_WORDS = {
    *["date", "dates", "datetime", "timestamp", "datum", "fecha", "dato"],
    *["yyyymmdd", "yyyymm", "yearmonth", "yearweek", "epoch", "unix"],
}
_TIME_WORDS = DATE_WORDS | {
    *["time", "zeit", "zeitraum", "tijd", "tid", "tiempo", "temps", "tempo", "tarih"],
    *["year", "quarter", "month", "week", "day", "step"],
    *["period", "periodo", "período", "periode", "période", "perioden"],
}
_COUNTER_NAMES = {"t", "obs", "observation", "ts"}
_ROW_NUMBER = re.compile(
    r"index|level_0|unnamed: ?\d+(\.\d+)?|x(\.\d)?|\.\.\.\d+"
    r"|row ?(names?|id|no\.?|number)?|#|n[or°º]\.?|_?id"
    r"|rec(ord)? ?(no\.?|num|number)?|line ?#?|seq(uence)?"
    r"|instant|objectid|fid|s[lr]?\.? ?no\.?|scan|entry.id"
)
# These leave the meaning of a heading such as "Calendar year" as it is.
_FILLERS = {
    *["calendar", "of", "the", "no", "nr", "num", "number", "name", "ref", "reference"],
    *["iso", "epi", "mmwr", "utc", "lst", "local"],
}
_QUARTERS = {"i": 1, "ii": 2, "iii": 3, "iv": 4, "jan-mar": 1, "apr-jun": 2, "jul-sep": 3, "oct-dec": 4}
_QUARTER = re.compile(
    rf"(?:(?:[qkt]|{QUARTER_WORD}) ?)?0?([1-4])(?:\.0)?(?:{ORDINAL} ?(?:[qt]|{QUARTER_WORD}))?"
)


def date_part(name: str) -> str | None:
    """Such as "year" or "hour"."""
    plain = re.sub(r" ?[(\[].*[)\]]$", "", loose(name).replace("_", " "))
    if plain in _PART_OF:
        return _PART_OF[plain]
    said = words(name) - _FILLERS
    return _PART_OF.get(said.pop()) if len(said) == 1 and words(name) & _FILLERS else None


def is_time_name(name: str) -> bool:
    return (
        bool(words(name) & _TIME_WORDS) or loose(name) in _COUNTER_NAMES or date_part(name) in ("year", "day")
    )


def names_row_numbers(name: str) -> bool:
    return bool(_ROW_NUMBER.fullmatch(loose(name)))


def month_of(cell: str) -> int | None:
    """Of March, 3 or M03."""
    text = re.sub(r" ?(\(\w+\)|[.*†]+)$", "", loose(cell))
    if found := re.fullmatch(r"(?:m|month ?)?(0?[1-9]|1[0-2])(?:\.0|月)?", text):
        return int(found[1])
    return MONTHS.get(text)


def quarter_of(cell: str) -> int | None:
    """Of Q2, 2, II or 2nd quarter."""
    text = re.sub(r" ?(\(\w+\)|[*†]+)$", "", loose(cell))
    if found := _QUARTER.fullmatch(text):
        return int(found[1])
    return _QUARTERS.get(text)
