"""From the arguments of a public forecasting function to its panel, its model and its trial."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from lagviz.core.errors import InputError, one_of, whole_number
from lagviz.correlation.observations import with_fills
from lagviz.data.dataset import Dataset
from lagviz.data.holidays import holiday_code
from lagviz.data.panel import Panel, Target, as_panel
from lagviz.data.split import Shares, checked_shares
from lagviz.data.timegrid import infer_step, is_scattered
from lagviz.evaluation.defaults import MOST_AHEAD, Defaults, usual_method, usual_shares
from lagviz.models.base import Model
from lagviz.models.direct.drivers import as_names
from lagviz.models.registry import MODELS, build, full_name
from lagviz.models.trial import Trial
from lagviz.question.catalogue import Catalogue
from lagviz.question.coarser import CLEARLY_COARSER
from lagviz.question.known_ahead import KnownAhead, drivers_running_on, target_that_stops, with_later_rows
from lagviz.question.posed import PREPARATION, Posed, pose

# A series that is seen more often than this may be samples of the finer rows.
_LONGEST_SAMPLING = pd.Timedelta(weeks=2)


@dataclass(frozen=True, eq=False)
class Setup:
    """`model` may have its tuned setting open. `gain_horizon` is where any drivers are judged."""

    panel: Panel
    model: Model
    trial: Trial
    gain_horizon: int | None
    posed: Posed | None


def set_up(
    data: Dataset,
    method: str | None,
    p: int | None,
    horizon: int | None,
    split: object,
    *,
    target: str | None,
    variable: str | None,
    settings: dict[str, Any],
    ahead: object = None,
    future: object = None,
    holidays: object = None,
    reads_later_rows: bool = False,
    **trial: Any,
) -> Setup:
    """What is None gets its default. `settings` are the model's and the question's, and `trial` the rest.

    If it `reads_later_rows`, drivers that run past the target are known ahead without being declared so.
    """
    data, drivers, notes = with_fills(data), as_names(settings.get("drivers")), list[str]()
    holidays, known = holiday_code(holidays), KnownAhead.of(data, target, drivers, ahead, future)
    takes_drivers = method is None or MODELS[one_of("method", method, MODELS)].takes_drivers()
    reads_later_rows = reads_later_rows and ahead is None
    drivers = as_names(known.among(drivers))
    if reads_later_rows and drivers is None and variable is None:
        target, notes = (target, []) if target is not None else target_that_stops(data)
        drivers = as_names(drivers_running_on(data, target)) if target is not None and takes_drivers else None
    named, posed = target is not None and drivers is not None, None
    kind = MODELS[usual_method(named_drivers=named) if method is None else method]
    shares = usual_shares(named_drivers=named) if split is None else checked_shares(split)
    if target is not None and variable is not None:
        raise InputError("Give a target or a variable, not both: the target says what is scored.")
    if named:
        preparation = {name: value for name, value in settings.items() if name in PREPARATION}
        posed = known.given_to(
            pose(data, target, drivers, shares, ahead=known.names, holidays=holidays, **preparation)
        )
        if posed.delays[posed.target.name]:
            raise InputError("A forecast starts at the target's last value. Lengthen the horizon instead.")
        if horizon is not None:
            whole_number("The horizon", horizon, least=1)
        posed, steps = foreseen(posed, shares, horizon, reads_later_rows=reads_later_rows and takes_drivers)
        panel, defaults = panel_for(posed, kind), Defaults(posed.panel(), shares)
        settings = {name: value for name, value in settings.items() if name not in PREPARATION}
        settings["drivers"] = tuple(posed.drivers) if kind.takes_drivers() else None
    else:
        panel = as_panel(data, gaps=True, variable=variable) if target is None else _of_target(data, target)
        panel, steps = replace(panel, holidays=holidays), horizon
        defaults = Defaults(panel, shares)
    panel = replace(panel, notes=(*notes, *panel.notes)) if notes else panel
    model = build(kind.name, defaults.p if p is None else p, **settings)
    if len(panel.constants) and (k := model.settings.get("k")) is not None:
        model = model.at(model.k_within(k, panel))
    if not kind.takes_gaps:
        panel.refuse_gaps()
    tried = Trial(defaults.horizon if steps is None else steps, split=shares, **trial)
    gain_horizon = None
    if model.settings.get("drivers"):
        gain_horizon = (
            min(defaults.gain_horizon(), tried.horizon) if horizon is None and named else tried.horizon
        )
    return Setup(panel, model, tried, gain_horizon, posed)


def foreseen(
    posed: Posed, shares: Shares, horizon: int | None, *, reads_later_rows: bool
) -> tuple[Posed, int | None]:
    """With what its drivers' futures tell. An open horizon is as long as their plan, if that suits."""
    declared = [steps for name in posed.ahead if (steps := posed.future.steps_given(name, MOST_AHEAD + 1))]
    later = [posed.future.steps_known(name) for name in posed.drivers] if reads_later_rows else []
    if not (declared or any(later)):
        return posed, horizon
    if horizon is None:
        defaults = Defaults(posed.panel(), shares)
        horizon = min(declared) if declared else max(later)
        # A few later rows that nobody has declared are early reports rather than a plan.
        if horizon > defaults.longest_horizon or not (declared or 2 * horizon >= defaults.usual_horizon):
            horizon = defaults.usual_horizon
        if max(declared or later) > horizon:
            note = f"Some of the plan runs beyond the horizon of {posed.step.span(horizon)}, and is not used."
            posed = replace(posed, notes=[*posed.notes, note])
    return with_later_rows(posed, horizon) if reads_later_rows else posed, horizon


def panel_for(posed: Posed, kind: type[Model]) -> Panel:
    """A model that takes no drivers has the same target and split, so that it can be compared."""
    panel = posed.panel(others=kind.needs_several_series)
    if kind.takes_drivers() or not posed.drivers:
        return panel
    note = (
        f"{full_name(kind.name)} takes no named drivers. {full_name(usual_method(named_drivers=True))} does."
    )
    return replace(panel, drivers={}, notes=(*panel.notes, note))


def _of_target(data: Dataset, target: str) -> Panel:
    """With all other series, which a model may learn from."""
    variable, notes = Catalogue(data).named(target)
    if not variable.values.columns.isin(data.values.columns).all():
        data = Dataset(variable.values)
    if _has_periods_of_its_own(own := variable.values.mask(variable.filled).dropna(how="all"), data):
        data = Dataset(own)
        notes = [*notes, f"{variable.name} is forecast on its own step, without the other series."]
    panel = as_panel(data, gaps=True, target=Target(variable.name, list(variable.sites)))
    return replace(panel, notes=(*notes, *panel.notes))


def _has_periods_of_its_own(target: pd.DataFrame, data: Dataset) -> bool:
    """Whether it comes in months or the like, among rows that are much finer."""
    if not isinstance(target.index, pd.DatetimeIndex) or (data.recipe and data.recipe.step):
        return False
    own, whole = infer_step(target.index), infer_step(data.values.index)
    if (
        own is None
        or is_scattered(target.index)
        or not isinstance(own.length, pd.Timedelta)
        or own.length <= _LONGEST_SAMPLING
    ):
        return False
    return whole is None or own.length > CLEARLY_COARSER * whole.length
