"""Several files' times on one clock, so that they are joined on the instant."""

from collections.abc import Callable
from dataclasses import replace
from datetime import timezone
from functools import partial

import numpy as np
import pandas as pd

from lagviz.core.phrases import listing
from lagviz.data.calendar.step import MONTHS_IN, month_starts
from lagviz.data.timegrid import infer_step
from lagviz.reading.apply.arranged import Arranged
from lagviz.reading.times.summer_time import SummerTime

Parts = dict[str, Arranged]


def on_common_clock(parts: Parts) -> tuple[Parts, list[str]]:
    """By file name. Dates with no time of day are the same day everywhere, and stay as they are."""
    times = {name: part.values.index for name, part in parts.items()}
    if not all(isinstance(each, pd.DatetimeIndex) for each in times.values()):
        return parts, []
    if months := _months_stamped_differently(parts):
        by_month = {name: _moved(part, partial(month_starts, months=months)) for name, part in parts.items()}
        return by_month, ["The files date the same periods differently, so each is dated by its first day."]
    parts, summer_notes = on_standard_time(parts)
    clocked = [name for name, each in times.items() if not each.is_normalized]
    offsets = {name: offset for name in clocked if (offset := parts[name].offset) is not None}
    moved, notes = dict(parts), []
    if len(set(offsets.values())) > 1:
        moved |= {
            name: _moved(parts[name], lambda index, by=offset: index - by) for name, offset in offsets.items()
        }
        clocks = listing(f"{name} ({_spelt(offset)})" for name, offset in offsets.items())
        notes.append(f"The files are on different clocks, so all times are given in UTC: {clocks}.")
    if _daily_at_other_hours(parts, moved):
        by_date = {name: _moved(part, lambda index: index.normalize()) for name, part in parts.items()}
        return by_date, [
            "The files have one value a day, at different hours, so they were joined on the date."
        ]
    if offsets and (unknown := [name for name in clocked if name not in offsets]):
        clock = "UTC" if notes else _spelt(next(iter(offsets.values())))
        notes.append(
            f"The times of {listing(unknown)} have no zone, and were taken to be in {clock} like the others. "
            "If they are not, give their zone, or every lead will be off by the difference (zone=)."
        )
    return moved, summer_notes + notes


def on_standard_time(parts: Parts) -> tuple[Parts, list[str]]:
    """Where one file shows summer time, so that it is taken out, it is also taken out of the others."""
    shown = [(name, part.summer) for name, part in parts.items() if part.summer]
    moved, notes = dict(parts), []
    for name, part in parts.items() if shown else ():
        (source, rule), times = shown[0], part.values.index
        if part.summer or times.is_normalized or part.offset == pd.Timedelta(0):
            continue
        # A zone in the heading that both share is that of standard time.
        alike = (part.offset, part.layout.time) == (parts[source].offset, parts[source].layout.time)
        fixed = None if alike else part.offset
        ordered = times.unique().sort_values()
        (twice, skipped), shifts = rule.odd_times(ordered), rule.standard(ordered) - ordered
        # A file that passes a spring without its skipped hour is on that clock, however it writes the autumn.
        steady = skipped.any() or (twice.any() and shifts.is_monotonic_increasing)
        if steady or (fixed is not None and shifts.nunique() > 1):
            notes.append(
                f"{name} runs through a change of the clocks without showing it, so its times were kept."
            )
        elif (shifts != pd.Timedelta(0)).any():
            offset = part.offset if fixed is None else fixed + shifts[0]
            moved[name] = replace(_moved(part, partial(_on_first_pass, rule)), offset=offset, summer=rule)
            notes.append(f"{name} was taken to have summer time like {source}, and put on standard time too.")
    return moved, notes


def common_offset(parts: Parts) -> pd.Timedelta | None:
    """From UTC, of the clock that they are joined on."""
    offsets = {part.offset for part in parts.values() if part.offset is not None}
    return pd.Timedelta(0) if len(offsets) > 1 else next(iter(offsets), None)


def _months_stamped_differently(parts: Parts) -> int:
    """The months in the step that all files have, if their stamps have no such step together; or else 0."""
    times = [part.values.index.unique().sort_values() for part in parts.values()]
    step, *others = map(infer_step, times)
    if (
        step is None
        or step.unit not in MONTHS_IN
        or any(not each or each.every != step.every for each in others)
    ):
        return 0
    together = infer_step(times[0].append(times[1:]).unique().sort_values())
    return 0 if together and together.unit in MONTHS_IN else MONTHS_IN[step.unit]


def _daily_at_other_hours(parts: Parts, moved: Parts) -> bool:
    """Whether no file has two times on a day, and the files share dates but few instants."""
    days = [part.values.index.unique().normalize() for part in parts.values()]
    if not all(each.is_unique and len(each) > 2 for each in days):
        return False
    instants = [part.values.index.unique() for part in moved.values()]
    shared_days, shared_instants = (each[0].append(each[1:]).duplicated().sum() for each in (days, instants))
    return bool(shared_instants < 0.9 * shared_days)


def _on_first_pass(rule: SummerTime, times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """With each row as a series of its own, ordinary repeats stay together."""
    return rule.standard(times, np.arange(len(times)))


def _moved(part: Arranged, move: Callable[..., pd.Index]) -> Arranged:
    tables = {name: getattr(part, name) for name in ("values", "unread", "words", "counts")}
    return replace(
        part, **{name: each.set_axis(move(each.index)) for name, each in tables.items() if each is not None}
    )


def _spelt(offset: pd.Timedelta) -> str:
    return str(timezone(offset)).replace("-", "−")
