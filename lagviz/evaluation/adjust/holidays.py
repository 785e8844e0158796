"""What named holidays, and the days around them, do to each series."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from lagviz.core.arrays import mean_of_known, moved_later
from lagviz.core.errors import InputError
from lagviz.core.phrases import listing, moment
from lagviz.data.calendar.step import Step
from lagviz.data.holidays import holidays_between, place_name
from lagviz.data.panel import Panel
from lagviz.data.transform import LOG, PLAIN, Transform

_DAYS_AROUND, _TURNS_AROUND = 7, 3
# As for the drivers of the direct model, a term stays if its t² is above this.
_ROUNDS, _LEAST_SQUARED_T = 8, 5
_DAY = pd.Timedelta(days=1)


@dataclass(frozen=True, eq=False)
class HolidayEffects:
    """`scores` is time × series, on the scale of `transform`, and runs past the panel's end."""

    transform: Transform
    scores: np.ndarray

    @classmethod
    def of(cls, panel: Panel, end: int, horizon: int) -> Self:
        """From the rows below `end`, by a regression on the days in and around each holiday.

        Both sides are taken against the same weekday in the weeks around, so no trend or season is needed.
        Within a day, each time has coefficients of its own.
        """
        # Holidays take a share of an amount, whatever its level.
        transform = Transform.learnt(panel.actual[:end], LOG if panel.has_zero else PLAIN)
        edges = _edges(panel, horizon)
        terms, unit, place, turns = _terms(panel, edges)
        known = np.full((len(terms), place.max() + 1, len(panel.names)), np.nan)
        known[unit[:end], place[:end]] = transform.apply(panel.actual[:end])
        known = known[: unit[end - 1] + 1].reshape(unit[end - 1] + 1, -1)
        # A day without a value is no neighbour on either side of the regression.
        is_seen, so_far = np.isfinite(known).sum(axis=1) > 0, terms[: len(known)]
        odd, columns = known, np.where(is_seen[:, None], so_far, np.nan)
        for turn in turns:
            odd, columns = _against_neighbours(odd, turn), _against_neighbours(columns, turn)
        coefficients = _coefficients(np.nan_to_num(columns), odd, so_far.sum(axis=1) == 0)
        effects = (terms @ coefficients).reshape(len(terms), -1, len(panel.names))
        return cls(transform, effects[unit, place] * ~panel.directions)

    def moved(self, values: np.ndarray, scores: np.ndarray) -> np.ndarray:
        found = self.transform.undo(self.transform.apply(values) + scores)
        return np.where(np.isnan(found) | (scores == 0), values, found)


def holiday_notes(panel: Panel, horizon: int = 0) -> list[str]:
    """With a `horizon`, also which ones fall in it."""
    if panel.holidays is None:
        return []
    notes = [f"The public holidays of {place_name(panel.holidays)} count, with the days around them."]
    edges = _edges(panel, horizon)
    names = holidays_between(panel.holidays, edges[0].year, edges[-1].year)[0]
    first = edges[len(panel.times)]
    coming = names[(names.index >= first.normalize()) & (names.index < edges[-1])].drop_duplicates()
    if horizon and len(coming):
        dated = [f"{name} ({moment(day)})" for day, name in coming.items()]
        notes.append(f"Holidays in the forecast: {listing(dated, 4)}.")
    if horizon and len(new := coming[~coming.isin(names[(names.index >= edges[0]) & (names.index < first)])]):
        notes.append(f"Not seen in the data, so taken to be like the other holidays: {listing(new, 4)}.")
    return notes


def _edges(panel: Panel, horizon: int) -> pd.DatetimeIndex:
    """When each row and each step ahead begins, and when the last one ends."""
    step = panel.step
    if not isinstance(panel.times, pd.DatetimeIndex) or step.length >= 360 * _DAY:
        raise InputError("Holidays need dates, in steps shorter than a year. Leave them out (holidays=).")
    times = step.due(panel.times.append(step.after(panel.times[-1], horizon + 1)))
    return pd.DatetimeIndex(step.spans(times)[0]) if _spans_days(step) else times


def _spans_days(step: Step) -> bool:
    return step.length >= 2 * _DAY and not step.has_closed_times


