"""A question with its open parts filled in from the data, and the series that it is about."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter

import pandas as pd

from lagviz.core.cache import RESULTS, digest
from lagviz.core.errors import InputError
from lagviz.correlation.lagged import LEVEL
from lagviz.data.calendar.step import Step
from lagviz.data.dataset import Dataset
from lagviz.data.labels import VARIABLE
from lagviz.data.names import distinct
from lagviz.data.question import Question
from lagviz.data.recipe import Recipe
from lagviz.data.resample import resample
from lagviz.data.timegrid import infer_step
from lagviz.data.totals import said_to_be_totals
from lagviz.data.variables import labels_of, variables_of
from lagviz.drivers.explain import explained
from lagviz.drivers.guess import Guess, guess_question
from lagviz.drivers.inquiry import Inquiry
from lagviz.drivers.shortlist import Shortlist, shortlisted
from lagviz.question.catalogue import Catalogue
from lagviz.question.variables import MOST_DRIVERS


@dataclass(frozen=True, eq=False)
class Asked:
    """`recipe` is how the data of `catalogue` goes on to be prepared."""

    question: Question
    catalogue: Catalogue
    guess: Guess
    recipe: Recipe

    @cached_property
    def target(self) -> str:
        named = (self.question.target, self.recipe.variable)
        return next((name for name in named if name in self.guess.targets), self.guess.target)

    @property
    def is_of_all_series(self) -> bool:
        """Whether the target is no variable or series, but stands for all there are."""
        return self.target not in self.guess.drivers

    @property
    def possible_drivers(self) -> list[str]:
        return [name for name in self.guess.drivers if name != self.target]

    @cached_property
    def candidates(self) -> tuple[str, ...]:
        """All that are asked about. With none, a target at many sites is explained by its own sites."""
        by_target = self.question.drivers
        named = by_target.get(self.target, by_target.get("") if self.target == self.guess.target else None)
        possible = set(self.possible_drivers)
        kept = tuple(name for name in dict.fromkeys(named or ()) if name in possible)
        if kept or named == ():
            return kept
        if self.question.target is None and self.target == self.recipe.variable:
            return ()
        return tuple(self.guess.drivers_for(self.target))

    @property
    def is_wide(self) -> bool:
        """Whether there are too many candidates for one fit."""
        return len(self.candidates) > MOST_DRIVERS

    @cached_property
    def drivers(self) -> tuple[str, ...]:
        """The candidates, or of too many those that `explain` chooses."""
        return self._few("chosen", attrgetter("chosen"))

    @cached_property
    def drivers_to_size(self) -> tuple[str, ...]:
        """Those, or if none is chosen the ones with a link on all rows, which Drivers names too."""
        return self.drivers or self._few("linked", _linked)

    def _few(self, kind: str, pick: Callable[[Shortlist], list[str]]) -> tuple[str, ...]:
        if not self.is_wide or self.is_of_all_series:
            return self.candidates
        data, totals = self.catalogue.data, self.totals([self.target, *self.candidates])

        def picked() -> tuple[str, ...]:
            try:
                return tuple(
                    pick(shortlisted(Inquiry.of(data, self.target, self.candidates, cumulative=totals)))
                )
            except InputError:
                return ()  # Drivers says why.

        key = (kind, digest(data.values, data.words), self.target, self.candidates, repr(totals))
        return RESULTS.remember(key, picked)

    @cached_property
    def sites(self) -> dict[str, str]:
        """By site, the target's series there."""
        own = self._series_of(self.target)
        return dict(zip(distinct(site or name for name, site in own.items())[0], own, strict=True))

    @cached_property
    def site(self) -> str | None:
        """None if the sites are pooled, or there is only one. It may be asked for by its series."""
        named = [site for site, series in self.sites.items() if self.question.site in (site, series)]
        return named[0] if named and len(self.sites) > 1 else None

    @property
    def series(self) -> str | None:
        """The one series that the question is about, unless it pools several."""
        return self.sites[self.shown_site] if self.site or len(self.sites) == 1 else None

    @cached_property
    def shown_site(self) -> str:
        """For what can show only one: the site that was asked for, or else the one with most to show."""
        if self.site or len(self.sites) == 1:
            return self.site or next(iter(self.sites))
        values = self.catalogue.data.values[list(self.sites.values())]
        return list(self.sites)[(values.ffill().diff().abs() > 0).sum().argmax()]

    @property
    def shown_series(self) -> str:
        return self.sites[self.shown_site]

    @cached_property
    def shown_drivers(self) -> dict[str, str]:
        """By candidate, its series beside `shown_series`. One that is not measured there has none."""
        here, found = self._series_of(self.target)[self.shown_series], {}
        for driver in self.candidates:
            own = self._series_of(driver)
            beside = [name for name, site in own.items() if len(own) == 1 or site == here]
            if beside and beside[0] != self.shown_series:
                found[driver] = beside[0]
        return found

    @property
    def variable(self) -> str | None:
        """The target's, if the data has several."""
        labels = labels_of(self.catalogue.data)
        return None if labels is None else labels.loc[next(iter(self.sites.values())), VARIABLE]

    @cached_property
    def times(self) -> pd.Index:
        """Those at which the target has a value, once it is on the recipe's step."""
        values = self.catalogue.data.values
        seen = values.index[values[list(self.sites.values())].notna().any(axis=1)]
        if self.recipe.step is None or seen.empty:
            return seen
        try:
            return resample(pd.DataFrame({"seen": 1.0}, seen), self.recipe.step, "mean").index
        except InputError:
            return seen

    @cached_property
    def step(self) -> Step | None:
        """What the horizon counts in. Uneven times have none."""
        return infer_step(self.times) if len(self.times) > 1 else None

    def horizon(self, step: Step) -> int | None:
        """In this step, which need not be the question's. None leaves it to the method."""
        steps = self.question.horizon
        return self.step.counted_in(step, steps) if steps and self.step else steps

    def is_total(self, name: str) -> bool | None:
        """Whether the recipe takes this variable or series as a running total; None if it does not say."""
        data, series = self.catalogue.data, pd.Index(self._series_of(name))
        if series.empty:
            return None
        said = said_to_be_totals(self.recipe, series, data.sites, data.variable)
        return all(said.values()) if len(said) == len(series) else dict(self.recipe.cumulative).get(name)

    def totals(self, names: Iterable[str]) -> dict[str, bool] | None:
        """As the keyword `cumulative`: what the recipe says of these."""
        said = {name: self.is_total(name) for name in names} if self.recipe.cumulative else {}
        return {name: each for name, each in said.items() if each is not None} or None

    def total_names(self, name: str) -> list[str]:
        """What a recipe must name to say so."""
        return [name] if name in variables_of(self.catalogue.data) else list(self._series_of(name))

    def about(self, leader: str, follower: str) -> tuple[Question, str]:
        """The nearest question that is about these two series, and the driver that stands for the leader."""
        for target in (self.target, *self.catalogue.variables, follower):
            if follower not in self._series_of(target):
                continue
            site = self._series_of(target)[follower]
            question = Question(target, self.question.drivers, site, self.question.horizon)
            nearest = Asked(question, self.catalogue, self.guess, self.recipe)
            for driver, series in nearest.shown_drivers.items():
                if series == leader:
                    return question, driver
            if not nearest.candidates and leader in nearest.sites.values():
                return question, leader
        drivers = {**self.question.drivers, follower: (leader,)}
        return Question(follower, drivers, None, self.question.horizon), leader

    def _series_of(self, name: str) -> dict[str, str | None]:
        """Each with its site."""
        variables, columns = self.catalogue.variables, self.catalogue.data.values.columns
        if name in variables:
            return variables[name]
        if name in columns:
            return {name: next((own[name] for own in variables.values() if name in own), None)}
        return {} if name in self.catalogue.categories else {each: each for each in columns}


def _linked(shortlist: Shortlist) -> list[str]:
    table = explained(shortlist).table
    return list(table.index[table["p"] < LEVEL][:MOST_DRIVERS])


def catalogued(data: Dataset, target: str | None = None) -> tuple[Catalogue, Guess]:
    """A `target` takes the place of the guessed one, if the data has it."""
    guess = guess_question(catalogue := Catalogue(data))
    return catalogue, replace(guess, target=target) if target in guess.targets else guess
