"""Several files' times on one clock, so that they are joined on the instant."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from lagviz.core.phrases import listing
from lagviz.reading.apply.arranged import Arranged

Parts = dict[str, Arranged]


def on_common_clock(parts: Parts) -> tuple[Parts, list[str]]:
    """By file name. Dates with no time of day are the same day everywhere, and stay as they are."""
    times = {name: part.values.index for name, part in parts.items()}
    if not all(isinstance(each, pd.DatetimeIndex) for each in times.values()):
        return parts, []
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
    return moved, notes


def common_offset(parts: Parts) -> pd.Timedelta | None:
    """From UTC, of the clock that they are joined on."""
    offsets = {part.offset for part in parts.values() if part.offset is not None}
    return pd.Timedelta(0) if len(offsets) > 1 else next(iter(offsets), None)


def _daily_at_other_hours(parts: Parts, moved: Parts) -> bool:
    """Whether no file has two times on a day, and the files share dates but few instants."""
    days = [part.values.index.unique().normalize() for part in parts.values()]
    if not all(each.is_unique and len(each) > 2 for each in days):
        return False
    instants = [part.values.index.unique() for part in moved.values()]
    shared_days, shared_instants = (each[0].append(each[1:]).duplicated().sum() for each in (days, instants))
    return bool(shared_instants < 0.9 * shared_days)


def _moved(part: Arranged, move: Callable[..., pd.Index]) -> Arranged:
    unread, words = (
        None if each is None else each.set_axis(move(each.index)) for each in (part.unread, part.words)
    )
    return replace(part, values=part.values.set_axis(move(part.values.index)), unread=unread, words=words)


def _spelt(offset: pd.Timedelta) -> str:
    hours, minutes = divmod(abs(offset) // pd.Timedelta(minutes=1), 60)
    return f"UTC{'−' if offset < pd.Timedelta(0) else '+'}{hours:02}:{minutes:02}" if offset else "UTC"
