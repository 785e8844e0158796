"""Each series' equation: the terms that pay, of the leaders whose shocks bear them out."""

from dataclasses import dataclass

import numpy as np

from lagviz.core.progress import Progress, no_progress
from lagviz.correlation import evidence
from lagviz.correlation.direct.search import Candidates, candidates_of, forward, penalties
from lagviz.correlation.lagged import LEAST_PAIRS, LEVEL
from lagviz.correlation.shocks import Shocks

_CELLS_AT_ONCE = 1_000_000
_ENOUGH_COMPLETE = 0.7
_RIDGE = 1e-10


@dataclass(frozen=True, eq=False)
class Equation:
    """A standardised series from lags of others, and of itself. The shared signal's terms are not listed.

    Attributes:
        residuals: per time, with NaN on the rows that the fit left out.
        influence: term × time, what each row's residual adds to the error in each coefficient.
    """

    sources: np.ndarray
    lags: np.ndarray
    coefficients: np.ndarray
    residuals: np.ndarray
    influence: np.ndarray
    uses_shared: bool


@dataclass(frozen=True)
class Link:
    """Series are given by number. `r` is the partial correlation with the leader's shocks."""

    leader: int
    follower: int
    lag: int
    coefficient: float
    r: float
    p: float


@dataclass(frozen=True, eq=False)
class System:
    """`spreads` holds the standard deviation by which each series was divided."""

    equations: dict[int, Equation]
    links: list[Link]
    spreads: np.ndarray


def fit_system(
    shocks: Shocks, allowed: np.ndarray, inside: np.ndarray, reach: int, progress: Progress = no_progress
) -> System:
    """`allowed` is series × series, and `inside` marks the times at which a follower is explained."""
    largest = np.maximum(np.nanmax(np.abs(shocks.levels), axis=1), 1e-300)
    spreads = largest * np.maximum(np.nanstd(shocks.levels / largest[:, None], axis=1), 1e-8)
    scores = shocks.levels / spreads[:, None]
    candidates, allowed = candidates_of(scores, reach), allowed & ~shocks.foretold
    rows = ~np.isnan(scores) & inside & (np.arange(len(inside)) >= reach)
    usable = np.flatnonzero((rows.sum(axis=1) >= LEAST_PAIRS) & ~shocks.foretold)
    equations: dict[int, Equation] = {}
    links = []
    for targets in np.array_split(usable, len(usable) * len(candidates.columns) // _CELLS_AT_ONCE + 1):
        penalty = penalties(candidates, targets, allowed[targets], rows[targets])
        found = forward(candidates, targets, scores[targets], rows[targets], penalty)
        for target, terms, costs in zip(targets, found, penalty, strict=True):
            progress(len(equations) / len(usable))
            fitter = _Fitter(candidates, shocks, int(target), scores[target], rows[target])
            equations[int(target)], own_links = fitter.settled(terms, costs)
            links += own_links
    return System(equations, links, spreads)


@dataclass(frozen=True, eq=False)
class _Fitter:
    """Least squares for one target, whose standardised `values` are explained on `rows`."""

    candidates: Candidates
    shocks: Shocks
    target: int
    values: np.ndarray
    rows: np.ndarray

    def settled(self, terms: list[int], costs: np.ndarray) -> tuple[Equation, list[Link]]:
        terms = self._pruned(terms, costs)
        sources = self.candidates.source(terms)
        leaders = set(sources.tolist()) - {self.target, self.candidates.shared}
        strongest = {
            leader: max(self._borne_out(terms, term) for term in np.array(terms)[sources == leader])
            for leader in sorted(leaders)
        }
        confirmed = {leader: best for leader, best in strongest.items() if best.p < LEVEL}
        kept = [
            term for term, source in zip(terms, sources, strict=True) if source not in leaders - {*confirmed}
        ]
        equation, links = self._equation(kept), []
        for leader, best in confirmed.items():
            at = np.flatnonzero((equation.sources == leader) & (equation.lags == best.lag))[0]
            links.append(Link(leader, self.target, best.lag, equation.coefficients[at], best.r, best.p))
        return equation, links

    def _rows_for(self, terms: list[int]) -> np.ndarray:
        """Those on which every term was observed, unless that would cost too many."""
        complete = self.rows & self.candidates.seen[terms].all(axis=0)
        enough = complete.sum() >= max(_ENOUGH_COMPLETE * self.rows.sum(), LEAST_PAIRS)
        return complete if enough else self.rows

    def _solved(self, terms: list[int], rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The coefficients, the residuals, and the term × row array that turns values into coefficients."""
        columns = self.candidates.columns[terms][:, rows]
        columns = columns - columns.mean(axis=1, keepdims=True)
        target = self.values[rows] - self.values[rows].mean()
        solver = np.linalg.solve(columns @ columns.T + _RIDGE * np.eye(len(terms)), columns)
        coefficients = solver @ target
        return coefficients, target - coefficients @ columns, solver

    def _pruned(self, terms: list[int], costs: np.ndarray) -> list[int]:
        """Without the terms that no longer pay beside the later ones. The own first lag stays."""
        terms, rows = list(terms), self._rows_for(terms)
        while len(terms) > 1:
            coefficients, residuals, solver = self._solved(terms, rows)
            added = coefficients**2 / np.maximum((solver**2).sum(axis=1), _RIDGE)
            gain = (rows.sum() * np.log1p(added / max(residuals @ residuals, _RIDGE)) - costs[terms])[1:]
            if gain.min() > 0:
                break
            del terms[gain.argmin() + 1]
        return terms

    def _borne_out(self, terms: list[int], term: int) -> "_Trial":
        """Tests the leader's shock at this lag, given the own past and the terms of the other series.

        Levels alone would link any two series that changed regime together.
        """
        candidates = self.candidates
        leader, lag = int(candidates.source([term])[0]), int(candidates.lag([term])[0])
        shock = np.append(np.full(lag, np.nan), self.shocks.values[leader, :-lag])
        rows = self._rows_for(terms) & ~np.isnan(shock)
        own = self.target * candidates.reach + np.arange(
            min(self.shocks.orders[self.target], candidates.reach)
        )
        others = np.union1d(own, np.array(terms)[candidates.source(terms) != leader])
        controls = candidates.columns[others][:, rows]
        spent = min(self.shocks.spent[leader], self.shocks.spent[self.target])
        (r,), (score,) = evidence.partial_scores(
            shock[None], self.values, controls, rows, spent, self.shocks.calendar
        )
        return _Trial(abs(np.nan_to_num(r)), lag, r, float(evidence.chance(score, 2 * candidates.reach)))

    def _equation(self, terms: list[int]) -> Equation:
        rows = self._rows_for(terms)
        coefficients, left, solver = self._solved(terms, rows)
        left = left * np.sqrt(len(left) / max(len(left) - len(terms) - 1, 1))
        residuals, influence = np.full(len(rows), np.nan), np.zeros((len(terms), len(rows)), np.float32)
        residuals[rows], influence[:, rows] = left, solver * left
        sources, lags = self.candidates.source(terms), self.candidates.lag(terms)
        own = sources != self.candidates.shared
        return Equation(sources[own], lags[own], coefficients[own], residuals, influence[own], not own.all())


@dataclass(frozen=True, order=True)
class _Trial:
    """The test of one term. The largest is the strongest."""

    strength: float
    lag: int
    r: float
    p: float
