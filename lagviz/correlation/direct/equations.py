"""A sparse vector autoregression: per series, the terms that extended BIC keeps and the shocks confirm."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import compress
from typing import Self

import numpy as np

from lagviz.core.parallel import fresh_key, spread
from lagviz.core.progress import Progress, no_progress
from lagviz.correlation import evidence
from lagviz.correlation.direct.search import Candidates, candidates_of, forward, penalties
from lagviz.correlation.lagged import LEAST_PAIRS
from lagviz.correlation.shocks import Shocks
from lagviz.correlation.wild_values import tamed
from lagviz.data.lags import LagBasis

_CELLS_AT_ONCE, _MOST_AT_ONCE = 1_000_000, 80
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

    def coefficient(self, source: int, lag: int) -> float:
        return float(self.coefficients[(self.sources == source) & (self.lags == lag)][0])


@dataclass(frozen=True)
class Link:
    """Series are given by number. `r` is the partial correlation with the leader's shocks.

    `p` is from the leader's levels or shocks, whichever are clearer, and `shock_p` from its shocks alone.
    Both allow for the number of lags.
    """

    leader: int
    follower: int
    lag: int
    r: float
    p: float
    shock_p: float


@dataclass(frozen=True, eq=False)
class System:
    """The fitted equations and their links. Each series was divided by its entry of `spreads`."""

    equations: dict[int, Equation]
    links: list[Link]
    spreads: np.ndarray


def fit_system(
    shocks: Shocks,
    allowed: np.ndarray,
    inside: np.ndarray,
    reach: int,
    progress: Progress = no_progress,
    *,
    spread_out: Mapping[Link, range] | None = None,
) -> System:
    """`allowed` is series × series, and `inside` marks the times at which a follower is explained.

    `spread_out` holds links that no single lag shows, each with the lags that its equation is to have.
    """
    largest = np.maximum(np.nanmax(np.abs(shocks.levels), axis=1), 1e-300)
    spreads = largest * np.maximum(np.nanstd(shocks.levels / largest[:, None], axis=1), 1e-8)
    scores = shocks.levels / spreads[:, None]
    candidates, allowed = candidates_of(scores, reach), allowed & ~shocks.foretold
    rows = ~np.isnan(scores) & inside & (np.arange(len(inside)) >= reach)
    usable = np.flatnonzero((rows.sum(axis=1) >= LEAST_PAIRS) & ~shocks.foretold)
    search = _Search(candidates, shocks, scores, rows, allowed)
    at_once = max(min(_MOST_AT_ONCE, _CELLS_AT_ONCE // len(candidates.columns)), 1)
    pieces = np.array_split(usable, len(usable) // at_once + 1)
    found = [
        each for part in spread(_searched, search, pieces, progress, key=fresh_key(pieces)) for each in part
    ]
    fitters = [
        search.fitter(target, terms) for target, (terms, _) in zip(usable.tolist(), found, strict=True)
    ]
    links = _confirmed([link for _, tests in found for link in tests], int(allowed[usable].sum()))
    for link, lags in (spread_out or {}).items():
        more = {link.leader * reach + lag - 1 for lag in lags}
        fitters = [
            replace(each, terms=[*each.terms, *sorted(more - {*each.terms})])
            if each.target == link.follower
            else each
            for each in fitters
        ]
        links += [link] * (link.follower in usable)
    leaders = defaultdict(list)
    for link in links:
        leaders[link.follower].append(link.leader)
    return System({each.target: each.equation(leaders[each.target]) for each in fitters}, links, spreads)


@dataclass(frozen=True, eq=False)
class _Search:
    """What the searches of all targets share. `scores` and `rows` are series × time."""

    candidates: Candidates
    shocks: Shocks
    scores: np.ndarray
    rows: np.ndarray
    allowed: np.ndarray

    def fitter(self, target: int, terms: list[int]) -> "_Fitter":
        return _Fitter(
            self.candidates, self.shocks, int(target), self.scores[target], self.rows[target], terms
        )


def _searched(search: _Search, targets: np.ndarray, progress: Progress) -> list[tuple[list[int], list[Link]]]:
    """Per target, the selected terms and the tests of their series."""
    rows, result = search.rows[targets], list[tuple[list[int], list[Link]]]()
    penalty = penalties(search.candidates, targets, search.allowed[targets], rows)
    found = forward(search.candidates, targets, search.scores[targets], rows, penalty)
    for target, terms, costs in zip(targets, found, penalty, strict=True):
        progress(len(result) / len(targets))
        fitter = search.fitter(target, terms).pruned(costs)
        result.append((fitter.terms, fitter.tests()))
    return result


def _confirmed(tests: list[Link], pairs: int) -> list[Link]:
    """The levels hold the false discovery rate over all `pairs`, and the shocks over the links chosen."""
    by_levels = evidence.discoveries(np.array([link.p for link in tests]), pairs)
    by_shocks = evidence.discoveries(np.array([link.shock_p for link in tests]))
    return list(compress(tests, by_levels & by_shocks))


@dataclass(frozen=True, eq=False)
class _Fitter:
    """Least squares for one target, whose standardised `values` are explained on `rows` by `terms`."""

    candidates: Candidates
    shocks: Shocks
    target: int
    values: np.ndarray
    rows: np.ndarray
    terms: list[int]

    def pruned(self, costs: np.ndarray) -> Self:
        """Without the terms that the later ones have made needless by BIC. The own first lag stays."""
        terms, rows = list(self.terms), self._rows_for(self.terms)
        while len(terms) > 1:
            coefficients, residuals, solver = self._solved(terms, rows)
            added = coefficients**2 / np.maximum((solver**2).sum(axis=1), _RIDGE)
            gain = (rows.sum() * np.log1p(added / max(residuals @ residuals, _RIDGE)) - costs[terms])[1:]
            if gain.min() > 0:
                break
            del terms[gain.argmin() + 1]
        return replace(self, terms=terms)

    def tests(self) -> list[Link]:
        """For each other series among the terms, the test of its strongest lag."""
        sources = set(self.candidates.source(self.terms).tolist())
        return [self._test(leader) for leader in sorted(sources - {self.target, self.candidates.shared})]

    def equation(self, leaders: list[int]) -> Equation:
        """Fitted again, without the terms of any other series."""
        candidates, kept = self.candidates, {*leaders, self.target, self.candidates.shared}
        terms = [
            term
            for term, source in zip(self.terms, candidates.source(self.terms), strict=True)
            if source in kept
        ]
        rows = self._rows_for(terms)
        coefficients, left, solver = self._solved(terms, rows)
        left = left * np.sqrt(len(left) / max(len(left) - len(terms) - 1, 1))
        residuals, influence = np.full(len(rows), np.nan), np.zeros((len(terms), len(rows)), np.float32)
        residuals[rows], influence[:, rows] = left, solver * left
        sources, lags = candidates.source(terms), candidates.lag(terms)
        real = sources != candidates.shared
        return Equation(
            sources[real], lags[real], coefficients[real], residuals, influence[real], not real.all()
        )

    def _test(self, leader: int) -> Link:
        """Tests the leader's levels and its shocks, given the own past and the terms of the other series.

        Levels alone would link any two series that changed regime together.
        """
        candidates, terms, rows = self.candidates, np.array(self.terms), self._rows_for(self.terms)
        tested = terms[candidates.source(terms) == leader]
        lags, order = candidates.lag(tested), min(self.shocks.orders[self.target], candidates.reach)
        others = sorted({*self.terms, *(self.target * candidates.reach + np.arange(order))} - {*tested})
        shocks = LagBasis.single(lags).of(self.shocks.values[leader])
        levels = [np.where(candidates.seen[term], tamed(candidates.columns[term]), np.nan) for term in tested]
        controls = candidates.columns[others][:, rows]
        found = evidence.partial_scores(
            np.vstack([shocks, levels]), self.values, controls, rows, self.shocks, (leader, self.target)
        )
        (r, _), (by_shocks, by_levels) = np.nan_to_num(found).reshape(2, 2, -1)
        at = int(np.abs(r).argmax())
        return Link(
            leader=leader,
            follower=self.target,
            lag=int(lags[at]),
            r=float(r[at]),
            p=float(evidence.chance(np.abs([by_shocks, by_levels]).max(), candidates.reach)),
            shock_p=float(evidence.chance(by_shocks[at], 2 * candidates.reach)),
        )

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
