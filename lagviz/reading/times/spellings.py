"""The ways in which a time is written."""

import re
from functools import lru_cache

import pandas as pd

from lagviz.reading.cells.numbers import spread_sample

CLOCK = r"(?:\d{1,2}[:.]|\d{3}:|\d{4,5}:(?=\d\d:))\d\d(?:[:.]\d\d(?:[.,]\d+)?)?(?: ?[AaPp][Mm])?"
YEAR = r"(?:1[5-9]|2[0-4])\d\d"
# English, German, Dutch, French, Spanish, Italian, Portuguese, Scandinavian, Polish, Turkish and Russian.
_MONTH_NAMES = (
    "january januar januari janvier janv enero ene gennaio gen janeiro jän styczeń ocak январь января",
    "february februar februari février févr fév febrero febbraio fevereiro luty şubat февраль февраля",
    "march märz mrz maart mrt mars marzo março marts marzec mart март марта",
    "april avril abril aprile kwiecień nisan апрель апреля",
    "may mai mei mayo maggio maio maj may\u0131s май мая",
    "june juni juin junio giugno junho czerwiec haziran июнь июня",
    "july juli juillet juil julio luglio julho lipiec temmuz июль июля",
    "august augustus août agosto augusti sierpień ağustos август августа",
    "september sept septembre septiembre setiembre settembre setembro wrzesień eylül сентябрь сентября",
    "october oktober octobre octubre ottobre outubro październik ekim октябрь октября",
    "november novembre noviembre novembro listopad kas\u0131m ноябрь ноября",
    "december dezember décembre diciembre dicembre dezembro desember grudzień aral\u0131k декабрь декабря",
)
MONTHS = {
    form: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for form in (name, name[:3])
    if form != "jui"
}
_PAST_THE_HOUR = r"[:.h]\d\d(?:[:.]\d\d(?:[.,]\d+)?)?(?: ?[AaPp][Mm])?(?: ?[A-Z]{1,4})?(?: ?[-+]\d+:?\d*)?"
_TIME = rf"(?:,?[ T_]+(\d\d?(?:{_PAST_THE_HOUR}|Z)?))?"
_MONTH = f"(?:{'|'.join(sorted(MONTHS, key=len, reverse=True))})"
_DAY = r"(?:0[1-9]|[12]\d|3[01])"
YEAR_FIRST = rf"{YEAR}(?:[-/](?:0?[1-9]|1[0-2])|[-/.]\d\d?[-/.]\d\d?{_TIME})"
YEAR_LAST = rf"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{{4}}|\d\d){_TIME}"
COMPACT = rf"({YEAR})(0[1-9]|1[0-2]){_DAY}(?:[ T_]?[0-2]\d(?:[0-5]\d){{0,2}}Z?| \d\d?{_PAST_THE_HOUR})?"
QUARTER = rf"(?i:{YEAR}[-_ /:.]?[QKT] ?0?[1-4]|[QKT][1-4][-_ /.]?{YEAR}|[1-4][QT][-/ ]?{YEAR})"
SHORT_QUARTER = r"[1-4]Q[-/ ]?\d\d|Q[1-4][-/ ]\d\d|\d\d[-: ]?Q[1-4]"
HALF_YEAR = rf"{YEAR}[-_ ]?[HS][12]"
WEEK = rf"{YEAR}[-_ /]?[Ww]\d\d?(?:-?[1-7])?"
MONTH_YEAR = rf"\d\d?[-/]{YEAR}|{YEAR}[-_ :]?[Mm]\d\d?"
MONTH_RANGE = rf"(?i:(?:({YEAR}) )?({_MONTH})(?: ?[-–] ?| to )({_MONTH})(?: ({YEAR}))?)"
UP_TO_MONTH = rf"(?:[a-z]{{2,10}}\.?,? )??(?:(\d{{1,4}})(?:st|nd|rd|th)?[ ./-]*(?:de )?)?({_MONTH})"
_AFTER_MONTH = rf"[ ,./-]*(?:de )?\d+(?:st|nd|rd|th)?(?:,? \d+|[./-]\d+)?(?:,?[ T:]+\d\d?{_PAST_THE_HOUR})?"
NAMED_MONTH = rf"(?i:{UP_TO_MONTH}{_AFTER_MONTH}|{YEAR}[ ./-]*{_MONTH}\.?)"
FISCAL_PERIOD = rf"(?:FY ?)?({YEAR})[- ]?P(\d\d?)"
ERA = r"([STHR]|昭和|平成|令和)(\d\d?)[.年](\d\d?)[.月](\d\d?)日?"
DAY_OF_YEAR = rf"({YEAR})[-/_]([0-3]\d\d)"
MICROSOFT = r"\\?/Date\((-?\d{9,13})(?:[-+]\d{4})?\)\\?/"
_DAYS = (DAY_OF_YEAR, MICROSOFT, ERA, YEAR_FIRST, YEAR_LAST, COMPACT)
_PERIODS = (QUARTER, SHORT_QUARTER, HALF_YEAR, WEEK, MONTH_YEAR, MONTH_RANGE)
ANY_DATE = re.compile("|".join(f"(?:{form})" for form in (*_DAYS, *_PERIODS, NAMED_MONTH)))

