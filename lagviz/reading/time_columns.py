"""Which columns hold the time, and the time of each row."""

import re

import numpy as np
import pandas as pd

from lagviz.data.names import loose, words
from lagviz.errors import InputError, one_of
from lagviz.reading.headings import DATE_WORDS, date_part, is_time_name, names_row_numbers
from lagviz.reading.numbers import GAP_SPELLINGS, all_as_text
from lagviz.reading.times import CLOCK, MONTHS, YEAR, Parsed, looks_like_dates, parse_dates, plain_iso
from lagviz.wording import listing, moment, quoted

EPOCHS = ("excel", "unix", "none")
_IN_ORDER = ("year", "month", "day", "hour", "minute", "second")
_EDITING_WORDS = {"updated", "modified", "created", "revised", "published"}
_LEADING_COLUMNS = 30
_SAMPLE = 5000
# From 1954 to 2064, and from 1976 to 2100.
_EXCEL_DAYS, _UNIX_SECONDS = (20_000, 60_000), (2e8, 4.1e9)
_COUNTER_WORDS = {"t", "step", "index", "obs", "observation", "s", "sec", "seconds", "ms", "min", "elapsed"}


def guess_time(cells: pd.DataFrame, unnamed: frozenset[str]) -> list[str]:
    """One column, a date and a clock time, or year, month and so on; none if the rows are the steps."""
    names = list(cells.columns)
    names = list(dict.fromkeys([*names[:_LEADING_COLUMNS], *names[-3:], *filter(is_time_name, names[:1000])]))
    names = [
        name
        for name in names
        if cells[name].dtype.kind != "f" or is_time_name(name) or date_part(name) or name in "dD"
    ]
    width, cells = cells.shape[1], all_as_text(cells[list(dict.fromkeys([cells.columns[0], *names]))])
    dated = [name for name in names if looks_like_dates(cells[name]) and _may_be_dates(cells[name])]
    # When a row was last edited says nothing of when it was measured.
    dated = [
        name
        for name in dated
        if not words(name) & _EDITING_WORDS and cells[name].iloc[0] != cells[name].iloc[-1]
    ] or dated
    if dated:
        date = max(dated, key=lambda name: cells[name].nunique()) if len(dated) > 1 else dated[0]
        return [
            date,
            *(
                []
                if _has_clock(cells[date])
                else _clock_columns(cells[names].drop(columns=dated), cells[date])
            ),
        ]
    if parts := _date_parts(cells[names]):
        return parts
    if width == 1:
        return []
    named = [name for name in names if is_time_name(name)]
    for name in named:
        # For a name that promises dates, an error that names the cell is better than rows taken for steps.
        if (
            _periods(cells[name]) is not None
            or _could_be_time(cells[name])
            or _holds_clock(cells[name])
            or loose(name) in DATE_WORDS
        ):
            return [name]
    first = cells.columns[0]
    counted = (first in unnamed or names_row_numbers(first)) and len(unnamed) < width
    if (
        (counted and _could_be_time(cells[first]))
        or _evenly_spaced(cells[first])
        or _holds_clock(cells[first])
    ):
        return [first]
    return (
        [first] if _could_be_time(cells[first]) and _unix_scale(plain_numbers(cells[first][:_SAMPLE])) else []
    )


def read_times(cells: pd.DataFrame, columns: list[str], dayfirst: bool | None, epoch: str | None) -> Parsed:
    """The time of each row; missing where its cell is empty."""
    if epoch is not None:
        one_of("epoch", epoch, EPOCHS)
    if not columns:
        return _steps(cells)
    cells = all_as_text(cells[columns])
    text = cells[columns[0]]
    if len(columns) == 1 and epoch is None and (periods := _periods(text)) is not None:
        dates, notes = parse_dates(periods, dayfirst)
        return dates, [f"In {text.name}, {text.iloc[0]} was read as {moment(dates.iloc[0])}.", *notes]
    if len(columns) == 1 and epoch is None and (dates := plain_iso(text)) is not None:
        return dates, []
    text = text.mask(
        text.isin([each for gap in GAP_SPELLINGS for each in (gap, gap.upper())] + ["NaT", "NaN"]), ""
    )
    if len(columns) > 1 and text.iloc[0] and (text == "").mean() > 0.3:
        # The first part is written once per group, as in merged cells.
        dates, notes = read_times(
            cells.assign(**{columns[0]: text.mask(text == "").ffill()}), columns, dayfirst, epoch
        )
        return dates, [f"Empty cells of {columns[0]} took the value above them.", *notes]
    if len(columns) > 1 and (looks_like_dates(text) or _holds_clock(cells[columns[1]])):
        return _with_clock(text, cells[columns[1:]], dayfirst, epoch)
    if len(columns) > 1:
        return _from_parts(cells[columns])
    if epoch is None and looks_like_dates(text):
        return parse_dates(text, dayfirst)
    if epoch is None and _holds_clock(text):
        return _clock_alone(text)
    numbers = plain_numbers(text)
    if 2 * numbers.count() < (text != "").sum():
        return parse_dates(text, dayfirst)
    wrong = ~np.isfinite(numbers) & (text != "")
    if wrong.any():
        raise InputError(
            f"{quoted(text[wrong.idxmax()])} in row {wrong.idxmax()} of {columns[0]} is no time. "
            "Correct it, or choose another time column."
        )
    return _from_numbers(numbers, epoch)


