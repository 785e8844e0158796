"""Times whose year, month, day and so on stand in columns of their own."""

from collections.abc import Callable

import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing
from lagviz.data.names import words
from lagviz.reading.cells.headings import date_part, month_of, quarter_of
from lagviz.reading.cells.numbers import spread_sample
from lagviz.reading.times.clocks import with_time_of_day
from lagviz.reading.times.dates import parse_dates
from lagviz.reading.times.numbers import SAMPLE, plain_numbers
from lagviz.reading.times.periods import holds_bare_weeks
from lagviz.reading.times.spellings import MARKED_YEAR, YEAR

IN_ORDER = ("year", "month", "day", "hour", "minute", "second")
_ENDING_YEARS = {"water", "fiscal", "fy", "wy"}
# Three months by their initials, such as DJF, count as the middle one.
_SEASONS = {"DJFMAMJJASONDJ"[at : at + 3]: at + 1 for at in range(12)}


def spelt_part(text: pd.Series) -> str | None:
    """What a column counts if its cells say so, as March, Q1 and KW 12 do."""
    some = text.iloc[:SAMPLE]
    some = some[some != ""]
    sample = {*some.iloc[:15], *spread_sample(some, 40)}
    for part, number_of in (("month", _month_or_season), ("quarter", quarter_of)):
        found = [cell for cell in sample if number_of(cell) and not cell.isdecimal()]
        if len(found) > 1 and len(found) >= 0.6 * len(sample):
            return part
    return "week" if holds_bare_weeks(text) else None


def from_parts(cells: pd.DataFrame, notes: list[str]) -> pd.Series:
    parts = {role: column for role, (_, column) in zip(_roles(cells), cells.items(), strict=True)}
    year = _whole(parts["year"].str.replace(rf"^{MARKED_YEAR}$|^({YEAR})[-/–]\d+$", r"\1\2", regex=True))
    if "week" in parts:
        within = _whole(parts["week"])
        text = _calendar_years(year, within, parts["year"], notes) + "-W" + within
    elif "quarter" in parts:
        within = _numbered(parts["quarter"], quarter_of)
        text = year + "-Q" + within
    elif "month" in parts and _counts_thirteen(parts["month"]):
        within = _whole(parts["month"])
        days = (28 * plain_numbers(within) - 27).astype("Int64").astype("str")
        text = year + "-" + days.str.zfill(3)
        notes.append("A year has 13 periods, which are dated four weeks apart from 1 January.")
    elif "month" in parts:
        within = _numbered(parts["month"], _month_or_season)
        year = _calendar_years(year, within, parts["year"], notes)
        text = (_whole(parts["day"]) if "day" in parts else "1") + "/" + within + "/" + year
    else:
        within, text = year, "1/1/" + year
    try:
        dates = parse_dates(text.where((year != "") & (within != ""), "").rename("time"), notes, True)
    except InputError as error:
        raise InputError(
            f"{listing(cells.columns)} make no date: {str(error).split(' of time')[0]}. They must be year, "
            "month, day, hour and minute, in that order."
        ) from error
    ordinal = next((role for role in ("day of year", "day") if role in parts), None)
    if ordinal and not {"month", "week"} & set(parts):
        days = plain_numbers(parts[ordinal])
        dates += pd.to_timedelta(days.where(days.between(1, 366)) - 1, unit="D")
    if "month" in parts and parts["month"].iloc[0] in _SEASONS:
        notes.append(f"A season such as {parts['month'].iloc[0]} is dated by its middle month.")
    if clock := [parts[role] for role in IN_ORDER[3:] if role in parts]:
        return with_time_of_day(dates, pd.concat(clock, axis=1), notes)
    return dates


def named_after_end(years: pd.Series) -> bool:
    """Water and fiscal years are, unless they are written as 2019/20."""
    return bool(words(str(years.name)) & _ENDING_YEARS) and not years.str.contains(r"\d[-/–]\d").any()


def _calendar_years(years: pd.Series, within: pd.Series, written: pd.Series, notes: list[str]) -> pd.Series:
    """Where the months or weeks of each year run over a new year, as from October to September."""
    numbers = pd.DataFrame({"year": plain_numbers(years), "part": plain_numbers(within)})
    distinct = numbers.dropna().drop_duplicates()
    steps = distinct.groupby("year")["part"].diff().dropna()
    turns = (steps <= -11) & (distinct["part"][steps.index] == 1)
    if not turns.any() or ((steps != 1) & ~turns).mean() > 0.05:
        return years
    row = turns.idxmax()
    start = distinct["part"][distinct["year"] == distinct["year"][row]].iloc[0]
    moved = numbers["year"] + (numbers["part"] < start) - named_after_end(written)
    notes.append(f"The years run over a new year, so row {row} of {written[row]} lies in {moved[row]:.0f}.")
    return moved.astype("Int64").astype("str").fillna(years)


def _roles(cells: pd.DataFrame) -> list[str | None]:
    """By what the cells spell or the names say; failing that, by place."""
    roles = [spelt_part(column) or date_part(str(name)) for name, column in cells.items()]
    if roles.count("month") == 2:
        roles[len(roles) - 1 - roles[::-1].index("month")] = "minute"
    if roles.count(None) == 1 and "year" not in roles:
        roles[roles.index(None)] = "year"
    if (
        len(set(roles) - {None}) == len(roles)
        and "year" in roles
        and ("hour" in roles or "minute" not in roles)
    ):
        return roles
    if len(roles) > 1 and roles[1] in ("quarter", "week", "day of year"):
        return ["year", roles[1], *IN_ORDER[3:], *[None] * len(roles)][: len(roles)]
    if len(roles) > 1 and plain_numbers(cells.iloc[:, 1]).max() > 53:
        return ["year", "day of year", *IN_ORDER[3:], *[None] * len(roles)][: len(roles)]
    return [*IN_ORDER, *[None] * len(roles)][: len(roles)]


def _counts_thirteen(periods: pd.Series) -> bool:
    """In a column of months, and as M13, the 13th sums up the year instead."""
    return date_part(str(periods.name)) != "month" and periods.str.fullmatch(r"[Pp]?13(?:\.0)?").sum() > 1


def _month_or_season(cell: str) -> int | None:
    return month_of(cell) or _SEASONS.get(cell)


def _whole(text: pd.Series) -> pd.Series:
    return text.str.replace(r"^\D+|\.0*$|\. ?\D+$", "", regex=True)


def _numbered(text: pd.Series, number_of: Callable[[str], int | None]) -> pd.Series:
    """Empty for a row that sums up the year, such as Annual or M13."""
    return text.map(
        {cell: str(number_of(cell) or ("" if _is_total(cell) else cell)) for cell in text.unique()}
    )


def _is_total(cell: str) -> bool:
    return cell == "13" or not cell.lstrip("-").isdecimal()
