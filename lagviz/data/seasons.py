"""Which seasons a panel has: the day, the week, the year, or a steady cycle off the calendar."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.arrays import mean_of_known
from lagviz.core.phrases import listing
from lagviz.data.calendar import DAYS_PER_YEAR
from lagviz.data.cycles import waves
from lagviz.data.timegrid import MONTHS_IN, Step

LEAST_TURNS = 2
DAY, WEEK, YEAR = "day", "week", "year"
_LEVEL = 0.005
# For a period that was picked as the best of many.
_STRICT_LEVEL = 0.0001
_LEAST_SHARE = 0.2
_MOST_SERIES = 200
_WAVES = 2
_LONGEST_OFF_THE_CALENDAR = 400
# The parts that a turn is averaged into, so that a shorter season within it drops out.
_PARTS = {DAY: 24, WEEK: 7, YEAR: 12}
_ADJECTIVES = {DAY: "daily", WEEK: "weekly", YEAR: "yearly"}


@dataclass(frozen=True)
class Cycle:
    """A season of `period` steps. `name` is DAY, WEEK or YEAR, or None for one off the calendar."""

    period: float
    name: str | None = None

    @property
    def steps(self) -> int:
        return round(self.period)

    @property
    def is_fine_year(self) -> bool:
        """Whether it is a year of weeks or days, which has too many places to learn each by itself."""
        return self.name == YEAR and self.steps > MONTHS_IN[YEAR]


def calendar_cycles(step: Step) -> list[Cycle]:
    """The seasons that such steps can show, the shortest first."""
    if step.unit in MONTHS_IN:
        periods = {YEAR: 12 / (MONTHS_IN[step.unit] * step.count)}
    elif step.unit == "weekday":
        periods = {WEEK: 5, YEAR: DAYS_PER_YEAR * 5 / 7}
    elif isinstance(step.size, pd.Timedelta):
        day = pd.Timedelta(days=1) / step.size
        periods = {DAY: day, WEEK: 7 * day, YEAR: (365 if step.no_leap_days else DAYS_PER_YEAR) * day}
    else:
        return []
    return [Cycle(period, name) for name, period in periods.items() if period >= 2]


def possible_cycles(step: Step, rows: int) -> list[Cycle]:
    """Those of the calendar that come round often enough in so many rows."""
    return [cycle for cycle in calendar_cycles(step) if rows >= LEAST_TURNS * cycle.steps]


def find_seasons(values: pd.DataFrame, step: Step) -> tuple[Cycle, ...]:
    """Of time × series with gaps. A season needs two whole turns, and a fifth of the series or their mean."""
    table = values.iloc[:, :: -(-values.shape[1] // _MOST_SERIES)]
    table = table.loc[:, table.max() > table.min()]
    if table.empty:
        return ()
    scores = ((table - table.mean()) / table.std()).to_numpy()
    found = []
    for cycle in possible_cycles(step, len(scores)):
        if _shows(scores, cycle, _LEVEL):
            found.append(cycle)
            # With gaps, a mean over a longer part would depend on which places happen to be sampled.
            places = (np.arange(len(scores)) % cycle.period).astype(int)
            scores = scores - pd.DataFrame(scores).groupby(places).transform("mean").to_numpy()
    return tuple(found or (each for each in _off_the_calendar(scores) if _shows(scores, each, _STRICT_LEVEL)))


def seasons_sentence(seasons: Sequence[Cycle], step: Step) -> str:
    if not seasons:
        return "No season shows in the data."
    if seasons[0].name is None:
        return f"The data has a season of {step.span(seasons[0].steps)}."
    return f"The data has {listing(f'a {_ADJECTIVES[str(cycle.name)]}' for cycle in seasons)} season."


def seasons_notes(seasons: Sequence[Cycle], step: Step, rows: int) -> list[str]:
    """What was found in so many rows, and the first season for which they are too few."""
    unseen = [str(cycle.name) for cycle in calendar_cycles(step) if cycle not in possible_cycles(step, rows)]
    return [
        seasons_sentence(seasons, step),
        *(
            f"The {step.span(rows)} of the fit are too short to show a {_ADJECTIVES[name]} season, which "
            f"takes {LEAST_TURNS} {name}s, so the forecasts do without one."
            for name in unseen[:1]
        ),
    ]


def _off_the_calendar(scores: np.ndarray) -> list[Cycle]:
    """The whole period whose means per place fit the changes of the series' mean best by BIC, if any does."""
    changes = np.diff(mean_of_known(scores, axis=1), prepend=np.nan)
    at = np.flatnonzero(~np.isnan(changes))

    def bic(period: int) -> float:
        places = at % period
        means = np.bincount(places, changes[at]) / np.maximum(np.bincount(places), 1)
        misfit = ((changes[at] - means[places]) ** 2).sum() + 1e-12
        return len(at) * np.log(misfit) + period * np.log(len(at))

    best = min(range(1, min(len(at) // 3, _LONGEST_OFF_THE_CALENDAR) + 1), key=bic, default=1)
    return [Cycle(best)] if best > 1 else []


def _shows(scores: np.ndarray, cycle: Cycle, level: float) -> bool:
    parts = min(_PARTS.get(str(cycle.name), _PARTS[DAY]), int(cycle.period))
    place = (np.arange(len(scores)) * parts / cycle.period + 1e-9).astype(int)
    means = pd.DataFrame(scores).groupby(place).mean().to_numpy()
    if _p_value(mean_of_known(means, axis=1), parts) < level:
        return True
    if means.shape[1] == 1:
        return False
    # Where one series is share enough, each is one more chance of a false season.
    if means.shape[1] * _LEAST_SHARE <= 1:
        level /= means.shape[1]
    return bool(np.mean([_p_value(each, parts) < level for each in means.T]) >= _LEAST_SHARE)


def _p_value(means: np.ndarray, parts: int) -> float:
    """Of F tests that the part of the turn tells more than a trend and the two values before.

    One tries a mean for each part, and one a few waves, which a short series shows sooner.
    """
    from scipy.special import fdtrc

    at = np.flatnonzero(~np.isnan(means))
    values, at = means[at], at[2:]
    if len(at) < 6:
        return 1.0
    wanted = values[2:]
    plain = np.column_stack([np.ones(len(at)), at / len(means), values[1:-1], values[:-2]])
    shapes = [np.eye(parts)[at % parts], waves(at, parts / np.arange(1, _WAVES + 1)).T]

    def misfit(columns: np.ndarray) -> tuple[float, int]:
        solution, _, rank, _ = np.linalg.lstsq(columns, wanted, rcond=1e-9)
        return float(((wanted - columns @ solution) ** 2).sum()) + 1e-12, int(rank)

    (before, used), chances = misfit(plain), [1.0]
    for shape in shapes:
        after, rank = misfit(np.hstack([plain, shape]))
        if used < rank < len(at):
            ratio = max(before - after, 0) / (rank - used) / (after / (len(at) - rank))
            chances.append(len(shapes) * fdtrc(rank - used, len(at) - rank, ratio))
    return min(chances)
