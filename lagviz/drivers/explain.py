"""`explain`: which drivers lead a target, by how long, and whether they improve its forecast."""

from collections.abc import Iterable, Mapping

import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.blas import one_blas_thread
from lagviz.core.phrases import listing, moment
from lagviz.core.progress import Progress, no_progress, part_of
from lagviz.correlation.link.pairs import sites_notes
from lagviz.correlation.link.sides import Side
from lagviz.data.dataset import Dataset
from lagviz.drivers import reaches
from lagviz.drivers.explanation import Explanation
from lagviz.drivers.gains import Backtests
from lagviz.drivers.inquiry import Inquiry
from lagviz.drivers.movements import calendar_notes
from lagviz.drivers.shortlist import Shortlist, shortlisted, with_later_rows
from lagviz.drivers.studied import Studied, studied
from lagviz.evaluation.adjust.holidays import holiday_notes
from lagviz.evaluation.diebold_mariano import Gain
from lagviz.question.posed import Posed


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
    given: str | Iterable[str] | None = None,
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

    The gain is that between two backtests of the direct model, with the driver and without. A screen of the
    rows before the test period chooses the few drivers that matter. Of over 12, only the best are tested.

    It prepares the data by itself, and the notes say how. `cumulative`, `corrections`, `weekly_mean` and
    `transform` overrule that, each with one value for all variables or a mapping from some.

    Args:
        data: as it was read.
        target, drivers: names of variables, or of single series. By default all others are drivers, up to
            1,000.
        horizon: the steps ahead that the verdicts are about. By default, each driver has its own.
        max_lag: the longest lead to look for, either way.
        delay: the steps by which the drivers' values arrive late; or a mapping, which may name the target.
        given: variables or series to allow for, but not to judge.
        ahead, future, holidays: as in `backtest`. The gain is then that of knowing those drivers in advance.
        cumulative: whether the values are running totals, whose changes should be used.
        corrections: whether negative values are corrections, which should be left out. Those of a total are.
        weekly_mean: whether to take trailing 7-day means of daily values.
        transform: "log", "root" or "plain".
        calendar: whether to allow for daily, weekly and yearly patterns.
        step: such as "1W". By default the target's, or that of the finest driver if it is longer.
        split: the shares of the rows at which training and validation end; by default 0.4 and 0.6.
        progress: called with the share of the work that is done.
    """
    inquiry = Inquiry.of(
        data,
        target,
        drivers,
        horizon=horizon,
        max_lag=max_lag,
        delay=delay,
        given=given,
        ahead=ahead,
        future=future,
        holidays=holidays,
        calendar=calendar,
        split=split,
        progress=part_of(progress, 0, 4),
        cumulative=cumulative,
        corrections=corrections,
        weekly_mean=weekly_mean,
        transform=transform,
        step=step,
    )
    return explained(shortlisted(inquiry, part_of(progress, 1, 4)), part_of(progress, 1, 2))


def explained(shortlist: Shortlist, progress: Progress = no_progress) -> Explanation:
    inquiry = shortlist.inquiry
    shortlist, others = with_later_rows(shortlist, part_of(progress, 0, 5))
    posed = inquiry.posed(shortlist.tested) if inquiry.is_wide else inquiry.whole
    found = studied(shortlist, posed, lambda done: progress(0.2 + 0.7 * done))
    longest, lag_notes = reaches.checked_lag(inquiry.max_lag_on(posed.step), posed)
    backtests = Backtests(inquiry, posed)
    horizon, together = _together(shortlist, backtests, found)
    variables = {each.name: each for each in (posed.target, *posed.drivers.values())}
    notes = [
        *shortlist.notes,
        *posed.notes,
        *holiday_notes(posed.panel()),
        *posed.forecast_notes,
        *inquiry.notes,
        *lag_notes,
        *_lead_notes(posed, found),
        *_gain_notes(inquiry, posed, found),
    ]
    return Explanation(
        chosen=tuple(shortlist.chosen),
        gain=together.gain,
        gain_p=together.p,
        target=posed.target.name,
        given=tuple(inquiry.given),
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
        notes=tuple(dict.fromkeys(notes)),
        series=posed.series,
        _shortlist=shortlist,
        _backtests=backtests,
        _studied=found,
        _untested=others,
    )


def _together(shortlist: Shortlist, backtests: Backtests, found: dict[str, Studied]) -> tuple[int, Gain]:
    """The horizon and the gain of all drivers in one forecast, or of the chosen ones among many."""
    names = [name for name in found if name in shortlist.chosen or not shortlist.inquiry.is_wide]
    if not names:
        return backtests.horizon(list(found)[:1]), Gain()
    if len(names) == 1 and (only := found[names[0]]).posed is backtests.posed:
        return only.horizon, only.gains.at(only.ahead)
    horizon = backtests.horizon(names)
    return horizon, backtests.together(names, horizon)


def _lead_notes(posed: Posed, found: dict[str, Studied]) -> list[str]:
    moves = {}
    for name, each in found.items():
        moves[name], moves[posed.target.name] = each.relation.movements
    notes = [*calendar_notes(moves), *sites_notes(Side(posed.target.steps, posed.step))]
    for name in (name for name, each in found.items() if each.peak.local):
        notes.append(f"The lead of {name} is timed from how each site departs from the mean of all sites.")
    at_once = [
        name
        for name, each in found.items()
        if each.peak.lead == 0 and each.relation.driver not in posed.ahead
    ]
    if at_once:
        notes.append(
            f"With no lead, so of most use to a forecast if known ahead (ahead=): {listing(at_once)}."
        )
    if edge := [name for name, each in found.items() if each.peak.at_edge]:
        notes.append(
            f"The lead of {listing(edge)} may be longer than was tried. Try longer leads (max_lag=)."
        )
    return notes


def _gain_notes(inquiry: Inquiry, posed: Posed, found: dict[str, Studied]) -> list[str]:
    baselines = [each.gains.without for each in found.values()]
    starts = {moment(each.panel.times[each.starts[0]]) for each in baselines}
    known = listing(["its own past", *["the calendar"] * inquiry.calendar, *inquiry.given])
    actual = f", and the actual values of {listing(posed.ahead)}" if posed.ahead else ""
    notes = [
        f"Gains are over the same forecast of {posed.target.name} from {known}. They are tested from "
        f"{listing(sorted(starts))} on, with only what was known at the time{actual}."
    ]
    if inquiry.horizon is None:
        notes.append("Each driver is judged at the horizon that suited it before its test period.")
    if len(posed.sites) > 1:
        notes.append(f"Each of the {len(posed.sites):,} sites counts alike in a gain, whatever its size.")
    return notes
