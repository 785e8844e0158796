"""The question's effects, as both Effect and Drivers show them."""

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


def drivers() -> list[str]:
    """Those of the question that are not merely allowed for."""
    asked = workspace.asked()
    return [name for name in asked.drivers if name not in allowed_for().value]


def events() -> dict[str, object]:
    """As the keyword of `effect`."""
    chosen = analysis().choices.effect_events
    return {name: (first, last) if last else first for name, (first, last) in chosen.items()}


def is_posed() -> bool:
    return bool(drivers() or events()) and not workspace.asked().is_of_all_series


def sizes() -> Effect:
    asked, given = workspace.asked(), allowed_for().value
    totals = {name: asked.is_total(name) for name in (asked.target, *drivers(), *given)}
    return computed(
        "sizes",
        effect,
        READY,
        asked.target,
        drivers(),
        doing="Finding the sizes and shapes of the effects…",
        max_lag=analysis().choices.effect_lag,
        given=given or None,
        events=events() or None,
        shape=None if SHAPE.value == SHAPE.default else SHAPE.value,
        transform=None if SCALE.value == SCALE.default else SCALE.value,
        cumulative={name: is_total for name, is_total in totals.items() if is_total is not None} or None,
    )


def compute_ahead() -> None:
    if is_posed():
        sizes()
