"""How often a simulated calendar is found, or gaps are taken for one: python -m benchmarks.calendars"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import lagviz
from benchmarks.runner import Report, run
from lagviz.data.timegrid import infer_step, on_grid

RUNS, AHEAD, LEAD = 200, 6, 3
SHORTEST = pd.Timedelta(weeks=5)
DAYS = pd.date_range("2000-01-01", "2029-12-31")


def closed_weekdays(random: np.random.Generator) -> pd.DatetimeIndex:
    return DAYS[np.isin(DAYS.day_of_week, random.choice(7, random.integers(2, 7), replace=False))]


def opening_hours(random: np.random.Generator) -> pd.DatetimeIndex:
    """With a closed day or two, and at times a short last day and a break at noon."""
    times = pd.date_range("2024-01-01", "2024-12-31", freq=random.choice(["30min", "h"]))
    last_day, opens, closes = random.integers(4, 7), random.integers(6, 11), random.integers(16, 23)
    closing = np.where(times.day_of_week == last_day, random.choice([int(closes), 14]), closes)
    is_open = (times.day_of_week <= last_day) & (times.hour >= opens) & (times.hour < closing)
    return times[is_open & (times.hour != random.choice([12, -1, -1]))]


def fiscal_periods(random: np.random.Generator) -> pd.DatetimeIndex:
    lengths = [[4, 4, 5] * 4, [4, 5, 4] * 4, [5, 4, 4] * 4, [4] * 13][random.integers(4)]
    year = pd.offsets.FY5253(
        1, False, random.integers(7), random.integers(1, 13), ["nearest", "last"][random.integers(2)]
    )
    ends = pd.date_range("1980", "2030", freq=year if random.random() < 0.5 else "364D")
    days = 7 * np.cumsum([0, *lengths[:-1]]) + random.integers(2)
    return ends.repeat(len(days)) + pd.to_timedelta(np.tile(days, len(ends)), "D")


def parts_of_months(random: np.random.Generator) -> pd.DatetimeIndex:
    days = [[1, 16], [1, 15], [5, 20], [15, 31], [1, 11, 21], [10, 20, 31]][random.integers(6)]
    dates = DAYS[np.isin(np.where(DAYS.is_month_end, 31, DAYS.day), days)]
    if (way := random.choice(["", "forward", "backward"])) == "":
        return dates
    return pd.DatetimeIndex(np.busday_offset(dates.to_numpy().astype("datetime64[D]"), 0, way))


def weeks_from_new_year(random: np.random.Generator) -> pd.DatetimeIndex:
    return DAYS[(DAYS.day_of_year % 7 == 1) & (DAYS.day_of_year <= random.choice([358, 365]))]


def business_months(random: np.random.Generator) -> pd.DatetimeIndex:
    return pd.date_range("1960", "2030", freq=random.choice(["BME", "BMS", "WOM-3FRI", "LWOM-THU"]))


KINDS = (
    closed_weekdays,
    opening_hours,
    fiscal_periods,
    parts_of_months,
    weeks_from_new_year,
    business_months,
)


def one_run(kind: Callable[[np.random.Generator], pd.DatetimeIndex], seed: int) -> tuple[bool, bool, bool]:
    """Whether the gaps, the lead and the next times are right. Every other run has 5% of its rows missing."""
    random = np.random.default_rng(seed)
    whole, rows = kind(random), random.integers(120, 400)
    rows = max(rows, whole.searchsorted(whole[0] + SHORTEST))
    start = random.integers(len(whole) - rows - AHEAD)
    times, coming = whole[start : start + rows], whole[start + rows :][:AHEAD]
    x, noise = random.normal(size=(2, rows + LEAD))
    kept = random.random(rows) > 0.05 * (seed % 2)
    kept[[0, -1]] = True
    frame = pd.DataFrame({"x": x[LEAD:], "y": x[:-LEAD] + noise[LEAD:]}, times)[kept]
    if infer_step(frame.index) is None:
        return False, False, False
    values, step = on_grid(frame)
    lead = lagviz.ccf(frame["x"], frame["y"]).best_lag
    return list(values.index) == list(times), lead == LEAD, list(step.after(times[-1], AHEAD)) == list(coming)


def has_false_calendar(seed: int) -> bool:
    """A fixed step with 2 to 50% of its rows missing, and in every other run an outage."""
    random = np.random.default_rng(seed)
    rows = int(np.exp(random.uniform(3, 7)))
    times = pd.date_range("2000", periods=rows, freq=random.choice(["15min", "h", "D", "W", "MS"]))
    kept = random.random(rows) > random.choice([0.02, 0.1, 0.3, 0.5])
    kept[(start := random.integers(rows)) : start + seed % 2 * rows // 6] = False
    step = infer_step(times[kept])
    return step is not None and step.calendar is not None


def main(report: Report, data: Path) -> None:
    for kind in KINDS:
        shares = 100 * np.mean([one_run(kind, seed) for seed in range(RUNS)], axis=0)
        for what, share in zip(("the gaps", "the lead", "the next times"), shares, strict=True):
            report.figure(f"{kind.__name__.replace('_', ' ')}: {what} right", share, "%", least=95)
    false = 100 * np.mean([has_false_calendar(seed) for seed in range(20 * RUNS)])
    report.figure("A calendar where there is none", false, "%", most=1)


if __name__ == "__main__":
    run(main)
