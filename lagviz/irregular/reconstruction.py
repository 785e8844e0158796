"""`reconstruct`: the signal behind uneven readings, and what follows from it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.blas import one_blas_thread
from lagviz.core.errors import InputError, finite_number, one_of, pair, whole_number
from lagviz.core.phrases import moment, percent
from lagviz.core.progress import Progress, no_progress, part_of
from lagviz.core.result import Result
from lagviz.irregular.findings import signal_finding
from lagviz.irregular.gaussian_process import MOST_TO_LEARN_FROM, learn
from lagviz.irregular.kernels import KERNELS
from lagviz.irregular.mixture import Mixture, mixture
from lagviz.irregular.periodogram import periodogram, suggested_period
from lagviz.irregular.readings import Readings, as_readings, basis
from lagviz.irregular.wave_regression import Estimate, estimates

USUAL_DAY = (7, 22)
_POINTS, _POINTS_A_DAY, _MOST_POINTS = 2000, 96, 400_000
_DRAWS = 4000
_WEEKS_AT_ONCE = 20
# A rough signal taken for smooth gets too narrow a band, so the smooth kernel must be clearly likelier.
_HANDICAPS = {"exponential": 0, "matern": 6}
_LONG_GAP = 0.15
_FEW_READINGS = 30


@dataclass(frozen=True, eq=False, repr=False)
class Reconstruction(Result):
    """A Gaussian process fitted to one series. Every interval is at 95%, in columns mean, lower and upper.

    Attributes:
        period: in days, or in the unit of plain times; None without a cycle.
        kernel: of the deviations from trend and cycle.
    """

    period: float | None
    kernel: str
    notes: tuple[str, ...]
    _readings: Readings
    _process: Mixture

    @property
    def finding(self) -> str:
        """The mean, trend and cycle, in a sentence or two."""
        return signal_finding(self.summary, self._readings, self.period)

    def _main_table(self) -> pd.DataFrame:
        return self.summary

    @plain_arguments
    def predict(self, times: Any, *, noise: bool = False) -> pd.DataFrame:
        """The signal at these times; with `noise`, a new reading."""
        process = self._process
        mean, variance = process.signal(self._readings.places(times))
        if noise:
            variance += process.noise
        return _intervals(mean, variance, process.best.degrees, self._readings.index(times))

    @plain_arguments
    def components(self, times: Any) -> pd.DataFrame:
        """The trend, cycle and deviations, which add up to the signal."""
        at = self._readings.places(times)
        terms = self._process.best.basis(at) * self._process.coefficients
        parts = {
            "trend": terms[:, :2].sum(axis=1),
            "cycle": terms[:, 2:].sum(axis=1),
            "deviations": self._process.deviations(at),
        }
        return pd.DataFrame(parts, self._readings.index(times))

    @plain_arguments
    def draws(self, times: Any, count: int = 3, seed: int = 0) -> pd.DataFrame:
        """Signals that the readings leave possible, a column each."""
        random = np.random.default_rng(whole_number("seed", seed, least=0))
        drawn = self._process.draws(
            self._readings.places(times), whole_number("count", count, least=1), random
        )
        return pd.DataFrame(drawn, self._readings.index(times))

    @plain_arguments
    def mean(self, start: Any = None, end: Any = None) -> pd.Series:
        """Of the signal over a window, by default from the first reading to the last."""
        low, high = (
            self._readings.at[side] if time is None else self._readings.places(time)[0]
            for side, time in ((0, start), (-1, end))
        )
        if not low < high:
            raise InputError("The window is empty. Put its start before its end.")
        at = self._through(low, high)
        return self._means(at, {"mean": np.ones(len(at)) / len(at)}).iloc[0]

    def weekly_means(self) -> pd.DataFrame:
        """By Monday, over the part of each week that lies between the first reading and the last."""
        first, last = self._dated_ends()
        mondays = np.arange(-self._readings.times(np.zeros(1))[0].day_of_week, last, 7.0)
        tables = []
        for weeks in np.array_split(mondays, -(-len(mondays) // _WEEKS_AT_ONCE)):
            windows = [self._through(max(monday, first), min(monday + 7, last), 336) for monday in weeks]
            owner = np.repeat(weeks, list(map(len, windows)))
            weights = {monday: (owner == monday) / (owner == monday).sum() for monday in weeks}
            tables.append(self._means(np.concatenate(windows), weights))
        return pd.concat(tables).set_axis(self._readings.times(mondays).rename("week"))

    @plain_arguments
    def day_and_night(self, hours: tuple[float, float] = USUAL_DAY) -> pd.DataFrame:
        """Rows day, night and difference. The day runs between these hours of the clock.

        They come from a process with a daily cycle, since one without takes day and night to be alike.
        """
        at, weights = self._day_weights(hours)
        by_day = _by_day(self._readings.hours(self._readings.at), hours)
        if by_day.all() or not by_day.any():
            raise InputError(
                f"No reading was taken by {'night' if by_day.all() else 'day'}, so day and night cannot be "
                "compared. Change the hours."
            )
        return (self if self.period == 1 else self._daily)._means(at, weights)

    @cached_property
    def _daily(self) -> "Reconstruction":
        with one_blas_thread():
            process = mixture(learn(self._readings.at, self._readings.values, 1.0, self.kernel))
        return replace(self, period=1.0, _process=process)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """Rows mean and trend (per day or unit of time), and of the main wave amplitude and peak.

        The peak is in days after the midnight before the first reading, or a plain time. For plain
        times and periods under a day it is the first one among the readings.
        """
        process = self._process
        whole = self._quantities(
            Estimate(process.coefficients[:4], process.covariance[:4, :4], process.best.degrees)
        )
        whole.loc["mean"] = self.mean()
        return whole

    @plain_arguments
    def regression(self, hours: tuple[float, float] = USUAL_DAY) -> pd.DataFrame:
        """The rows of `summary`, and day − night, from a line and a wave: plain, HAC, GLS and Bayesian."""
        daily = self.period == 1 and self._readings.origin is not None and self._readings.span >= 1
        more = {"day − night": self._day_weights(hours)} if daily else {}
        tables = {}
        for method, estimate in self._estimates.items():
            tables[method] = self._quantities(estimate)
            for name, (at, weights) in more.items():
                tables[method].loc[name] = _combination(weights["difference"] @ self._line(at), estimate)
        return pd.concat(tables, names=["method", "quantity"])

    @cached_property
    def _estimates(self) -> dict[str, Estimate]:
        return estimates(self._readings.at, self._line(self._readings.at), self._readings.values)

    def _line(self, at: np.ndarray) -> np.ndarray:
        return basis(at, (self._readings.at[0], self._readings.at[-1]), self.period, 1)

    def _quantities(self, estimate: Estimate) -> pd.DataFrame:
        readings, each = self._readings, np.eye(len(estimate.coefficients))
        rows = {
            "mean": _combination(
                self._line(self._through(readings.at[0], readings.at[-1])).mean(axis=0), estimate
            ),
            "trend": _combination(each[1] * 2 / readings.span, estimate),
        }
        if self.period:
            rows |= _wave(estimate, self.period)
            if readings.origin is None or self.period < 1:
                rows["peak"] += self.period * np.ceil((readings.at[0] - rows["peak"][0]) / self.period)
        return pd.DataFrame(rows, ["mean", "lower", "upper"]).T

    def _through(self, low: float, high: float, least: int = _POINTS) -> np.ndarray:
        """The middles of equal stretches, short enough to follow the cycle and the deviations."""
        spacing = self._readings.span / len(self._readings.at)
        # Far below the spacing, more points change nothing: that much of the signal averages out.
        finest = min(self.period or np.inf, max(4 * self._process.best.parameters.length, spacing / 2)) / 16
        count = int(np.clip((high - low) / finest, least, _MOST_POINTS))
        return low + (np.arange(count) + 0.5) * (high - low) / count

    def _means(self, at: np.ndarray, weights: dict[Any, np.ndarray]) -> pd.DataFrame:
        """A row per entry of `weights`, each of which has a weight per time of `at`."""
        mean, variance = self._process.weighted(at, np.column_stack(list(weights.values())))
        return _intervals(mean, variance, self._process.best.degrees, pd.Index(list(weights)))

    def _dated_ends(self) -> tuple[float, float]:
        if self._readings.origin is None:
            raise InputError(
                "Weeks, days and nights need dates, and these times are plain numbers. Choose a window."
            )
        return self._readings.at[0], self._readings.at[-1]

    def _day_weights(self, hours: tuple[float, float]) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """Even times through the readings, and weights on them for day, night and their difference."""
        first, last = self._dated_ends()
        per_day = _POINTS_A_DAY if (last - first) * _POINTS_A_DAY < _MOST_POINTS else 24
        at = (np.arange(round(first * per_day), round(last * per_day)) + 0.5) / per_day
        day = _by_day(self._readings.hours(at), hours)
        if day.all() or not day.any():
            raise InputError(
                "The readings must span both a day and a night. Change the hours, or use a longer period."
            )
        means = {"day": day / day.sum(), "night": ~day / (~day).sum()}
        return at, means | {"difference": means["day"] - means["night"]}


@plain_arguments
def reconstruct(series: pd.Series, period: Any = None, *, kernel: str = "auto") -> Reconstruction:
    """Fit a trend, a cycle, correlated deviations and noise to readings at any times.

    Args:
        period: of the cycle, such as "24h" or "1 year", or a number for plain times. None fits no cycle,
            and "auto" takes the one that a periodogram suggests, if any.
        kernel: "exponential" for rough deviations, "matern" for smooth ones, or "auto" to choose.
    """
    readings = as_readings(series)
    if isinstance(period, str) and period == "auto":
        return fit_readings(readings, suggested_period(readings, periodogram(readings)), kernel)
    return fit_readings(readings, None if period is None else readings.length(period), kernel)


def fit_readings(
    readings: Readings, period: float | None, kernel: str, progress: Progress = no_progress
) -> Reconstruction:
    """`period` is in days, or in the unit of plain times."""
    kernels = KERNELS if one_of("kernel", kernel, ("auto", *KERNELS)) == "auto" else (kernel,)
    at, notes = readings.at, list(readings.notes)
    if period and not readings.shows(period):
        raise InputError(
            f"A cycle of {readings.duration(period)} cannot be seen in these readings: they cover too little "
            "of it, or always fall at the same point. Choose another period, or none."
        )
    with one_blas_thread():
        fits = [
            learn(at, readings.values, period, each, part_of(progress, done, len(kernels)))
            for done, each in enumerate(kernels)
        ]
    process = min(fits, key=lambda each: each.deviance + _HANDICAPS[each.parameters.kernel])
    longest = int(np.diff(at).argmax())
    if (share := (at[longest + 1] - at[longest]) / readings.span) > _LONG_GAP:
        start, end = map(moment, readings.series.index[[longest, longest + 1]])
        notes.append(
            f"There is no reading from {start} to {end}, {percent(share)} of the time. The band widens there."
        )
    if period and readings.span < 2 * period:
        notes.append("The readings span under two cycles, so cycle and trend are hard to tell apart.")
    if len(at) > MOST_TO_LEARN_FROM:
        notes.append(f"The kernel's parameters were learnt from the last {MOST_TO_LEARN_FROM:,} readings.")
    if len(at) < _FEW_READINGS:
        notes.append(f"{len(at)} readings say little about how the signal moves between them.")
    return Reconstruction(period, process.parameters.kernel, tuple(notes), readings, mixture(process))


def _by_day(clock: np.ndarray, hours: tuple[float, float]) -> np.ndarray:
    """Per hour of the clock, from 0 to 24, whether it lies within `hours`. Those may span midnight."""
    start, end = (finite_number("hours", each) for each in pair("hours", hours))
    # Rounding must not put a reading on the hour before it.
    return (clock + 1e-7 - start) % 24 < (end - start) % 24


def _intervals(mean: np.ndarray, variance: np.ndarray, degrees: float, index: pd.Index) -> pd.DataFrame:
    """A row per mean, with its 95% interval from Student's t."""
    from scipy.special import stdtrit

    reach = stdtrit(degrees, 0.975) * np.sqrt(np.maximum(variance, 0))
    return pd.DataFrame({"mean": mean, "lower": mean - reach, "upper": mean + reach}, index)


