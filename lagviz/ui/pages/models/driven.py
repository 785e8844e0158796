"""The question's target and drivers as the model pages forecast them, with the choices made on Drivers."""

from dataclasses import dataclass, field
from typing import Any

from lagviz.data.panel import Panel
from lagviz.data.split import Shares
from lagviz.evaluation.setup import foreseen, panel_for
from lagviz.models.direct.model import Direct
from lagviz.models.registry import MODELS
from lagviz.question.posed import Posed, pose
from lagviz.ui.pages.drivers import controls
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis
from lagviz.ui.widgets import foresight


@dataclass(frozen=True, eq=False)
class Driven:
    """`keywords` put the question to `backtest`. `of_direct` are the settings that Drivers gives direct.

    `horizon` is the one that was asked for, or that the drivers' plan brings about; else None.
    """

    posed: Posed
    keywords: dict[str, Any]
    of_direct: dict[str, Any]
    has_late_target: bool
    horizon: int | None
    _panels: dict[str, Panel] = field(default_factory=dict, init=False)

    def panel(self, method: str) -> Panel:
        if method not in self._panels:
            self._panels[method] = panel_for(self.posed, MODELS[method])
        return self._panels[method]

    def settings(self, method: str) -> dict[str, Any]:
        if not MODELS[method].takes_drivers():
            return {}
        return {"drivers": tuple(self.posed.drivers), **(self.of_direct if method == Direct.name else {})}


def driven_question(shares: Shares) -> Driven:
    """Raises InputError if the drivers cannot be used."""
    asked = workspace.asked()
    # The recipe has undone the running totals that it was told of.
    keywords: dict[str, Any] = controls.preparation([asked.target, *asked.drivers]) | {"cumulative": None}

    def posed(**more: Any) -> Posed:
        return workspace.remember(
            ("posed", asked.target, asked.drivers, shares, repr(keywords), repr(more)),
            lambda: pose(workspace.ready(), asked.target, asked.drivers, shares, **keywords, **more),
        )

    timing = controls.timing(posed())
    delays = dict(timing["delay"] or {})
    has_late_target = bool(delays.pop(posed().target.name, 0))
    of_direct = {"max_lag": timing["max_lag"], "calendar": analysis().choices.drivers_calendar}
    declared, holidays = foresight.declared(asked.drivers), foresight.holidays()
    question = {"target": asked.target, "drivers": asked.drivers, **keywords, "delay": delays or None}
    horizon = asked.horizon(posed().step)

    def driven() -> Driven:
        more = {"delay": delays, "ahead": declared, "holidays": holidays}
        known = posed(**{keyword: value for keyword, value in more.items() if value})
        known, steps = foreseen(known, shares, horizon, reads_later_rows=declared is None)
        ahead = known.ahead_keyword or declared
        return Driven(
            known, question | {"ahead": ahead, "holidays": holidays}, of_direct, has_late_target, steps
        )

    settings = (shares, repr(question), repr(of_direct), has_late_target, declared, holidays, horizon)
    return workspace.remember(("driven", *settings), driven)
