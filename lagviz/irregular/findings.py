"""What a reconstruction found, in words."""

import math

import pandas as pd

from lagviz.core.phrases import number
from lagviz.irregular.readings import Readings


def with_interval(row: pd.Series) -> str:
    """'121 (118 to 124)', with the digits that the interval calls for."""
    width, size = row["upper"] - row["lower"], row.abs().max()
    if not ((width > 1e-5 and size < 1e7) or (width > 1e-12 * size and 1e7 <= size < 1e15)):
        mean, lower, upper = (number(value, 4) for value in row)
    else:
        decimals = max(0, 1 - math.floor(math.log10(width)))
        mean, lower, upper = (f"{value:z,.{decimals}f}".replace("-", "−") for value in row)
    return f"{mean} ({lower} to {upper})"


def readable_summary(table: pd.DataFrame, readings: Readings, period: float | None) -> dict[str, str]:
    unit, length = readings.slope_unit()
    lines = {
        "Mean": with_interval(table.loc["mean"]),
        f"Trend per {unit}": with_interval(table.loc["trend"] * length),
    }
    if period:
        peak, earliest, latest = (readings.time_in_cycle(place, period) for place in table.loc["peak"])
        clear = table.loc["amplitude", "lower"] > 0
        lines |= {
            "Amplitude": with_interval(table.loc["amplitude"]),
            "Peak": f"{peak} ({earliest} to {latest})" if clear else "unclear",
        }
    return lines


def signal_finding(table: pd.DataFrame, readings: Readings, period: float | None) -> str:
    """The sentence for a reconstruction's summary."""
    unit, length = readings.slope_unit()
    trend = table.loc["trend"] * length
    moves = "no clear trend"
    if trend["lower"] * trend["upper"] > 0:
        moves = f"a {'rise' if trend['mean'] > 0 else 'fall'} of {number(abs(trend['mean']), 2)} per {unit}"
    first = f"{readings.series.name} averages {with_interval(table.loc['mean'])}, with {moves}."
    if not period:
        return first
    if table.loc["amplitude", "lower"] == 0:
        return f"{first} No cycle of {readings.duration(period)} stands out."
    swing, peak = (
        number(table.loc["amplitude", "mean"], 2),
        readings.time_in_cycle(table.loc["peak", "mean"], period),
    )
    every = readings.duration(period).removeprefix("1 ")
    if readings.origin is None:
        every += " units of time"
    return f"{first} It swings by ±{swing} every {every}, with a peak around {peak}."


def why_they_differ(table: pd.DataFrame) -> str:
    """The sentence for the regression's table, which is by method and quantity."""
    means = table.xs("mean", level="quantity")
    widths = means["upper"] - means["lower"]
    if widths["plain"] <= 1e-12 * table.loc["plain", "mean"].drop("peak", errors="ignore").abs().max():
        return "The four agree, because the readings fit exactly."
    ratio = widths[["HAC", "GLS"]].max() / widths["plain"]
    if ratio < 1.2:
        return (
            "HAC and GLS hardly widen the plain interval: neighbouring readings show no sign of erring alike."
        )
    return (
        "Plain and Bayesian intervals count every reading as fresh evidence. Neighbouring readings err "
        f"alike, and HAC and GLS allow for that, so for the mean theirs are up to {number(ratio, 2)} times "
        "as wide."
    )
