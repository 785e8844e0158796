"""Whether the assumptions behind an effect hold."""

import numpy as np
import pandas as pd

from lagviz.core.phrases import listing, percent
from lagviz.core.verdicts import Check
from lagviz.correlation.evidence import chance
from lagviz.correlation.residual_tests import independence, tested
from lagviz.regression.effect.curves import Curves
from lagviz.regression.effect.fit import departures_between
from lagviz.regression.effect.model import Model

_FEW_WILD, _STEADY = 0.01, 2


def checks_of(model: Model, clear: list[Curves]) -> list[Check]:
    """`clear` holds the drivers that have a clear effect."""
    errors, rows = model.fit.errors, model.fit.rows
    longest = max(rows.parts, key=lambda part: part.stop - part.start)
    wild = float(np.mean(errors.weights < 1))
    found = [
        independence(
            (errors.white * errors.weights)[longest], errors.noise.order or 0, "A driver may be missing."
        ),
        Check(
            "Errors are seldom wild",
            wild <= _FEW_WILD,
            "The few that are count for less." if wild <= _FEW_WILD else "Many are, and they count for less.",
            f"{percent(wild)} of them",
        ),
    ]
    if not clear:
        return found
    places = [model.names.index(each.name) for each in clear]
    widest, open_ended = float(errors.caution[places].max()), [each.name for each in clear if each.may_go_on]
    return [
        *found,
        Check(
            "Errors keep their size",
            widest < _STEADY,
            "They hardly depend on the drivers."
            if widest < _STEADY
            else "They do not, so the intervals are wider.",
            f"Intervals up to {widest**0.5:.1f} × plain",
        ),
        _steadiness(model, places),
        Check(
            "The effect ends",
            not open_ended,
            f"That of {listing(open_ended)} may go on."
            if open_ended
            else "Little can lie beyond the last lag.",
        ),
    ]


def _steadiness(model: Model, places: list[int]) -> Check:
    """Each driver's effect in the first half of the record against that in the second."""
    times = np.concatenate(model.fit.rows.times)
    halves = departures_between(model.fit.errors, [times <= np.median(times), times > np.median(times)])[
        places
    ]
    scores = pd.Series((halves[:, 0, 0] - halves[:, 1, 0]) / np.hypot(halves[:, 0, 1], halves[:, 1, 1])).abs()
    at = int(scores.fillna(0).to_numpy().argmax())
    early, late = halves[at, :, 0]
    return tested(
        "The effect is steady",
        "First half against second",
        float(chance(scores.to_numpy()[at], len(places))),
        good="Both halves of the record agree.",
        bad=f"That of {model.names[places[at]]} is {early:.1f} times as large in the first "
        f"half, and {late:.1f} in the second.",
    )
