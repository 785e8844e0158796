"""A cycle that two series both have, and how far apart they are in it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.correlation.shock_fit import Cycle
from lagviz.correlation.shocks import Shocks
from lagviz.data.cycles import cycle_shape, cycle_shift
from lagviz.data.timegrid import Step

_LEAST_SHARE = 0.03


@dataclass(frozen=True)
class SharedCycle:
    """`shift` is the number of steps by which the second series' cycle comes after the first's."""

    cycle: Cycle
    shift: float

    def described(self, x: str, y: str, step: Step) -> str:
        """'share a yearly cycle, in which y comes about 5 weeks after x'."""
        shared = f"share a {self.cycle.described(step)}"
        if abs(self.shift) < 0.5:
            return f"{shared}, and pass through it together"
        earlier, later = (x, y) if self.shift > 0 else (y, x)
        return f"{shared}, in which {later} comes about {step.about(abs(self.shift))} after {earlier}"


def shared_cycle(values: pd.DataFrame, shocks: Shocks, first: int, second: int) -> SharedCycle | None:
    """The one that matters most to both series. `values` are those that the shocks were taken from."""
    x, y = values.iloc[:, first].to_numpy(), values.iloc[:, second].to_numpy()
    best, most = None, _LEAST_SHARE
    cycles, others = ([each for each in shocks.cycles[at] if not each.doubtful] for at in (first, second))
    for cycle in cycles:
        # Two cycles are the same if they drift apart by less than half a turn over the record.
        turns = np.array([len(x) / other.period for other in others])
        if not (np.abs(turns - len(x) / cycle.period) < 0.5).any():
            continue
        (x_shape, x_share), (y_shape, y_share) = (cycle_shape(each, cycle.period) for each in (x, y))
        if min(x_share, y_share) > most:
            best, most = (
                SharedCycle(cycle, cycle_shift(x_shape, y_shape, cycle.period)),
                min(x_share, y_share),
            )
    return best
