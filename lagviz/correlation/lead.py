"""A lead between two series, and how it reads in a sentence."""

from dataclasses import dataclass
from typing import Any

from lagviz.core.phrases import coefficient_r
from lagviz.data.calendar.step import Step

MAY_BE_SEASON = "Under two years of data cannot tell a link from a yearly season that they share."


@dataclass(frozen=True)
class Lead:
    """A significant peak. At a positive lag `x` leads `y`; the true lag lies from `lower` to `upper`.

    One that is `spread` shows only over those lags together. One that `bends` is more than r can tell.
    """

    x: str
    y: str
    lag: int
    r: float
    lower: int
    upper: int
    at_edge: bool = False
    spread: bool = False
    bends: bool = False

    @classmethod
    def of_scan(cls, row: Any) -> "Lead":
        ends = int(row.lead_lower), int(row.lead_upper)
        return cls(
            row.leader, row.follower, int(row.lag), row.value, *ends, row.at_edge, row.spread, row.bends
        )

    @property
    def is_clear(self) -> bool:
        """Whether one series surely comes first, by a lag inside the range."""
        return self.lower * self.upper > 0 and not self.at_edge

    @property
    def is_wide(self) -> bool:
        """Whether no single correlation describes it."""
        return self.spread or (self.bends and not self.is_clear)

    def described(self, step: Step) -> str:
        if self.at_edge:
            return (
                f"{self.x} and {self.y} are linked most strongly at the end of the range of lags, so how far "
                "apart they are is not known: widen the range"
            )
        if self.is_wide:
            return _wide_link(self, step)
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


def _wide_link(lead: Lead, step: Step) -> str:
    """A link that no single correlation describes."""
    x, y = lead.x, lead.y
    leader, follower = (y, x) if lead.lag < 0 or lead.lower < lead.upper <= 0 else (x, y)
    inversely = " inversely" if lead.r < 0 and not lead.bends else ""
    leads = f"{leader} leads {follower}{inversely} by {step.span(abs(lead.lag))}"
    if lead.bends and lead.lag and lead.spread:
        return f"{leads}, in a way that bends, which a correlation can miss"
    if lead.bends:
        return f"{x} and {y} are linked in a way that bends, so no single lag or correlation describes it"
    if lead.lower == lead.upper:
        return leads if lead.lag else f"{x} and {y} are{inversely} linked, with no lag"
    spread = f"spread over lags of {step.between(*sorted([abs(lead.lower), abs(lead.upper)]))}"
    return (
        f"{leads}, {spread}"
        if lead.lag
        else f"{follower} follows {leader}{inversely} from the start, {spread}"
    )


def leads_described(leads: list[Lead], step: Step) -> str:
    """The one or two peaks of a pair, the stronger first."""
    first, *rest = leads
    if not rest:
        return f"{first.described(step)}."
    if first.is_clear and rest[0].is_clear:
        return f"{first.described(step)}, and {rest[0].described(step)}, as with feedback."
    return f"{first.described(step)}; besides, {rest[0].described(step)}."
