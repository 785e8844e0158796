"""Which seasons a series or a panel has: the day, the week, the year, or a cycle off the calendar."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.arrays import mean_of_known
from lagviz.core.phrases import counted, listing
from lagviz.data.anova import count_groups, f_test, unexplained, within
from lagviz.data.calendar.calendar import Calendar
from lagviz.data.calendar.step import MONTHS_IN, Step
from lagviz.data.campaigns import steps_elapsed
from lagviz.data.cycles import likeliest_period, waves

DAY, WEEK, MONTH, YEAR = "day", "week", "month", "year"
# The times that a season must come round.
LEAST_TURNS = 2
SEASON_LEVEL = 0.005
_LEAST_VALUES, _LEAST_SHARE, _MOST_SERIES = 8, 0.2, 200
# The unit that values are averaged over for the test, as NumPy names it, and how many make one cycle.
_BLOCKS = {DAY: ("h", 24), WEEK: ("D", 7), YEAR: ("M", 12)}
_MOST_BLOCKS = 48
_ADJECTIVES = {DAY: "daily", WEEK: "weekly", MONTH: "monthly", YEAR: "yearly"}


@dataclass(frozen=True)
class Cycle:
    """A season of `period` steps. `name` is its unit of the calendar, or None for one off the calendar.

    A `doubtful` one was not found, but is allowed for in case it is there.
    """

    period: float
    name: str | None = None
    doubtful: bool = False

    @property
    def steps(self) -> int:
        return round(self.period)

    @property
    def is_fine_year(self) -> bool:
        """Whether it is a year of weeks or days, which has too many places to learn each by itself."""
        return self.name == YEAR and self.steps > MONTHS_IN[YEAR]

    @property
    def kind(self) -> str:
        """'yearly cycle'."""
        patterns = {WEEK: "weekday pattern", MONTH: "pattern within the month"}
        return patterns.get(str(self.name)) or f"{_ADJECTIVES.get(str(self.name), 'steady')} cycle"

    def described(self, step: Step) -> str:
        """Its kind or, off the calendar, 'cycle of 12.4 hours'."""
        length = float(f"{self.period * step.count:.3g}")
        return self.kind if self.name else f"cycle of {counted(length, step.name or step.unit)}"


@dataclass(frozen=True, eq=False)
class Phases:
    """Where each row of a record lies in a cycle.

    Attributes:
        places: its place in the cycle, such as the hour of the week.
        blocks: its hour, day or month, counted through the record. `per_cycle` of those make one cycle.
    """

    cycle: Cycle
    places: np.ndarray
    blocks: np.ndarray
    per_cycle: int


def is_same_cycle(one: Cycle, other: Cycle, rows: int) -> bool:
    """Whether they drift apart by less than half a period over so many rows."""
    return abs(rows / one.period - rows / other.period) < 0.5


def calendar_cycles(step: Step) -> list[Cycle]:
    """The seasons that such steps can show, the shortest first."""
    return [Cycle(period, name) for name, period in step.periods.items()]


def possible_cycles(step: Step, rows: int) -> list[Cycle]:
    """Those of the calendar that come round often enough in so many rows."""
    return [cycle for cycle in calendar_cycles(step) if rows >= LEAST_TURNS * cycle.steps]


def calendar_phases(times: pd.Index, step: Step) -> list[Phases]:
    """The phases of each possible cycle. `times` has a row for every step; plain numbers have no calendar."""
    if not isinstance(times, pd.DatetimeIndex) or not (cycles := possible_cycles(step, len(times))):
        return []
    if step.calendar and len(step.calendar.slots) > 1:
        rows = step.calendar.places(times[:1].to_numpy()) + steps_elapsed(times, step)
        return [_phases_of_slots(cycle, rows, step.calendar, cycles[0]) for cycle in cycles]
    times, found = step.due(times), []
    clock = np.asarray((times - times.normalize()) // step.size) if cycles[0].name == DAY else np.array(0)
    for cycle in cycles:
        blocks, per_cycle = _blocks(times.to_numpy(), str(cycle.name))
        places = {DAY: clock, WEEK: clock * 7 + blocks % 7, YEAR: blocks % 12}[str(cycle.name)]
        found.append(Phases(cycle, places, blocks, per_cycle))
    return found


def _phases_of_slots(cycle: Cycle, rows: np.ndarray, calendar: Calendar, shortest: Cycle) -> Phases:
    """Rows are counted, as open days may differ in length, and a period may start in the month before."""
    if cycle.is_fine_year:
        blocks, per_cycle = _blocks(calendar.due(rows), YEAR)
        return Phases(cycle, blocks % per_cycle, blocks, per_cycle)
    # After a shorter season, the blocks are its turns. Otherwise they are single rows, or a few.
    size = shortest.steps if cycle != shortest else -(-cycle.steps // _MOST_BLOCKS)
    per_cycle = -(-cycle.steps // size)
    turns, places = np.divmod(rows, cycle.steps)
    return Phases(cycle, places, turns * per_cycle + places // size, per_cycle)


def _blocks(stamps: np.ndarray, cycle: str) -> tuple[np.ndarray, int]:
    unit, per_cycle = _BLOCKS[cycle]
    return stamps.astype(f"datetime64[{unit}]").astype(np.int64), per_cycle


def find_seasons(values: pd.DataFrame, step: Step) -> tuple[Cycle, ...]:
    """The seasons of time × series with gaps, the shortest first.

    Where the calendar has none, the periodogram of the series' mean proposes one for the same test.
    """
    scores = _standardised(values)
    if not len(scores):
        return ()
    found = seasons_shown(scores, calendar_phases(values.index, step))
    return tuple(each.cycle for each in found or _off_the_calendar(scores))


def seasons_shown(
    scores: np.ndarray, candidates: Sequence[Phases], level: float = SEASON_LEVEL
) -> list[Phases]:
    """The candidates that show in standardised series × time: in a fifth of the series, or in their mean."""
    if not candidates:
        return []
    # Blocks differ in length, as months do, which would turn a trend into a season.
    scores, found = np.array([_detrended(each) for each in scores]), list[Phases]()
    for phases in candidates:
        # With gaps, a block's mean would depend on which places of a shorter season it happens to hold.
        if found:
            scores = scores - _means(scores, found[-1].places)[:, found[-1].places]
        starts = np.append(True, phases.blocks[1:] != phases.blocks[:-1])
        if _enough_show(_means(scores, starts.cumsum() - 1), phases.blocks[starts], phases.per_cycle, level):
            found.append(phases)
    return found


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


def _standardised(values: pd.DataFrame) -> np.ndarray:
    """Series × time, of the series that vary. Of very many, a sample that their order has no say in."""
    table = values.loc[:, values.max() > values.min()]
    # Dividing twice keeps the squares of very large or small values finite.
    table = (table - table.min()) / (table.max() - table.min())
    scores = ((table - table.mean()) / table.std()).to_numpy().T
    by_memory = np.argsort(np.nansum(scores[:, 1:] * scores[:, :-1], axis=1))
    return scores[by_memory[:: 1 + len(scores) // (_MOST_SERIES + 1)]]


def _off_the_calendar(scores: np.ndarray) -> list[Phases]:
    mean, rows = mean_of_known(scores, axis=0), np.arange(scores.shape[1])
    at = rows[~np.isnan(mean)]
    if len(at) < _LEAST_VALUES:
        return []
    period = likeliest_period(at, mean[at])
    per_cycle = min(int(period), _BLOCKS[DAY][1])
    blocks = (rows * per_cycle // period).astype(int)
    phases = Phases(Cycle(period), blocks % per_cycle, blocks, per_cycle)
    # The period is the best of as many as the periodogram has frequencies.
    return seasons_shown(scores, [phases], SEASON_LEVEL / (len(at) / 2))


def _detrended(values: np.ndarray) -> np.ndarray:
    rows = np.arange(len(values))
    time = rows - rows[known := ~np.isnan(values)].mean()
    return values - time * (time[known] @ values[known] / (time[known] @ time[known]))


def _means(scores: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Series × group, and NaN where a series has no value in a group."""
    known = ~np.isnan(scores)
    sums = np.array([np.bincount(groups, each) for each in np.where(known, scores, 0)])
    counts = np.array([np.bincount(groups, each) for each in known])
    return sums / np.where(counts > 0, counts, np.nan)


