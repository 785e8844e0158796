"""How each variable is prepared: the caller's overrides, what was done, and the notes that say so."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.cache import digest
from lagviz.core.errors import InputError, one_of
from lagviz.core.phrases import counted, listing, moment
from lagviz.data.names import find
from lagviz.data.timegrid import Step
from lagviz.data.totals import new_counts
from lagviz.drivers import traits
from lagviz.drivers.traits import LOG, PLAIN, ROOT, TRANSFORMS, WEEK

_LEAST_DAYS_OF_WEEK = 4
_OFFSET_QUANTILE = 0.05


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
            one_of("transform", self.transform, TRANSFORMS)


@dataclass(frozen=True, eq=False)
class Treated:
    """A variable as time × site, with a row for every step.

    Attributes:
        steps: the value of each single step, such as a day's new counts.
        values: the same, or their trailing 7-day means.
        offset: per site, what is added before the log.
        transforms: those that validation may choose from for a driver; the usual one comes first.
    """

    name: str
    steps: pd.DataFrame
    values: pd.DataFrame
    offset: np.ndarray
    transforms: tuple[str, ...]
    cumulative: bool
    weekly_mean: bool

    @property
    def transform(self) -> str:
        return self.transforms[0]

    @cached_property
    def key(self) -> str:
        return digest(self.steps, self.offset, repr((self.transforms, self.weekly_mean)).encode())

    @property
    def title(self) -> str:
        """For an axis."""
        done = [word for word, on in (("new", self.cumulative), ("7-day mean", self.weekly_mean)) if on]
        return f"{self.name} ({', '.join(done)})" if done else self.name

    def scaled(self, values: pd.DataFrame, transform: str | None = None) -> pd.DataFrame:
        transform = transform or self.transform
        if transform == LOG:
            return np.log(values.clip(lower=0) + self.offset)
        return np.sqrt(values.clip(lower=0)) if transform == ROOT else values

    def unscaled(self, values: np.ndarray) -> np.ndarray:
        if self.transform == LOG:
            return np.maximum(np.exp(values) - self.offset, 0)
        return np.maximum(values, 0) ** 2 if self.transform == ROOT else values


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


def as_amounts(
    name: str, values: pd.DataFrame, until: Any, wanted: Overrides
) -> tuple[pd.DataFrame, bool, list[str]]:
    """New counts in place of totals, without corrections; and whether they were totals."""
    cumulative = wanted.cumulative
    if cumulative is None:
        cumulative = traits.is_cumulative(values[values.index <= until])
    if cumulative:
        values = new_counts(values)
    negative = values < 0
    early = (values.mask(negative) if wanted.corrections else values)[values.index <= until]
    if wanted.transform in (LOG, ROOT) and not traits.is_amount(early):
        raise InputError(
            f"{name} is often negative, or never positive up to {moment(until)}, so it has no "
            f"{wanted.transform}. Keep it on its plain scale."
        )
    corrections = wanted.corrections
    if corrections is None:
        transform = wanted.transform or traits.suited_transform(early)
        corrections = transform != PLAIN or (cumulative and traits.is_amount(early))
    if not (corrections and negative.any(axis=None)):
        return values, cumulative, []
    count = counted(negative.to_numpy().sum(), "negative value")
    return values.mask(negative), cumulative, [f"Taken as corrections, and left out: {count} of {name}."]


def with_weekly_means(
    tables: dict[str, pd.DataFrame], until: dict[str, Any], wanted: dict[str, Overrides], step: Step
) -> list[str]:
    """The variables to take 7-day means of: all daily counts, if any of them has a weekly rhythm."""
    asked = [name for name in tables if wanted[name].weekly_mean]
    if step.unit != "day" or step.count != 1:
        if asked:
            raise InputError(f"{asked[0]} is not daily here, so it has no 7-day means. Leave those off.")
        return []
    early = {name: table[table.index <= until[name]] for name, table in tables.items()}
    counts = [name for name in tables if wanted[name].weekly_mean is None and traits.is_counted(early[name])]
    return asked + counts if any(traits.has_weekly_rhythm(early[name]) for name in counts) else asked


def treat(
    name: str, steps: pd.DataFrame, until: Any, wanted: Overrides, *, cumulative: bool, weekly_mean: bool
) -> Treated:
    """`steps` is from `as_amounts`, on the common step. Only times up to `until` decide anything."""
    early = steps.index <= until
    values = steps
    if weekly_mean:
        values = steps.rolling(WEEK, min_periods=_LEAST_DAYS_OF_WEEK).mean().round(12)
    transforms = [wanted.transform or traits.suited_transform(values[early])]
    if wanted.transform is None and transforms != [PLAIN]:
        transforms += [each for each in TRANSFORMS if each not in transforms]
    offset = _offset(values[early])
    return Treated(name, steps, values, offset, tuple(transforms), cumulative, weekly_mean)


def treatment_notes(variables: Collection[Treated]) -> list[str]:
    done = {
        "Taken as a running total, of which the new counts are used": [each.cumulative for each in variables],
        "Taken as trailing 7-day means, which even out a weekly rhythm": [
            each.weekly_mean for each in variables
        ],
        "On a log scale": [each.transform == LOG for each in variables],
        "On a square-root scale": [each.transform == ROOT for each in variables],
        "Values below zero count as zero on a log or root scale": [
            each.transform != PLAIN and (each.values < 0).any(axis=None) for each in variables
        ],
    }
    names = [each.name for each in variables]
    return [f"{what}: {listing(compress(names, which), 12)}." for what, which in done.items() if any(which)]


def scale_name(transform: str) -> str:
    return "square-root" if transform == ROOT else transform


def _offset(values: pd.DataFrame) -> np.ndarray:
    """A low positive value of each site, or else of all sites, so that zeros have a log."""
    low = values.where(values > 0).quantile(_OFFSET_QUANTILE)
    return low.fillna(low.median() if low.notna().any() else 1.0).to_numpy()
