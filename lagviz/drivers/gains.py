"""The backtests behind `explain`: direct with each driver and without, and with all drivers but each."""

from dataclasses import dataclass, replace

from lagviz.core.progress import Progress, part_of
from lagviz.evaluation.diebold_mariano import Gain
from lagviz.evaluation.driver_gain import DriverGain, driver_gains
from lagviz.models.direct.model import Direct
from lagviz.models.trial import Trial
from lagviz.question.posed import Posed


@dataclass(frozen=True, eq=False)
class Gains:
    """`alone` and `over_others` are by driver. `together` is that of all drivers at the chosen horizon."""

    alone: dict[str, DriverGain]
    over_others: dict[str, Gain]
    together: Gain


def gains_of(posed: Posed, model: Direct, trial: Trial, step: int, progress: Progress) -> Gains:
    """At the steps of `trial`, of which `step` is the one that the verdicts are about."""
    names = list(posed.drivers)
    pairs = [(panel, panel.without_drivers) for panel in (posed.panel([name]) for name in names)]
    alone = dict(zip(names, driver_gains(pairs, model, trial, progress=part_of(progress, 0, 2)), strict=True))
    if len(names) == 1:
        return Gains(alone, {names[0]: Gain()}, alone[names[0]].at(step))
    whole = posed.panel()
    fewer = [
        replace(whole, drivers={other: whole.drivers[other] for other in names if other != name})
        for name in names
    ]
    one_step = replace(trial, horizon=step, only_steps=(step,))
    *others, together = driver_gains(
        [(whole, each) for each in (*fewer, whole.without_drivers)],
        model,
        one_step,
        progress=part_of(progress, 1, 2),
    )
    over_others = {name: each.at(step) for name, each in zip(names, others, strict=True)}
    return Gains(alone, over_others, together.at(step))
