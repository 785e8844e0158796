"""A cycle that two series both have, and how far apart they are in it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.correlation.shocks import Shocks
from lagviz.data.calendar.step import Step
from lagviz.data.cycles import waves
from lagviz.data.seasons import Cycle, is_same_cycle

_LEAST_SHARE = 0.03
_HARMONICS = 4


@dataclass(frozen=True)
class SharedCycle:
    """A cycle of two series. The second passes through it `shift` steps after the first."""

    cycle: Cycle
    shift: float

    def alone(self, x: str, y: str, step: Step) -> str:
        """For two series with no other link. Off the calendar, the cycle may still be one's doing."""
        if self.cycle.name:
            return f"merely {self.described(x, y, step)}"
        return f"{self.described(x, y, step)}; whether one passes it on to the other cannot be told"

    def described(self, x: str, y: str, step: Step) -> str:
        """'share a yearly cycle, in which y comes about 5 weeks after x'."""
        shared = f"share a {self.cycle.described(step)}"
        if abs(self.shift) < 0.5:
            return f"{shared}, and pass through it together"
        earlier, later = (x, y) if self.shift > 0 else (y, x)
        return f"{shared}, in which {later} comes about {step.about(abs(self.shift))} after {earlier}"


def shared_cycle(values: pd.DataFrame, shocks: Shocks, first: int, second: int) -> SharedCycle | None:
    """The cycle that explains the most of both series. The shocks were taken from these `values`."""
    x, y = values.iloc[:, first].to_numpy(), values.iloc[:, second].to_numpy()
    best, most = None, _LEAST_SHARE
    cycles, others = ([each for each in shocks.cycles[at] if not each.doubtful] for at in (first, second))
    for cycle in cycles:
        if not any(is_same_cycle(cycle, other, len(x)) for other in others):
            continue
        (x_shape, x_share), (y_shape, y_share) = (_harmonics(each, cycle.period) for each in (x, y))
        if min(x_share, y_share) > most:
            best, most = SharedCycle(cycle, cycle.period * _shift(x_shape, y_shape)), min(x_share, y_share)
    return best


def _harmonics(values: np.ndarray, period: float) -> tuple[np.ndarray, float]:
    """The complex amplitudes of a cycle's first harmonics, and their share of the series' variance."""
    at = np.flatnonzero(~np.isnan(values))
    orders = np.arange(1, int(np.clip(period // 2, 1, _HARMONICS)) + 1)
    columns = np.vstack([np.ones(len(at)), at / len(values), waves(at, period / orders)]).T
    scores = (values[at] - values[at].mean()) / values[at].std()
    sizes = np.linalg.lstsq(columns, scores, rcond=1e-6)[0][2:]
    return sizes[::2] - 1j * sizes[1::2], float((columns[:, 2:] @ sizes).var())


def _shift(first: np.ndarray, second: np.ndarray) -> float:
    """The share of a period, from −½ to ½, at which the circular cross-correlation of two shapes peaks."""
    shares = np.linspace(-0.5, 0.5, 720, endpoint=False)
    moved = np.exp(2j * np.pi * np.outer(shares, np.arange(1, len(first) + 1)))
    return float(shares[(moved @ (first.conj() * second)).real.argmax()])
