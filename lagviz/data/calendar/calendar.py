"""A calendar of rows: the same slots in every week, month or year."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from lagviz.data.calendar import leap_days

MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
DAYS_PER_YEAR = 365.25
TICKS = "datetime64[us]"
DAY = np.timedelta64(1, "D")
WEEK = 7 * DAY
HALF_A_DAY = np.timedelta64(12, "h")
_EPOCH = np.datetime64("1970-01-01")
_NEIGHBOURS = np.arange(-2, 2)


@dataclass(frozen=True)
class Roll:
    """A date that falls on none of these `weekdays` moves to the next or the last one that does."""

    way: Literal["forward", "backward"]
    weekdays: tuple[int, ...]

    def of(self, dates: np.ndarray) -> np.ndarray:
        return np.busday_offset(days_of(dates), 0, self.way, [day in self.weekdays for day in range(7)])


@dataclass(frozen=True, eq=False)
class Calendar:
    """Time is cut into equal frames, each with the same slots. A place is a slot, counted through all frames.

    Attributes:
        first, frame: the start of the frame of place 0, and the length of a frame. Both may be in months.
        slots: the time from the start of a frame to each of its rows. −1 day is the end of the month before.
        described: in words, such as "Monday to Saturday"; or nothing where the step says it all.
        period: what a row is called if it has no fixed length, such as "half-month".
        roll: how a date moves off the weekdays that it may not have.
        keeps_first: whether the first slot of a frame stays on its date all the same.
        no_leap_days: whether frames pass over 29 February.
        summer_time: a zone in whose summer the rows come an hour earlier, as they do if stamped in UTC.
        clocks: the earliest and the latest usual time of day, where the slots are only dates.
    """

    first: np.datetime64
    frame: np.timedelta64
    slots: np.ndarray
    described: str = ""
    period: str = ""
    roll: Roll | None = None
    keeps_first: bool = False
    no_leap_days: bool = False
    summer_time: str | None = None
    clocks: tuple[np.timedelta64, np.timedelta64] | None = None

    @property
    def months(self) -> int:
        """In a frame; 0 if that has a fixed length."""
        return int(self.frame.astype(int)) if np.datetime_data(self.frame.dtype)[0] == "M" else 0

    @property
    def frame_length(self) -> pd.Timedelta:
        """The mean, if it varies."""
        return (
            pd.Timedelta(days=DAYS_PER_YEAR / 12 * self.months) if self.months else pd.Timedelta(self.frame)
        )

    @property
    def intervals(self) -> np.ndarray:
        """From each slot to the next."""
        return np.diff(self.slots, append=self.slots[0] + self.frame_length.to_timedelta64())

    @property
    def has_closed_times(self) -> bool:
        """Whether time passes between some rows, where periods would follow each other without a break."""
        return len(self.slots) > 1 and self.frame_length == WEEK

    @property
    def open_days(self) -> int:
        """In a frame. A night that runs past midnight is one."""
        rows = self.rows_of_every_day
        return len(self.slots) // rows if rows else len(np.unique(self.slots // DAY))

    @property
    def rows_of_every_day(self) -> int:
        """The rows of an open day, if all have the same hours; or else 0."""
        hours = self.slots % DAY
        rows = len(np.unique(hours))
        return rows if (hours == np.roll(hours, rows)).all() else 0

    @property
    def marks_ends(self) -> bool:
        """Whether each row has the last day of its period, such as a Saturday or the end of a month."""
        if self.has_closed_times:
            return False
        weekdays = set(weekdays_of(self.due(np.arange(3 * len(self.slots)))))
        at_month_end = -DAY in self.slots or (self.months == 1 and self.slots[-1] >= 29 * DAY)
        return bool(self.months and at_month_end) or weekdays in ({4}, {5})

    def due(self, places: np.ndarray) -> np.ndarray:
        """When each place is due, on the calendar's own clock."""
        frames, slots = np.divmod(places, len(self.slots))
        starts = self.first + frames * self.frame
        times = starts.astype(TICKS) + self.slots[slots]
        if self.months and self.slots[-1] < 31 * DAY:
            times = np.minimum(times, days_of(starts + np.timedelta64(1, "M")) - DAY)
        if self.roll:
            times = np.where((slots == 0) & self.keeps_first, times, self.roll.of(times).astype(TICKS))
        return leap_days.stamps_after(times - _EPOCH) if self.no_leap_days else times

    def times(self, places: np.ndarray, like: np.ndarray) -> np.ndarray:
        """Stamps for these places, at the time of day of the stamps `like`, unless that is unusual."""
        times = self.due(places)
        if self.summer_time:
            times = times - summer_shift(times, self.summer_time)
        if self.clocks:
            times = times + np.clip(like - days_of(like - self._usual_clock + HALF_A_DAY), *self.clocks)
        return times.astype(like.dtype)

    def places(self, stamps: np.ndarray) -> np.ndarray:
        """The place that is due nearest to each stamp."""
        times = self._on_own_clock(stamps)
        counted = _EPOCH + leap_days.elapsed(times) if self.no_leap_days else times
        frames = ((counted.astype("datetime64[M]") if self.months else counted) - self.first) // self.frame
        within = counted - (self.first + frames * self.frame).astype(TICKS)
        places = frames * len(self.slots) + np.searchsorted(self.slots, within)
        off = np.flatnonzero(self.due(places) != times)
        near = places[off, None] + _NEIGHBOURS
        distances = np.abs(self.due(near.ravel()).reshape(near.shape) - times[off, None])
        places[off] += _NEIGHBOURS[distances.argmin(axis=1)]
        return places

    def period_of(self, stamps: np.ndarray) -> np.ndarray:
        """The date of the period that each stamp lies in."""
        places, dates = self.places(stamps), days_of(stamps)
        if self.marks_ends:
            return self.due(places + (self.due(places) < dates))
        return self.due(places - (self.due(places) > dates))

    def middles(self, stamps: np.ndarray) -> np.ndarray:
        """Of the periods that have these stamps."""
        places = self.places(stamps) - self.marks_ends
        return (self.due(places) + (self.due(places + 1) - self.due(places)) // 2).astype(stamps.dtype)

    def has(self, stamps: np.ndarray, places: np.ndarray | None = None) -> np.ndarray:
        """Whether each stamp is one of its times. Giving their `places` only saves time."""
        early = self.due(self.places(stamps) if places is None else places) - self._on_own_clock(stamps)
        return np.abs(early) < HALF_A_DAY if self.clocks else early == 0 * DAY

    def _on_own_clock(self, stamps: np.ndarray) -> np.ndarray:
        times = stamps.astype(TICKS) - self._usual_clock
        return times + summer_shift(times, self.summer_time) if self.summer_time else times

    @property
    def _usual_clock(self) -> np.timedelta64:
        earliest, latest = self.clocks or (0 * DAY, 0 * DAY)
        return earliest + (latest - earliest) // 2


def summer_shift(stamps: np.ndarray, zone: str) -> np.ndarray:
    """How far the zone's clocks are ahead of their standard time."""

    def offsets(times: Any) -> np.ndarray:
        utc = pd.DatetimeIndex(times, tz="UTC")
        return (utc.tz_convert(zone).tz_localize(None) - utc.tz_localize(None)).to_numpy()

    return offsets(stamps) - offsets(["2020-01-01", "2020-07-01"]).min()


def days_of(times: Any) -> np.ndarray:
    return times.astype("datetime64[D]")


def weekdays_of(times: Any) -> np.ndarray:
    """Monday is 0."""
    return (days_of(times).astype(np.int64) + 3) % 7


def commonest(values: np.ndarray) -> Any:
    distinct, counts = np.unique(values, return_counts=True)
    return distinct[counts.argmax()]
