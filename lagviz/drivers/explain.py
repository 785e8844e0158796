"""`explain`: whether drivers lead a target, by how long, and whether they improve its forecast."""

from collections.abc import Iterable, Mapping

import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.blas import one_blas_thread
from lagviz.core.errors import InputError, whole_number
from lagviz.core.phrases import listing, moment
from lagviz.core.progress import Progress, no_progress, part_of
from lagviz.correlation.link.pairs import sites_notes
from lagviz.correlation.link.sides import Side
from lagviz.correlation.observations import with_fills
from lagviz.data.dataset import Dataset
from lagviz.data.holidays import holiday_code
from lagviz.data.split import checked_shares
from lagviz.drivers import reaches, tables
from lagviz.drivers.explanation import Explanation
from lagviz.drivers.gains import Gains, gains_of
from lagviz.drivers.links import links_of
from lagviz.drivers.movements import calendar_notes
from lagviz.drivers.relation import Relation, relation_of
from lagviz.evaluation.adjust.holidays import holiday_notes
from lagviz.evaluation.defaults import Defaults, usual_shares
from lagviz.models.direct.model import Direct
from lagviz.models.trial import Trial
from lagviz.question.known_ahead import KnownAhead
from lagviz.question.posed import Posed, pose


@plain_arguments
@one_blas_thread()
def explain(
    data: Dataset,
    target: str,
    drivers: str | Iterable[str] | None = None,
    horizon: int | None = None,
    max_lag: int | None = None,
    delay: int | Mapping[str, int] | None = None,
    *,
    ahead: str | Iterable[str] | Mapping[str, int | None] | None = None,
    future: pd.DataFrame | Mapping[str, object] | None = None,
    holidays: str | None = None,
    cumulative: bool | Mapping[str, bool] | None = None,
    corrections: bool | Mapping[str, bool] | None = None,
    weekly_mean: bool | Mapping[str, bool] | None = None,
    transform: str | Mapping[str, str] | None = None,
    calendar: bool = True,
    step: str | float | None = None,
    split: tuple[float, float] | None = None,
    progress: Progress = no_progress,
) -> Explanation:
    """Whether each driver leads the target, by how long, and whether it improves the target's forecast.

    The gain is that between two backtests of the direct model, with the driver and without.

    It prepares the data by itself, and the notes say how. `cumulative`, `corrections`, `weekly_mean` and
    `transform` overrule that, each with one value for all variables or a mapping from some.

    Args:
        data: as it was read.
        target, drivers: names of variables, or of single series. By default, all others are drivers.
        horizon: the steps ahead that the verdict is about. By default, that of the largest validation gain.
        max_lag: the longest lead to look for, either way.
        delay: the steps by which the drivers' values arrive late; or a mapping, which may name the target.
        ahead, future, holidays: as in `backtest`. The gain is then that of knowing those drivers in advance.
        cumulative: whether the values are running totals, whose changes should be used.
        corrections: whether negative values are corrections, which should be left out. Those of a total are.
        weekly_mean: whether to take trailing 7-day means of daily values.
        transform: "log", "root" or "plain".
        calendar: whether to allow for daily, weekly and yearly patterns.
        step: such as "1W". By default, that of the coarsest variable.
        split: the shares of the rows at which training and validation end; by default 0.4 and 0.6.
        progress: called with the share of the work that is done.
    """
    shares = usual_shares(named_drivers=True) if split is None else checked_shares(split)
    data = with_fills(data)
    known = KnownAhead.of(data, target, drivers, ahead, future)
    posed = pose(
        data,
        target,
        known.among(drivers),
        shares,
        ahead=known.names,
        holidays=holiday_code(holidays),
        cumulative=cumulative,
        corrections=corrections,
        weekly_mean=weekly_mean,
        transform=transform,
        step=step,
        delay=delay,
    )
    posed = known.given_to(posed)
    if not posed.drivers:
        raise InputError(
            f"There is no driver to explain {posed.target.name} with. Name another variable or series. For "
            "one variable at many sites, lagviz.sentinels finds the sites that predict the others."
        )
    longest, notes = reaches.checked_lag(max_lag, posed)
    calendar, late = bool(calendar), posed.delays[posed.target.name]
    relations = {
        name: relation_of(
            posed, name, longest, part_of(progress, at, 6 * len(posed.drivers)), calendar=calendar
        )
        for at, name in enumerate(posed.drivers)
    }
    links = links_of(posed, None if max_lag is None else longest, part_of(progress, 1, 6), calendar=calendar)
    defaults = Defaults(posed.panel(), shares)
    if horizon is None:
        horizon, has_gain = defaults.gain_horizon(late, part_of(progress, 1, 3))
        notes.append(_horizon_note(posed.step.span(horizon), has_gain))
    horizons = sorted({whole_number("horizon", horizon, least=1), *defaults.horizons})
    steps = tuple(each + late for each in horizons)
    model = Direct(defaults.p, max_lag=None if max_lag is None else longest, calendar=calendar)
    trial = Trial(steps[-1], split=shares, only_steps=steps)
    gains = gains_of(posed, model, trial, horizon + late, part_of(progress, 2, 3))
    by_horizon = tables.by_horizon(gains.alone, late)
    table = tables.verdicts(posed, relations, links, by_horizon, horizon, gains.over_others)
    variables = {each.name: each for each in (posed.target, *posed.drivers.values())}
    notes = [
        *posed.notes,
        *holiday_notes(posed.panel()),
        *posed.forecast_notes,
        *posed.unusable.values(),
        *notes,
        *_lead_notes(posed, relations, table),
    ]
    return Explanation(
        table=table,
        by_horizon=by_horizon,
        by_scale=tables.by_scale(relations, table["lead"].notna()),
        gain=gains.together.gain,
        gain_p=gains.together.p,
        target=posed.target.name,
        horizon=horizon,
        max_lag=longest,
        step=posed.step.span(1),
        delay=posed.delays,
        ahead=posed.ahead,
        holidays=posed.holidays,
        preparation=pd.DataFrame(
            [(each.cumulative, each.weekly_mean, each.transform) for each in variables.values()],
            pd.Index(variables, name="variable"),
            ["cumulative", "weekly_mean", "transform"],
        ),
        notes=tuple(dict.fromkeys([*notes, *_gain_notes(posed, gains, calendar=calendar)])),
        series=posed.series,
        _posed=posed,
        _relations=relations,
        _gains=gains.alone,
    )


