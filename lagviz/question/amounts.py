"""How each variable is prepared: the caller's overrides, what was done, and the notes that say so."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import pandas as pd

from lagviz.core.cache import digest
from lagviz.core.errors import InputError, one_of
from lagviz.core.phrases import counted, listing, moment
from lagviz.data.calendar.step import Step
from lagviz.data.names import find
from lagviz.data.seasons import WEEK, find_seasons
from lagviz.data.totals import is_cumulative, new_counts, rarely_fall
from lagviz.data.transform import (
    LOG,
    PLAIN,
    POWERS,
    ROOT,
    Transform,
    are_amounts,
    for_forecasts,
    suited_power,
)

DAYS_A_WEEK = 7
AS_NEW_COUNTS = "Taken as a running total, of which the new counts are used"


@dataclass(frozen=True)
class Overrides:
    """For one variable. What is None is decided from its training rows."""

    cumulative: bool | None = None
    corrections: bool | None = None
    weekly_mean: bool | None = None
    transform: str | None = None

    def __post_init__(self) -> None:
        for keyword in ("cumulative", "corrections", "weekly_mean"):
            if not isinstance(value := getattr(self, keyword), bool | None):
                raise InputError(f"{keyword} must be True, False or None, not {value!r}.")
        if self.transform is not None:
            one_of("transform", self.transform, POWERS)


@dataclass(frozen=True, eq=False)
class Amounts:
    """A prepared variable as time × site, with a row for every step.

    Attributes:
        steps: the value of each single step, such as a day's new counts.
        values: the same, or their trailing 7-day means.
        power: that of its transform, and `is_set` whether the caller chose it.
        until: the last time of its training rows.
    """

    name: str
    steps: pd.DataFrame
    values: pd.DataFrame
    power: float
    is_set: bool
    cumulative: bool
    weekly_mean: bool
    step: Step
    until: Any

    @cached_property
    def key(self) -> str:
        return digest(self.steps, repr((self.power, self.weekly_mean)).encode())

    @cached_property
    def has_rhythm(self) -> bool:
        """Whether it is a daily amount with a weekly pattern, as reported counts are."""
        return has_weekly_rhythm(self.steps.loc[: self.until], self.step)

    @property
    def transform(self) -> str:
        return next(name for name, power in POWERS.items() if power == self.power)

    @property
    def title(self) -> str:
        """'deaths (new, 7-day mean)'."""
        done = [word for word, on in (("new", self.cumulative), ("7-day mean", self.weekly_mean)) if on]
        return f"{self.name} ({', '.join(done)})" if done else self.name

    @property
    def forecast_power(self) -> float:
        """Its power as the target of a forecast."""
        return self.power if self.is_set else for_forecasts(self.power)

    def scaled(self, values: pd.DataFrame) -> pd.DataFrame:
        """Its `steps` or `values` on its scale. This goes by all rows, so it is not for a forecast."""
        transform = Transform.of_power(self.values.to_numpy(), self.power)
        return pd.DataFrame(transform.apply(values.to_numpy()), *values.axes)


def per_variable(keyword: str, given: object, names: list[str]) -> dict[str, Any]:
    """A keyword's value for each variable, from one value for all or a mapping from some."""
    if not isinstance(given, Mapping):
        return dict.fromkeys(names, given)
    return dict.fromkeys(names) | {
        find(name, names, f"target or driver (in {keyword})"): value for name, value in given.items()
    }


def overrides_of(names: list[str], **keywords: object) -> dict[str, Overrides]:
    """The keywords are the fields of `Overrides`, each in a form that `per_variable` takes."""
    given = {keyword: per_variable(keyword, value, names) for keyword, value in keywords.items()}
    return {name: Overrides(**{keyword: values[name] for keyword, values in given.items()}) for name in names}


def as_new_counts(
    name: str, values: pd.DataFrame, until: Any, wanted: Overrides, undone: bool | None
) -> tuple[pd.DataFrame, bool, list[str]]:
    """The values, or the new counts of a total without its corrections; whether it is a total; and notes.

    `undone` is whether `prepare` has taken its new counts already, or None if it was not told.
    """
    cumulative = undone if undone or wanted.cumulative is None else wanted.cumulative
    if cumulative is None:
        cumulative = is_cumulative(values.loc[:until])
    if cumulative and not undone:
        values = new_counts(values)
    # Only a total of counts cannot really fall. Any other negative value, such as a price, is data.
    corrections = wanted.corrections
    if corrections is None:
        corrections = cumulative and rarely_fall(values.loc[:until].to_numpy())
    if not (corrections and (negative := values < 0).any(axis=None)):
        return values, cumulative, []
    count = counted(negative.to_numpy().sum(), "negative value")
    return values.mask(negative), cumulative, [f"Taken as corrections, and left out: {count} of {name}."]


def has_weekly_rhythm(early: pd.DataFrame, step: Step) -> bool:
    if not _is_daily(step) or not are_amounts(early.to_numpy()).any():
        return False
    logs = Transform.of_power(early.to_numpy(), LOG).apply(early.to_numpy())
    return any(cycle.name == WEEK for cycle in find_seasons(pd.DataFrame(logs, *early.axes), step))


def weekly_means(name: str, steps: pd.DataFrame, step: Step) -> pd.DataFrame:
    """Trailing, where most of the days are known."""
    if not _is_daily(step):
        raise InputError(f"{name} is not daily here, so it has no 7-day means. Leave those off.")
    means = steps.rolling(DAYS_A_WEEK, min_periods=DAYS_A_WEEK // 2 + 1).mean()
    # A running sum leaves a trace of earlier values in a week of zeros.
    return means.mask(means.abs() < 1e-12 * means.abs().cummax(), 0)


def power_of(name: str, early: pd.DataFrame, wanted: Overrides, *, has_zero: bool) -> float:
    if wanted.transform is None:
        return suited_power(early.to_numpy()) if has_zero else PLAIN
    if POWERS[wanted.transform] != PLAIN and not are_amounts(early.to_numpy()).any():
        raise InputError(
            f"{name} is often negative, or never positive up to {moment(early.index[-1])}, so it has no "
            f"{wanted.transform}. Keep it on its plain scale."
        )
    return POWERS[wanted.transform]


def preparation_notes(variables: Collection[Amounts]) -> list[str]:
    done = {
        AS_NEW_COUNTS: [each.cumulative for each in variables],
        "Taken as trailing 7-day means, which even out a weekly rhythm": [
            each.weekly_mean for each in variables
        ],
        "On a log scale": [each.power == LOG for each in variables],
        "On a square-root scale": [each.power == ROOT for each in variables],
    }
    names = [each.name for each in variables]
    return [f"{what}: {listing(compress(names, which), 12)}." for what, which in done.items() if any(which)]


def _is_daily(step: Step) -> bool:
    return step.span(1) == "1 day"
