"""Whether each driver is linked with the target, either way, and the lead that goes with that link."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lagviz.core.progress import Progress
from lagviz.correlation.lagged import LEVEL
from lagviz.correlation.link.decision import Link, link_of
from lagviz.correlation.link.pairs import Given
from lagviz.correlation.link.sides import Side
from lagviz.correlation.link.together import Judged, adjusted, judge
from lagviz.drivers.lead import Peak
from lagviz.question.posed import Posed


@dataclass(frozen=True)
class Linked:
    """The links from a driver to the target and back, each with its allowance for the other drivers.

    Attributes:
        feedback: where there is a link both ways, the one back from a lag of 1 on.
        is_partial: whether the forward link allows for other variables, which a correlation does not.
        least_r: the smaller size of its correlation alone and beside the others. Either bounds its gain.
    """

    forward: Link
    backward: Link
    feedback: Link
    is_partial: bool
    least_r: float

    @property
    def p(self) -> float:
        return float(np.fmin(self.forward.p, self.backward.p))

    @property
    def clearness(self) -> tuple[bool, float]:
        """To pick the word that speaks for its column: a middling one shows only beside others."""
        return self.p < LEVEL, float(np.nan_to_num(self.least_r))

    @property
    def may_be_season(self) -> bool:
        return not self.p < LEVEL and (self.forward.may_be_season or self.backward.may_be_season)

    def timed(self, peak: Peak, max_lag: int) -> Peak:
        """The correlations' peak if it shows this link and times it better; else the link's own lags."""
        ways = {way: link for way, link in ((1, self.forward), (-1, self.backward)) if link.found}
        if not ways:
            return replace(
                peak, lead=np.nan, lower=-max_lag, upper=max_lag, p=self.p, at_edge=False, local=False
            )
        if 1 in ways and self.forward.peak > 0:
            # Of two leads, the question is about the driver's.
            ways.pop(-1, None)
        way, link = min(ways.items(), key=lambda each: each[1].p)
        shows = peak.p < LEVEL and any(each * end >= 0 for each in ways for end in (peak.lower, peak.upper))
        is_sharper = link.last - link.first < peak.upper - peak.lower
        is_vague = is_sharper and peak.lower <= 0 <= peak.upper and link.last > 0
        if self.is_partial and 1 in ways and not self.feedback.found:
            way, link = 1, self.forward
            is_vague |= link.first == link.last or peak.r * link.r < 0 or peak.upper < link.first
        if shows and not (link.only_bends or link.by_dates or is_vague):
            return replace(peak, p=self.p)
        lower, upper = sorted(way * min(each, max_lag) for each in (link.first, link.last))
        return Peak(way * min(link.peak, max_lag), lower, upper, link.r, self.p, link.peak >= max_lag)


def links_of(
    posed: Posed,
    names: Sequence[str],
    given: Sequence[str],
    chosen: Container[str],
    max_lag: int | None,
    progress: Progress,
    *,
    untested: int,
    calendar: bool,
) -> dict[str, Linked]:
    """The allowance is also for so many `untested` drivers, which these were picked from."""
    target = Side(posed.target.steps, posed.step, calendar)
    sides, allowed = (
        {name: Side(posed.drivers[name].steps, posed.step, calendar) for name in each}
        for each in (names, given)
    )
    judged = judge(sides, target, max_lag, given=list(allowed.values()), untested=untested, progress=progress)
    controls = [Given(each) for each in allowed.values()]

    def back(name: str, min_lag: int) -> Link:
        # With many sites, a single series cannot follow each of them.
        if sides[name].values.shape[1] == 1 < len(posed.sites):
            return Link()
        return link_of(target, sides[name], max_lag, min_lag=min_lag, given=controls)

    backward = adjusted({name: back(name, 0) for name in names}, untested)
    both_ways = [name for name in names if backward[name].found and judged[name].link.found]
    feedback = adjusted({name: back(name, 1) for name in both_ways}, untested + len(names) - len(both_ways))
    found = {}
    for name, each in judged.items():
        is_own = _is_told_beside_others(each, is_chosen=name in chosen)
        forward = each.own if is_own else each.alone
        is_partial = forward.found and bool(given or (is_own and each.beside))
        least_r = float(np.fmin(abs(each.alone.r), abs(each.own.r)))
        found[name] = Linked(forward, backward[name], feedback.get(name, Link()), is_partial, least_r)
    return found


def _is_told_beside_others(judged: Judged, *, is_chosen: bool) -> bool:
    """Not where the others take most of its link away: what they leave of a stand-in has any lag and sign."""
    own, alone = judged.own, judged.alone
    return not alone.found or (own.found and (is_chosen or own.p <= alone.p))
