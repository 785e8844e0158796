"""The question that a data set most likely asks."""

from dataclasses import dataclass

from lagviz.correlation.striking_pair import striking_pair
from lagviz.data.coordinates import coordinates
from lagviz.data.variables import lateness
from lagviz.drivers.sentinels import LEAST_SITES
from lagviz.question.catalogue import Catalogue

# Stands for every series of data that does not name its one variable.
ALL_SERIES = "All series"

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
        """The other variables, or else the other series. The likeliest come first."""
        if target not in self.peers:
            return []
        return sorted((name for name in self.peers if name != target), key=lateness)


def guess_question(catalogue: Catalogue) -> Guess:
    """By the names alone: a pair that was picked for its strong link would pass any test of that link."""
    data, variables = catalogue.data, catalogue.variables
    series = [name for name in data.values.columns if name not in variables]
    sited = [name for name, sites in variables.items() if len(sites) >= LEAST_SITES]
    if not variables and len(series) >= LEAST_SITES and ALL_SERIES not in series:
        sited = [ALL_SERIES]
    targets = list(dict.fromkeys([*sited, *variables, *series]))
    words = list(catalogue.categories)
    drivers = [*variables, *series, *words]
    if len(variables) < 2 and sited and (variables or coordinates(data.sites) is not None):
        return Guess(sited[0], targets, drivers, sited, [])
    # Of many series, one that is named as an outcome is the target. Many such are the sites of one variable.
    outcomes = sum(lateness(name) > 0 for name in series)
    if not variables and sited and len(series) > _MANY_SERIES and not 0 < outcomes <= len(series) / 4:
        return Guess(sited[0], targets, drivers, sited, [*series, *words])
    peers = list(variables) if len(variables) > 1 else series
    # A variable with no site is more often a driver of those with sites than the other way round.
    target = max(reversed(peers), key=lambda name: (name in sited, lateness(name)))
    if peers == series and len(peers) == 2 and lateness(peers[0]) == lateness(peers[1]):
        # The test of one pair is the same either way round, so here the values may decide.
        target = striking_pair(data.values)[1]
    return Guess(target, targets, drivers, sited, [*peers, *words])
