"""A Dataset as the complete matrix that models need."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lagviz.core.arrays import centre
from lagviz.core.cache import RESULTS, digest
from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing, moment, percent
from lagviz.data.coordinates import coordinates
from lagviz.data.dataset import Dataset, as_dataset
from lagviz.data.labels import VARIABLE
from lagviz.data.prepare import (
    LATER_SAMPLES_NOTE,
    fills_from_later,
    is_smoothed,
    is_standardised,
    keeps_its_zero,
    learnt_until,
)
from lagviz.data.quality import quality_notes, without_empty
from lagviz.data.replay import Replay
from lagviz.data.seasons import Cycle, find_seasons
from lagviz.data.timegrid import Step, on_grid
from lagviz.data.variables import find_variable, labels_of, main_variable

_MUCH_FILLED = 0.05
_UNLIKE_SPREAD = 5
_LONGER_THAN_ANY_PAUSE = 3


@dataclass(frozen=True, eq=False)
class Panel:
    """`values`, `actual` and `filled` are time × series, `places` is series × (lat, lon); `key` digests them.

    Forecasts are scored against `actual`. With a `replay` the panel is as known: `actual` holds the real
    samples, and `values` what the recipe gave at the end of the fit or, for later rows, at that row.
    Errors are pooled over the series that are `scored`: all, or those of `variable`. Without `has_zero` the
    values are logs, changes or scores, for which zero is no floor.
    """

    data: Dataset
    values: np.ndarray
    actual: np.ndarray
    filled: np.ndarray
    times: pd.Index
    names: pd.Index
    step: Step
    places: np.ndarray
    interpolated: bool
    smoothed: bool
    has_zero: bool
    learnt_until: pd.Timestamp | float | None
    notes: tuple[str, ...]
    key: str
    scored: np.ndarray
    variable: str | None
    replay: Replay | None = None
    _as_known: dict[int, "Panel"] = field(default_factory=dict, init=False)

    @property
    def flattered(self) -> bool:
        """Whether scores on the prepared data are markedly better than real forecasts would get."""
        return self.interpolated or self.smoothed or bool(self.filled.mean() > _MUCH_FILLED)

    @property
    def differenced(self) -> bool:
        return bool(self.data.recipe and self.data.recipe.difference)

    @property
    def scoring_notes(self) -> list[str]:
        if self.variable is None:
            return []
        return [
            f"Errors in different units are not pooled, so pooled figures cover {self.variable} alone "
            "(variable=). All series are forecast."
        ]

    def pooled(self, errors: np.ndarray) -> np.ndarray:
        """Of errors with series along the last axis, those that count in a pooled figure."""
        return errors if self.variable is None else errors[..., self.scored]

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
        if self.replay:
            return self
        if fit_end not in self._as_known:
            replay = Replay(self.data, self.names, fit_end)
            later = replay.recent(np.arange(fit_end, len(self.times)) + 1, 1)[0]
            values = _complete(np.vstack([replay.training, later]), fit_end)
            key = digest(self.key.encode(), replay.key.encode())
            self._as_known[fit_end] = replace(
                self, values=values, actual=replay.samples, key=key, replay=replay
            )
        return self._as_known[fit_end]

    def recent(self, starts: np.ndarray, length: int) -> np.ndarray:
        """Row × start × series: the `length` rows before each start, oldest first, as known then."""
        standing_in = windows(self.values, starts, length)
        if self.replay is None:
            return standing_in
        known = self.replay.recent(starts, length)
        return np.where(np.isnan(known), standing_in, known)

    def seasons(self, end: int, start: int = 0) -> tuple[Cycle, ...]:
        """Those that show in the samples of these rows, the shortest first."""
        return RESULTS.remember(
            ("seasons", self.key, start, end),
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

    def differs_in_size(self, fit_end: int) -> bool:
        """Whether a few of the scored series would rule a pooled error, going by the rows below `fit_end`."""
        return fit_end > 1 and self.unlike_spreads(fit_end, self.scored) is not None

    def unlike_spreads(self, fit_end: int, among: np.ndarray | bool = True) -> str | None:
        """Half a sentence, if the series differ much in scale on the rows below `fit_end`."""
        deviations = pd.DataFrame(centre(self.values[:fit_end])[0], columns=self.names)
        spread = deviations.mask(self.filled[:fit_end] | np.isnan(self.actual[:fit_end])).std()
        spread = spread[(spread > 0) & among]
        if spread.max() > _UNLIKE_SPREAD * spread.min():
            return f"{spread.idxmin()} varies far less than {spread.idxmax()}"
        return None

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
        if share := self.filled[fit_end:score_end].mean():
            notes.append(f"Of the values that forecasts are scored against, {percent(share)} were filled.")
        if len(unscored := self.unobserved(fit_end, score_end)):
            notes.append(
                "Not observed in the period that is scored, so their errors mean nothing: "
                f"{listing(unscored)}. Consider dropping them."
            )
        if self.smoothed:
            notes.append(
                "A moving average is easier to forecast than the values themselves, which lowers every error."
            )
        if self.interpolated:
            notes.append(LATER_SAMPLES_NOTE)
        if self.learnt_until is not None and self.learnt_until > self.times[fit_end - 1]:
            notes.append(
                f"The fill, scale or seasonal mean was learnt up to {moment(self.learnt_until)}, past the "
                f"training period. End the base period by {moment(self.times[fit_end - 1])} for an honest "
                "score."
            )
        return notes


def windows(values: np.ndarray, starts: np.ndarray, length: int) -> np.ndarray:
    """From time × series, row × start × series: the `length` rows before each start."""
    return values[starts + np.arange(-length, 0)[:, None]]


def as_panel(data: Dataset, *, gaps: bool = False, variable: str | None = None) -> Panel:
    """With `gaps`, they stay in `actual`. `variable` is the one whose errors are pooled."""
    data = as_dataset(data)
    values, notes = without_empty(data.values)
    if values.empty:
        raise InputError("Every series is empty. Open data that has values.")
    values, step = on_grid(values)
    actual = np.ascontiguousarray(values.to_numpy(dtype=float, copy=True))
    located = coordinates(data.sites)
    places = np.full((values.shape[1], 2), np.nan)
    if located is not None:
        places = located.reindex(values.columns).to_numpy()
    variable, scored = _scored(data, values.columns, variable)
    panel = Panel(
        data=data,
        values=_complete(actual, 1),
        actual=actual,
        filled=data.filled.reindex_like(values).eq(True).to_numpy(),
        times=values.index,
        names=values.columns,
        step=step,
        places=places,
        interpolated=fills_from_later(data),
        smoothed=is_smoothed(data),
        has_zero=keeps_its_zero(data),
        learnt_until=learnt_until(data),
        notes=tuple(notes),
        key=digest(values, places, labels_of(data), bytes([keeps_its_zero(data)])),
        scored=scored,
        variable=variable,
    )
    if not gaps:
        panel.refuse_gaps()
    return panel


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
    """A gap takes the value before it. Before a series' first, it takes the mean of the early rows."""
    if not np.isnan(values).any():
        return values
    early = values[: max(fit_end, np.isnan(values).all(axis=1).argmin() + 1)]
    return pd.DataFrame(values).ffill().fillna(np.nanmean(early)).to_numpy()
