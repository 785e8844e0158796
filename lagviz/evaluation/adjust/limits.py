"""What a series can be, going by its samples: never negative, never above a ceiling, or never falling."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from lagviz.core.arrays import changes, held
from lagviz.core.phrases import listing, plain_number
from lagviz.data.names import words
from lagviz.data.totals import is_cumulative
from lagviz.data.transform import floors

_PERCENTAGES = {"pct", "percent", "percentage", "occupancy", "humidity", "rhum"}
_SHARES = {"share", "fraction", "proportion", "probability"}
# A share price or a growth in percent is no part of a whole.
_UNBOUNDED = {"price", "prices", "growth", "change", "inflation", "return", "returns"}
# The separate times that a series must have come to its highest value.
_LEAST_ARRIVALS, _LEAST_AT_A_WHOLE = 5, 2
_RARE_FALLS, _MANY_RISES = 0.02, 30


@dataclass(frozen=True, eq=False)
class Limits:
    """`lowest` and `highest` are start × 1 × series. `rising` marks the running totals."""

    lowest: np.ndarray
    highest: np.ndarray
    rising: np.ndarray

    @classmethod
    def of(
        cls, samples: np.ndarray, starts: np.ndarray, names: pd.Index, times: pd.Index, directions: np.ndarray
    ) -> Self:
        """From time × series below the first start. A limit that a later sample breaks holds no longer."""
        early, lowest = samples[: starts[0]], floors(samples, starts)
        ceilings = np.array([_ceiling(each, str(name)) for each, name in zip(early.T, names, strict=True)])
        highest = np.where(np.fmax.accumulate(samples)[starts - 1] > ceilings, np.inf, ceilings)[:, None]
        rising = _running_totals(pd.DataFrame(early, times[: len(early)]))
        if rising.any():
            lowest = np.where(rising, np.fmax(held(samples)[starts - 1, None], lowest), lowest)
        return cls(np.where(directions, -np.inf, lowest), np.where(directions, np.inf, highest), rising)

    def held(self, values: np.ndarray) -> np.ndarray:
        """Of start × step × series."""
        if not ((values < self.lowest).any() or (values > self.highest).any() or self.rising.any()):
            return values
        values = np.clip(values, self.lowest, self.highest)
        values[..., self.rising] = np.maximum.accumulate(values[..., self.rising], axis=1)
        return values

    def notes(self, names: pd.Index, shown: np.ndarray) -> list[str]:
        """For its last start, of the series that are `shown`."""
        ceilings = [
            f"{name} at {plain_number(top)}"
            for name, top in zip(names[shown], self.highest[-1, 0, shown], strict=True)
            if np.isfinite(top)
        ]
        found = {
            "Taken to have a ceiling, which no forecast or interval passes": ceilings,
            "Taken as running totals, so no forecast or interval falls": list(names[self.rising & shown]),
        }
        return [f"{what}: {listing(which, 3)}." for what, which in found.items() if which]


def _ceiling(samples: np.ndarray, name: str) -> float:
    """The value at which it piles up; or else the whole, if its name says that it is a part of one."""
    known = samples[~np.isnan(samples)]
    if not len(known) or known.min() < 0 or known.min() == (top := known.max()):
        return np.inf
    at_top = known == top
    arrivals, below = np.count_nonzero(at_top[1:] & ~at_top[:-1]), known[~at_top]
    is_switch = top == 1 and not below.any()
    piles_up = at_top.sum() > np.count_nonzero(below == below.max())
    if is_switch or (piles_up and arrivals >= (_LEAST_AT_A_WHOLE if top in (1, 100) else _LEAST_ARRIVALS)):
        return float(top)
    if words(name) & _UNBOUNDED:
        return np.inf
    if words(name) & _SHARES and top <= 1:
        return 1.0
    return 100.0 if top <= 100 and ("%" in name or words(name) & (_PERCENTAGES | _SHARES)) else np.inf


def _running_totals(values: pd.DataFrame) -> np.ndarray:
    """Per series. A price index that dips now and then is none, though it grows as much."""
    moves = changes(values.to_numpy())
    rises, falls = (moves > 0).sum(axis=0), (moves < 0).sum(axis=0)
    found = (rises > 0) & (falls <= _RARE_FALLS * rises)
    # The sites of one variable tell more together than each alone.
    found &= found.any() and is_cumulative(values.loc[:, found])
    return found | ((falls == 0) & (rises >= _MANY_RISES))
