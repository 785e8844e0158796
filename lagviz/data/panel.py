"""A Dataset as the complete matrix that models need."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from lagviz.core.arrays import changes, mean_of_known, varies
from lagviz.core.cache import RESULTS, digest
from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing, moment, percent
from lagviz.data.calendar.step import Step
from lagviz.data.coordinates import coordinates
from lagviz.data.dataset import Dataset, as_dataset
from lagviz.data.directions import TURN, are_directions, with_directions_centred
from lagviz.data.fill_marks import observed
from lagviz.data.labels import VARIABLE
from lagviz.data.prepare import (
    is_free_of_units,
    is_smoothed,
    is_standardised,
    keeps_its_zero,
    learnt_until,
)
from lagviz.data.quality import are_new, quality_notes, without_empty
from lagviz.data.replay import Replay
from lagviz.data.seasons import Cycle, find_seasons
from lagviz.data.split import Shares, Split
from lagviz.data.timegrid import on_grid
from lagviz.data.variables import find_variable, labels_of, main_variable

_LONGER_THAN_ANY_PAUSE = 3
# From fewer changes of a driver, a fit would take any of its many lags for the effect.
LEAST_MOVES = 8


class Target(NamedTuple):
    name: str
    series: Sequence[str]


@dataclass(frozen=True, eq=False)
class Driver:
    """Observed values beside a panel's series, as time × series.

    Attributes:
        power: that of their transform.
        ahead: whether its values are known in advance. `future` then has any that follow the last row.
        early: the steps by which its values have been moved earlier, as they run so far past the target.
    """

    values: np.ndarray
    power: float
    ahead: bool = False
    future: np.ndarray | None = None
    early: int = 0

    @cached_property
    def key(self) -> str:
        """Without the future, so that another plan needs no other fit."""
        return digest(self.values, repr((self.power, self.ahead, self.early)).encode())

    @cached_property
    def fresh(self) -> np.ndarray:
        """Time × series: whether its latest value is recent enough to forecast from."""
        rows, seen = np.arange(len(self.values))[:, None], ~np.isnan(self.values)
        latest = np.maximum.accumulate(np.where(seen, rows, -1))
        # Its usual spacing so far, as later rows must not decide anything.
        usual = (latest - seen.argmax(axis=0) + 1) / np.maximum(seen.cumsum(axis=0), 1)
        return (latest >= 0) & (rows - latest <= _LONGER_THAN_ANY_PAUSE * usual)

    @cached_property
    def moves(self) -> np.ndarray:
        """Per time, in how many rows so far it has changed. A fit learns nothing from the others."""
        return np.cumsum((np.abs(changes(self.values)) > 0).any(axis=1))

    @cached_property
    def in_use(self) -> np.ndarray:
        """Time × series: whether a forecast from there can use it."""
        return self.fresh if self.ahead else self.fresh & (self.moves >= LEAST_MOVES)[:, None]


@dataclass(frozen=True, eq=False)
class Panel:
    """The series that a model forecasts. `values`, `actual` and `filled` are time × series.

    Attributes:
        values: without gaps. With a `replay`, what the recipe gave at the fit's end or at each later row.
        actual: what forecasts are scored against. With a `replay`, the real samples.
        places: series × (lat, lon).
        has_zero: false for logs, changes and scores, to which zero is no floor.
        scored: per series, whether its errors are pooled: all, or those of `variable` or of `target`.
        constants: the value of each series that is left out as it never changes.
        power: that of the transform for its series, if the question has settled it.
        smoothing: the steps over which a value is a trailing mean, and so shares its surprises.
        usable: per row, whether it counts in the split. None stands for all.
        replay: makes the panel as known.
        directions: per series, whether it is a compass direction. Its values then lie around its usual one.
        holidays: the code of the country or region whose holidays count.
        taken_out: the drivers whose effects have been taken out of the values.
        offsets: time × series, the shifts of level that have been taken out of them.
    """

    data: Dataset
    values: np.ndarray
    actual: np.ndarray
    filled: np.ndarray
    times: pd.Index
    names: pd.Index
    step: Step
    places: np.ndarray
    has_zero: bool
    notes: tuple[str, ...]
    own_key: str
    scored: np.ndarray
    constants: pd.Series
    directions: np.ndarray
    variable: str | None = None
    target: str | None = None
    drivers: Mapping[str, Driver] = field(default_factory=dict)
    power: float | None = None
    smoothing: int = 1
    usable: np.ndarray | None = None
    replay: Replay | None = None
    holidays: str | None = None
    offsets: np.ndarray | None = None
    taken_out: tuple[str, ...] = ()
    _as_known: dict[int, "Panel"] = field(default_factory=dict, init=False)

    @cached_property
    def key(self) -> str:
        """A digest of all that a fit can see."""
        return self.own_key + "".join(driver.key for driver in self.drivers.values()) + (self.holidays or "")

    @property
    def ahead(self) -> list[str]:
        """The drivers whose values are known in advance."""
        return [name for name, driver in self.drivers.items() if driver.ahead]

    def rewritten(self, change: Callable[[np.ndarray], np.ndarray]) -> "Panel":
        """With this change made to its time × series."""
        actual, values = change(self.actual), change(self.values)
        return replace(
            self,
            actual=actual,
            values=_complete(np.where(np.isnan(actual), np.nan, values), 1) if self.has_gaps else values,
            own_key=digest(self.own_key.encode(), actual),
            replay=None,
            offsets=None,
        )

    def levelled(self, offsets: np.ndarray) -> "Panel":
        """Less these time × series. Where they are zero, a model sees just what it saw before."""
        key = digest(self.own_key.encode(), offsets)
        return replace(
            self, actual=self.actual - offsets, values=self.values - offsets, own_key=key, offsets=offsets
        )

    @cached_property
    def without_drivers(self) -> "Panel":
        return replace(self, drivers={}) if self.drivers else self

    def split(self, shares: Shares) -> Split:
        return Split.of(len(self.times) if self.usable is None else self.usable, shares)

    @cached_property
    def departures(self) -> list[str]:
        """How its values differ from real samples: 'filled', 'smoothed', both or neither."""
        filled = self.filled.any() or (self.data.raw is not None and self.data.raw.filled.any(axis=None))
        return [
            word for word, applies in (("filled", filled), ("smoothed", is_smoothed(self.data))) if applies
        ]

    @cached_property
    def by_relative_error(self) -> bool:
        """Whether a pooled RMSE would depend on the series' units. That of logs or scores does not."""
        return bool(self.scored.sum() > 1 and not is_free_of_units(self.data))

    @property
    def differenced(self) -> bool:
        return bool(self.data.recipe and self.data.recipe.difference)

    @property
    def scoring_notes(self) -> list[str]:
        if self.variable is None or self.target:
            return []
        return [
            f"Errors in different units are not pooled, so pooled figures cover {self.variable} alone "
            "(variable=). All series are forecast."
        ]

    def pooled(self, errors: np.ndarray) -> np.ndarray:
        """Of errors with series along the last axis, those that count in a pooled figure."""
        return errors if self.scored.all() else errors[..., self.scored]

    def table(self, values: np.ndarray, index: pd.Index, *, errors: bool = False) -> pd.DataFrame:
        """From row × series, a result: the target's series, or else all, with the constant ones put back."""
        if self.directions.any() and not errors:
            values = np.where(self.directions, values % TURN, values)
        table = pd.DataFrame(values, index, self.names, copy=False)
        if self.target:
            return table.loc[:, self.scored]
        if self.constants.empty:
            return table
        constants = pd.DataFrame(dict(0 * self.constants if errors else self.constants), index)
        table = table.join(constants)
        return table[self.data.values.columns.intersection(table.columns, sort=False)]

    @cached_property
    def units(self) -> Replay:
        """The way between these values and the original ones."""
        return self.replay or Replay(self.data, self.names, None)

    @property
    def modelled(self) -> np.ndarray:
        """Per series, whether it has a sample to fit on."""
        return np.ones(len(self.names), dtype=bool) if self.replay is None else self.replay.seen

    def as_known(self, fit_end: int) -> "Panel":
        """With the recipe replayed, for a model that is fitted on the rows below `fit_end`."""
        if self.replay or not (self.departures or learnt_until(self.data) is not None):
            return self
        if fit_end not in self._as_known:
            replay = Replay(self.data, self.names, fit_end)
            later = replay.recent(np.arange(fit_end, len(self.times)) + 1, 1)[0]
            values = _complete(np.vstack([replay.training, later]), fit_end)
            key, samples = digest(self.own_key.encode(), replay.key.encode()), replay.samples[: len(values)]
            self._as_known[fit_end] = replace(self, values=values, actual=samples, own_key=key, replay=replay)
        return self._as_known[fit_end]

    def recent(self, starts: np.ndarray, length: int) -> np.ndarray:
        """Row × start × series: the `length` rows before each start, oldest first, as known then."""
        standing_in = windows(self.values, starts, length)
        if self.replay is None:
            return standing_in
        known = self.replay.recent(starts, length)
        if self.offsets is not None:
            known = known - windows(self.offsets, starts, length)
        return np.where(np.isnan(known), standing_in, known)

    def seasons(self, end: int, start: int = 0) -> tuple[Cycle, ...]:
        """Those that show in the samples of these rows, the shortest first."""
        return RESULTS.remember(
            ("seasons", self.own_key, start, end),
            lambda: find_seasons(pd.DataFrame(self.actual, self.times).iloc[start:end], self.step),
        )

    @property
    def placed(self) -> np.ndarray:
        """Per series, whether it has coordinates."""
        return ~np.isnan(self.places[:, 0])

    def unobserved(self, start: int, end: int) -> pd.Index:
        """The series that have only filled values in these rows."""
        return self.names[self.filled[start:end].all(axis=0)]

    def ended(self, test_start: int) -> pd.Index:
        """The series with no sample in the test rows, or none for far longer than they ever paused before."""
        rows = [np.flatnonzero(seen) for seen in ~(self.filled | np.isnan(self.actual)).T]
        pauses = np.array([np.diff(each).max(initial=self.step.usual_reach) for each in rows])
        last = np.array([each.max(initial=-1) for each in rows])
        return self.names[(last < test_start) | (len(self.times) - last > _LONGER_THAN_ANY_PAUSE * pauses)]

    @cached_property
    def has_gaps(self) -> bool:
        return bool(np.isnan(self.actual).any())

    def refuse_gaps(self) -> None:
        if not self.has_gaps:
            return
        missing = np.isnan(self.actual)
        names = self.names[missing.any(axis=0)]
        raise InputError(
            f"Most models need a value at every step, and {listing(names, 3)} "
            f"{'has' if len(names) == 1 else 'have'} {counted(missing.sum(), 'gap')}. "
            'Fill them first (Prepare page, or prepare(fill="linear")), or forecast with auto.'
        )

    def fit_caveats(self, fit_end: int) -> list[str]:
        """What weakens a fit on the rows below `fit_end`."""
        training = pd.DataFrame(self.values[:fit_end], columns=self.names).loc[:, self.modelled]
        notes = [*self.notes, *self.scoring_notes, *quality_notes(training, " in the training period")]
        if not self.modelled.all():
            notes.append(
                "No sample before the period that is scored, so left out: "
                f"{listing(self.names[~self.modelled])}."
            )
        elif len(unseen := self.unobserved(0, fit_end)):
            notes.append(
                f"Not observed in the training period, which holds copies of a later value: "
                f"{listing(unseen)}. Consider dropping them."
            )
        return notes

    def caveats(self, fit_end: int, score_end: int) -> list[str]:
        """What weakens a score on rows fit_end..score_end − 1 of a fit on the rows before."""
        notes = self.fit_caveats(fit_end)
        if self.differenced:
            notes.append(
                "The values are changes, so the baseline of repeating the last value is a change of zero."
            )
        if self.replay:
            samples = counted(np.isfinite(self.actual[fit_end:score_end]).sum(), "real sample")
            return [
                *notes,
                f"As known: forecasts see only earlier samples, and are scored against {samples}.",
            ]
        if self.has_gaps:
            notes.append(
                f"Of the values, {percent(np.isnan(self.actual).mean())} are missing. They are not filled, "
                "and forecasts are scored against the samples alone."
            )
        if len(unscored := self.unobserved(fit_end, score_end)):
            notes.append(
                "Not observed in the period that is scored, so their errors mean nothing: "
                f"{listing(unscored)}. Consider dropping them."
            )
        if (until := learnt_until(self.data)) is not None and until > self.times[fit_end - 1]:
            notes.append(
                f"The fill, scale or seasonal mean was learnt up to {moment(until)}, past the training "
                "period. Score as known to keep those rows out."
            )
        return notes