def _horizon_note(ahead: str, has_gain: bool) -> str:
    if has_gain:
        return f"The horizon of {ahead} did best on the validation rows."
    return f"No horizon showed a gain on the validation rows, so the verdict is for {ahead} ahead."


def _lead_notes(posed: Posed, relations: dict[str, Relation], table: pd.DataFrame) -> list[str]:
    moves = {}
    for name, relation in relations.items():
        moves[name], moves[posed.target.name] = relation.movements
    notes = [*calendar_notes(moves), *sites_notes(Side(posed.target.steps, posed.step))]
    for name in table.index[table["local"]]:
        notes.append(f"The lead of {name} is timed from how each site departs from the mean of all sites.")
    if len(edge := table.index[table["at_edge"]]):
        notes.append(
            f"The lead of {listing(edge)} may be longer than was tried. Try longer leads (max_lag=)."
        )
    return notes


def _gain_notes(posed: Posed, gains: Gains, *, calendar: bool) -> list[str]:
    starts = {moment(each.without.panel.times[each.without.starts[0]]) for each in gains.alone.values()}
    given = f", and the actual values of {listing(posed.ahead)}" if posed.ahead else ""
    notes = [
        f"Gains are over the same forecast of {posed.target.name} from its own past"
        f"{' and the calendar' if calendar else ''}. They are tested from {listing(sorted(starts))} on, with "
        f"only what was known at the time{given}."
    ]
    if len(posed.sites) > 1:
        notes.append(f"Each of the {len(posed.sites):,} sites counts alike in a gain, whatever its size.")
    return notes