def _enough_show(means: np.ndarray, blocks: np.ndarray, per_cycle: int, level: float) -> bool:
    if len(means) > 1 and _p_value(mean_of_known(means, axis=0), blocks, per_cycle) < level:
        return True
    # Where one series is share enough, each is one more chance of a false season.
    if len(means) * _LEAST_SHARE <= 1:
        level /= len(means)
    return sum(_p_value(each, blocks, per_cycle) < level for each in means) / len(means) >= _LEAST_SHARE


def _p_value(means: np.ndarray, blocks: np.ndarray, per_cycle: int) -> float:
    """The p-value of a season in one series' block means: F-tests against a trend and an AR(2).

    One tries seasonal dummies, and one two harmonics, which a short series shows sooner. Bonferroni's rule
    joins them.
    """
    at = np.flatnonzero(~np.isnan(means))
    means, blocks = means[at], blocks[at]
    if len(blocks) < _LEAST_VALUES or blocks[-1] - blocks[0] + 1 < LEAST_TURNS * per_cycle:
        return 1.0
    trend, places = at[2:] / at[-1], blocks[2:] % per_cycle
    plain = np.array([trend, means[1:-1], means[:-2], means[2:]])
    harmonics = waves(places, [per_cycle, per_cycle / 2])
    left = unexplained(within(np.concatenate([plain[:-1], harmonics, plain[-1:]])))
    dummies, spare = count_groups(places) - 1, len(places) - len(plain)
    fits = [(left[-1], min(len(harmonics), dummies)), (unexplained(within(plain, places))[-1], dummies)]
    return len(fits) * min(f_test(left[len(plain) - 1], after, added, spare - added) for after, added in fits)
