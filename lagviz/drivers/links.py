"""Whether each driver is linked with the target, either way, and the lead that goes with that link."""

from dataclasses import dataclass, replace

import numpy as np

from lagviz.core.progress import Progress
from lagviz.correlation.lagged import LEVEL
from lagviz.correlation.link.decision import Link, link_of
from lagviz.correlation.link.sides import Side
from lagviz.correlation.link.together import adjusted, judge
from lagviz.drivers.lead import Peak
from lagviz.question.posed import Posed


@dataclass(frozen=True)
class Linked:
    """The links from a driver to the target and back, each with its allowance for the other drivers."""

    forward: Link
    backward: Link

    @property
    def p(self) -> float:
        return float(np.fmin(self.forward.p, self.backward.p))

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
        way, link = min(ways.items(), key=lambda each: each[1].p)
        shows = peak.p < LEVEL and any(each * end >= 0 for each in ways for end in (peak.lower, peak.upper))
        is_vague = (
            peak.lower <= 0 < link.last
            and link.last - link.first < peak.upper - peak.lower
            and peak.upper >= 0
        )
        if shows and not (link.only_bends or link.by_dates or is_vague):
            return replace(peak, p=self.p)
        lower, upper = sorted(way * min(each, max_lag) for each in (link.first, link.last))
        return Peak(way * min(link.peak, max_lag), lower, upper, link.r, self.p, link.peak >= max_lag)


def links_of(posed: Posed, max_lag: int | None, progress: Progress, *, calendar: bool) -> dict[str, Linked]:
    target = Side(posed.target.steps, posed.step, calendar)
    sides = {name: Side(each.steps, posed.step, calendar) for name, each in posed.drivers.items()}
    judged = judge(sides, target, max_lag, progress=progress)
    # With many sites, a single series cannot follow each of them.
    back = {
        name: link_of(target, side, max_lag) if side.values.shape[1] > 1 or len(posed.sites) == 1 else Link()
        for name, side in sides.items()
    }
    return {name: Linked(judged[name].link, link) for name, link in adjusted(back).items()}
