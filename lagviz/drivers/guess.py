"""The question that a data set most likely asks."""

from dataclasses import dataclass

from lagviz.correlation.striking_pair import striking_pair
from lagviz.data.coordinates import coordinates
from lagviz.data.variables import lateness
from lagviz.drivers.sentinels import LEAST_SITES
from lagviz.question.catalogue import Catalogue

# Stands for every series of data that does not name its one variable.
ALL_SERIES = "All series"

_MOST_GUESSED = 6
_MANY_SERIES = 16


@dataclass(frozen=True)
class Guess:
    """`targets` and `drivers` are all that can be chosen. A target among `sited` needs no driver."""

    target: str
    targets: list[str]
    drivers: list[str]
    sited: list[str]
    peers: list[str]

    def drivers_for(self, target: str) -> list[str]:
        """The other variables, or the other series of a few. The likeliest come first."""
        if target not in self.peers:
            return []
        return sorted((name for name in self.peers if name != target), key=lateness)[:_MOST_GUESSED]


def guess_question(catalogue: Catalogue) -> Guess:
    """By the names alone: a pair that was picked for its strong link would pass any test of that link."""
    data, variables = catalogue.data, catalogue.variables
    series = [name for name in data.values.columns if name not in variables]
    sited = [name for name, sites in variables.items() if len(sites) >= LEAST_SITES]
    if not variables and len(series) >= LEAST_SITES and ALL_SERIES not in series:
        sited = [ALL_SERIES]
    targets = list(dict.fromkeys([*sited, *variables, *series]))
    drivers = [*variables, *series]
    at_sites = bool(variables) or coordinates(data.sites) is not None or len(series) > _MANY_SERIES
    if len(variables) < 2 and sited and at_sites:
        return Guess(sited[0], targets, drivers, sited, [])
    peers = list(variables) if len(variables) > 1 else series
    # A variable with no site is more often a driver of those with sites than the other way round.
    target = max(reversed(peers), key=lambda name: (name in sited, lateness(name)))
    if peers == series and len(peers) == 2 and lateness(peers[0]) == lateness(peers[1]):
        # The test of one pair is the same either way round, so here the values may decide.
        target = striking_pair(data.values)[1]
    return Guess(target, targets, drivers, sited, peers)