def windows(values: np.ndarray, starts: np.ndarray, length: int) -> np.ndarray:
    """From time × series, row × start × series: the `length` rows before each start."""
    return values[starts + np.arange(-length, 0)[:, None]]


def as_panel(
    data: Dataset,
    *,
    gaps: bool = False,
    variable: str | None = None,
    target: Target | None = None,
    series: Sequence[str] | None = None,
    step: Step | None = None,
) -> Panel:
    """Of these `series`, or of all. Errors are pooled over `variable`, or over the series of `target`.

    With `gaps`, they stay in `actual`. With a `step`, the rows are on it already.
    """
    data = _with_lines_marked(as_dataset(data))
    values, notes = without_empty(data.values if series is None else data.values[list(series)])
    if values.empty:
        raise InputError("Every series is empty. Open data that has values.")
    if step is None:
        values, step = on_grid(values)
    filled = data.filled.reindex_like(values).eq(True)
    if target:
        scored = values.columns.isin(target.series)
        seen = np.flatnonzero((values.notna() & ~filled).loc[:, scored].any(axis=1))
        if not len(seen):
            raise InputError(f"{target.name} has no values. Choose another target.")
        values, filled = values.iloc[: seen[-1] + 1], filled.iloc[: seen[-1] + 1]
    else:
        variable, scored = _scored(data, values.columns, variable)
    # A constant would only disturb what the series share, unless there is nothing else to score.
    kept = varies(values.to_numpy(dtype=float)) | are_new(np.where(filled, np.nan, values))
    if target or not (kept & scored).any():
        kept = kept | scored
    constants = values.loc[:, ~kept].max()
    if not kept.all():
        values, filled = values.loc[:, kept], filled.loc[:, kept]
        notes.append(f"Constant, so left out of every model and score: {listing(constants.index)}.")
    directions = are_directions(values)
    values, direction_notes = with_directions_centred(values)
    actual = np.ascontiguousarray(values.to_numpy(dtype=float, copy=True))
    located = coordinates(data.sites)
    places = np.full((values.shape[1], 2), np.nan)
    if located is not None:
        places = located.reindex(values.columns).to_numpy()
    panel = Panel(
        data=data,
        values=_complete(actual, 1),
        actual=actual,
        filled=filled.to_numpy(),
        times=values.index,
        names=values.columns,
        step=step,
        places=places,
        has_zero=keeps_its_zero(data),
        notes=(*notes, *direction_notes),
        own_key=digest(
            values, places, labels_of(data), directions, bytes([keeps_its_zero(data), is_free_of_units(data)])
        ),
        scored=scored[kept],
        constants=constants,
        directions=directions,
        variable=variable,
        target=target.name if target else None,
    )
    if not gaps:
        panel.refuse_gaps()
    return panel


