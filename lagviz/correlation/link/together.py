"""The test of a link for several drivers of one target."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lagviz.core.progress import Progress, no_progress
from lagviz.correlation.evidence import holm
from lagviz.correlation.link.pairs import Given
from lagviz.correlation.link.sides import Side
from lagviz.correlation.link.test import Link, link_of


@dataclass(frozen=True)
class Judged:
    """One driver's links, with Holm's allowance for the other drivers.

    Attributes:
        alone: its link given only what the caller allows for.
        own: its link given also the drivers in `beside`, whose links are clearer.
    """

    alone: Link
    own: Link
    beside: tuple[str, ...] = ()

    @property
    def link(self) -> Link:
        """The clearer of the two. A strong driver can hide a weak one, as well as stand in for it."""
        return self.own if self.own.found or not self.alone.found else self.alone


def judge(
    drivers: Mapping[str, Side],
    target: Side,
    max_lag: int | None = None,
    *,
    min_lag: int = 0,
    given: Sequence[Side] = (),
    inside: np.ndarray | None = None,
    progress: Progress = no_progress,
) -> dict[str, Judged]:
    """Forward selection: the clearest driver joins what is allowed for, and the rest are tested again."""

    def tested(side: Side, allowed: list[Given]) -> Link:
        return link_of(side, target, max_lag, min_lag=min_lag, given=allowed, inside=inside)

    def allowance(side: Side, link: Link) -> Given:
        return Given(side, link.form, link.peak) if link.found else Given(side)

    allowed = [allowance(side, tested(side, [])) for side in given]
    alone: dict[str, Link] = {}
    for name, side in drivers.items():
        progress(len(alone) / len(drivers) / 2)
        alone[name] = tested(side, allowed)
    own, chosen, beside = dict(alone), list[str](), dict.fromkeys(drivers, tuple[str, ...]())
    while found := [name for name, link in _adjusted(own).items() if link.found and name not in chosen]:
        progress(0.5 + len(chosen) / len(drivers) / 2)
        chosen.append(best := min(found, key=lambda name: (own[name].p, -abs(own[name].r))))
        allowed.append(allowance(drivers[best], own[best]))
        for name in drivers.keys() - chosen:
            own[name], beside[name] = tested(drivers[name], allowed), tuple(chosen)
    alone, own = _adjusted(alone), _adjusted(own)
    return {name: Judged(alone[name], own[name], beside[name]) for name in drivers}


def _adjusted(links: dict[str, Link]) -> dict[str, Link]:
    chances = holm(np.array([link.p for link in links.values()]))
    return {name: replace(link, p=float(p)) for (name, link), p in zip(links.items(), chances, strict=True)}
