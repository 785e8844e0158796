"""Which of two series leads, and by how long."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.blas import one_blas_thread
from lagviz.core.errors import InputError, one_of, whole_number
from lagviz.core.result import Result
from lagviz.correlation import evidence, lagged, peaks, slots
from lagviz.correlation.all_pairs import Pairing
from lagviz.correlation.classic_curves import Curve, classic_curve
from lagviz.correlation.lead import MAY_BE_SEASON, Lead, leads_described
from lagviz.correlation.link.pair_leads import borne_out, either_way
from lagviz.correlation.link.sides import Side, as_paired
from lagviz.correlation.reach import suited_lag
from lagviz.correlation.shared_cycle import SharedCycle, shared_cycle
from lagviz.correlation.shocks import shocks_of
from lagviz.data.calendar.step import Step
from lagviz.data.campaigns import pause_notes
from lagviz.data.periods import mean_per_step, on_common_step
from lagviz.data.resample import fixed_step
from lagviz.data.season_limits import Part, Season, season_from

CLASSIC = "classic"
# If the two series share a smaller part of their steps than this, most lags would have no pairs.
_LEAST_PAIRED = 0.01


@dataclass(frozen=True, eq=False, repr=False)
class CrossCorrelation(Result):
    """The cross-correlation of two series. A positive lag means that x leads y.

    Attributes:
        table: index lag; value, lower, upper (the 95% band around zero), pairs.
        best_lag: the strongest lag if the two are linked, and it does not lie at the end of the range; or
            None. The link may be spread over many lags, or bend, so that no single value stands out.
        lead_lower, lead_upper: the 95% interval of `best_lag`, or None.
        second_lag: a significant lag on the other side of zero, as with feedback; or None.
        p: the p-value of a link, which allows for all the lags that were tried.
        cycle, cycle_shift: a cycle that both have, and the steps by which y's comes after x's; or None.
        finding: the result in a sentence or two.
        order: the number of x's earlier values that were filtered out; None for a raw correlation.
        step: the length of one lag.
    """

    table: pd.DataFrame
    best_lag: int | None
    finding: str
    x: str
    y: str
    min_lag: int
    max_lag: int
    prewhiten: bool | str
    order: int | None
    step: object
    notes: tuple[str, ...]
    _step: Step
    lead_lower: int | None = None
    lead_upper: int | None = None
    second_lag: int | None = None
    p: float = np.nan
    cycle: str | None = None
    cycle_shift: float | None = None

    def _main_table(self) -> pd.DataFrame:
        return self.table


@dataclass(frozen=True, eq=False)
class _Peaks:
    """A curve and its significant peaks, the stronger first."""

    curve: Curve
    leads: list[Lead]
    p: float
    shared: SharedCycle | None = None
    may_be_season: bool = False


@plain_arguments
@one_blas_thread()
def ccf(
    x: pd.Series,
    y: pd.Series,
    max_lag: int | None = None,
    prewhiten: bool | str = True,
    *,
    min_lag: int | None = None,
    order: int | None = None,
    step: object = None,
    months: Part = None,
    weekdays: Part = None,
    hours: Part = None,
) -> CrossCorrelation:
    """The correlation of x[t − lag] with y[t], for lags from `min_lag` (default −max_lag) to `max_lag`.

    Filled values are left out. Series with different steps are compared on the coarser one.

    Args:
        max_lag: by default one that suits the step, or more if the shocks have a clear link further out.
        prewhiten: True correlates their shocks: what neither the calendar, a trend nor a series' own past
            foretold. "classic" is Box and Jenkins' method, which passes both through one AR filter that is
            fitted to x. False gives the raw correlation, with a band that allows for the memory of both.
        order: the order of the classic filter, which it implies. By default BIC chooses it.
        step: the length of a lag at uneven times, such as "1h". By default about the sparser series' spacing.
        months, weekdays, hours: count only the follower's values at these times, as in months=[6, 7, 8] or
            weekdays=["Sat", "Sun"]. Monday is 0.
    """
    prewhiten = one_of("prewhiten", prewhiten, [CLASSIC]) if isinstance(prewhiten, str) else bool(prewhiten)
    order = whole_number("order", order, least=0) if prewhiten and order is not None else None
    season, by_shocks = season_from(months, weekdays, hours), prewhiten is True and order is None
    series, notes = lagged.checked({"x": x, "y": y})
    names = [str(each.name) for each in series]
    series, asked = _comparable(series, notes, by_period=step is None), lagged.LagRange(min_lag, max_lag)
    if by_shocks:
        found = _by_shocks(series, asked, notes, step, season)
    else:
        curve = classic_curve(series, asked, notes, season, prewhiten=bool(prewhiten), order=order, step=step)
        found = _by_band(curve, names, both_ways=bool(prewhiten))
    table, unit, shared = found.curve.table, found.curve.step, found.shared
    if shared and found.leads:
        notes.append(f"Apart from that link, the two {shared.described(names[0], names[1], unit)}.")
    inside = [lead for lead in found.leads if not lead.at_edge]
    return CrossCorrelation(
        table=table,
        best_lag=inside[0].lag if inside else None,
        lead_lower=inside[0].lower if inside else None,
        lead_upper=inside[0].upper if inside else None,
        second_lag=inside[1].lag if len(inside) > 1 else None,
        p=found.p,
        cycle=shared.cycle.described(unit) if shared else None,
        cycle_shift=shared.shift if shared else None,
        finding=season.framing(_finding(found, names)),
        x=names[0],
        y=names[1],
        min_lag=int(table.index[0]),
        max_lag=int(table.index[-1]),
        prewhiten=prewhiten,
        order=found.curve.order,
        step=unit.size,
        notes=(*dict.fromkeys(notes), *season.notes, *lagged.too_few_note(table["pairs"].to_numpy())),
        _step=unit,
    )


def _comparable(series: list[pd.Series], notes: list[str], *, by_period: bool) -> list[pd.Series]:
    """The tidy `series` on one axis of times, and on one step if they have steps. Adds to `notes`."""
    names = [str(each.name) for each in series]
    # The two may have the same name.
    labels = names if names[0] != names[1] else [names[0], f"the other {names[1]}"]
    pair = pd.concat(series, axis=1, sort=True).set_axis(labels, axis=1)
    if by_period:
        pair, period_notes = on_common_step(pair)
        notes += period_notes
    series = [pair[label].rename(name) for label, name in zip(labels, names, strict=True)]
    for each in series:
        lagged.check_varies(each)
    return series


def _by_shocks(
    series: list[pd.Series],
    asked: lagged.LagRange,
    notes: list[str],
    step: object,
    season: Season,
) -> _Peaks:
    values, unit, pauses = _with_a_row_per_step(series, step, asked.reach, notes)
    sides = [Side(values.iloc[:, [at]].set_axis([at], axis=1), unit) for at in range(2)]
    shocks = shocks_of(values, unit, steady=all(each.steady for each in as_paired(*sides)))
    lags = asked.within(len(values), suited_lag(values, unit, shocks) if asked.highest is None else 0, notes)
    notes += [*(pauses or lagged.gap_notes(values)), *shocks.notes]
    pairing = Pairing(shocks, season.rows(values.index, unit))
    curve = Curve(pairing.curve(0, 1, lags), unit, int(shocks.orders[0]))
    _check_overlap(curve.table, list(values.columns))
    x, y = values.columns
    found = pd.DataFrame(pairing.leads(np.array([0]), np.array([1]), lags))
    leads = [
        Lead(x, y, int(row.lag), row.value, int(row.lower), int(row.upper), row.at_edge)
        for row in found[found["p"] < lagged.LEVEL].itertuples()
    ]
    links = either_way(sides[0], sides[1], lags, pairing.inside)
    p = float(np.fmin.reduce([each.p for each in links.values()]))
    leads = borne_out(leads, links, curve.table["value"], (x, y))
    seasonal = any(each.may_be_season for each in links.values())
    return _Peaks(curve, leads, p, shared_cycle(values, shocks, 0, 1), seasonal)


def _with_a_row_per_step(
    series: list[pd.Series], step: object, reach: int, notes: list[str]
) -> tuple[pd.DataFrame, Step, list[str]]:
    """As `on_short_grid`, but uneven readings become means per step."""
    if step is None and (grid := lagged.aligned(series, reach)) and _is_dense(grid[0]):
        return grid
    pair = lagged.side_by_side(series)
    unit = slots.usual_step(series) if step is None else fixed_step(step, pair.index)
    notes.append(
        f"The times are uneven. A lag counts in steps of {unit.span(1)}, and each step has the mean of its "
        "readings. Nothing is interpolated."
    )
    values = mean_per_step(pair, unit, reach)
    for at in range(2):
        lagged.check_varies(values.iloc[:, at])
    return values, unit, pause_notes(values, unit)


def _is_dense(pair: pd.DataFrame) -> bool:
    """Whether the series fill enough of their own records for lags of one step to have pairs."""
    rows = [np.flatnonzero(seen) for seen in pair.notna().to_numpy().T]
    return bool(np.prod([len(each) / (each[-1] - each[0] + 1) for each in rows]) >= _LEAST_PAIRED)


def _by_band(curve: Curve, names: list[str], *, both_ways: bool) -> _Peaks:
    """The peaks past Bonferroni's bound. Only after prewhitening is a second more than the first smeared."""
    _check_overlap(curve.table, names)
    lags, r = curve.table.index.to_numpy(), curve.table["value"].to_numpy()
    scores = (lagged.Z * r / curve.table["upper"].to_numpy())[None]
    tries = int((~np.isnan(scores)).sum())

    def lead_at(peak: np.ndarray) -> list[Lead]:
        if not evidence.chance(scores[0, peak], tries)[0] < lagged.LEVEL:
            return []
        lower, upper = (int(end[0]) for end in peaks.interval(scores, lags, peak))
        edge = bool(peaks.at_edge(scores, lags, peak)[0])
        return [Lead(names[0], names[1], int(lags[peak[0]]), r[peak[0]], lower, upper, edge)]

    top = peaks.peaks(scores)
    leads = lead_at(top)
    if leads and both_ways:
        allowed = peaks.other_side(lags, lags[top], np.array([leads[0].lower]), np.array([leads[0].upper]))
        if allowed.any():
            leads += lead_at(peaks.peaks(scores, allowed))
    return _Peaks(curve, leads, float(evidence.chance(scores[0, top], tries)[0]))


def _check_overlap(table: pd.DataFrame, names: list[str]) -> None:
    if table["value"].isna().all():
        raise InputError(
            f"{names[0]} and {names[1]} have fewer than {lagged.LEAST_PAIRS} pairs of values at every lag. "
            "Choose series that overlap, a longer period or a longer step."
        )


def _finding(found: _Peaks, names: list[str]) -> str:
    (x, y), step = names, found.curve.step
    if found.leads:
        return leads_described(found.leads, step)
    nothing = f"No lag between {x} and {y} stands out from chance."
    if found.may_be_season:
        return f"{nothing.removesuffix('.')} once a yearly season is allowed for. {MAY_BE_SEASON}"
    if found.shared is None:
        return nothing
    return f"{nothing} They {found.shared.alone(x, y, step)}."
