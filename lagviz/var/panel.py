"""A Dataset as the complete matrix that models need."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.cache import digest
from lagviz.data.dataset import Dataset, as_dataset
from lagviz.data.preparing import LATER_SAMPLES_NOTE, fills_from_later, is_smoothed, learnt_until
from lagviz.data.quality import quality_notes, without_empty
from lagviz.data.sites import coordinates
from lagviz.data.timegrid import Step, on_grid
from lagviz.errors import InputError
from lagviz.wording import counted, listing, moment, percent


@dataclass(frozen=True, eq=False)
class Panel:
    """`values` and `filled` are time × series, `places` is series × (lat, lon), and `key` digests them."""

    values: np.ndarray
    filled: np.ndarray
    times: pd.Index
    names: pd.Index
    step: Step
    places: np.ndarray
    interpolated: bool
    smoothed: bool
    learnt_until: pd.Timestamp | float | None
    notes: tuple[str, ...]
    key: str

    @property
    def placed(self) -> np.ndarray:
        return ~np.isnan(self.places[:, 0])

    def unobserved(self, start: int, end: int) -> pd.Index:
        """The series that have only filled values in these rows."""
        return self.names[self.filled[start:end].all(axis=0)]

    def fit_caveats(self, fit_end: int) -> list[str]:
        """What weakens a fit on the rows below `fit_end`."""
        training = pd.DataFrame(self.values[:fit_end], columns=self.names)
        notes = [*self.notes, *quality_notes(training, " in the training period")]
        if len(unseen := self.unobserved(0, fit_end)):
            notes.append(
                f"Not observed in the training period, which holds copies of a later value: "
                f"{listing(unseen)}. Consider dropping them."
            )
        return notes

    def caveats(self, fit_end: int, score_end: int) -> list[str]:
        """What weakens a score on rows fit_end..score_end − 1 of a fit on the rows before."""
        notes = self.fit_caveats(fit_end)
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


def as_panel(data: Dataset) -> Panel:
    data = as_dataset(data)
    values, notes = without_empty(data.values)
    if values.empty:
        raise InputError("Every series is empty. Open data that has values.")
    values, step = on_grid(values)
    gaps = values.isna()
    if gaps.any(axis=None):
        raise InputError(
            f"Models need a value at every step, and {listing(values.columns[gaps.any()], 3)} "
            f"{'has' if gaps.any().sum() == 1 else 'have'} {counted(gaps.to_numpy().sum(), 'gap')}. "
            'Fill them first (Prepare page, or prepare(fill="linear")).'
        )
    located = coordinates(data.sites)
    places = (
        np.full((values.shape[1], 2), np.nan)
        if located is None
        else located.reindex(values.columns).to_numpy()
    )
    return Panel(
        values=np.ascontiguousarray(values.to_numpy(dtype=float, copy=True)),
        filled=data.filled.reindex_like(values).eq(True).to_numpy(),
        times=values.index,
        names=values.columns,
        step=step,
        places=places,
        interpolated=fills_from_later(data),
        smoothed=is_smoothed(data),
        learnt_until=learnt_until(data),
        notes=tuple(notes),
        key=digest(values, places),
    )