def _with_lines_marked(data: Dataset) -> Dataset:
    """Values that were interpolated before lagviz got them count as filled too."""
    if data.raw is not None:
        raw = _with_lines_marked(data.raw)
        return data if raw is data.raw else replace(data, raw=raw)
    filled = observed(data.values, data.filled)[0].isna() & data.values.notna()
    return data if filled.equals(data.filled) else replace(data, filled=filled)


def _scored(data: Dataset, names: pd.Index, wanted: str | None) -> tuple[str | None, np.ndarray]:
    """The variable whose errors are pooled, or None for all; and which series are its own."""
    variable, labels = None if wanted is None else find_variable(wanted, data), labels_of(data)
    if labels is None or (variable is None and is_standardised(data)):
        return None, np.ones(len(names), dtype=bool)
    variable = variable or main_variable(labels.loc[names])
    scored = (labels.loc[names, VARIABLE] == variable).to_numpy()
    if not scored.any():
        raise InputError(f"{variable} has no values. Choose another variable.")
    return variable, scored


def _complete(values: np.ndarray, fit_end: int) -> np.ndarray:
    """A gap takes the value before it. Before a series' first, it takes its early mean, or else zero."""
    if not np.isnan(values).any():
        return values
    early = mean_of_known(values[:fit_end], axis=0)
    return pd.DataFrame(values).ffill().fillna(pd.Series(np.nan_to_num(early))).to_numpy()
