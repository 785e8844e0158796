"""Which drivers are known ahead: those that the caller names, or whose rows run past the target."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import pandas as pd

from lagviz.core.errors import InputError, whole_number
from lagviz.core.phrases import listing, moment
from lagviz.data.coordinates import coordinates
from lagviz.data.dataset import Dataset
from lagviz.data.totals import is_cumulative
from lagviz.data.variables import lateness
from lagviz.question import plans
from lagviz.question.catalogue import Catalogue, Variable
from lagviz.question.future_columns import Columns, as_columns, refuse_other_units
from lagviz.question.overlap import LEAST_VALUES
from lagviz.question.posed import Posed, pose
from lagviz.question.variables import MOST_DRIVERS, driver_names, names_in, with_all_variables

# One row past the target is a late report rather than a plan.
_LEAST_PLAN = 2


@dataclass(frozen=True, eq=False)
class KnownAhead:
    """The drivers that a caller has declared so, by their proper names, and the future given for them.

    Those in `early` are known only so many steps ahead.
    """

    names: tuple[str, ...] = ()
    early: dict[str, int] = field(default_factory=dict)
    columns: Columns = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, data: Dataset, target: object, drivers: object, ahead: object, future: object) -> Self:
        """Without `ahead`, they are those that `future` has."""
        if future is None and not names_in(ahead):
            return cls()
        if target is None:
            raise InputError("Drivers that are known ahead need a target. Name what to forecast (target=).")
        catalogue = Catalogue(with_all_variables(data))
        explained = catalogue.named(target)[0]
        declared, others = (_variables(catalogue, names_in(names)) for names in (ahead, drivers))
        columns, unused, shared = {}, [], []
        named = [each.name for each in declared or others] or driver_names(catalogue, explained)
        for key, column in as_columns({} if future is None else future, data, list(map(str, named))).items():
            try:
                found = catalogue.named(key)[0]
            except InputError as error:
                raise InputError(f"The future has a column that the data has not. {error}") from error
            owners = [each for each in (*declared, *others) if found.sites.keys() <= each.sites.keys()]
            if not owners and ahead is None and len(explained.sites) > 1:
                # One site's plan is part of its variable's, and no driver of all sites.
                whole = [
                    name for name, sites in catalogue.variables.items() if found.sites.keys() <= sites.keys()
                ]
                owners = [catalogue.named(name)[0] for name in whole]
            if found.sites.keys() <= explained.sites.keys() or not (
                ahead is None or set(owners) & set(declared)
            ):
                unused += [key] if pd.Series(column).notna().any() else []
                continue
            columns[found.name] = column
            shared += [found.name] if len(found.sites) > 1 else []
            declared += owners[:1] or [found]
        notes = [f"In the future, but not known ahead, so left out: {listing(unused)}."] if unused else []
        notes += [f"One future serves all sites of {listing(shared)}."] if shared else []
        refuse_other_units(columns, data)
        steps_ahead = catalogue.in_columns(ahead)
        early = {
            catalogue.named(name)[0].name: whole_number(
                f"The steps that {name} is known ahead", steps, least=1
            )
            for name, steps in (steps_ahead.items() if isinstance(steps_ahead, Mapping) else ())
            if steps is not None
        }
        return cls(tuple(dict.fromkeys(each.name for each in declared)), early, columns, tuple(notes))

    def among(self, drivers: object) -> object:
        """The drivers, of which these are some. By default they are the only ones."""
        return (*names_in(drivers), *self.names) if self.names else drivers

    def given_to(self, posed: Posed) -> Posed:
        usable = {name: each for name, each in self.columns.items() if name not in posed.unusable}
        early = {
            name: min(steps, len(posed.times)) for name, steps in self.early.items() if name in posed.drivers
        }
        notes = [f"{name} is taken as known {posed.step.span(steps)} ahead." for name, steps in early.items()]
        return replace(
            posed,
            future=posed.future.under(usable),
            ahead=tuple(name for name in posed.ahead if name not in early),
            early=early,
            notes=[*posed.notes, *self.notes, *notes],
        )


def with_later_rows(posed: Posed, horizon: int) -> Posed:
    """A driver whose rows cover the horizon is known ahead. Fewer rows count as far as they go."""
    runs = {name: posed.future.steps_known(name) for name in posed.drivers if name not in posed.ahead}
    runs = {name: steps for name, steps in runs.items() if steps and not posed.delays[name]}
    if not runs:
        return posed
    whole = [name for name, steps in runs.items() if steps >= horizon]
    early = {name: steps for name, steps in runs.items() if steps < horizon}
    notes = [f"Taken as known ahead, as their rows run past {posed.target.name}: {listing(whole)}."] * bool(
        whole
    )
    for name, steps in early.items():
        fault = plans.fault_of(name, posed.future.of(name, horizon), posed.step)
        notes.append(f"{fault} It is taken as known {posed.step.span(steps)} ahead, and no further.")
    return replace(posed, ahead=(*posed.ahead, *whole), early=early, notes=[*posed.notes, *notes])


def drivers_running_on(data: Dataset, target: object) -> list[str] | None:
    """For a target with none named: the other variables, if some of them have a plan past its last value."""
    catalogue = Catalogue(data)
    own = catalogue.named(target)[0]
    if (
        not _has_several_variables(catalogue)
        or own.values.count().max() < LEAST_VALUES
        or is_cumulative(own.values)
    ):
        return None
    others = _variables(catalogue, driver_names(catalogue, own))
    planned = [each for each in others if _rows_past(each, own) >= _LEAST_PLAN]
    chosen = others if len(others) <= MOST_DRIVERS else planned
    if not 0 < len(planned) <= MOST_DRIVERS:
        return None
    try:
        usable = pose(data, target, names := [each.name for each in chosen]).drivers
    except InputError:
        # Nobody asked for them, so they must not stand in the way of a forecast.
        return None
    return names if any(each.name in usable for each in planned) else None


def target_that_stops(data: Dataset) -> tuple[str | None, list[str]]:
    """With no target named: the one variable that stops before the others, if its name says that it follows.

    Any other may as well be a sensor that has failed, so it gets only a note.
    """
    catalogue = Catalogue(data)
    names = list(catalogue.variables or data.values.columns)
    if not _has_several_variables(catalogue) or not 1 < len(names) <= MOST_DRIVERS + 1:
        return None, []
    variables = [catalogue.named(name)[0] for name in names]
    if any(each.values.count().max() < LEAST_VALUES for each in variables):
        return None, []
    first, *others = sorted(variables, key=_last_time)
    past = min(_rows_past(each, first) for each in others)
    if not _LEAST_PLAN <= past <= first.values.count().max() / 4:
        return None, []
    stops = f"{first.name} stops at {moment(_last_time(first))}, before the other series"
    if all(lateness(first.name) > lateness(each.name) for each in others):
        return first.name, [f"{stops}, so it is taken as the target (target=)."]
    return None, [f"{stops}. To forecast from there with their later rows, make it the target (target=)."]


def _variables(catalogue: Catalogue, names: list[object]) -> list[Variable]:
    return [catalogue.named(column)[0] for column in catalogue.columns_of(names)]


def _has_several_variables(catalogue: Catalogue) -> bool:
    """The sites of one variable are no plan for each other."""
    if catalogue.categories and catalogue.data.values.shape[1] == 1:
        return True
    if catalogue.variables:
        return len(catalogue.variables) > 1
    return catalogue.data.values.shape[1] > 1 and coordinates(catalogue.data.sites) is None


def _last_time(variable: Variable) -> pd.Timestamp | float:
    return variable.values.mask(variable.filled).last_valid_index()


def _rows_past(variable: Variable, other: Variable) -> int:
    seen = variable.values.mask(variable.filled).dropna(how="all").index
    return int((seen > _last_time(other)).sum())
