"""`explain`: whether drivers lead a target, by how long, and whether they improve its forecast."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.blas import one_blas_thread
from lagviz.core.errors import InputError, whole_number
from lagviz.core.phrases import listing, moment
from lagviz.core.progress import Progress, no_progress, part_of
from lagviz.correlation.observations import with_fills
from lagviz.data.dataset import Dataset
from lagviz.drivers import findings, reaches, tables
from lagviz.drivers.contest import Contest, Round
from lagviz.drivers.explanation import Explanation
from lagviz.drivers.movements import calendar_notes
from lagviz.drivers.posed import Posed, pose
from lagviz.drivers.preparation import Prepared, prepare_question
from lagviz.drivers.relation import Relation, relation_of
from lagviz.drivers.traits import WEEK
from lagviz.drivers.treatment import overrides_of, per_variable, scale_name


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
    cumulative: bool | Mapping[str, bool] | None = None,
    corrections: bool | Mapping[str, bool] | None = None,
    weekly_mean: bool | Mapping[str, bool] | None = None,
    transform: str | Mapping[str, str] | None = None,
    calendar: bool = True,
    step: str | float | None = None,
    progress: Progress = no_progress,
) -> Explanation:
    """Whether each driver leads the target, by how long, and whether it improves the target's forecast.

    It prepares the data by itself, and the notes say how. `cumulative`, `corrections`, `weekly_mean` and
    `transform` overrule that, each with one value for all variables or a mapping from some.

    Args:
        data: as it was read.
        target, drivers: names of variables, or of single series. By default, all others are drivers.
        horizon: the steps ahead that the verdict is about. By default, that of the largest validation gain.
        max_lag: the longest lead to look for, either way.
        delay: the steps by which the drivers' values arrive late; or a mapping, which may name the target.
        cumulative: whether the values are running totals, whose changes should be used.
        corrections: whether negative values are corrections, which should be left out.
        weekly_mean: whether to take trailing 7-day means of daily values.
        transform: "log", "root" or "plain".
        calendar: whether to allow for daily, weekly and yearly patterns.
        step: such as "1W". By default, that of the coarsest variable.
        progress: called with the share of the work that is done.
    """
    question = pose(with_fills(data), target, drivers)
    wanted = overrides_of(
        [question.name, *question.drivers],
        cumulative=cumulative,
        corrections=corrections,
        weekly_mean=weekly_mean,
        transform=transform,
    )
    prepared, calendar = prepare_question(question, wanted, step), bool(calendar)
    notes = [*question.notes, *prepared.notes, *prepared.unusable.values()]
    max_lag, lag_notes = reaches.checked_lag(max_lag, prepared)
    contest = Contest(prepared, _delays(delay, question), max_lag, calendar)
    horizons = reaches.horizons(prepared, horizon)
    names = list(prepared.drivers)
    relations = {
        name: relation_of(prepared, name, max_lag, part_of(progress, at, 2 * len(names)), calendar=calendar)
        for at, name in enumerate(names)
    }
    rounds = contest.rounds(horizons, part_of(progress, 1, 2))
    if horizon is None:
        horizon, horizon_note = _best_horizon(rounds, prepared)
        lag_notes.append(horizon_note)
    played = {name: rounds[name][horizon] for name in names}
    by_horizon = tables.by_horizon(rounds)
    table = tables.verdicts(
        list(question.drivers), relations, by_horizon, horizon, contest.over_others(horizon, played)
    )
    variables = {each.name: each for each in (prepared.target, *prepared.drivers.values())}
    return Explanation(
        table=table,
        by_horizon=by_horizon,
        by_scale=tables.by_scale(relations, table["lead"].notna()),
        target=question.name,
        horizon=horizon,
        max_lag=max_lag,
        step=prepared.step.span(1),
        delay=contest.delays,
        preparation=pd.DataFrame(
            [(each.cumulative, each.weekly_mean, each.transform) for each in variables.values()],
            pd.Index(variables, name="variable"),
            ["cumulative", "weekly_mean", "transform"],
        ),
        notes=tuple(dict.fromkeys([*notes, *lag_notes, *_method_notes(contest, relations, played, table)])),
        _contest=contest,
        _relations=relations,
        _rounds=played,
        series=question.series,
    )


def _delays(delay: int | Mapping[str, int] | None, question: Posed) -> dict[str, int]:
    names = [question.name, *question.drivers]
    given = per_variable("delay", delay, names)
    if not isinstance(delay, Mapping):
        given[question.name] = None
    try:
        return {
            name: whole_number("delay", 0 if late is None else late, least=0) for name, late in given.items()
        }
    except InputError as error:
        raise InputError(f"{error} It counts in steps of the data.") from error


def _best_horizon(rounds: dict[str, dict[int, Round]], prepared: Prepared) -> tuple[int, str]:
    """A long horizon's gain is noisy, so gains that stand out from their noise come first.

    Gaps can leave a horizon too few test rows. It is passed over.
    """
    promising = [
        (played.validation.p < findings.PROMISING, played.validation.gain, horizon)
        for by_horizon in rounds.values()
        for horizon, played in by_horizon.items()
        if played.validation.gain >= findings.LEAST_GAIN and not np.isnan(played.test.p)
    ]
    if promising:
        horizon = max(promising)[-1]
        return horizon, f"The horizon of {prepared.step.span(horizon)} did best on the validation rows."
    horizon = WEEK if prepared.target.weekly_mean and WEEK in next(iter(rounds.values())) else 1
    ahead = prepared.step.span(horizon)
    return horizon, f"No horizon showed a gain on the validation rows, so the verdict is for {ahead} ahead."


def _method_notes(
    contest: Contest, relations: dict[str, Relation], played: dict[str, Round], table: pd.DataFrame
) -> list[str]:
    prepared, moves = contest.prepared, {}
    for name, relation in relations.items():
        moves[name], moves[prepared.target.name] = relation.movements
    notes = calendar_notes(moves)
    for name in relations:
        if table.loc[name, "local"]:
            notes.append(
                f"The lead of {name} is timed from how each site departs from the mean of all sites."
            )
        if (chosen := played[name].transform) != prepared.drivers[name].transform:
            notes.append(
                f"In the forecast, {name} is on a {scale_name(chosen)} scale, which did best on validation."
            )
    periods = {
        f"{moment(prepared.times[split.test])} to {moment(prepared.times[split.end - 1])}"
        for split in prepared.splits.values()
    }
    notes.append(
        f"Gains are over a model of {prepared.target.name} from its own past"
        f"{' and the calendar' if contest.calendar else ''}, tested on {listing(sorted(periods))} with only "
        "what was known at the time."
    )
    if len(prepared.sites) > 1:
        notes.append(f"The {len(prepared.sites):,} sites are pooled, each in units of its own usual change.")
    if len(edge := table.index[table["at_edge"]]):
        notes.append(
            f"The lead of {listing(edge)} may be longer than was tried. Try longer leads (max_lag=)."
        )
    return notes
