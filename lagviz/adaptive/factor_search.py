"""Forecast error against the forgetting factor."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.adaptive.estimates import rolling_errors
from lagviz.adaptive.regressors import Regressors, build_regressors
from lagviz.adaptive.terms import Terms, checked_factor, several
from lagviz.core.arguments import plain_arguments
from lagviz.core.errors import InputError, whole_number
from lagviz.core.phrases import counted, listing, number, plural
from lagviz.core.progress import Progress, no_progress
from lagviz.core.result import Result
from lagviz.core.verdicts import versus
from lagviz.data.calendar.step import Step

USUAL_FACTORS = tuple(hundredths / 100 for hundredths in range(50, 101))
_USUAL_HORIZONS = range(1, 13)


@dataclass(frozen=True, eq=False, repr=False)
class Tuning(Result):
    """The errors of forecasts from every origin after the burn-in.

    Attributes:
        table: factor × horizon, RMSE.
        best: per horizon, the factor with the lowest.
        baseline: per horizon, the RMSE of repeating the last value.
        burn_in: the number of complete rows before the first origin.
    """

    table: pd.DataFrame
    best: pd.Series
    baseline: pd.Series
    burn_in: int
    notes: tuple[str, ...]
    _step: Step

    @property
    def finding(self) -> str:
        """The best factor at one horizon, beside repeating the last value."""
        horizon = self._usual_horizon
        error = self.table[horizon].min()
        return (
            f"On these rows, λ = {self.best[horizon]:g} forecasts best {self._step.span(horizon)} ahead, "
            f"with an error of {number(error)}: {versus(error, self.baseline[horizon], 'last')}."
        )

    @property
    def _usual_horizon(self) -> int:
        """Of those tried, the nearest to how far people tend to look ahead."""
        return int(min(self.table.columns, key=lambda horizon: abs(horizon - self._step.usual_reach)))

    def _main_table(self) -> pd.DataFrame:
        return pd.DataFrame({"best factor": self.best, "rmse": self.table.min(), "baseline": self.baseline})


@plain_arguments
def tune_forgetting(
    series: pd.Series,
    factors: Iterable[float] = USUAL_FACTORS,
    horizons: Iterable[int] = _USUAL_HORIZONS,
    *,
    burn_in: int | None = None,
    degree: int = 1,
    harmonics: int = 0,
    period: float | None = None,
    lags: int = 0,
    inputs: pd.DataFrame | pd.Series | None = None,
    input_lags: int | Iterable[int] = 1,
    r0: float | None = None,
    theta0: float | Iterable[float] | None = None,
) -> Tuning:
    """Score each factor at each horizon on all of `series`, so pass the training period alone.

    `burn_in` is twice the number of terms by default: a line first forecasts from its fifth value.
    The other keywords are those of `track`.
    """
    data = build_regressors(
        series, inputs, Terms.given(degree, harmonics, period, lags, input_lags, r0, theta0)
    )
    chosen = sorted({checked_factor(factor) for factor in several(factors)})
    ahead = sorted({whole_number("Each horizon", horizon, least=1) for horizon in several(horizons)})
    if not chosen or not ahead:
        raise InputError("Give at least one factor and one horizon.")
    return tune(data, chosen, ahead, None if burn_in is None else whole_number("burn_in", burn_in, least=0))


def usual_burn_in(data: Regressors) -> int:
    """Twice the number of terms, of which a constant input is none."""
    return 2 * (data.powers + int(np.ptp(data.columns[:-1, data.rows], axis=1).astype(bool).sum()))


def tune(
    data: Regressors,
    factors: Sequence[float],
    horizons: Sequence[int],
    burn_in: int | None = None,
    progress: Progress = no_progress,
) -> Tuning:
    burn_in = usual_burn_in(data) if burn_in is None else burn_in
    first_origin = data.rows[burn_in] if burn_in < len(data.rows) else len(data.times)
    table, baseline = scores(data, factors, horizons, first_origin, progress)
    best = best_factors(table)
    return Tuning(table, best, baseline, burn_in, (*data.notes, *edge_notes(best, factors)), data.step)


def scores(
    data: Regressors,
    factors: Sequence[float],
    horizons: Sequence[int],
    first_origin: int,
    progress: Progress = no_progress,
) -> tuple[pd.DataFrame, pd.Series]:
    """Factor × horizon RMSE from `first_origin` on, and that of repeating the last value."""
    too_few = InputError(
        f"Too few rows: {data.name} has no value left to score a forecast {counted(max(horizons), 'step')} "
        "ahead. Shorten the horizon, use fewer terms, or use a longer period."
    )
    if first_origin + max(horizons) >= len(data.times):
        raise too_few
    squares, counts = np.zeros((len(factors) + 1, len(horizons))), np.zeros(len(horizons))
    for horizon, origins, errors in rolling_errors(data, np.array(factors), horizons, first_origin):
        at, naive = horizons.index(horizon), data.values[0, origins + horizon] - data.last_known[0, origins]
        squares[:-1, at] += np.einsum("fo,fo->f", errors, errors)
        squares[-1, at] += naive @ naive
        counts[at] += len(origins)
        progress(origins.max(initial=0) / len(data.times))
    if not counts.all():
        raise too_few
    rmse, ahead = np.sqrt(squares / counts) * data.scales[0], pd.Index(horizons, name="horizon")
    return pd.DataFrame(rmse[:-1], pd.Index(factors, name="factor"), ahead), pd.Series(
        rmse[-1], ahead, name="last"
    )


def best_factors(table: pd.DataFrame) -> pd.Series:
    """Of factors that tie, the one that forgets least."""
    return table[::-1].idxmin().rename("best")


def edge_notes(best: pd.Series, factors: Sequence[float]) -> list[str]:
    notes = []
    for edge, beyond in (
        (min(factors), "a lower one may do better"),
        (max(factors), "a higher one may do better"),
    ):
        if len(factors) > 1 and len(horizons := best.index[best == edge]):
            meaning = "forgetting does not help" if edge == 1 else beyond
            where = f"{plural('horizon', len(horizons))} {listing(horizons)}"
            notes.append(f"At {where} the best factor, {edge:g}, lies at the edge of the range: {meaning}.")
    return notes
