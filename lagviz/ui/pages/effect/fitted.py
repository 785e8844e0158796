"""The question's effects, as both Effect and Drivers show them."""

import math
from typing import NamedTuple

from lagviz.correlation.striking_pair import striking_leader
from lagviz.regression.effect.effect import SHAPES, effect
from lagviz.regression.effect.result import Effect
from lagviz.storage.snippets import READY
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis
from lagviz.ui.widgets.choices import Pick, Picks
from lagviz.ui.widgets.python_code import computed

SHAPE = Pick("effect_shape", SHAPES, SHAPES[0])
SCALE = Pick("effect_scale", ("auto", "log", "plain"), "auto")


def allowed_for() -> Picks:
    return Picks("effect_given", workspace.asked().possible_drivers, ())


def allowed_for_control() -> None:
    allowed_for().multiselect(
        "Only allow for",
        "Their effects are then not put down to a driver, but they are not judged themselves. Drivers and "
        "Effect share this choice.",
        placeholder="Nothing else",
    )


class Subject(NamedTuple):
    """Where the question names no driver, one is picked as the most striking of `searched` pairs."""

    target: str
    drivers: list[str]
    searched: int = 1


def subject() -> Subject:
    asked, ready, given = workspace.asked(), workspace.ready(), allowed_for().value
    target = asked.shown_series if asked.is_of_all_series else asked.target
    values = ready.values.drop(columns=given, errors="ignore")
    if asked.candidates or events() or values.shape[1] < 2:
        return Subject(target, [name for name in asked.drivers_to_size if name not in (target, *given)])
    if not asked.series:
        leader, follower = workspace.opening_pair()
        return Subject(follower, [leader], math.comb(values.shape[1], 2))
    follower = workspace.shown_series()
    leader = workspace.remember(("leader", follower, *given), lambda: striking_leader(values, follower))
    return Subject(follower, [leader], values.shape[1] - 1)


def events() -> dict[str, object]:
    """As the keyword of `effect`."""
    chosen = analysis().choices.effect_events
    return {name: (first, last) if last else first for name, (first, last) in chosen.items()}


def is_posed() -> bool:
    return bool(subject().drivers or events())


def sizes() -> Effect:
    asked, given, (target, drivers, _) = workspace.asked(), allowed_for().value, subject()
    return computed(
        "sizes",
        effect,
        READY,
        target,
        drivers,
        doing="Finding the sizes and shapes of the effects…",
        max_lag=analysis().choices.effect_lag,
        given=given or None,
        events=events() or None,
        shape=None if SHAPE.value == SHAPE.default else SHAPE.value,
        transform=None if SCALE.value == SCALE.default else SCALE.value,
        cumulative=asked.totals([target, *drivers, *given]),
    )


def compute_ahead() -> None:
    if is_posed():
        sizes()
