"""The trend and seasons that a lag regression allows for."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from lagviz.core.phrases import listing
from lagviz.correlation.shock_fit import CalendarTerms
from lagviz.correlation.shocks import shocks_of
from lagviz.data.anova import orthonormal
from lagviz.data.seasons import Cycle
from lagviz.data.timegrid import Step

_ROWS_PER_TERM = 3


@dataclass(frozen=True, eq=False)
class Baseline:
    """Term × time, without a constant; and what those terms are, in words."""

    columns: np.ndarray
    parts: tuple[str, ...] = ()

    @classmethod
    def none(cls, length: int) -> Self:
        return cls(np.empty((0, length)))

    @classmethod
    def of(cls, output: pd.Series, step: Step, end: int | None = None) -> Self:
        """The seasons that the output shows before the row `end`, and its trend if BIC wants one.

        A yearly wave that so few rows cannot prove is judged as the trend is.
        """
        early, rows = output.iloc[:end], np.arange(len(output))
        seen = np.flatnonzero(early.notna())
        cycles = [
            each for each in shocks_of(early.to_frame(), step, steady=False, assumes_year=True).cycles[0]
        ]
        terms = CalendarTerms.of(output.index, step)
        values = early.to_numpy()[seen] / early.abs().max()

        def columns(choice: tuple[bool, list[Cycle]]) -> np.ndarray:
            return np.delete(terms.columns(choice[1], rows), [] if choice[0] else [1], axis=0)

        def bic(choice: tuple[bool, list[Cycle]]) -> float:
            basis = orthonormal(columns(choice)[:, seen])
            left = np.mean((values - basis @ values @ basis) ** 2)
            return len(seen) * np.log(max(left, 1e-20 * values.var())) + len(basis) * np.log(len(seen))

        shown = [each for each in cycles if not each.doubtful]
        trend, cycles = best = min(
            ((trend, each) for trend in (False, True) for each in (shown, cycles)), key=bic
        )
        if len(found := columns(best)[1:]) > len(seen) / _ROWS_PER_TERM:
            return cls.none(len(output))
        return cls(found, (*["trend"] * trend, *(each.kind for each in cycles)))

    def basis(self, rows: np.ndarray) -> np.ndarray:
        """Orthonormal and centred, as term × the marked rows."""
        own = self.columns[:, rows]
        if not len(own):
            return own
        return orthonormal(
            np.where(np.ptp(own, axis=1, keepdims=True) > 0, own - own.mean(axis=1, keepdims=True), 0)
        )

    def beyond(self, values: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Row × …, less what the baseline explains of them. What it explains in full is exactly constant."""
        if not len(self.columns):
            return values
        basis, centred = self.basis(rows), values - values.mean(axis=0)
        left = centred - basis.T @ (basis @ centred)
        return left * (np.abs(left).max(axis=0) > 1e-7 * np.abs(centred).max(axis=0))

    def fitted(self, values: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Per time, its fit to the values of the marked rows, around their mean."""
        centred = self.columns - self.columns[:, rows].mean(axis=1, keepdims=True)
        return np.linalg.lstsq(centred[:, rows].T, values - values.mean(), 1e-9)[0] @ centred

    def notes(self, output: str) -> list[str]:
        return [f"The equation also allows for the {listing(self.parts)} of {output}."] if self.parts else []
