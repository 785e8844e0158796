"""The shocks of one series: the residuals of a regression on its trend, its seasons and its own past."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from lagviz.correlation.wild_values import tamed, without_spikes
from lagviz.data.anova import count_groups, f_test, residuals, unexplained, within
from lagviz.data.calendar.calendar import DAYS_PER_YEAR
from lagviz.data.calendar.step import Step
from lagviz.data.cycles import spectral_lines, waves
from lagviz.data.seasons import (
    LEAST_TURNS,
    MONTH,
    SEASON_LEVEL,
    YEAR,
    Cycle,
    Phases,
    calendar_cycles,
    calendar_phases,
    seasons_shown,
)

_MOST_LAGS, _ROWS_PER_TERM = 8, 12
_FEW_HARMONICS, _MANY_HARMONICS, _ROWS_PER_HARMONIC = 3, 10, 60
_MOST_DUMMIES = 200
_CYCLES_AROUND, _SLOW_CHANGE = 7, 0.01
_NOTHING_LEFT = 1e-4


@dataclass(frozen=True, eq=False)
class CalendarTerms:
    """The regressors that the calendar offers to every series of a record.

    Attributes:
        phases: of the seasons that the record is long enough to test.
        year: the yearly cycle, if the record covers half of one, with its Fourier terms in `yearly`.
        assumes_year: whether a record that is too short to show that cycle is taken to have it.
        dates: the place of each row in the month and the year, for paydays and holidays.
    """

    phases: list[Phases]
    year: Cycle | None
    yearly: np.ndarray
    dates: dict[Cycle, np.ndarray]
    assumes_year: bool = False

    @classmethod
    def of(cls, times: pd.Index, step: Step) -> Self:
        year = next((each for each in calendar_cycles(step) if each.name == YEAR), None)
        phases = calendar_phases(times, step)
        if not isinstance(times, pd.DatetimeIndex) or year is None or len(times) < year.period / 2:
            return cls(phases, None, np.empty((0, len(times))), {})
        times, dates = step.due(times), {}
        if step.unit == "week":
            dates = {year: times.day_of_year.to_numpy() // 7}
        elif step.unit == "day" and year.is_fine_year:
            day = times.day.to_numpy()
            dates = {Cycle(year.period / 12, MONTH): day, year: times.month.to_numpy() * 31 + day}
        harmonics = np.arange(1, min(_MANY_HARMONICS, int(year.period / 2 - 0.5)) + 1)
        days = np.asarray((times - times[0]) / pd.Timedelta(days=1))
        return cls(phases, year, waves(days, DAYS_PER_YEAR / harmonics), dates)

    def columns(self, cycles: Collection[Cycle], rows: np.ndarray) -> np.ndarray:
        """Term × row: a constant, a trend and these cycles, for a regression on these rows.

        The terms need not be independent of each other.
        """
        lines = [each.period for each in cycles if each.name is None]
        terms = [np.ones((1, len(rows))), (rows[None] - rows.mean()) / len(rows), waves(rows, lines)]
        shown = [each for each in self.phases if each.cycle in cycles and not each.cycle.is_fine_year]
        for phases in shown[-1:]:
            places = phases.places[rows]
            if count_groups(places) > _MOST_DUMMIES:
                places = phases.blocks[rows] % phases.per_cycle
                terms.append(waves(rows, shown[0].cycle.period / np.arange(1, _MANY_HARMONICS + 1)))
            terms.append(places == np.unique(places)[1:, None])
        harmonics = 0
        if self.year and self.year.is_fine_year and self.year in cycles:
            harmonics = max(min(len(rows) // _ROWS_PER_HARMONIC, _MANY_HARMONICS), _FEW_HARMONICS)
        elif self.year and replace(self.year, doubtful=True) in cycles:
            harmonics = _doubtful_harmonics((rows[-1] - rows[0]) / self.year.period)
        return np.vstack([*terms, self.yearly[: 2 * min(harmonics, len(rows) // _ROWS_PER_TERM), rows]])


@dataclass(frozen=True, eq=False)
class SeriesFit:
    """One series' row of each attribute of `Shocks`."""

    shocks: np.ndarray
    wild: np.ndarray
    level: np.ndarray
    cycles: list[Cycle]
    order: int
    spent: float


