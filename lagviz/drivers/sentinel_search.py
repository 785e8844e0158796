"""Predicting every site from a few, and choosing those few one at a time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lagviz.core.arrays import held, mean_of_known
from lagviz.core.phrases import listing
from lagviz.core.progress import Progress
from lagviz.data.calendar.step import Step
from lagviz.data.cycles import waves
from lagviz.data.lags import LagBasis
from lagviz.data.seasons import possible_cycles
from lagviz.data.split import Split
from lagviz.data.transform import Transform
from lagviz.question.amounts import Amounts

# Validation chooses among many sites, so it gets as many rows as the test.
SHARES = (0.4, 0.7)
_BASIS = LagBasis.widening(3, 6)
_OVERTONES = 4
_PENALTY = 3.0
_LEAST_TRAINING_VALUES = 8
_LEAST_CANDIDATES, _MOST_CELLS_TRIED = 40, 20_000_000
_WILDEST = 10


@dataclass(frozen=True, eq=False)
class Sites:
    """`values` is time × site, standardised on the training rows. `calendar` is time × feature."""

    values: np.ndarray
    calendar: np.ndarray
    sites: pd.Index
    times: pd.Index
    split: Split

    def errors(self, chosen: list[int], *, test: bool) -> np.ndarray:
        """Time × site on the validation or test rows, of a fit on the rows before."""
        start, end = (self.split.test, self.split.end) if test else (self.split.validation, self.split.test)
        features = self._features(chosen)
        coefficients = self._solver(features, start) @ self._complete[:start]
        return self.values[start:end] - features[start:end] @ coefficients

    @property
    def candidates(self) -> list[int]:
        """Of very many sites, those with the most values; evenly spread among equals."""
        seen = (~np.isnan(self.values[: self.split.validation])).sum(axis=0)
        most = max(_MOST_CELLS_TRIED // self.values.size, _LEAST_CANDIDATES)
        spread_out = np.arange(len(seen)) % -(-len(seen) // most)
        return np.sort(np.lexsort((spread_out, -seen))[:most]).tolist()

    def forward_order(self, most: int, progress: Progress) -> list[int]:
        """Each time, the site that most lowers the validation error at the others."""
        candidates = self.candidates
        usual, order = np.nansum(self.errors([], test=False) ** 2, axis=0), list[int]()
        while len(order) < most and candidates:
            progress(len(order) / most)
            others = ~np.isin(np.arange(len(self.sites)), order) & (
                np.arange(len(self.sites)) != np.c_[candidates]
            )
            own = (self._squares_with_each(order, candidates) * others).sum(axis=1)
            order.append(candidates.pop(int(np.argmin(own / np.maximum(others @ usual, 1e-30)))))
        return order

    def _squares_with_each(self, chosen: list[int], candidates: list[int]) -> np.ndarray:
        """Candidate × site: the squared validation error with that site added.

        Only what the chosen sites leave of a candidate can be new, so each needs just a small fit.
        """
        start, end = self.split.validation, self.split.test
        features, errors = self._features(chosen), self.errors(chosen, test=False)
        hat = self._solver(features, start)
        left = self._complete[:start] - features[:start] @ (hat @ self._complete[:start])
        seen, errors, squares = ~np.isnan(errors), np.nan_to_num(errors), []
        for site in candidates:
            own = self._recent[site]
            new = own[:end] - features[:end] @ (hat @ own[:start])
            gram = own[:start].T @ new[:start] + _PENALTY * np.eye(own.shape[1])
            remaining = errors - new[start:] @ (np.linalg.inv(gram) @ (own[:start].T @ left))
            remaining *= seen
            squares.append(np.einsum("ts,ts->s", remaining, remaining))
        return np.array(squares)

    def _features(self, chosen: list[int]) -> np.ndarray:
        return np.hstack([self.calendar, *(self._recent[site] for site in chosen)])

    def _solver(self, features: np.ndarray, end: int) -> np.ndarray:
        """Feature × time: it turns the rows below `end` of any series into their ridge coefficients."""
        gram = features[:end].T @ features[:end]
        penalties = np.where(np.arange(len(gram)) < self.calendar.shape[1], 1e-6, _PENALTY)
        return np.linalg.solve(gram + np.diag(penalties), features[:end].T)

    @cached_property
    def _recent(self) -> np.ndarray:
        """Site × time × window of lags, from each site's last known values."""
        return np.nan_to_num(_BASIS.of(held(self.values))).transpose(2, 1, 0)

    @cached_property
    def _complete(self) -> np.ndarray:
        """For fitting alone, a gap takes the mean of the other sites, so that one fit serves all sites."""
        together = np.nan_to_num(mean_of_known(self.values, 1))
        return np.where(np.isnan(self.values), together[:, None], self.values)


def sites_of(variable: Amounts, step: Step) -> tuple[Sites, list[str]]:
    """From the time at which half of the sites have begun."""
    values = variable.values.iloc[int(np.median(variable.values.notna().to_numpy().argmax(axis=0))) :]
    split = Split.of(len(values), SHARES)
    transform = Transform.of_power(values.to_numpy()[: split.validation], variable.power)
    scaled = pd.DataFrame(transform.apply(values.to_numpy()), *values.axes)
    early = scaled.iloc[: split.validation]
    usable = (early.count() >= _LEAST_TRAINING_VALUES) & (early.std() > 0)
    notes = []
    if not usable.all():
        notes.append(f"Left out, with too little in the training rows: {listing(scaled.columns[~usable])}.")
    if not usable.all() or scaled.isna().any(axis=None):
        notes.append("In fitting, a gap takes the mean of the others. Errors are against real values only.")
    standard = ((scaled - early.mean()) / early.std()).loc[:, usable].clip(-_WILDEST, _WILDEST)
    periods = [
        cycle.period / overtone
        for cycle in possible_cycles(step, split.validation)
        for overtone in range(1, min(_OVERTONES, cycle.steps // 2) + 1)
    ]
    calendar = np.column_stack([np.ones(len(scaled)), *waves(np.arange(len(scaled)), periods)])
    sites = Sites(standard.to_numpy(), calendar, standard.columns, scaled.index, split)
    if usable.any() and len(sites.candidates) < len(sites.sites):
        notes.append(
            f"The data is large, so {len(sites.candidates):,} of its series were tried as sentinels."
        )
    return sites, notes
