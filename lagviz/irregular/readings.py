"""One series' readings, on a plain axis of days or of its own numbers."""

import math
import re
from dataclasses import dataclass
from datetime import UTC, tzinfo
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError, finite_number
from lagviz.core.phrases import counted, moment, number
from lagviz.correlation.lagged import is_flat
from lagviz.data.dataset import one_series, tidy_observed
from lagviz.data.time_index import as_date, native
from lagviz.data.time_zones import without_zone

LEAST_READINGS = 10
YEAR = 365.25
_DAY = pd.Timedelta(days=1)
_NAMED_HOURS = {"y": 24 * YEAR, "m": 2 * YEAR, "w": 168, "d": 24, "h": 1}
_UNITS = {"year": YEAR, "day": 1, "hour": 1 / 24, "minute": 1 / 1440, "second": 1 / 86_400}


@dataclass(frozen=True, eq=False)
class Readings:
    """The observed values of a series at their own times.

    `at` counts days from `origin`, the midnight before the first reading. For plain times that is None.
    `zone` is the one that the times came with, and `clock` the one that they are in now.
    """

    series: pd.Series
    at: np.ndarray
    origin: pd.Timestamp | None
    notes: tuple[str, ...]
    zone: tzinfo | None = None
    clock: tzinfo | None = None

    @property
    def values(self) -> np.ndarray:
        return self.series.to_numpy()

    @property
    def span(self) -> float:
        return float(self.at[-1] - self.at[0])

    def index(self, times: Any) -> pd.Index:
        """Whatever a caller gave as times, checked."""
        try:
            index = as_date(native(pd.Index(np.atleast_1d(times) if np.ndim(times) == 0 else times)))
            if self.origin is not None and index.dtype.kind in "iuf":
                raise TypeError("numbers")
            index = index.astype(float) if self.origin is None else pd.DatetimeIndex(index)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"The times must be {'numbers' if self.origin is None else 'dates'}, like those of the "
                "readings."
            ) from error
        if index.empty or index.hasnans:
            raise InputError("Give at least one time, and no empty ones.")
        return index

    def places(self, times: Any) -> np.ndarray:
        """A caller's times on the axis of `at`: days from the origin, or plain numbers."""
        index = self.index(times)
        if isinstance(index, pd.DatetimeIndex) and index.tz is not None:
            index = index.tz_convert(self.clock or index.tz).tz_localize(None)
        return np.asarray(index if self.origin is None else (index - self.origin) / _DAY, dtype=float)

    def times(self, places: np.ndarray) -> pd.Index:
        """The way back from `places`."""
        if self.origin is None:
            return pd.Index(places, name=self.series.index.name)
        unit, per_day = ("ms", 86_400e3) if self.span > 1 else ("ns", 86_400e9)
        return self.origin + pd.to_timedelta(np.round(places * per_day), unit=unit)

    def hours(self, places: np.ndarray) -> np.ndarray:
        """Of the day, on the local clock."""
        if self.zone is self.clock:
            return 24 * places % 24
        local = self.times(places).tz_localize(self.clock).tz_convert(self.zone)
        return np.asarray(local.hour + local.minute / 60 + local.second / 3600)

    def length(self, period: Any) -> float:
        """A period such as "24h" or "1 year" on this axis."""
        if self.origin is None:
            length = finite_number("The times are plain numbers, so the period", period)
        elif isinstance(period, str) and (
            named := re.fullmatch(r"(\d*\.?\d+)? ?(y|year|month|w|week|d|day|h)s?", period.strip().lower())
        ):
            length = float(named[1] or 1) * _NAMED_HOURS[named[2][0]] / 24
        else:
            try:
                unitless = isinstance(period, int | float) or str(period).strip().isdecimal()
                length = np.nan if unitless else pd.Timedelta(period) / _DAY
            except (TypeError, ValueError):
                length = np.nan
        if not length > 0:
            raise InputError(f'{period!r} is no period. Give one such as "24h", "7D" or "1 year".')
        return float(length)

    def shows(self, period: float) -> bool:
        """Whether the times tell a wave of this period from a line."""
        design = basis(self.at, (self.at[0], self.at[-1]), period, 1)
        return bool(np.linalg.svd(design, compute_uv=False)[-1] >= 0.01 * np.sqrt(len(self.at)))

    def duration(self, length: float) -> str:
        """'24 hours', '6.9 days'."""
        if self.origin is None:
            return number(length) if length >= 1000 else f"{length:.3g}"
        unit = next(
            (name for name, size in _UNITS.items() if length >= size * (2 if name == "day" else 1)), "second"
        )
        return counted(float(f"{length / _UNITS[unit]:.3g}"), unit)

    def slope_unit(self) -> tuple[str, float]:
        """What a trend reads best per, and its length."""
        if self.origin is None:
            return "unit of time", 1.0
        return next((name, size) for name, size in _UNITS.items() if self.span > 2 * size or name == "second")

    def time_within(self, place: float, length: float) -> str:
        """With the digits that place it in a stretch of this length."""
        if self.origin is None:
            return f"{place:.{max(0, 2 - math.floor(math.log10(length)))}f}".replace("-", "−")
        time, seconds = self.times(np.array([place]))[0], length * 86_400
        if seconds < 100:
            return f"{time:%H:%M:%S.%f}"[: 11 - math.floor(math.log10(seconds))]
        if seconds < 6000:
            return moment(time.round("s"))
        return moment(time.round("min" if length < 60 else "D"))

    def time_in_cycle(self, place: float, period: float) -> str:
        forms = {1: "%H:%M", 7: "%A %H:%M", YEAR: "%d %B"}
        if self.origin is None or period not in forms:
            return self.time_within(place, period)
        return re.sub(r"^0(\d )", r"\1", self.times(np.array([place]))[0].strftime(forms[period]))


def as_readings(given: object) -> Readings:
    table = one_series(given, "series")
    frame, notes = tidy_observed(table)
    series = frame.iloc[:, 0].dropna()
    if len(series) < LEAST_READINGS:
        raise InputError(
            f"{series.name} has {counted(len(series), 'reading')}, and a reconstruction needs "
            f"{LEAST_READINGS}. Choose another series or a longer period."
        )
    if is_flat(series.to_numpy()):
        raise InputError(
            f"{series.name} is constant, so there is nothing to reconstruct. Choose another series."
        )
    # Variances of such values overflow or vanish.
    if not 1e-100 < (size := series.abs().max()) < 1e100:
        raise InputError(f"{series.name} has values of size {number(size, 1)}. Give it in another unit.")
    if not isinstance(series.index, pd.DatetimeIndex):
        return Readings(series, series.index.to_numpy(float), None, tuple(notes))
    origin = series.index[0].normalize()
    zone = getattr(table.index, "tz", None)
    clock = UTC if zone and without_zone(table.index)[1] else zone
    return Readings(series, np.asarray((series.index - origin) / _DAY), origin, tuple(notes), zone, clock)


def basis(at: np.ndarray, ends: tuple[float, float], period: float | None, harmonics: int) -> np.ndarray:
    """A constant, a line from −1 to 1 between the ends, then a cosine and a sine per harmonic."""
    line = (2 * at - ends[0] - ends[1]) / (ends[1] - ends[0])
    angles = [2 * np.pi * at * harmonic / period for harmonic in range(1, harmonics + 1)] if period else []
    return np.column_stack(
        [np.ones(len(at)), line, *(wave(angle) for angle in angles for wave in (np.cos, np.sin))]
    )