def plain_numbers(text: pd.Series) -> pd.Series:
    try:
        return text.astype("int64[pyarrow]").astype("int64")
    except (ValueError, TypeError, OverflowError):
        return pd.to_numeric(text.str.replace(",", ".").astype(object), errors="coerce").astype(float)


def _periods(text: pd.Series) -> pd.Series | None:
    """Spellings that only the whole column, or its name, tells from a number or a month."""
    name, some = str(text.name), text.iloc[:_SAMPLE]
    kind = date_part(name) or next((word for word in ("week", "quarter") if word in name.casefold()), None)
    forms = {
        rf"(0?[1-9]|1[0-2])\.({YEAR})": r"\2-\1",
        rf"({YEAR})\.(0[1-9]|1[0-2])": r"\1-\2",
        **(
            {rf"({YEAR})[-/. ](\d\d?)": r"\1-W\2", rf"(\d\d?)[-/. ]({YEAR})": r"\2-W\1"}
            if kind == "week"
            else {}
        ),
        **({rf"({YEAR})[-/.: ]?([1-4])": r"\1-Q\2"} if kind == "quarter" else {}),
    }
    if not some.iloc[:3].str.len().between(5, 9).all():
        return None
    split = some.str.extract(rf"^({YEAR})[-/–](?:\d\d)?(\d\d)$").astype(float)
    if ((split[0] + 1) % 100 == split[1]).all() and some.nunique() > 1:
        return text.str.replace(r"^(\d{4}).*", r"\1-01", regex=True)
    if (
        words(name) & DATE_WORDS
        and some.str.fullmatch(rf"\d{{3,4}}{YEAR}").all()
        and not looks_like_dates(some)
    ):
        return text.str.replace(r"^(\d\d?)(\d\d)(\d{4})$", r"\1/\2/\3", regex=True)
    fitting = [form for form in reversed(forms) if some.str.fullmatch(form).all()]
    return text.str.replace(f"^{fitting[0]}$", forms[fitting[0]], regex=True) if fitting else None


def _steps(cells: pd.DataFrame) -> Parsed:
    notes, rows = (
        ["No time column: the rows are taken as equal steps, in the file's order."],
        cells.index.to_numpy(),
    )
    skipped = int(np.ptp(rows)) + 1 - len(rows)
    # In one column, a gap is an empty line.
    if cells.shape[1] == 1 and 0 < skipped < len(rows) - 1:
        return pd.Series(rows - rows[0], cells.index, name="step"), [*notes, "Empty lines were read as gaps."]
    if skipped:
        notes.append(f"Rows without any value take no step, and {skipped:,} were left out.")
    return pd.Series(np.arange(len(cells)), cells.index, name="step"), notes


