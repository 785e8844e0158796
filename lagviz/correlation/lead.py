"""A lead between two series, and how it reads in a sentence."""

from dataclasses import dataclass
from typing import Any

from lagviz.core.phrases import coefficient_r
from lagviz.data.timegrid import Step


@dataclass(frozen=True)
class Lead:
    """A significant peak. At a positive lag `x` leads `y`; the true lag lies from `lower` to `upper`."""

    x: str
    y: str
    lag: int
    r: float
    lower: int
    upper: int
    at_edge: bool = False

    @classmethod
    def of_scan(cls, row: Any) -> "Lead":
        ends = int(row.lead_lower), int(row.lead_upper)
        return cls(row.leader, row.follower, int(row.lag), row.value, *ends, row.at_edge)

    @property
    def is_clear(self) -> bool:
        """Whether one series surely comes first, by a lag inside the range."""
        return self.lower * self.upper > 0 and not self.at_edge

    def described(self, step: Step) -> str:
        if self.at_edge:
            return (
                f"{self.x} and {self.y} are linked most strongly at the end of the range of lags, so how far "
                "apart they are is not known: widen the range"
            )
        if self.lower == self.upper:
            return relation(self.x, self.y, self.lag, self.r, step)
        low, high = (self.lower, self.upper) if self.lag >= 0 else (-self.upper, -self.lower)
        ends = step.between(low, high)
        strongest = relation(self.x, self.y, self.lag, self.r, step)
        if self.is_clear:
            return f"{strongest.removesuffix(')')}; 95% interval {ends})"
        return (
            f"{self.x} and {self.y} are linked, at a lag that could be anything from {ends}. The link is "
            f"strongest where {strongest}"
        )


def relation(x: str, y: str, lag: int, r: float, step: Step) -> str:
    """'A leads B by 2 days (r = 0.80)'."""
    if lag == 0:
        direction = "together" if r > 0 else "in opposite directions"
        return f"{x} and {y} move {direction}, with no lag ({coefficient_r(r)})"
    leader, follower = (x, y) if lag > 0 else (y, x)
    return f"{leader} leads {follower} by {step.span(abs(lag))} ({coefficient_r(r)})"


def leads_described(leads: list[Lead], step: Step) -> str:
    """The one or two peaks of a pair, the stronger first."""
    first, *rest = leads
    if not rest:
        return f"{first.described(step)}."
    if first.is_clear and rest[0].is_clear:
        return f"{first.described(step)}, and {rest[0].described(step)}, as with feedback."
    return f"{first.described(step)}; besides, {rest[0].described(step)}."
