"""What a forecast would be under another future of its drivers."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lagviz.core.phrases import listing, to_precision
from lagviz.core.progress import Progress, no_progress
from lagviz.core.result import Result
from lagviz.data.calendar.step import Step
from lagviz.data.directions import TURN
from lagviz.data.words import columns_behind
from lagviz.evaluation.adjust.adjusted import within_limits
from lagviz.evaluation.forecasts import Forecasts
from lagviz.evaluation.outlook import Outlook, Plan, in_words
from lagviz.question.catalogue import Catalogue
from lagviz.question.variables import EVERYWHERE
from lagviz.regression.effect.applied import Applied

# As for an effect.
_TAILS = (0.025, 0.975)
# The largest difference is named if it is this many times the mean.
_STANDS_OUT = 1.5


@dataclass(frozen=True, eq=False, repr=False)
class Scenario(Result):
    """One series' forecast under the plan, and under another future of its drivers.

    Attributes:
        table: index time; plan and scenario, each with the _lower and _upper of its prediction interval; and
            their difference, with lower and upper (95%).
        average: the mean of that difference over the horizon, with lower and upper.
        future: time × driver, their values in the scenario.
        subject: what the finding calls the `series`.
        changed: the drivers whose future differs.
        unseen: a sentence for each driver that it takes outside all that was seen. They are among the notes.
    """

    table: pd.DataFrame
    average: pd.Series
    future: pd.DataFrame
    series: str
    subject: str
    changed: tuple[str, ...]
    unseen: tuple[str, ...]
    level: float
    notes: tuple[str, ...]
    _step: Step
    _history: pd.Series
    _unit: str
    _is_direction: bool

    @property
    def finding(self) -> str:
        """How far the scenario lies from the plan: on average, and where it lies furthest."""
        return self.finding_of(None)

    def finding_of(self, name: str | None) -> str:
        """The finding, for a scenario of this name."""
        if not self.changed:
            return "The scenario is the same as the plan."
        change = f"The change of {listing(self.changed, 3)}{f' in {name}' if name else ''}"
        mean, lower, upper = self.average
        difference, span = self.table["difference"], self._step.span(len(self.table))
        if not difference.abs().max() > 0:
            return f"{change} makes no difference to {self.subject} within {span}, as far as the data shows."
        largest = self.table.loc[difference.abs().idxmax()]
        precision = min(max(upper - lower, abs(mean) / 100) / 10, abs(largest["difference"]) / 10)

        def size(value: float, low: float, high: float, *, signed: bool) -> str:
            low, high = (low, high) if signed or value > 0 else (-high, -low)
            shown = [to_precision(each, precision) for each in (value if signed else abs(value), low, high)]
            return "{} (95% interval {} to {})".format(*shown)

        def moves(value: float) -> str:
            return f"{change} {'raises' if value > 0 else 'lowers'} {self.subject} by"

        over, when = f"on average over {span}" if len(difference) > 1 else "", self._step.when(largest.name)
        if lower * upper > 0:
            sentence = f"{moves(mean)} {size(mean, lower, upper, signed=False)} {over}".rstrip()
            if largest["difference"] / mean > _STANDS_OUT:
                sentence += f", and most {when}: by {to_precision(abs(largest['difference']), precision)}"
        elif largest["lower"] * largest["upper"] > 0:
            at_most = size(*largest[["difference", "lower", "upper"]], signed=False)
            sentence = f"{moves(largest['difference'])} {at_most} {when}, but not clearly {over}"
        else:
            sentence = (
                f"Cannot tell whether {change[0].lower()}{change[1:]} moves {self.subject}: the difference "
                f"is {size(mean, lower, upper, signed=True)} {over}"
            ).rstrip()
        return f"{sentence}{', if its effect goes on beyond the values seen' if self.unseen else ''}."

    def _main_table(self) -> pd.DataFrame:
        return self.table


def effects_behind(outlook: Outlook, progress: Progress = no_progress) -> Applied:
    """Of all the drivers together, on all rows, as `effect` gives them."""
    panel = outlook.on_time
    return Applied.of(panel, list(outlook.question.drivers), len(panel.times), progress)


def scenario_of(outlook: Outlook, future: object, series: str) -> Scenario:
    posed, view, plan = outlook.question, outlook.view, outlook.plan
    given = posed.future.only(posed.columns_of(future))
    asked = {name: given.of(name, len(table)).reindex_like(table) for name, table in plan.items()}
    other = {name: table.fillna(plan[name]) for name, table in asked.items()}
    changed = {name: table for name, table in other.items() if not table.equals(plan[name])}
    for words in Catalogue(posed.data).categories.values():
        if (names := [name for name in words.values() if name in plan]) and changed.keys() & names:
            other |= _giving_way({name: asked[name] for name in names}, plan)
    effects, at = effects_behind(outlook), view.panel.names.get_loc(series)
    draws = effects.differences(_as_seen(outlook, plan), _as_seen(outlook, other), at)

    def moved(scores: np.ndarray) -> Forecasts:
        """From step × any number, that many forecasts from the one start."""
        found, starts = outlook.forecasts, outlook.forecasts.starts
        values = np.repeat(found.values, scores.shape[1], axis=0)
        values[..., at] = effects.moved(values[..., at], scores.T, at)
        values = within_limits(values, found.panel, starts)
        values = values if view.clip is None else np.clip(values, *view.clip)
        return replace(found, values=values, starts=starts)

    planned, is_open = outlook.path(series), outlook.is_open
    moves = draws[is_open].any(axis=1)
    under = {
        name: each[0, is_open, at]
        for name, each in view.with_interval(moved(draws.mean(axis=1, keepdims=True))).items()
    }
    difference = np.where(moves, under["mean"] - planned["mean"], 0)
    drawn = (view.values_of(moved(draws))[:, is_open, at] - planned["mean"].to_numpy()) * moves
    lower, upper = np.quantile(drawn, _TAILS, axis=0)
    paths = {
        f"{name}{'' if part == 'mean' else f'_{part}'}": np.asarray(path[part])
        for name, path in (("plan", planned), ("scenario", under))
        for part in ("mean", "lower", "upper")
    }
    table = pd.DataFrame(paths, planned.index)
    table = (table % TURN if outlook.is_direction(series) else table).assign(
        difference=difference, lower=np.minimum(lower, difference), upper=np.maximum(upper, difference)
    )
    here = [posed.sites[at], EVERYWHERE]
    unseen = outlook.unseen(
        {name: table.where(table != plan[name]).filter(here) for name, table in changed.items()}
    )
    return Scenario(
        table=table,
        average=pd.Series(
            [difference.mean(), *np.quantile(drawn.mean(axis=1), _TAILS)], ["difference", "lower", "upper"]
        ),
        series=series,
        changed=tuple(changed),
        unseen=tuple(unseen),
        level=view.level,
        notes=(*unseen, *_notes(outlook, effects, list(changed))),
        future=posed.future.as_table(other).set_axis(outlook.times),
        subject=in_words(view.panel, series),
        _step=view.panel.step,
        _history=outlook.history(series),
        _unit=str(view.panel.target),
        _is_direction=outlook.is_direction(series),
    )


def _giving_way(asked: Plan, plan: Plan) -> Plan:
    """Of the words of one column, those that are not asked for share what the others leave, as planned.

    So a day that is made rainy has no chance left of being sunny.
    """
    left = 1 - sum(table.fillna(0) for table in asked.values())
    left_in_plan: pd.DataFrame = 1 - sum(plan[name].where(table.notna(), 0) for name, table in asked.items())
    share = (left / left_in_plan.where(left_in_plan > 0)).fillna(0).clip(lower=0)
    return {name: table.fillna(plan[name] * share) for name, table in asked.items()}


def _as_seen(outlook: Outlook, future: Plan) -> dict[str, np.ndarray]:
    return {name: outlook.question.as_seen(name, table) for name, table in future.items()}


def _notes(outlook: Outlook, effects: Applied, changed: list[str]) -> list[str]:
    notes = [
        f"{name} has no effect here. {effects.unusable[name]}" for name in changed if name in effects.unusable
    ]
    if expected := columns_behind(name for name in outlook.plan if name not in outlook.view.panel.ahead):
        notes.append(f"Not known ahead, so the plan is what their own past foretells: {listing(expected)}.")
    return [
        *notes,
        *effects.notes(changed),
        "The difference is the effect of the change, with the other drivers as planned. It is what went with "
        "such a change in this data, and something that was not measured could move both.",
    ]
