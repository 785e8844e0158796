"""Recognising running totals, corrections, weekly rhythms and skew. Each test takes time × site."""

import numpy as np
import pandas as pd

LOG, ROOT, PLAIN = "log", "root", "plain"
TRANSFORMS = (LOG, ROOT, PLAIN)
WEEK = 7

_RARE = 0.05
_LEAST_RISES = 8
_LEAST_GROWTH = 3
_SKEWED = 1.0
_GROWS_WITH_LEVEL = 0.3
_OFTEN_ZERO, _SHORT_MEMORY = 0.25, 0.5
_RHYTHM_LEVEL, _SITES_WITH_RHYTHM = 0.01, 0.25


def is_cumulative(values: pd.DataFrame) -> bool:
    """It almost never falls, and grows many times over."""
    changes = values.ffill().diff().to_numpy()
    rises, falls = (changes > 0).sum(), (changes < 0).sum()
    if rises < _LEAST_RISES or falls > _RARE * rises or (values < 0).any(axis=None):
        return False
    # A total that was long under way when the record began has grown little, but still counts whole things.
    grown = values.max() > _LEAST_GROWTH * values.min()
    return bool(grown[values.count() > 1].mean() >= 0.5 or (is_counted(values) and _in_jerks(changes)))


def is_counted(values: pd.DataFrame) -> bool:
    numbers = _known(values)
    return bool(len(numbers) and (numbers == numbers.round()).all() and is_amount(values))


def is_amount(values: pd.DataFrame) -> bool:
    """Negative values, if there are any, are rare enough to be corrections."""
    numbers = _known(values)
    return bool((numbers < 0).sum() < _RARE * (numbers > 0).sum())


def has_weekly_rhythm(daily: pd.DataFrame) -> bool:
    """At a fair share of the sites, the weekday explains how a day differs from the week around it."""
    from scipy.special import fdtrc

    logs = np.log1p(daily.clip(lower=0))
    deviations = logs - logs.rolling(WEEK, center=True, min_periods=WEEK - 1).mean()
    deviations = deviations.loc[:, (deviations.count() >= 3 * WEEK) & (deviations.std() > 1e-9)]
    if deviations.empty:
        return False
    left = deviations - deviations.groupby(np.arange(len(daily)) % WEEK).transform("mean")
    # Taking out the week's mean has used up a seventh of the values.
    spare = (deviations.count() * (WEEK - 1) / WEEK - WEEK).to_numpy()
    ratio = (deviations.var() / left.var().clip(lower=1e-30) - 1).clip(lower=0).to_numpy()
    return bool(
        (fdtrc(WEEK - 1, spare, ratio * spare / (WEEK - 1)) < _RHYTHM_LEVEL).mean() >= _SITES_WITH_RHYTHM
    )


def suited_transform(values: pd.DataFrame) -> str:
    """The log for amounts that are skewed or swing more when high; the root if they come in bursts."""
    if not is_amount(values):
        return PLAIN
    values = values.loc[:, values.std() > 0].clip(lower=0)
    last = values.ffill().shift()
    swings = _correlations((values + last).rank(), (values - last).abs().rank())
    if not (values.skew().median() > _SKEWED or swings.median() > _GROWS_WITH_LEVEL):
        return PLAIN
    ranks = values.rank()
    in_bursts = _correlations(ranks, ranks.ffill().shift()).median() < _SHORT_MEMORY
    return ROOT if in_bursts and (_known(values) == 0).mean() > _OFTEN_ZERO else LOG


def _in_jerks(changes: np.ndarray) -> bool:
    """New counts vary widely from step to step, as the growth of a population does not."""
    table = pd.DataFrame(changes)
    return bool((table.diff().abs().mean() / table.mean().where(lambda mean: mean > 0)).median() > 0.1)


def _known(values: pd.DataFrame) -> np.ndarray:
    numbers = values.to_numpy().ravel()
    return numbers[~np.isnan(numbers)]


def _correlations(first: pd.DataFrame, second: pd.DataFrame) -> pd.Series:
    """Per column; those that have none are left out."""
    first, second = first.where(second.notna()), second.where(first.notna())
    first, second = first - first.mean(), second - second.mean()
    size = np.sqrt((first**2).sum() * (second**2).sum())
    return ((first * second).sum() / size.where(size > 0)).dropna()
