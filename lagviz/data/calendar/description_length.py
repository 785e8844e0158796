"""How much it takes to say which times are there, in nats. The calendar that needs least is the best."""

from math import lgamma
from typing import NamedTuple

import numpy as np

from lagviz.data.calendar.calendar import Calendar


class Proposal(NamedTuple):
    """`length` is that of the calendar's own description."""

    calendar: Calendar
    length: float


def of_choice(chosen: int, among: int) -> float:
    """The log of the ways to choose so many."""
    return lgamma(among + 1) - lgamma(chosen + 1) - lgamma(among - chosen + 1)


def of_gaps(places: np.ndarray) -> float:
    """Where the gaps between rising places lie, and how long each is. So one long outage costs little."""
    gaps, missing = int(np.count_nonzero(np.diff(places) > 1)), int(places[-1] - places[0]) + 1 - len(places)
    return of_choice(gaps, len(places) - 1) + of_choice(gaps, missing)
