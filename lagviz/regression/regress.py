"""`regress`: one output on lags of its inputs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.errors import InputError
from lagviz.core.phrases import listing
from lagviz.core.result import Result
from lagviz.correlation.lagged import asked_reach, check_varies, varying
from lagviz.correlation.link.decision import Link
from lagviz.correlation.link.sides import Side
from lagviz.correlation.link.together import judge
from lagviz.correlation.observations import with_fills
from lagviz.correlation.reach import suited_lag
from lagviz.correlation.shared_cycle import shared_cycle
from lagviz.correlation.shocks import Shocks, shocks_of
from lagviz.data.calendar.step import Step
from lagviz.data.campaigns import on_short_grid
from lagviz.data.dataset import Dataset
from lagviz.data.directions import with_directions_centred
from lagviz.data.fill_marks import observed
from lagviz.data.names import find, find_all
from lagviz.data.periods import on_common_step
from lagviz.data.season_limits import ALL_YEAR, Part, Season, season_from
from lagviz.question.variables import MOST_DRIVERS
from lagviz.regression.ar_expansion import expanded
from lagviz.regression.baseline import Baseline
from lagviz.regression.equation import Equation, unit_columns
from lagviz.regression.findings import nothing_found, regression_finding, with_links
from lagviz.regression.lag_selection import Choice, choose
from lagviz.regression.many_inputs import lag_by_lag
from lagviz.regression.pools import Search, Term, manual_terms
from lagviz.regression.subsets import repeated_columns, too_many
from lagviz.regression.totals import effect_table, term_table

_MOST_CANDIDATES = 200
_OPTIMISTIC = (
    "The lags were chosen on the same rows, so the intervals and p-values of single terms are optimistic. "
    "Those of the totals allow for that."
)


@dataclass(frozen=True, eq=False, repr=False)
class Regression(Result):
    """One output explained from lagged inputs.

    Attributes:
        terms: series, lag, coefficient, standard_error, hac_error, lower, upper (95%) and p.
        effects: per input its delay, and its total effect with lower, upper and p, which allow for the choice
            of lags. `significant` says whether it is linked with the output, as in `ccf` and given the
            clearer inputs, with a delay inside the range. `shock_p` is that test's p-value.
        candidates: index series and lag; the raw correlation (value), its limit (upper), pool and kept.
        fitted, residuals: by time, with gaps on the rows that the fit left out.
        finding: the result in a sentence or two.
    """

    terms: pd.DataFrame
    intercept: float
    effects: pd.DataFrame
    candidates: pd.DataFrame
    fitted: pd.Series
    residuals: pd.Series
    adjusted_r2: float
    finding: str
    output: str
    inputs: tuple[str, ...]
    method: str
    min_lag: int
    max_lag: int
    delta: int
    expand: bool
    notes: tuple[str, ...]
    _step: Step

    def _main_table(self) -> pd.DataFrame:
        return self.terms


@dataclass(frozen=True, eq=False)
class Solution:
    """A result with its workings. `equation` is that of `choice`, or its AR expansion."""

    result: Regression
    choice: Choice
    equation: Equation


@dataclass(frozen=True, eq=False)
class Problem:
    """The observed values of the output and its usable inputs, with a row for every step.

    `averaged` says that some series became means over the periods of another.
    """

    values: pd.DataFrame
    averaged: bool
    calendar: bool
    season: Season
    output: str
    step: Step
    notes: list[str]
    _shocks: dict[tuple[str, ...], Shocks] = field(default_factory=dict)

    @cached_property
    def inside(self) -> np.ndarray:
        """Per row, whether the output is to be explained there."""
        return self.season.rows(self.values.index, self.step)

    @cached_property
    def default_lag(self) -> int:
        """As suits the data, as far as the rows and the number of inputs allow."""
        rows, inputs = len(self.values), self.values.shape[1] - 1
        affordable = min(max(Search().max_lag, _MOST_CANDIDATES // inputs), rows // 6)
        shocks = self.shocks(self.values) if inputs == 1 else None
        return min(suited_lag(self.values, self.step, shocks), affordable)

    @cached_property
    def baseline(self) -> Baseline:
        return self.baseline_before(None)

    def baseline_before(self, end: int | None) -> Baseline:
        """Chosen on the rows before `end`."""
        output = self.values[self.output]
        return Baseline.of(output, self.step, end) if self.calendar else Baseline.none(len(output))

    def shocks(self, values: pd.DataFrame) -> Shocks:
        """Of some columns of `values`, computed once."""
        if (names := tuple(values.columns)) not in self._shocks:
            self._shocks[names] = shocks_of(values, self.step)
        return self._shocks[names]


@plain_arguments
def regress(
    data: Dataset,
    output: str,
    method: str = "auto",
    max_lag: int | None = None,
    *,
    inputs: Iterable[str] | None = None,
    min_lag: int = 0,
    delta: int = 2,
    lags: Mapping[str, Iterable[int]] | None = None,
    expand: bool = False,
    calendar: bool = True,
    months: Part = None,
    weekdays: Part = None,
    hours: Part = None,
) -> Regression:
    """Regress `output` on the lags of `inputs` (default: all other series) that earn their place.

    This is a distributed lag model, by best subsets. Filled values are left out.

    Args:
        method: the pool of lags per input. "auto": all from `min_lag` to `max_lag`. "simple": lag 0. From
            the raw cross-correlation, "max": its peak; "mce": those within `delta` of the peak;
            "significant": the significant ones; "cse": the first significant one to the last.
            "manual": those in `lags`, such as {"rain": [3, 4]}.
        max_lag: by default as in `scan`, as far as the rows and the number of inputs allow.
        expand: add the output's own past, and further lags, to take up autocorrelated errors.
        calendar: whether the equation allows for the output's trend and seasons.
        months, weekdays, hours: explain the output only at these times, as in `ccf`.
    """
    data = with_fills(data)
    if lags is not None and method != "manual":
        raise InputError('lags belong to method="manual". Choose that method, or leave them out.')
    names = list(data.values.columns)
    inputs = None if inputs is None else find_all(inputs, names, "input")
    manual: tuple[Term, ...] = ()
    if method == "manual":
        manual = manual_terms(lags, names if inputs is None else inputs)
    if manual and inputs is None:
        inputs = [name for name, _ in manual]
    reach = max([asked_reach(max_lag, min_lag), *(lag for _, lag in manual)])
    problem = pose(data, output, inputs, season_from(months, weekdays, hours), reach, calendar=bool(calendar))
    if max_lag is None:
        max_lag = max(problem.default_lag, 2 * asked_reach(min_lag))
    return solve(problem, Search(method, min_lag, max_lag, delta, manual), expand=bool(expand)).result


def pose(
    data: Dataset,
    output: str,
    inputs: Iterable[str] | None,
    season: Season = ALL_YEAR,
    reach: int = 0,
    *,
    calendar: bool = True,
) -> Problem:
    """The data of a regression with lags up to `reach`, or up to those of a slider."""
    names = list(data.values.columns)
    output = find(output, names, "series")
    chosen = (
        [name for name in names if name != output] if inputs is None else find_all(inputs, names, "input")
    )
    if output in chosen:
        raise InputError(f"{output} cannot be its own input. AR expansion adds its past (expand=True).")
    seen, fill_notes = observed(data.values[[output, *chosen]], data.filled[[output, *chosen]])
    seen, direction_notes = with_directions_centred(seen)
    fill_notes += direction_notes
    check_varies(seen[output])
    usable, notes = varying(seen[chosen])
    if usable.columns.empty:
        raise InputError(
            " ".join([*notes, f"There is no input to explain {output}. Add a series that varies."])
        )
    seen = seen[[output, *usable.columns]]
    periods, period_notes = on_common_step(seen, needed=output)
    check_varies(periods[output])
    periods, left_out = varying(periods)
    if periods.shape[1] < 2:
        raise InputError(f"Every input has a longer step than {output}. Prepare the data on that step first.")
    averaged = bool((periods.count() < seen[periods.columns].count()).any())
    values, step, pauses = on_short_grid(periods, reach)
    notes += [*left_out, *_collinear(usable), *fill_notes, *period_notes, *pauses, *season.notes]
    return Problem(values, averaged, calendar, season, output, step, notes)


def solve(problem: Problem, search: Search, *, expand: bool = False) -> Solution:
    values, output = problem.values, problem.output
    choice = choose(values, output, search, problem.inside, problem.baseline)
    equation, notes = expanded(values, output, choice.equation) if expand else (choice.equation, [])
    effects = effect_table(equation, values, output, search)
    if effects["total"].isna().any():
        notes.append(f"By this equation {output} never settles, so no input has a total effect.")
    links = _links(problem, choice.equation.terms, search)
    if problem.averaged:
        # A mean over a period leaks into the lag before.
        links = {name: replace(link, starts=link.peak) for name, link in links.items()}
    effects = with_links(effects, term_table(equation), links, search)
    if effects["significant"].any():
        finding = regression_finding(equation, effects, links, output, problem.step, search.max_lag)
    else:
        first = values[[next(iter([*effects.index, *links]), values.columns[1]), output]]
        shared = shared_cycle(first, problem.shocks(first), 0, 1)
        finding = nothing_found(effects, links, shared, output, problem.step)
    if len(doubtful := effects.index[~effects["significant"]]):
        notes.append(
            f"In the equation, but with no clear link inside the range of lags: {listing(doubtful)}."
        )
    residuals = pd.Series(equation.residuals, values.index, name="residual")
    result = Regression(
        terms=term_table(equation),
        intercept=equation.intercept,
        effects=effects,
        candidates=choice.candidates,
        fitted=(values[output] - residuals).rename("fitted"),
        residuals=residuals,
        adjusted_r2=equation.adjusted_r2,
        finding=problem.season.framing(finding),
        output=output,
        inputs=tuple(values.columns[1:]),
        method=search.method,
        min_lag=search.min_lag,
        max_lag=search.max_lag,
        delta=search.delta,
        expand=expand,
        notes=(*problem.notes, *choice.notes, *notes, *problem.baseline.notes(output), _OPTIMISTIC),
        _step=problem.step,
    )
    return Solution(result, choice, equation)


def _links(problem: Problem, kept: list[Term], search: Search) -> dict[str, Link]:
    """The test of a link for each input. Of many, those that were `kept` get the part of it that is quick."""
    values, step = problem.values, problem.step
    inputs = [name for name in values.columns[1:] if len(search.lags(name))]
    if len(inputs) > MOST_DRIVERS:
        return lag_by_lag(values, problem.shocks, problem.inside, kept, search)
    lags = np.concatenate([[search.min_lag] * (not inputs), *(search.lags(name) for name in inputs)])
    judged = judge(
        {name: Side(values[[name]], step) for name in inputs},
        Side(values[[problem.output]], step),
        None if lags.max() == problem.default_lag else int(lags.max()),
        min_lag=int(lags.min()),
        inside=problem.inside,
    )
    return {name: each.own for name, each in judged.items()}


def _collinear(inputs: pd.DataFrame) -> list[str]:
    complete, names = inputs.dropna().to_numpy(), inputs.columns
    if too_many(len(names), len(complete)):
        return []
    repeated = repeated_columns(unit_columns(complete)[0])
    found = [
        f"{names[at]} (from {listing(names[used], 3)})" for at, used in repeated.items() if np.size(used)
    ]
    if not found:
        return []
    return [f"Exactly collinear, so their effects cannot be told apart: {listing(found, 3)}."]
