"""The arguments of `explain`, from which the question can be posed with any of its drivers."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from lagviz.core.errors import InputError, whole_number
from lagviz.core.phrases import listing
from lagviz.core.progress import Progress, no_progress
from lagviz.correlation.observations import with_fills
from lagviz.data.calendar.step import Step
from lagviz.data.dataset import Dataset
from lagviz.data.holidays import holiday_code
from lagviz.data.split import Shares, checked_shares
from lagviz.evaluation.defaults import usual_shares
from lagviz.question.catalogue import Catalogue
from lagviz.question.coarser import CLEARLY_COARSER
from lagviz.question.known_ahead import KnownAhead
from lagviz.question.posed import Posed, pose
from lagviz.question.variables import (
    MOST_CANDIDATES,
    MOST_DRIVERS,
    check_count,
    given_and_judged,
    with_all_variables,
)


@dataclass(frozen=True, eq=False)
class Inquiry:
    """`whole` is the question with all drivers, on whose step `horizon`, `max_lag` and the delays count.

    A column of words is one driver here, and one per word in a posed question: its `columns`.
    """

    whole: Posed
    catalogue: Catalogue
    given: list[str]
    known: KnownAhead
    shares: Shares
    horizon: int | None
    max_lag: int | None
    calendar: bool
    preparation: dict[str, Any]

    @classmethod
    def of(
        cls,
        data: Dataset,
        target: str,
        drivers: object = None,
        *,
        horizon: int | None = None,
        max_lag: int | None = None,
        delay: int | Mapping[str, int] | None = None,
        given: object = None,
        ahead: object = None,
        future: object = None,
        holidays: str | None = None,
        calendar: bool = True,
        split: object = None,
        progress: Progress = no_progress,
        **preparation: Any,
    ) -> Self:
        shares = usual_shares(named_drivers=True) if split is None else checked_shares(split)
        for name, steps in (("horizon", horizon), ("max_lag", max_lag)):
            if steps is not None:
                whole_number(name, steps, least=1)
        data = with_fills(data)
        catalogue = Catalogue(with_all_variables(data))
        known = KnownAhead.of(data, target, drivers, ahead, future)
        allowed, judged = given_and_judged(data, catalogue, target, given, drivers)
        if foreseen := [name for name in known.names if catalogue.owner_of(name) not in allowed]:
            judged = [*([] if drivers is None else judged), *foreseen]
        check_count(judged, catalogue, MOST_CANDIDATES)
        check_count(list(allowed), catalogue, MOST_DRIVERS)
        keywords = {"ahead": known.names, "holidays": holiday_code(holidays), "delay": delay, **preparation}
        posed = pose(data, target, [*allowed, *judged], shares, most=None, progress=progress, **keywords)
        found = cls(
            known.given_to(posed),
            catalogue,
            allowed,
            known,
            shares,
            horizon,
            max_lag,
            bool(calendar),
            preparation,
        )
        if not found.drivers:
            raise InputError(
                f"There is no driver to explain {posed.target.name} with. Name another variable or series. "
                "For one variable at many sites, lagviz.sentinels finds the sites that predict the others."
            )
        if not found.usable:
            raise InputError(" ".join([*found.notes, "Choose another driver, or a longer period."]))
        return found

    @cached_property
    def drivers(self) -> list[str]:
        """All that are judged, by their proper names."""
        return [name for name in self._columns if name not in self.given]

    @cached_property
    def usable(self) -> list[str]:
        return [name for name in self.drivers if self.columns([name], self.whole)]

    @cached_property
    def tries(self) -> int:
        """How many a p-value allows for. Each word of a column counts."""
        return len(self.columns(self.usable, self.whole))

    @cached_property
    def in_words(self) -> frozenset[str]:
        """The drivers that are columns of words, other than yes and no."""
        return frozenset(name for name in self.drivers if self._columns[name] != [name])

    @property
    def is_wide(self) -> bool:
        """Whether there are too many drivers to test them all."""
        return len(self.drivers) > MOST_DRIVERS

    def columns(self, drivers: Iterable[str], posed: Posed | None = None) -> list[str]:
        """Those of these drivers; with `posed`, as far as it can use them."""
        own = (each for name in drivers for each in self._columns[name])
        return [each for each in own if posed is None or each in posed.drivers]

    def posed(self, drivers: Iterable[str], step_of: str | None = None) -> Posed:
        """With these drivers alone, beside what is given or known ahead. `step_of` is as in `pose`."""
        wanted = {*self.given, *drivers, *map(self.catalogue.owner_of, self.known.names)}
        if step_of is None and len(wanted) == len(self._columns):
            return self.whole
        whole, names = self.whole, [name for name in self._columns if name in wanted]
        kept = {whole.target.name, *names, *self.columns(names)}
        keywords: dict[str, Any] = {
            keyword: {name: each for name, each in value.items() if self.catalogue.name_of(name)[0] in kept}
            if isinstance(value, Mapping)
            else value
            for keyword, value in self.preparation.items()
        }
        keywords |= {"ahead": self.known.names, "holidays": whole.holidays, "step_of": step_of, "most": None}
        posed = self.known.given_to(pose(whole.data, whole.target.name, names, self.shares, **keywords))
        ratio = whole.step.length / posed.step.length
        return replace(posed, delays={name: math.ceil(whole.delays[name] * ratio) for name in posed.delays})

    def horizon_on(self, step: Step) -> int | None:
        return self.horizon and self.whole.step.counted_in(step, self.horizon)

    def max_lag_on(self, step: Step) -> int | None:
        """A coarser step keeps its usual range: one that suits days would leave a monthly driver no lag."""
        return self.max_lag if step.length < CLEARLY_COARSER * self.whole.step.length else None

    @cached_property
    def reasons(self) -> dict[str, str]:
        """Per driver that cannot be used, why."""
        unusable = self.whole.unusable
        return {
            name: unusable[self._columns[name][0]]
            for name in self._columns
            if not self.columns([name], self.whole)
        }

    @property
    def notes(self) -> list[str]:
        reasons = self.reasons
        if len(reasons) <= MOST_DRIVERS:
            return list(reasons.values())
        return [f"Left out, being constant or having too few values beside the target: {listing(reasons)}."]

    @cached_property
    def _columns(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name in list(self.whole.delays)[1:]:
            found.setdefault(self.catalogue.owner_of(name), []).append(name)
        return found