def fit_series(values: np.ndarray, calendar: CalendarTerms, *, steady: bool = True) -> SeriesFit:
    """`values` has an entry for every step. With `steady`, cycles off the calendar are looked for too."""
    rows = np.flatnonzero(~np.isnan(values))
    # Dividing twice keeps the squares of very large or small values finite.
    deviations = values[rows] - values[rows].mean()
    largest = np.abs(deviations).max()
    observed = without_spikes(deviations / largest)
    scores, level, shocks, wild = np.full((4, len(values)), np.nan)
    scores[rows] = observed / observed.std()

    cycles, places, yearly = _seasonal_terms(scores, rows, calendar)
    left, errors, order, terms = _regression(scores[rows], rows, places, yearly, [])
    if steady and left.std() > _NOTHING_LEFT and (lines := _new_lines(left, rows, cycles)):
        left, errors, order, terms = _regression(scores[rows], rows, places, yearly, lines)
        cycles = [*map(Cycle, lines), *cycles]

    level[rows], later = left * observed.std() * largest, rows[len(rows) - len(errors) :]
    shocks[later], wild[later], remaining = _adjusted(errors, later, calendar)
    cycles = [each for each in cycles if replace(each, doubtful=False) not in remaining] + list(remaining)
    return SeriesFit(shocks, wild, level, cycles, order, max([terms, *remaining.values()]) / len(later))


