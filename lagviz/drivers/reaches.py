"""How far `explain` looks back for a lead."""

from lagviz.core.errors import whole_number
from lagviz.correlation.reach import usual_lag
from lagviz.question.posed import Posed

_LEAST_LAG, _LONGEST_LAG = 8, 400


def longest_lag(posed: Posed) -> int:
    """A quarter of the shortest overlap."""
    return max(min(min(map(len, posed.overlaps.values())) // 4, _LONGEST_LAG), 1)


def checked_lag(max_lag: int | None, posed: Posed) -> tuple[int, list[str]]:
    longest = longest_lag(posed)
    if max_lag is None:
        # A slow lead has a wide interval, which needs room beyond the lead itself.
        usual = usual_lag(posed.step, len(posed.times)) * 3 // 2
        return min(usual, max(longest // 2, _LEAST_LAG), longest), []
    if whole_number("max_lag", max_lag, least=1) > longest:
        return longest, [f"Leads stop at {posed.step.span(longest)}, as longer ones leave too few pairs."]
    return max_lag, []
