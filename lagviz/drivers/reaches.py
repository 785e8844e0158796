"""How far `explain` looks back for a lead."""

from lagviz.core.errors import whole_number
from lagviz.correlation.reach import usual_lag
from lagviz.question.posed import Posed

_LEAST_LAG, _LONGEST_LAG = 8, 400


def longest_lag(posed: Posed, driver: str | None = None) -> int:
    """A quarter of this driver's overlap with the target, or of the longest."""
    rows = len(posed.overlaps[driver]) if driver else max(map(len, posed.overlaps.values()))
    return max(min(rows // 4, _LONGEST_LAG), 1)


def checked_lag(max_lag: int | None, posed: Posed, driver: str | None = None) -> tuple[int, list[str]]:
    longest = longest_lag(posed, driver)
    if max_lag is None:
        # A slow lead has a wide interval, which needs room beyond the lead itself.
        usual = usual_lag(posed.step, len(posed.times)) * 3 // 2
        return min(usual, max(longest // 2, _LEAST_LAG), longest), []
    if whole_number("max_lag", max_lag, least=1) > longest:
        return longest, [f"Leads stop at {posed.step.span(longest)}, as longer ones leave too few pairs."]
    return max_lag, []
