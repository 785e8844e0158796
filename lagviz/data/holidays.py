"""The public holidays of a country or region, from the holidays package."""

import re
from functools import cache
from typing import Any

import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import quoted
from lagviz.data.names import find

# The package adds these to the name of a holiday that is moved, or whose date is not yet certain.
_REMARKS = re.compile(r" \((?:observed|estimated|observed, estimated|substituted[^)]*)\)")


@cache
def countries() -> dict[str, str]:
    """By two-letter code, its English name."""
    from holidays.registry import COUNTRIES

    named = {code: re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name) for name, code, *_ in COUNTRIES.values()}
    return dict(sorted(named.items(), key=lambda each: each[1]))


@cache
def regions(country: str) -> dict[str, str]:
    """By code, such as 'BY', its name."""
    calendar = _calendar(country)
    names = {code: name for name, code in reversed(calendar.subdivisions_aliases.items())}
    return {code: names.get(code, code) for code in calendar.subdivisions}


def holiday_code(given: object) -> str | None:
    """'DE' or 'DE-BY', from those or from such as 'Germany' or ('DE', 'Bayern')."""
    if given is None:
        return None
    parts = re.split("[-_/]", given, maxsplit=1) if isinstance(given, str) else given
    if not isinstance(parts, list | tuple) or not 1 <= len(parts) <= 2:
        raise InputError(f'holidays must name a country or a region, such as "DE" or "DE-BY", not {given!r}.')
    wanted = _longer_codes().get(str(parts[0]).upper(), parts[0])
    country = _code_of(wanted, countries(), "country (for holidays)")
    if len(parts) == 1:
        return country
    if not regions(country):
        raise InputError(f"{countries()[country]} has no regional holidays. Leave {quoted(parts[1])} out.")
    return f"{country}-{_code_of(parts[1], regions(country), f'region of {countries()[country]}')}"


def place_name(code: str) -> str:
    """'Germany', or 'Germany (Bayern)'."""
    country, _, region = code.partition("-")
    return f"{countries()[country]} ({regions(country)[region]})" if region else countries()[country]


def holidays_between(code: str, first_year: int, last_year: int) -> tuple[pd.Series, set[int]]:
    """By date the holiday's name, with a row for each of a date's; and the weekdays of the weekend there."""
    country, _, region = code.partition("-")
    calendar = _calendar(country, subdiv=region or None, years=range(first_year, last_year + 1))
    found = [(day, _REMARKS.sub("", name)) for day in sorted(calendar) for name in calendar.get_list(day)]
    names = pd.Series([name for _, name in found], pd.DatetimeIndex([day for day, _ in found]), dtype=object)
    return names, set(calendar.weekend)


def _longer_codes() -> dict[str, str]:
    """By such as 'USA' or 'UK', the two-letter code."""
    from holidays.registry import COUNTRIES

    return {other: code for _, code, *others in COUNTRIES.values() for other in others}


def _calendar(country: str, **options: Any) -> Any:
    import holidays

    return holidays.country_holidays(country, language="en_US", **options)


def _code_of(wanted: object, names: dict[str, str], kind: str) -> str:
    by_text = {text: code for code, name in names.items() for text in (name, code)}
    return by_text[find(wanted, list(by_text), kind)]