def _terms(panel: Panel, edges: pd.DatetimeIndex) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[int]]:
    """Unit × term, where a unit is a day or a longer step.

    Also returns each row's unit and its place in that, and how many units apart those that are alike lie.
    """
    days = pd.date_range(edges[0].normalize() - _DAYS_AROUND * _DAY, edges[-1] + _DAYS_AROUND * _DAY)
    by_day, day = _by_day(str(panel.holidays), days), np.asarray((edges - days[0]) // _DAY)
    if not _spans_days(panel.step):
        place = np.asarray((edges - edges.normalize()) // min(panel.step.size, _DAY))
        return by_day, day[:-1], place[:-1], [7]
    totals = np.vstack([np.zeros(by_day.shape[1]), by_day.cumsum(axis=0)])
    # A month is unlike its neighbours whatever its holidays, so it is set against other years too.
    turns = [1, panel.step.per_year or 1] if panel.step.length > 28 * _DAY else [1]
    rows = np.arange(len(day) - 1)
    return np.diff(totals[day], axis=0) / np.diff(day).mean(), rows, 0 * rows, turns


def _by_day(code: str, days: pd.DatetimeIndex) -> np.ndarray:
    """Day × term: for all holidays together, and for each by the days since it began.

    Each comes once more for working days alone, as a holiday at the weekend may change little.
    """
    names, weekend = holidays_between(code, days[0].year, days[-1].year)
    is_off, is_weekend = days.isin(names.index), days.day_of_week.isin(weekend)
    before, after = (moved_later(is_off, shift, False) & ~is_off for shift in (-1, 1))
    is_bridge = (before & moved_later(is_weekend, 1, False)) | (after & moved_later(is_weekend, -1, False))
    terms = [is_off, before, after, is_bridge]
    for _, own in names.groupby(names):
        holds = days.isin(own.index)
        begins = days.isin(own.index[own.index.to_series().diff().fillna(366 * _DAY) > _DAYS_AROUND * _DAY])
        around = [moved_later(begins, shift, False) for shift in range(-_DAYS_AROUND, _DAYS_AROUND + 1)]
        weeks = [np.any(each, axis=0) for each in (around[:_DAYS_AROUND], around[_DAYS_AROUND:-1])]
        terms += [holds, *around, *weeks]
    columns = np.column_stack(terms).astype(float)
    return np.hstack([columns, columns * ~is_weekend[:, None]])


def _against_neighbours(values: np.ndarray, turn: int) -> np.ndarray:
    shifts = [turn * each for each in range(-_TURNS_AROUND, _TURNS_AROUND + 1) if each]
    return values - mean_of_known(np.stack([moved_later(values, shift) for shift in shifts]), axis=0)


def _coefficients(columns: np.ndarray, odd: np.ndarray, is_ordinary: np.ndarray) -> np.ndarray:
    """Term × outcome, by ridge regression. MacKay's rule sets each term's penalty, for all outcomes alike."""
    known, found = ~np.isnan(odd), np.zeros((columns.shape[1], odd.shape[1]))
    size = np.nan_to_num(np.sqrt(mean_of_known(odd**2, axis=0)))
    used, varying = np.flatnonzero(columns.any(axis=0)), np.flatnonzero(size > 0)
    if not (len(used) and len(varying)):
        return found
    columns, known = columns[:, used], known[:, varying]
    scores = np.nan_to_num(odd[:, varying] / size[varying])
    columns = columns * known.any(axis=1)[:, None]
    gram, moments = columns.T @ columns, columns.T @ scores / np.sqrt(known[known.any(axis=1)].mean(axis=0))
    penalties, noise = np.ones(len(used)), 1.0
    occasions = np.sum(columns**2, axis=0) ** 2 / (np.sum(columns**4, axis=0) + 1e-15) + 1e-15
    for _ in range(_ROUNDS):
        covariance = np.linalg.inv(gram + noise * np.diag(penalties))
        weights = covariance @ moments
        determined = np.maximum(1 - noise * penalties * covariance.diagonal(), 1e-9)
        # Chance lifts a t² less far above 1 with more outcomes, and further where one wild day can do it.
        tails = _excess_kurtosis(np.where(known, scores - columns @ weights, np.nan)[is_ordinary])
        least = 1 + (_LEAST_SQUARED_T - 1) * np.sqrt(1 + tails / occasions / 2) / len(varying) ** 0.25
        penalties = np.minimum(least * determined / (np.mean(weights**2, axis=1) + 1e-15), 1e9)
        explained = np.mean(np.sum(weights * (2 * moments - gram @ weights), axis=0))
        rows = known.any(axis=1).sum()
        noise = max((rows - explained) / max(rows - determined.sum(), 1), 1e-4)
    kept = penalties < 1e4
    columns, ridge = columns[:, kept], noise * np.diag(penalties[kept])
    patterns, pattern_of = np.unique(known, axis=1, return_inverse=True)
    for at, rows in enumerate(patterns.T):
        own, alike = columns[rows], pattern_of == at
        weights = np.linalg.solve(own.T @ own + ridge, own.T @ scores[np.ix_(rows, alike)])
        found[np.ix_(used[kept], varying[alike])] = weights * size[varying[alike]]
    return found


def _excess_kurtosis(errors: np.ndarray) -> float:
    """Of time × outcome with gaps, that of the usual outcome; or 0 if its tails are light."""
    variances = mean_of_known(errors**2, axis=0)
    if not (varies := variances > 0).any():
        return 0.0
    return max(float(np.median(mean_of_known(errors**4, axis=0)[varies] / variances[varies] ** 2)) - 3, 0)