def _from_numbers(numbers: pd.Series, epoch: str | None) -> Parsed:
    name, known = str(numbers.name), numbers.dropna()
    dated, whole = (
        bool(words(name) & DATE_WORDS) or date_part(name) in ("day", "month", "week"),
        (known % 1 == 0).all(),
    )
    if known.empty or epoch == "none":
        return numbers, []
    if epoch is None and whole:
        if (dated or "year" in words(name) or date_part(name) == "year") and known.between(1500, 2499).all():
            return parse_dates(_as_text(numbers, "{:.0f}-01-01"), None)
        if (months := _numbered_periods(numbers, dated)) is not None:
            return months
    scale = _unix_scale(known)
    if epoch is None and not words(name) & _COUNTER_WORDS - ({"t", "index", "ms", "s"} if scale else set()):
        in_range = known.between(*_EXCEL_DAYS).all() and (dated or is_time_name(name) or "column" in name)
        epoch = "unix" if scale else "excel" if in_range else None
    if epoch is None:
        return numbers, _plain_notes(known, name)
    seconds = (numbers - 25_569) * 86_400.0 if epoch == "excel" else numbers / (scale or 1)
    if not seconds.dropna().between(-1.4e10, 1.6e10).all():
        raise InputError(
            f"As {epoch} times, {name} would lie outside 1500 to 2500. Read it as plain numbers (epoch=)."
        )
    # A serial number is seldom written exactly enough for less than a second.
    ticks = seconds.round() * 1e6 if epoch == "excel" else (seconds * 1e3).round() * 1e3
    dates = pd.to_datetime(ticks, unit="us").astype("datetime64[us]")
    how = "Excel's day numbers" if epoch == "excel" else "Unix time, in UTC"
    return dates, [
        f"{name} was read as {how}: {known.iloc[0]:.15g} is {moment(dates.dropna().iloc[0])} (epoch=)."
    ]


def _plain_notes(numbers: pd.Series, name: str) -> list[str]:
    notes = [f"{name} holds plain numbers, so lags are counted in steps."] * ("date" in words(name))
    if numbers.is_monotonic_increasing or numbers.is_monotonic_decreasing or not numbers.is_unique:
        return notes
    if notes:
        raise InputError(
            f"{name} holds numbers such as {numbers.iloc[0]:.10g}, which are no dates and not in order. "
            "Write "
            'them as 2024-01-31, or read them as plain numbers (epoch="none").'
        )
    return [f"The rows were put in the order of {name}."]


def _numbered_periods(numbers: pd.Series, dated: bool) -> Parsed | None:
    """202401 as a month or a week. A plain count gives itself away by running on past 12 or 53."""
    known, name = numbers.dropna(), str(numbers.name)
    years, within = known // 100, known % 100
    if (
        not years.between(1500, 2499).all()
        or within.min() < 1
        or not (dated or is_time_name(name) or years.nunique() > 1)
    ):
        return None
    weekly = "week" in name.casefold() or (within.max() > 13 and years.nunique() > 1)
    if within.max() == 13 and not weekly and years.nunique() > 1:
        dates, notes = _numbered_periods(numbers.mask(numbers % 100 == 13), True) or (numbers, [])
        return dates, [*notes, "Month 13 is taken for the year's total."]
    if within.max() > (53 if weekly else 12):
        return None
    text = _as_text(numbers, "{:.0f}")
    dates, notes = parse_dates(
        (text.str[:4] + ("-W" if weekly else "-") + text.str[4:]).where(text != "", ""), None
    )
    return dates, [f"{name} was read as a year and a {'week' if weekly else 'month'} (epoch=).", *notes]


def _as_text(numbers: pd.Series, form: str) -> pd.Series:
    return numbers.map(form.format, na_action="ignore").astype("str").fillna("")


def _unix_scale(numbers: pd.Series) -> float | None:
    return next(
        (scale for scale in (1, 1e3, 1e6, 1e9) if (numbers.dropna() / scale).between(*_UNIX_SECONDS).all()),
        None,
    )


def _with_clock(date: pd.Series, clock: pd.DataFrame, dayfirst: bool | None, epoch: str | None) -> Parsed:
    if not looks_like_dates(date):
        days, notes = read_times(date.to_frame(), [str(date.name)], dayfirst, epoch)
        if days.dtype.kind != "M":
            raise InputError(
                f"{date.name} holds no dates to go with a clock time. Choose other time columns."
            )
        return days + _time_of_day(clock), notes
    if _holds_clock(clock.iloc[:, 0]) and clock.shape[1] == 1:
        return parse_dates(
            (date + " " + clock.iloc[:, 0]).str.strip().where(date != "", "").rename(date.name), dayfirst
        )
    days, notes = parse_dates(date, dayfirst)
    return days + _time_of_day(clock), notes