def _seasonal_terms(
    scores: np.ndarray, rows: np.ndarray, calendar: CalendarTerms
) -> tuple[list[Cycle], np.ndarray | None, np.ndarray]:
    """The cycles to take out and, at these rows, the places of the seasonal dummies and the yearly waves."""
    candidates = [
        each for each in calendar.phases if len(rows) >= LEAST_TURNS * count_groups(each.places[rows])
    ]
    found = seasons_shown(scores[None], candidates)
    cycles, year = [each.cycle for each in found], calendar.year
    # The week's places tell the day's too, so the longest season's will do.
    places = next((each.places[rows] for each in found[::-1] if not each.cycle.is_fine_year), None)
    harmonics = 0
    years = (rows[-1] - rows[0]) / year.period if year else 0
    is_short = year is not None and rows[-1] - rows[0] + 1 < LEAST_TURNS * year.steps
    if year and year in cycles:
        harmonics = _MANY_HARMONICS if year.is_fine_year else 0
    elif year and years >= 0.5 and (calendar.assumes_year if is_short else year.is_fine_year):
        # A season that the test cannot tell from drift would pass for a slow link.
        harmonics = _doubtful_harmonics(years)
        cycles.append(replace(year, doubtful=True))
    return cycles, places, calendar.yearly[: 2 * min(harmonics, len(rows) // _ROWS_PER_TERM), rows]


def _doubtful_harmonics(years: float) -> int:
    """Each harmonic takes some of a true link with it, so a record gets one per half year."""
    return min(round(2 * years), _FEW_HARMONICS)


def _regression(
    values: np.ndarray, rows: np.ndarray, places: np.ndarray | None, yearly: np.ndarray, lines: list[float]
) -> tuple[np.ndarray, np.ndarray, int, int]:
    """A harmonic regression with autoregressive terms. AIC chooses few or many harmonics, and the order.

    Returns the values less trend and cycles; the residuals, without the first few, which have no past; the
    order; and the number of other terms.
    """
    most, few = min(_MOST_LAGS, max(len(values) // _ROWS_PER_TERM, 1)), 2 * _FEW_HARMONICS
    past = [values[most - lag : -lag] for lag in range(1, most + 1)]
    fixed, extra = (
        np.vstack([(rows - rows.mean()) / rows.std(), waves(rows, lines), yearly[:few]]),
        yearly[few:],
    )

    def centred(fixed: np.ndarray, extra: np.ndarray) -> np.ndarray:
        variables = np.concatenate([fixed[:, most:], past, extra[:, most:], values[None, most:]])
        return within(variables, None if places is None else places[most:])

    def akaike(variables: np.ndarray) -> np.ndarray:
        return variables.shape[1] * np.log(unexplained(variables)) + 2 * np.arange(len(variables))

    if len(extra) and (criterion := akaike(centred(fixed, extra)))[-1] < criterion[-1 - len(extra)]:
        fixed = np.vstack([fixed, extra])
    variables, whole = centred(fixed, extra[:0]), within(np.vstack([fixed, values]), places)
    order = int(akaike(variables)[len(fixed) :].argmin())
    errors = residuals(variables[: len(fixed) + order], variables[-1])
    terms = len(fixed) + (1 if places is None else count_groups(places))
    return residuals(whole[:-1], whole[-1]), errors, order, terms


def _new_lines(level: np.ndarray, rows: np.ndarray, cycles: list[Cycle]) -> list[float]:
    """The spectral lines of a level, but for the sidebands of a day or week whose shape changes slowly."""
    length = rows[-1] - rows[0]
    short = [each.period for each in cycles if each.name != YEAR and length > _CYCLES_AROUND * each.period]

    def is_sideband(line: float, period: float) -> bool:
        return abs(period / line - max(round(period / line), 1)) < _SLOW_CHANGE + period / length

    lines = spectral_lines(rows, level)
    return [line for line in lines if not any(is_sideband(line, period) for period in short)]


def _adjusted(
    errors: np.ndarray, rows: np.ndarray, calendar: CalendarTerms
) -> tuple[np.ndarray, np.ndarray, dict[Cycle, int]]:
    """Residuals that are winsorised, freed of residual seasonality, and standardised.

    With them, what winsorising cut off; and the cycles whose means were subtracted, with their number.
    """
    if errors.std() < _NOTHING_LEFT:
        return np.zeros(len(rows)), np.zeros(len(rows)), {}
    shocks, remaining = tamed(errors), {}
    wild = errors - errors.mean() - shocks
    seasons = {each.cycle: each.places for each in calendar.phases if not each.cycle.is_fine_year}
    # Winsorising skewed residuals moves their mean, most of all in the stormy part of a cycle.
    for cycle, places in (seasons | calendar.dates).items():
        if len(rows) < LEAST_TURNS * (means := count_groups(places[rows])):
            continue
        left = within(shocks[None], places[rows])[0]
        if f_test(shocks @ shocks, left @ left, means - 1, len(rows) - means) < SEASON_LEVEL:
            shocks, remaining[cycle] = left, means
    for cycle in seasons:
        shocks = _without_moving_seasonality(shocks, rows, cycle.steps)
    return (shocks - shocks.mean()) / shocks.std(), wild / shocks.std(), remaining


def _without_moving_seasonality(shocks: np.ndarray, rows: np.ndarray, period: int) -> np.ndarray:
    """The shocks less their mean at the same place in the cycles around, if that mean foretells them.

    A day has another shape in June than in December. The cycles on both sides are used, as those before
    would lag behind the change, and leave the same error in every series.
    """
    if rows[-1] - rows[0] < 3 * period:
        return shocks
    by_row = np.full(rows[-1] + 1 + _CYCLES_AROUND * period, np.nan)
    by_row[rows] = shocks
    others = np.delete(np.arange(-_CYCLES_AROUND, _CYCLES_AROUND + 1), _CYCLES_AROUND)
    # Rows before the start wrap around to the gaps at the end.
    around = by_row[rows + period * others[:, None]]
    shape = np.nansum(around, axis=0) / np.maximum((~np.isnan(around)).sum(axis=0), _CYCLES_AROUND)
    # Each pair of shocks is in this sum twice.
    explained = max(shape @ shocks, 0) ** 2 / (shape @ shape or 1) / 2
    p = f_test(shocks @ shocks, shocks @ shocks - explained, 1, len(rows) - 2)
    return shocks - shape if p < SEASON_LEVEL else shocks
