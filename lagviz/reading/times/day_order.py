"""Dates such as 01/02/24, which do not say where their day, month and century are."""

import numpy as np
import pandas as pd

from lagviz.core.phrases import quoted
from lagviz.reading.hints import AmbiguousError
from lagviz.reading.times.spellings import YEAR_LAST

_FEWEST_PER_DAY = 12


def year_last(texts: pd.Series, notes: list[str], dayfirst: bool | None = None) -> pd.Series:
    """With the year first."""
    parts = texts.str.extract(f"^{YEAR_LAST}$")
    first, second, third, clock = (part for _, part in parts.items())
    orders = {"day": (third, second, first), "month": (third, first, second)}
    if dayfirst is not None:
        del orders["month" if dayfirst else "day"]
    elif (
        (third.str.len() == 2).all()
        and (first.str.len() == 2).all()
        and len(parts[[0, 1]].drop_duplicates()) + (first.iloc[0] not in ("01", "31")) > 1
    ):
        orders["year"] = (first, second, third)
    dates = pd.DataFrame()
    for order, (year, month, day) in orders.items():
        iso = full_years(year, []) + "-" + month + "-" + day
        dates[order] = pd.to_datetime(iso, format="%Y-%m-%d", errors="coerce")
    # A text that is no date in any order says nothing about the order.
    order = _likeliest(dates.dropna(how="all"), texts)
    if dayfirst is None:
        notes.append(f"Dates were read with the {order} first.")
    year, month, day = orders[order]
    return full_years(year, notes) + "-" + month + "-" + day + (" " + clock).fillna("")


def _likeliest(readings: pd.DataFrame, texts: pd.Series) -> str:
    """The one order that gives dates throughout, or the only one that gives evenly spaced ones."""
    most = readings.count().max()
    valid = {str(order): each.dropna() for order, each in readings.items() if each.count() == most}
    if not most or most < len(readings):
        return next(iter(valid))
    if "year" in valid:
        # A day taken for a year spreads the dates over decades.
        if min(valid, key=lambda order: np.ptp(valid[order].to_numpy())) == "year":
            return "year"
        del valid["year"]
    if len(valid) == 1 or valid["day"].equals(valid["month"]):
        return next(iter(valid))
    gaps = {order: np.diff(np.unique(each)) for order, each in valid.items()}
    # A logger that runs on through midnight reaches the next day, not the next month.
    next_days = [order for order, each in gaps.items() if len(each) and each.max() == np.timedelta64(1, "D")]
    if len(next_days) == 1 and len(readings) >= _FEWEST_PER_DAY * (len(gaps["day"]) + 1):
        return next_days[0]
    unevenness = {order: each.max() / each.min() if len(each) > 2 else 1 for order, each in gaps.items()}
    if min(unevenness.values()) < 1.15 and max(unevenness.values()) > 10:
        return min(unevenness, key=unevenness.__getitem__)
    raise AmbiguousError(
        f"Dates such as {quoted(texts[(valid['day'] != valid['month']).idxmax()])} could have the day or the "
        "month first. Choose the date order (dayfirst=True or False).",
        dayfirst=True,
    )


def full_years(years: pd.Series, notes: list[str]) -> pd.Series:
    """Two-digit years run unbroken from their widest gap, and end before 2050."""
    short = years.str.len() <= 2
    if not short.any():
        return years
    numbers = years[short].astype(int)
    used = np.unique(numbers)
    last = used[np.diff(used, append=used[0] + 100).argmax()]
    full = (2000 if last < 50 else 1900) + numbers - 100 * (numbers > last)
    notes.append(f"Two-digit years were read as {' to '.join(map(str, sorted({full.min(), full.max()})))}.")
    return years.mask(short, full.astype("str"))