WEEK_WORD = r"(?i:kw|cw|wk|w|week|woche|semana|semaine|sem|uge|uke|vecka)\.?"
QUARTER_WORD = r"(?i:quarter|qtr|quartal|kwartaal|kvartal|trimestre|trim|kv)\.?"
ORDINAL = r"(?:st|nd|rd|th|er|e|º|°|\.)?"
# A year with a mark for provisional, or a footnote's number.
MARKED_YEAR = (
    rf"({YEAR})(?:\.0+| ?\.{{2,}}| ?[*†]+| ?\(\w{{1,12}}\)| ?\[.*\]| ?[a-zA-Z]| \d\)|[¹²³⁴]\)?|[年년])?"
)
# Only the whole column tells what these count.
_NUMBERED_PERIOD = re.compile(
    rf"{YEAR}[-:/_–]\d\d?|{YEAR}[-/–]{YEAR}|\d\d?[-/]{YEAR}|(?!W\d|w\d){WEEK_WORD} ?\d\d?"
    rf"|{FISCAL_PERIOD}"
)

# Other spellings, each rewritten towards one of the above.
RESPELLINGS = {
    # A member of an OLAP cube, such as [Date].[Month].&[2024-01].
    r"^(?:\[[^\]]*\]\.)+&?\[([^\]]*)\]$": r"\1",
    rf"^(\d{{4}}) ?\((?:{QUARTER_WORD}|[QKT]\.?) ?([1-4])\)$": r"\1Q\2",
    r"""^[='"]+|["*†]+$| ?\([a-zA-Z]\)$| ?\[[^\]]*\]$| Uhr$| (?:-|–|to|bis) \d.*$""": "",
    r"^(\d{4}-\d\d-\d\d[^/]*)/(?:\d{4}-|P).*$": r"\1",
    r"(?i)^(?:week (?:ending|of|beginning|commencing)|w/[ec]) ": "",
    r" (?:at|@|um|-) (\d\d?:)": r" \1",
    r" ?([ap])\. ?m\.": r" \1m",
    r"( \d\d?) ?([AaPp][Mm])$": r"\1:00 \2",
    r" \([A-Za-z ]+\)$": "",
    r" ?'(\d\d)$": r" \1",
    r"^\w{3} (\w{3}) (\d\d?) ([\d:]+)( [A-Z]+|) (\d{4})$": r"\2 \1 \5 \3\4",
    rf"(^|^[A-Za-z]{{2,9}}\.?,? )(\d\d?) (\d\d?) ({YEAR}|\d\d)($|,?[ T_])": r"\1\2/\3/\4\5",
    rf"^(0[1-9]|1[0-2]) ({YEAR})$": r"\2-\1",
    r"^[A-Za-z]{2,9}\.?,? (\d+[-/.]\d+[-/.]\d)": r"\1",
    r"^(\d\d?:[\d:]+) (\d+[-/.].+)$": r"\2 \1",
    r"^(\d{4})(?:\. ?|[年년_:M ] ?)(\d\d?)(?:\. ?|[月월_:D ] ?)(\d\d?)[.日일]?($|[ T_])": r"\1-\2-\3\4",
    r"^(\d{4})(?:[年년] ?|MM)(\d\d?)(?:月份?|월)?$": r"\1-\2",
    r"[_ T](\d\d)[- ](\d\d)[- ](\d\d)$": r" \1:\2:\3",
    r"^(\d+[-/.]\d+[-/.]\d+ \d\d?) (\d\d)$": r"\1:\2",
    r"^(\d{8}):(\d{4})$": r"\1\2",
    r"^(\d{8}\d\d):(\d\d)$": r"\1\2",
    r"^FY ?(\d{4})$": r"\1-01",
    r"^(\d{4})JJ00$": r"\1",
    rf"^(\d{{4}})[-_ /,]*(?:{WEEK_WORD}|[UV])[-_ ]?(\d\d?)$": r"\1-W\2",
    rf"^{WEEK_WORD} ?(\d\d?)[-_ /,.]+(\d{{4}})$": r"\2-W\1",
    rf"^(\d\d?)\. ?{WEEK_WORD} (\d{{4}})$": r"\2-W\1",
    rf"^(\d{{4}})[-_ /,]*(?:{QUARTER_WORD} ?([1-4])|([1-4]){ORDINAL} ?(?:{QUARTER_WORD}|Q))$": r"\1Q\2\3",
    rf"^(?:{QUARTER_WORD} ?([1-4])|([1-4]){ORDINAL} ?{QUARTER_WORD})[-_ /,]+(\d{{4}})$": r"\3Q\1\2",
    **{
        rf"^(\d{{4}})[-_ :/.]?Q?{roman}$|^{roman}[-_ :/.](\d{{4}})$": rf"\1\2Q{quarter}"
        for quarter, roman in enumerate(("I", "II", "III", "IV"), start=1)
    },
}
_SHORT_NUMBER = re.compile(r"-?\d{0,7}([.,]\d+)?")
_COMPILED = [(re.compile(pattern), replacement) for pattern, replacement in RESPELLINGS.items()]


@lru_cache(maxsize=2**14)
def is_date(cell: str) -> bool:
    if len(cell) >= 70 or _SHORT_NUMBER.fullmatch(cell) or not re.search(r"\d\d", cell):
        return False
    if ANY_DATE.fullmatch(cell):
        return True
    for pattern, replacement in _COMPILED:
        cell = pattern.sub(replacement, cell)
    return bool(ANY_DATE.fullmatch(cell))


def is_time(cell: str) -> bool:
    """A date, or a period such as 2021-40, 2001:1 or KW 12."""
    return bool(_NUMBERED_PERIOD.fullmatch(cell)) or is_date(cell)


def looks_like_dates(cells: pd.Series) -> bool:
    if cells.dtype.kind == "f":
        return False
    sample = [cell for cell in spread_sample(cells, 30) if cell] or list(cells[cells != ""].iloc[:30])
    dates = sum(map(is_date, sample))
    # Years may stand among their quarters or months.
    years = sum(bool(re.fullmatch(YEAR, cell)) for cell in sample)
    return 2 * (dates + min(years, dates)) > len(sample)