def _time_of_day(clock: pd.DataFrame) -> pd.Series:
    """From a clock time, from 1430, from a share of a day, or from hours, minutes and seconds."""
    clock = clock.apply(lambda column: column.str.replace(r" ?(UTC|Z)$| ?- ?\d+$", "", regex=True))
    first = clock.iloc[:, 0]
    if _holds_clock(first):
        return parse_dates(("2000-01-01 " + first).str.strip().rename(first.name), None)[0] - pd.Timestamp(
            "2000-01-01"
        )
    hours, *rest = (
        plain_numbers(column).fillna(0).where(column.str.fullmatch(r"[\d.,]*")) for _, column in clock.items()
    )
    if hours.max() > 2400:
        hours = hours // 10_000 + hours // 100 % 100 / 60 + hours % 100 / 3600
    elif hours.max() > 24:
        hours = (hours // 100 + hours % 100 / 60).where(hours % 100 < 60)
    elif hours.max() < 1:
        hours = hours * 24
    seconds = sum((each * size for each, size in zip(rest, (60, 1), strict=False)), hours * 3600)
    if (wrong := ~seconds.between(0, 86_400)).any():
        raise InputError(
            f"{listing(clock.columns)} is no time of day in row {wrong.idxmax()}. Correct it, or choose "
            "other time columns."
        )
    return pd.to_timedelta(seconds.round(), unit="s")


def _clock_alone(text: pd.Series) -> Parsed:
    times = parse_dates(("1970-01-01 " + text).where(text != "", "").rename(text.name), None)[0]
    days = (times.ffill().diff() < -pd.Timedelta(hours=12)).cumsum()
    return times + pd.to_timedelta(days, unit="D"), [
        f"{text.name} has no dates, so the first day is called 1970-01-01."
    ]


def _from_parts(cells: pd.DataFrame) -> Parsed:
    roles = [date_part(name) for name in cells]
    if "month" in roles and roles.count("month") == 2:
        roles[len(roles) - 1 - roles[::-1].index("month")] = "minute"
    if len(set(roles) - {None}) < len(roles) or "year" not in roles:
        roles = [*_IN_ORDER[: len(roles)], *[None] * (len(roles) - len(_IN_ORDER))]
    parts = {role: column for role, (_, column) in zip(roles, cells.items(), strict=True)}

    def whole(role: str) -> pd.Series:
        text = (
            parts[role]
            .str.lower()
            .str.rstrip(".")
            .replace({name: str(month) for name, month in MONTHS.items()})
        )
        return text.str.replace(r"^[qwm]|\.0$", "", regex=True)

    year = whole("year")
    if "week" in parts or "quarter" in parts:
        text = year + ("-W" + whole("week") if "week" in parts else "-Q" + whole("quarter"))
    elif "month" in parts:
        day = whole("day") if "day" in parts else "1"
        text = day + "/" + whole("month") + "/" + year
    else:
        text = "1/1/" + year
    try:
        dates, notes = parse_dates(text.where(year != "", "").rename("time"), True)
    except InputError as error:
        raise InputError(
            f"{listing(cells.columns)} make no date: {str(error).split(' of time')[0]}. They must be year, "
            "month, day, hour and minute, in that order."
        ) from error
    if (ordinal := next((role for role in ("day of year", "day") if role in parts), None)) and not {
        "month",
        "week",
    } & set(parts):
        dates += pd.to_timedelta(
            plain_numbers(parts[ordinal]).where(lambda day: day.between(1, 366)) - 1, unit="D"
        )
    if clock := [parts[role] for role in _IN_ORDER[3:] if role in parts]:
        dates += _time_of_day(pd.concat(clock, axis=1))
    return dates, notes


def _date_parts(cells: pd.DataFrame) -> list[str]:
    by_part: dict[str | None, str] = {}
    for name in cells:
        part = date_part(name)
        # The second mm is the minute, and min is one only beside an hour.
        minute = "hour" in by_part and (part == "month" or loose(name) == "min")
        by_part.setdefault("minute" if minute else part, name)
    if {"y", "m", "d"} <= {loose(name) for name in cells}:
        return [next(name for name in cells if loose(name) == letter) for letter in "ymd"]
    if "day" in by_part and "hour" not in by_part:
        clocks = [name for name in cells if is_time_name(name) and _holds_clock(cells[name])]
        by_part |= {"hour": clocks[0]} if clocks else {}
    chains = (
        _IN_ORDER,
        ("year", "day of year", *_IN_ORDER[3:]),
        ("year", "week"),
        ("year", "quarter"),
        ("year", *_IN_ORDER[2:]),
    )
    runs = [
        [by_part[part] for at, part in enumerate(chain) if set(chain[: at + 1]) <= set(by_part)]
        for chain in chains
    ]
    longest = max(runs, key=lambda run: (len(cells[run].drop_duplicates()) if len(run) > 1 else 0, len(run)))
    return longest if len(longest) > 1 else _unnamed_parts(cells)


def _unnamed_parts(cells: pd.DataFrame) -> list[str]:
    """Leading columns that count as years, months, days and hours do."""
    parts = list(cells.columns[:1])
    if not parts or not cells[parts[0]][:_SAMPLE].str.fullmatch(YEAR).all():
        return []
    for name, (least, most) in zip(cells.columns[1:-1], ((1, 12), (1, 31), (0, 24), (0, 59)), strict=False):
        numbers = plain_numbers(cells[name])
        if (
            not cells[parts].duplicated().any()
            or not (numbers.between(least, most) & (numbers % 1 == 0)).all()
        ):
            break
        parts.append(name)
    unnamed = all(name.startswith("column ") for name in parts)
    return parts if len(parts) > 1 and unnamed and not cells[parts].duplicated().any() else []


def _clock_columns(others: pd.DataFrame, date: pd.Series) -> list[str]:
    if clocks := [name for name in others if _holds_clock(others[name])]:
        return clocks[:1] if date.duplicated().any() or is_time_name(clocks[0]) else []
    by_part = {
        date_part(name) or ("hour" if words(name) & {"time", "hour", "hora"} else None): name
        for name in others
    }
    if (
        "hour" not in by_part
        or not date.duplicated().any()
        or not others[by_part["hour"]].str.fullmatch(r"\d{1,6}( ?UTC| ?- ?\d+)?|0[.,]\d+").all()
    ):
        return []
    return [by_part[part] for part in ("hour", "minute") if part in by_part]


def _has_clock(text: pd.Series) -> bool:
    return any(re.search(r"\d:\d\d|\d{10}", cell) and " 00:00" not in cell for cell in text.iloc[:50])


def _holds_clock(text: pd.Series) -> bool:
    sample = [cell for cell in text.iloc[:50] if cell]
    # With a point for a colon, 12.30 is just as well a measurement.
    marked = all(":" in cell or cell.count(".") == 2 for cell in sample)
    named = bool(words(str(text.name)) & {"time", "zeit", "uhrzeit", "tijd"}) and all(
        re.fullmatch(r"[0-2]?\d\.(00|15|30|45)", cell) for cell in sample
    )
    return (
        bool(sample)
        and (marked or (named and len(set(sample)) > 4 and float(max(sample, key=float)) > 12))
        and all(re.fullmatch(CLOCK + r"(Z|[-+]\d\d:?\d\d)?", cell) for cell in sample)
    )


def _may_be_dates(text: pd.Series) -> bool:
    """18.00.00 is a clock time. Eight digits can be a measurement, but hardly a date in every row too."""
    sample = text.iloc[:_SAMPLE]
    if sample.str.fullmatch(r"\d\d?\.00\.\d\d").any():
        return False
    return (
        not sample.str.fullmatch(r"\d*").all()
        or is_time_name(str(text.name))
        or (len(sample) > 3 and all(map(looks_like_dates, (sample[:3], sample[-3:]))))
    )


def _could_be_time(text: pd.Series) -> bool:
    """In order, or a few sweeps through the same times as in a long table."""
    numbers = plain_numbers(text[text != ""][:_SAMPLE])
    if numbers.isna().mean() > 0.05 or numbers.nunique() < 2 - (len(text) > _SAMPLE):
        return False
    changes = np.diff(numbers.dropna().to_numpy(float))
    in_order = min((changes > 0).mean(), (changes < 0).mean()) < 0.1
    return bool(in_order or loose(text.name) in ("time", "year", "date", "t", "step"))


def _evenly_spaced(text: pd.Series) -> bool:
    numbers = plain_numbers(text[:_SAMPLE]).to_numpy(float)
    if len(numbers) < 4 or not np.isfinite(numbers).all():
        return False
    steps = np.diff(numbers)
    counts = abs(steps[0]) == 1 or (len(numbers) >= 10 and steps[0] > 0)
    return bool(counts and np.allclose(steps, steps[0], rtol=1e-3, atol=0))
