"""Lasting shifts of level, as each would have looked at the time."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from lagviz.core.arrays import changes, moved_later
from lagviz.core.phrases import listing, moment, number
from lagviz.data.panel import Panel

# A leap is larger than every change before it, of which there are enough, and so many times the usual one.
_LEAST_CHANGES, _LEAP = 24, 4
# It counts once it has lasted for so many values; in a calm series at once, if so many times any change.
_LASTED, _BEYOND_DOUBT = 3, 2
# The values on either side that give its size. After that many it is there for good.
_BEFORE, _AFTER = 5, 10
# The new level lies beyond all of so many values before it.
_USUAL = 100
# More lone wild values than this belong to the series.
_RARE = 2


class Leap(NamedTuple):
    """It came in `row`, and by the row `settled` it had proved to be a shift of this `size`, or of none."""

    series: int
    row: int
    settled: int
    size: float


@dataclass(frozen=True, eq=False)
class Shifts:
    """Arrays are time × series, and a row comes from that row and earlier ones alone.

    Attributes:
        offsets: the sum of the shifts so far.
        doubts: the size of a leap that counts already, but may yet prove to be a lone wild value.
        spells: a number that changes at each leap that lasts or counts, and when one is taken back.
    """

    offsets: np.ndarray
    doubts: np.ndarray
    spells: np.ndarray
    leaps: list[Leap]

    @classmethod
    def of(cls, samples: np.ndarray, directions: np.ndarray | bool = False, season: int = 1) -> Self | None:
        """None if no series leaps. A `season` of so many steps does not count as change."""
        samples = _without_season(samples, season) if season > 1 else samples
        # A series wanders further over a gap, as a random walk would.
        moves = changes(samples) / np.sqrt(changes(0 * samples + np.arange(len(samples))[:, None]))
        leaping = np.flatnonzero(_leaps(moves)[0].any(axis=0) & ~np.asarray(directions))
        if not len(leaping):
            return None
        shifts = cls(np.zeros(samples.shape), np.zeros(samples.shape), np.zeros(samples.shape, np.int16), [])
        for series in leaping:
            shifts._follow(int(series), samples[:, series].copy(), moves[:, [series]])
        return shifts if shifts.spells.any() else None

    def known_at(self, end: int) -> np.ndarray:
        """The offsets, with hindsight below `end`. So a holiday that passed for a shift is back."""
        offsets = self.offsets.copy()
        for series, row, settled, _ in self.leaps:
            if settled < end:
                offsets[row:settled, series] = offsets[settled, series]
        return offsets

    def spanned(self, starts: np.ndarray, steps: np.ndarray) -> np.ndarray:
        """Start × step × series: whether a leap came between the origin and that step."""
        rows = np.minimum(starts[:, None] + steps - 1, len(self.spells) - 1)
        return self.spells[rows] != self.spells[starts - 1, None]

    def _follow(self, series: int, samples: np.ndarray, moves: np.ndarray) -> None:
        rows, after, wild = np.flatnonzero(~np.isnan(samples)), 0, 0
        while True:
            leaps, times_largest, times_usual = (each[:, 0] for each in _leaps(moves))
            if not leaps[after:].any():
                return
            leap = after + int(leaps[after:].argmax())
            at, after = int(np.searchsorted(rows, leap)), leap + 1
            before, size = np.median(samples[rows[at - _BEFORE : at]]), 0.0
            earlier = rows[max(at - _USUAL, 0) : at]
            usual = samples[earlier] - self.offsets[earlier, series] + self.offsets[leap, series]
            was_calm = times_usual[leap] < _LEAP * times_largest[leap]
            wait = 1 if was_calm and not wild and times_largest[leap] >= _BEYOND_DOUBT else _LASTED
            for count, row in enumerate(rows[at : at + _AFTER], start=1):
                since = samples[rows[at : at + count]] - before
                shares = since / (samples[leap] - samples[rows[at - 1]])
                is_level = shares.min() > 1 / 2 and np.ptp(shares) < max(1 / _LEAP, _LEAP / times_usual[leap])
                # A series that only comes back from an episode has not shifted.
                is_level &= not usual.min() <= before + np.median(since) <= usual.max()
                now = float(np.median(since)) if is_level and count >= wait else 0.0
                self.offsets[row:, series] += now - size
                self.doubts[row:, series] = now if count < _LASTED else 0
                self.spells[row:, series] += bool(now) != bool(size)
                size = now
                if not is_level:
                    break
                after = row + 1
            self.leaps.append(Leap(series, int(leap), int(row), size))
            # Neither a shift nor a rare wild value is a measure of how far the series moves by itself.
            if size:
                moves[leap] = np.nan
            elif count == 2 and abs(shares[1]) < 1 / _LEAP and (wild := wild + 1) <= _RARE:
                moves[[leap, row]], samples[leap], after = np.nan, before, row + 1


def shift_season(panel: Panel) -> int:
    """In steps, the longest that shows in the first third of the rows, which every fit may see."""
    return max(
        (each.steps for each in panel.seasons(len(panel.times) // 3) if not each.is_fine_year), default=1
    )


def _without_season(samples: np.ndarray, season: int) -> np.ndarray:
    """Less the mean pattern of the earlier turns. Until there is one, there are gaps."""
    table, places = pd.DataFrame(samples), np.arange(len(samples)) % season
    # Against the median, as a mean would spread a shift over the whole turn.
    middle = table.rolling(season, min_periods=(season + 1) // 2).median()
    odd = (table - middle).where(pd.Series(np.arange(len(table)) >= season - 1), axis=0).shift(season)
    return (table - odd.fillna(0).groupby(places).cumsum() / odd.notna().groupby(places).cumsum()).to_numpy()


def _leaps(moves: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Time × series: whether a change is a leap, and how many times the largest and the usual earlier one."""
    sizes = np.abs(moves)
    top = np.fmax.reduce(sizes, axis=0)
    sizes, seen = sizes / np.where(top > 0, top, 1), moved_later(np.cumsum(sizes > 0, axis=0), 1, 0)
    seen = np.where(seen >= _LEAST_CHANGES, seen, np.nan)
    usual = np.sqrt(moved_later(np.nancumsum(sizes**2, axis=0), 1) / seen)
    largest = np.where(usual > 0, moved_later(np.fmax.accumulate(sizes), 1), np.nan)
    times_largest, times_usual = sizes / largest, sizes / np.where(usual > 0, usual, np.nan)
    return (times_largest > 1) & (times_usual > _LEAP), times_largest, times_usual


def shift_notes(panel: Panel, shifts: Shifts | None) -> list[str]:
    found = [
        f"{panel.names[series]} by {number(size)} at {moment(panel.times[row])}"
        for series, row, _, size in (shifts.leaps if shifts else ())
        if size and panel.scored[series]
    ]
    if not found:
        return []
    notes = [
        f"Shifts of level, from which the forecasts go on: {listing(found, 3)}. The intervals do not allow "
        "for another."
    ]
    if shifts and len(recent := panel.names[(shifts.doubts[-1] != 0) & panel.scored]):
        notes.append(
            f"The leap of {listing(recent, 3)} has only just come, so the interval holds the old level too. "
            "If its last values are faulty or not yet complete, end the data before them."
        )
    return notes
