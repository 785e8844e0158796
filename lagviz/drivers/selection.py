"""Forward selection of drivers, with a charge for the search, and then backward elimination."""

from dataclasses import dataclass, field

import numpy as np

from lagviz.core.arrays import row_blocks
from lagviz.core.progress import Progress, part_of
from lagviz.correlation.lagged import LEVEL
from lagviz.correlation.link.windows import Windows
from lagviz.drivers.terms import Remainder, Term, Terms
from lagviz.question.variables import MOST_DRIVERS

# Drivers that hide each other may each fail alone, so the search goes on past so many failures.
_LOOK_AHEAD = 3
_SCORED_IN_FULL, _MOST_TERMS, _MOST_SPENT = 16, 24, 0.4


@dataclass
class Selection:
    """Candidates go by their numbers.

    Attributes:
        chosen: in the order of their choice, each with its clearest term given the others.
        stand_ins: per candidate that could take the place of a chosen one, that one and its own term.
    """

    chosen: dict[int, Term] = field(default_factory=dict)
    stand_ins: dict[int, tuple[int, Term]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Search:
    """Among the candidates in `among`. The charge is for so many `tries`, which may count others too."""

    terms: Terms
    among: np.ndarray
    tries: int

    def selected(self, left: Remainder, progress: Progress) -> Selection:
        """First by the candidates' past, and then by their present too.

        A total is all explained by its parts at the same time, which would hide whatever leads it.
        """
        found = Selection()
        for done, windows in enumerate(map(self.terms.windows, (1, 0))):
            path = self._forward(left, windows, list(found.chosen), part_of(progress, done, 2))
            path, own = self._backward(left, windows, path, list(found.chosen))
            found.chosen |= own
            for candidate in own:
                found.stand_ins = self._stand_ins(left, windows, path, candidate) | found.stand_ins
            left = self.terms.allowing_for(left, path)
        found.stand_ins = {at: each for at, each in found.stand_ins.items() if at not in found.chosen}
        return found

    def each_alone(self, left: Remainder, first: int = 0) -> list[Term]:
        """Per candidate, its clearest term from this lag on."""
        windows, blocks = self.terms.windows(first), row_blocks(len(self.among), left.shocks.size)
        return [term for block in blocks for term in self.terms.best(left, windows, self.among[block])]

    def _passes(self, surprise: float) -> bool:
        return surprise < np.log(LEVEL / self.tries)

    def _likeliest(self, left: Remainder, windows: Windows, but: list[int]) -> list[Term]:
        rough = self.terms.rough(left, windows).min(axis=1)
        others = np.setdiff1d(self.among, but)
        likeliest = others[np.argsort(rough[others], kind="stable")[:_SCORED_IN_FULL]]
        return self.terms.best(left, windows, likeliest) if len(likeliest) else []

    def _forward(
        self, left: Remainder, windows: Windows, before: list[int], progress: Progress
    ) -> list[Term]:
        """A further term of a driver that is in already pays no charge for the other candidates."""
        path, inside, failures = list[Term](), list(before), 0
        while len(path) < _MOST_TERMS and left.spent < _MOST_SPENT and failures < _LOOK_AHEAD:
            progress(1 - 0.8 ** len(path))
            further = self.terms.best(left, windows, np.array(inside)) if inside else []
            new = self._likeliest(left, windows, inside) if len(inside) < MOST_DRIVERS else []
            passing = [(each.plain_surprise, each) for each in further if each.surprise < np.log(LEVEL)]
            passing += [
                (each.plain_surprise + np.log(self.tries), each)
                for each in new
                if self._passes(each.surprise)
            ]
            if not (options := passing or [(each.surprise, each) for each in new]):
                break
            term = min(options, key=lambda option: option[0])[1]
            failures += not passing
            path.append(term)
            inside += [] if term.candidate in inside else [term.candidate]
            left = self.terms.allowing_for(left, [term])
        return path

    def _backward(
        self, left: Remainder, windows: Windows, path: list[Term], before: list[int]
    ) -> tuple[list[Term], dict[int, Term]]:
        """The terms that stay, and per new driver its clearest term given all the others.

        One that passed the safe test on entry leaves only if it has nothing more to add by the plain one.
        """
        proven = {each.candidate for each in path if self._passes(each.surprise)}
        while True:
            new = dict.fromkeys(each.candidate for each in path if each.candidate not in before)
            own = {
                at: self.terms.best(self._without(left, path, at), windows, np.array([at]))[0] for at in new
            }
            surprises = {
                at: each.plain_surprise if at in proven else each.surprise for at, each in own.items()
            }
            if not own or self._passes(surprises[weakest := max(own, key=surprises.__getitem__)]):
                return path, own
            path = [each for each in path if each.candidate != weakest]

    def _stand_ins(
        self, left: Remainder, windows: Windows, path: list[Term], chosen: int
    ) -> dict[int, tuple[int, Term]]:
        """Those that have a clear link while this driver is left out, and lose most of it once it is back."""
        rivals = self._likeliest(
            self._without(left, path, chosen), windows, [each.candidate for each in path]
        )
        if not (clear := [each for each in rivals if self._passes(each.surprise)]):
            return {}
        among = np.array([each.candidate for each in clear])
        beside = self.terms.best(self.terms.allowing_for(left, path), windows, among)
        return {
            own.candidate: (chosen, own)
            for own, other in zip(clear, beside, strict=True)
            if other.plain_surprise > own.plain_surprise / 2
        }

    def _without(self, left: Remainder, path: list[Term], candidate: int) -> Remainder:
        return self.terms.allowing_for(left, [each for each in path if each.candidate != candidate])
