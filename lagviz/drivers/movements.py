"""A variable's movements at each time scale: its shocks, and its slower changes."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lagviz.core.arrays import mean_of_known
from lagviz.core.cache import RESULTS
from lagviz.core.phrases import listing
from lagviz.core.progress import Progress
from lagviz.correlation.link.sides import LEAST_SITES
from lagviz.correlation.shocks import Shocks, shocks_of
from lagviz.data.calendar.step import Step
from lagviz.question.amounts import DAYS_A_WEEK, Amounts

_SCALES = {
    "hour": (1, 3, 6, 12, 24, 48),
    "day": (1, 2, 4, 7, 14, 28),
    "month": (1, 3, 6, 12),
}
_PLAIN_SCALES = (1, 2, 4, 8, 16)
_ROWS_PER_SCALE = 12
# Changes closer than this share of their spread count as equal, or rounding would rank a run of zeros.
_TIE = 0.1
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Movements:
    """`levels` is time × site, without trend and cycles. `key` stands for it in the cache."""

    shocks: Shocks
    levels: pd.DataFrame
    key: tuple[object, ...]

    def as_weekly_means(self) -> "Movements":
        """A trailing mean comes three days late, so beside one the other variable needs one too."""
        return replace(
            self, levels=self.levels.rolling(DAYS_A_WEEK, min_periods=1).mean(), key=(*self.key, "weekly")
        )

    def at(self, scale: int, *, local: bool = False) -> pd.DataFrame:
        """Time × site, as normal scores. `local` ones are without what the sites do together."""
        compute = self._local if local else self._whole
        return RESULTS.remember((*self.key, scale, local), lambda: normal_scores(compute(scale)))

    def _whole(self, scale: int) -> pd.DataFrame:
        if scale == 1:
            return pd.DataFrame(self.shocks.values.T, self.levels.index, self.levels.columns)
        return slow_changes(self.levels, scale)

    def _local(self, scale: int) -> pd.DataFrame:
        scores = self.at(scale)
        return scores.sub(scores.mean(axis=1).where(scores.count(axis=1) >= LEAST_SITES), axis=0)


def movements_of(variable: Amounts, step: Step, progress: Progress, *, calendar: bool) -> Movements:
    def fitted(values: pd.DataFrame, *, steady: bool) -> Shocks:
        scaled = variable.scaled(values)
        timed = scaled if calendar else scaled.reset_index(drop=True)
        return shocks_of(timed, step, progress, steady=steady)

    def compute() -> Movements:
        shocks = fitted(variable.steps, steady=calendar)
        # In a smoothed series, a few waves would pass for a steady cycle.
        levels = fitted(variable.values, steady=False).levels if variable.weekly_mean else shocks.levels
        table = pd.DataFrame(levels.T, variable.values.index, variable.values.columns)
        return Movements(shocks, table * ~shocks.foretold, key)

    key = ("movements", variable.key, calendar)
    return RESULTS.remember(key, compute)


def calendar_notes(variables: dict[str, Movements]) -> list[str]:
    """They name the cycles that were taken out at a fair share of a variable's sites."""
    owners: dict[str, list[str]] = {}
    for name, movements in variables.items():
        per_site = [{each.kind for each in cycles if not each.doubtful} for cycles in movements.shocks.cycles]
        counts = Counter(cycle for found in per_site for cycle in found)
        common = sorted(cycle for cycle, count in counts.items() if count >= len(per_site) / 4)
        owners.setdefault(listing(["trend", *common]), []).append(name)
    return [
        f"Before looking for a lead, taken out of {listing(names)}: the {taken}."
        for taken, names in owners.items()
    ]


def scales_for(step: Step, rows: int, *, reported: bool) -> list[int]:
    """A scale needs a dozen changes that do not overlap. Daily reports have none within a week."""
    usual = _SCALES.get(step.unit, _PLAIN_SCALES) if step.count == 1 else _PLAIN_SCALES
    least = DAYS_A_WEEK if reported else 2
    return [1, *(scale for scale in step.each_when_open(usual) if least <= scale <= rows / _ROWS_PER_SCALE)]


def slow_changes(values: pd.DataFrame, scale: int) -> pd.DataFrame:
    """The change over `scale` steps of the trailing mean of as many."""
    return values.rolling(scale, min_periods=1).mean().diff(scale)


def normal_scores(values: pd.DataFrame) -> pd.DataFrame:
    """Ranks, spaced as normal values are, so that no single episode outweighs the rest."""
    from scipy.special import ndtri

    def standardised(numbers: np.ndarray) -> np.ndarray:
        deviations = numbers - mean_of_known(numbers, 0)
        deviations /= np.fmax.reduce(np.abs(deviations), initial=_TINY)
        return deviations / np.fmax(np.sqrt(mean_of_known(deviations**2, 0)), _TINY)

    # Rounding leaves few distinct values, so they are counted instead of sorted. Place 0 is for the gaps.
    rounded = np.round(standardised(values.to_numpy()) / _TIE)
    places = np.fmax(rounded - np.fmin.reduce(rounded, axis=None, initial=0) + 1, 0).astype(int)
    width = places.max(initial=0) + 1
    places += width * np.arange(values.shape[1])
    counts = np.bincount(places.ravel(), minlength=width * values.shape[1]).reshape(-1, width)[:, 1:]
    ranks = counts.cumsum(axis=1) - (counts - 1) / 2
    scores = ndtri(ranks / (counts.sum(axis=1, keepdims=True) + 1))
    scores = np.pad(scores, ((0, 0), (1, 0)), constant_values=np.nan).take(places)
    return pd.DataFrame(standardised(scores), values.index, values.columns)
