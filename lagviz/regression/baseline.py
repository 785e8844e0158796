"""The trend and seasons that a lag regression allows for."""

from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np
import pandas as pd

from lagviz.core.phrases import listing
from lagviz.correlation.shock_fit import CalendarTerms
from lagviz.correlation.shocks import shocks_of
from lagviz.data.anova import orthonormal
from lagviz.data.calendar.step import Step
from lagviz.data.seasons import Cycle

_ROWS_PER_TERM, _LEAST_COUNT = 3, 10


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

        A yearly wave that the rows cannot prove is judged as the trend is, but not carried past `end`.
        """
        early, rows = output.iloc[:end], np.arange(len(output))
        seen = np.flatnonzero(early.notna())
        cycles = shocks_of(early.to_frame(), step, steady=False, assumes_year=end is None).cycles[0]
        terms = CalendarTerms.of(output.index, step)
        values = early.to_numpy()[seen] / early.abs().max()

        def columns(choice: tuple[bool, list[Cycle]]) -> np.ndarray:
            return np.delete(terms.columns(choice[1], rows), [] if choice[0] else [1], axis=0)

        def left(choice: tuple[bool, list[Cycle]]) -> tuple[np.ndarray, int]:
            basis = orthonormal(columns(choice)[:, seen])
            return values - basis @ values @ basis, len(basis)

        # Values that follow each other closely count as fewer.
        errors = left((True, cycles))[0]
        memory = max(errors[1:] @ errors[:-1] / (errors @ errors or 1), 0)
        count = max(len(seen) * (1 - memory) / (1 + memory), _LEAST_COUNT)

        def bic(choice: tuple[bool, list[Cycle]]) -> float:
            errors, size = left(choice)
            return count * np.log(max(np.mean(errors**2), 1e-20 * values.var())) + size * np.log(count)

        shown = [each for each in cycles if not each.doubtful]
        trend, cycles = best = min(product((False, True), (shown, cycles)), key=bic)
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