def _combination(weights: np.ndarray, estimate: Estimate) -> np.ndarray:
    """The mean, lower and upper of a weight per term times the coefficients."""
    variance = np.array([weights @ estimate.covariance @ weights])
    return _intervals(
        np.array([weights @ estimate.coefficients]), variance, estimate.degrees, pd.RangeIndex(1)
    ).to_numpy()[0]


def _wave(estimate: Estimate, period: float) -> dict[str, np.ndarray]:
    """Amplitude and peak are not linear in the coefficients, so their intervals come from seeded draws."""
    random = np.random.default_rng(0)
    errors = random.multivariate_normal(
        [0, 0], estimate.covariance[2:4, 2:4], _DRAWS, check_valid="ignore"
    ) @ [1, 1j]
    errors *= np.sqrt(estimate.degrees / random.chisquare(estimate.degrees, _DRAWS))
    wave = complex(*estimate.coefficients[2:4])
    # Along the wave's own direction, so that the interval reaches zero when there may be no wave.
    along = abs(wave) + np.quantile((errors * np.exp(-1j * np.angle(wave))).real, [0.025, 0.975])
    turns = np.quantile(np.angle((wave + errors) * np.conj(wave)), [0.025, 0.975])
    peak = np.angle(wave) % (2 * np.pi) + np.append(0, turns)
    return {"amplitude": np.append(abs(wave), along.clip(min=0)), "peak": peak * period / (2 * np.pi)}
