"""Putting series that are recorded at different steps, or stamped differently, on the same periods."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.phrases import listing
from lagviz.data.calendar.calendar import Calendar
from lagviz.data.calendar.periods import SHORTEST_PERIOD
from lagviz.data.calendar.step import Step, month_starts
from lagviz.data.campaigns import least_pause, shortened, spaced_out, step_within
from lagviz.data.timegrid import infer_step

_DAY = 86_400.0
_WEEK = 7 * _DAY
_MONTH = 365.25 / 12 * _DAY
_MONTH_COUNTS = (1, 2, 3, 4, 6, 12)
_STAMP_SLACK = 4 * _DAY
_MOSTLY = 0.9
_SHARE_THAT_DECIDES = 0.2
_SATURDAY = 5
_LEAST_TIMES = 3


@dataclass(frozen=True, order=True)
class _Period:
    """The time between a series' values, in seconds or plain units, and in `months` if those are whole.

    Periods of unequal length, such as fiscal ones, have their `calendar`.
    """

    length: float
    months: int = 0
    calendar: Calendar | None = field(default=None, compare=False)


def on_common_step(values: pd.DataFrame, needed: str | None = None) -> tuple[pd.DataFrame, list[str]]:
    """Means per period of the coarser series, or `values` itself if they share their step already.

    Of many series, a few that are coarser than the rest are left out instead, unless one is `needed`.
    """
    ticks, seen = _ticks(values.index), values.notna().to_numpy().T
    if seen.all() and len(np.unique(np.diff(ticks))) <= 1:
        return values, []
    dated = isinstance(values.index, pd.DatetimeIndex)
    if _share_a_calendar(values.index, seen):
        return values, []
    own = {
        name: _unequal_period(values.index[rows]) or _own_period(ticks[rows], dated)
        for name, rows in zip(values.columns, seen, strict=True)
    }
    coarsest = sorted(filter(None, own.values()), reverse=True)
    deciding = int(np.ceil(_SHARE_THAT_DECIDES * len(own)))
    wanted = [*coarsest[deciding - 1 : deciding], own[needed] if needed else None]
    if (period := max(filter(None, wanted), default=None)) is None:
        return values, []

    notes = []
    if coarser := [name for name, each in own.items() if each and each.length > 1.01 * period.length]:
        notes.append(f"Left out, having a longer step than the other series: {listing(coarser)}.")
        values = values.drop(columns=coarser)
    stamps = values.index[values[[name for name in values if own[name] == period]].notna().any(axis=1)]
    if _has_step(values, period) or _are_sampling_days(values, period, own, stamps):
        return values, notes
    starts = _starts(values.index, period, stamps)
    means = values.groupby(starts).mean().dropna(how="all").rename_axis(values.index.name)
    finer = values.columns[means.count() < values.count()]
    return means, [*notes, _note(step_within(means), period, list(finer), dated)]


def mean_per_step(values: pd.DataFrame, step: Step, reach: int = 0) -> pd.DataFrame:
    """Readings at any times, as a row for every step: the mean of those that lie nearest to it.

    Pauses are cut short as in `on_short_grid`, and `pause_notes` says which.
    """
    first = values.index[0]
    places = np.floor(np.asarray((values.index - first) / step.size, dtype=float) + 0.5).astype(int)
    means = values.groupby(places).mean()
    gaps = np.diff(means.index)
    short = shortened(gaps, gaps > least_pause(reach), step, reach)
    means = means.set_axis(pd.Index(first + means.index * step.size, name=values.index.name))
    return spaced_out(means, short if 2 * short.sum() < gaps.sum() else gaps, step)


def _ticks(times: pd.Index) -> np.ndarray:
    elapsed = times - times[0]
    return np.asarray(
        elapsed.total_seconds() if isinstance(times, pd.DatetimeIndex) else elapsed, dtype=float
    )


def _share_a_calendar(times: pd.Index, seen: np.ndarray) -> bool:
    """Whether the times have a calendar, and each of series × time is seen in most of its rows."""
    step = infer_step(times)
    if step is None or step.calendar is None:
        return False
    return bool(((seen[:, 1:] & seen[:, :-1]).sum(axis=1) > seen.sum(axis=1) / 2).all())


def _unequal_period(times: pd.Index) -> _Period | None:
    if not isinstance(times, pd.DatetimeIndex) or len(times) < _LEAST_TIMES:
        return None
    step = infer_step(times) if np.median(np.diff(times)) >= SHORTEST_PERIOD else None
    if step is None or not step.calendar or step.has_closed_times or len(step.calendar.slots) == 1:
        return None
    return _Period(pd.Timedelta(step.length).total_seconds(), calendar=step.calendar)


def _own_period(ticks: np.ndarray, dated: bool) -> _Period | None:
    """The usual gap between a series' values, if nearly every gap is a multiple of it."""
    if len(ticks) < _LEAST_TIMES:
        return None
    gaps = np.diff(ticks)
    usual = np.partition(gaps, len(gaps) // 2)[len(gaps) // 2]

    def mostly_multiples(length: float, slack: float) -> bool:
        counts = np.round(gaps / length)
        return bool(((counts > 0) & (np.abs(gaps - counts * length) <= slack)).mean() >= _MOSTLY)

    # Four weeks are nearly a month, and a year of 365 days is one.
    fixed = mostly_multiples(usual, 1e-6 * usual)
    if dated and (months := round(usual / _MONTH)) in _MONTH_COUNTS and (months == 12 or not fixed):
        return _Period(months * _MONTH, months) if mostly_multiples(months * _MONTH, _STAMP_SLACK) else None
    # Clocks change in spring and autumn, and a daily reading is not always taken at the same hour.
    if dated and abs(usual - _DAY) < _DAY / 8 and mostly_multiples(_DAY, _DAY / 8):
        return _Period(_DAY)
    if dated and abs(usual - _WEEK) < _DAY / 2 and mostly_multiples(_WEEK, _DAY / 2):
        return _Period(_WEEK)
    return _Period(float(f"{usual:.9g}")) if fixed else None


def _has_step(values: pd.DataFrame, period: _Period) -> bool:
    """Whether the times lie on a grid of that period already."""
    if (step := step_within(values)) is None:
        return False
    length = step.length.total_seconds() if isinstance(step.length, pd.Timedelta) else step.length
    return bool(length > 0.9 * period.length)


def _are_sampling_days(
    values: pd.DataFrame, period: _Period, own: dict[str, _Period | None], stamps: pd.Index
) -> bool:
    """In a table with a row for every day, weekly series on different weekdays are samples of those days."""
    if period.length != _WEEK or not isinstance(values.index, pd.DatetimeIndex):
        return False
    if (np.diff(_ticks(values.index)) != _DAY).any() or any(own[name] == _Period(_DAY) for name in values):
        return False
    weekdays = set(stamps.day_of_week)
    # These two are the first and the last day of one week.
    return len(weekdays) > 1 and weekdays not in ({0, 6}, {5, 6})


def _starts(times: Any, period: _Period, stamps: Any) -> pd.Index:
    """The period that each time falls in. `stamps` are the times of the series that have that period."""
    if period.calendar:
        return pd.DatetimeIndex(period.calendar.period_of(times.to_numpy()).astype(times.dtype))
    if period.months:
        return month_starts(times, period.months)
    dated = isinstance(times, pd.DatetimeIndex)
    if dated and period.length == _DAY:
        return times.normalize()
    if dated and period.length == _WEEK:
        # A week that is stamped on Saturday ends there.
        since_start = (times.day_of_week + int(_SATURDAY in stamps.day_of_week)) % 7
        return times.normalize() - pd.to_timedelta(since_start, unit="D")
    # A stamp may mark an instant or the start of a period. A period from a quarter step before it suits both.
    size = pd.Timedelta(seconds=period.length) if dated else period.length
    places = np.floor(np.asarray((times - stamps[0]) / size, dtype=float) + 0.25).astype(int)
    return pd.Index(stamps[0] + pd.Index(places) * size)


def _note(step: Step | None, period: _Period, finer: list[str], dated: bool) -> str:
    length = step.span(1) if step and dated else f"{period.length:g}"
    note = f"The series are compared by period, in steps of {length}, whatever times they are stamped with."
    return f"{note} Each period has the mean of its values of {listing(finer)}." if finer else note
