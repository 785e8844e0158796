"""The test of a link for several drivers of one target."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lagviz.core.progress import Progress, no_progress
from lagviz.correlation.evidence import holm
from lagviz.correlation.link.decision import Link, link_of, still_holds
from lagviz.correlation.link.pairs import Given
from lagviz.correlation.link.sides import LEVELS, Side

_MOST_ROUNDS, _BEYOND_DOUBT = 3, 1e-6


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
    untested: int = 0,
    progress: Progress = no_progress,
) -> dict[str, Judged]:
    """Each is tested alone, and then from the clearest down, given those above it that have held.

    The allowance is also for so many `untested` drivers, which these were picked from.
    """

    def tested(side: Side, allowed: list[Given]) -> Link:
        return link_of(side, target, max_lag, min_lag=min_lag, given=allowed, inside=inside)

    def allowance(side: Side, link: Link) -> Given:
        return Given(side, (LEVELS, link.form), link.peak) if link.found else Given(side)

    allowed = [allowance(side, tested(side, [])) for side in given]
    alone: dict[str, Link] = {}
    for name, side in drivers.items():
        progress(len(alone) / len(drivers) / 2)
        alone[name] = tested(side, allowed)
    own, held, beside = dict(alone), list[str](), dict.fromkeys(drivers, tuple[str, ...]())
    for done in range(_MOST_ROUNDS):
        waiting = sorted(drivers.keys() - held, key=lambda name: _unclearness(own[name], name))
        for at, name in enumerate(waiting):
            progress(1 - 0.5 ** (done + 1 + at / len(waiting)))
            if beside[name] != tuple(held):
                tests = [tested(drivers[name], allowed)]
                if alone[name].found:
                    tests.append(still_holds(alone[name], drivers[name], target, allowed, inside))
                own[name], beside[name] = min(tests, key=lambda link: _unclearness(link, name)), tuple(held)
            if adjusted(own, untested)[name].found:
                held.append(name)
                allowed.append(allowance(drivers[name], own[name]))
    alone, own = adjusted(alone, untested), adjusted(own, untested)
    return {name: Judged(alone[name], own[name], beside[name]) for name in drivers}


def clearest(drivers: Mapping[str, Side], target: Side) -> str:
    """The driver that `judge` takes first."""
    return min(drivers, key=lambda name: _unclearness(link_of(drivers[name], target), name))


def _unclearness(link: Link, name: str) -> tuple[float, float, str]:
    """Among links that are beyond doubt, the size decides."""
    return max(np.nan_to_num(link.p, nan=1), _BEYOND_DOUBT), -abs(np.nan_to_num(link.r)), name


def adjusted(links: dict[str, Link], untested: int = 0) -> dict[str, Link]:
    """With Holm's allowance for each other."""
    chances = holm(np.array([link.p for link in links.values()]), untested)
    return {name: replace(link, p=float(p)) for (name, link), p in zip(links.items(), chances, strict=True)}
