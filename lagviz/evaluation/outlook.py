"""A forecast past the end, with the future of its drivers that it rests on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing, moment, number, plain_number, to_precision
from lagviz.data.calendar.step import Step
from lagviz.data.dataset import Dataset
from lagviz.data.directions import TURN
from lagviz.data.panel import Panel, as_panel
from lagviz.data.words import columns_behind
from lagviz.evaluation.forecast_view import ForecastView
from lagviz.evaluation.forecasts import Forecasts, past_the_end
from lagviz.models.direct.model import Direct
from lagviz.models.trial import Trial
from lagviz.question.posed import Posed

Plan = Mapping[str, pd.DataFrame]


@dataclass(frozen=True, eq=False)
class Outlook:
    """`forecasts` has the one start after the last row. `posed` is the question, if it has drivers."""

    view: ForecastView
    forecasts: Forecasts
    posed: Posed | None

    @cached_property
    def times(self) -> pd.Index:
        return self.view.times_ahead(len(self.forecasts.steps))

    @cached_property
    def is_open(self) -> np.ndarray:
        """Marks the times that are shown."""
        return self.view.open_ahead(len(self.times))

    @cached_property
    def intervals(self) -> dict[str, np.ndarray]:
        """Mean, lower and upper, each step × series."""
        return {name: values[0] for name, values in self.view.with_interval(self.forecasts).items()}

    def path(self, series: str) -> pd.DataFrame:
        """Index time; mean, lower and upper."""
        at = self.view.panel.names.get_loc(series)
        parts = {name: values[:, at] for name, values in self.intervals.items()}
        return pd.DataFrame(parts, self.times)[self.is_open]

    def table(self, series: list[str]) -> pd.DataFrame:
        """Index (time, series); mean, lower and upper."""
        paths = {
            name: self.path(name) % TURN if self.is_direction(name) else self.path(name) for name in series
        }
        return pd.concat(paths, names=["series"]).swaplevel().sort_index(level=0, sort_remaining=False)

    def history(self, series: str) -> pd.Series:
        """In the units shown."""
        return self._history[series]

    @cached_property
    def _history(self) -> pd.DataFrame:
        return self.view.history()

    def is_direction(self, series: str) -> bool:
        return bool(self.view.panel.directions[self.view.panel.names.get_loc(series)])

    @property
    def question(self) -> Posed:
        if self.posed is None or not self.view.panel.drivers:
            raise InputError("This forecast has no drivers to change. Name a target and its drivers.")
        return self.posed

    @cached_property
    def on_time(self) -> Panel:
        """With each driver at its own times, and not at those when it becomes known."""
        posed, panel = self.question, self.forecasts.panel
        if not (posed.early or any(posed.delays.values())):
            return panel
        unmoved = replace(posed, early={}, delays=dict.fromkeys(posed.delays, 0))
        return replace(panel, drivers=unmoved.panel().drivers)

    @cached_property
    def plan(self) -> Plan:
        """Per driver, time × site: its future as far as that is known, and else its own forecast."""
        return {name: filled_future(self.question, name, len(self.times)) for name in self.question.drivers}

    def plan_table(self) -> pd.DataFrame:
        """With a column for each of the drivers' series, as `future=` takes it."""
        if self.posed is None or not self.view.panel.drivers:
            return pd.DataFrame(index=self.times)
        return self.posed.future.as_table(self.plan).set_axis(self.times)

    @cached_property
    def unseen_in_plan(self) -> list[str]:
        ahead = self.view.panel.ahead
        return (
            self.unseen({name: self.question.future.of(name, len(self.times)) for name in ahead})
            if ahead
            else []
        )

    def unseen(self, future: Plan) -> list[str]:
        """A sentence for each driver that goes outside all that it has been."""
        found = []
        for name, table in future.items():
            past = self.question.drivers[name].steps[table.columns]
            beyond = np.maximum(table - past.max(), past.min() - table).to_numpy()
            if (beyond > 1e-9 * past.abs().max().to_numpy()).any():
                time, site = np.unravel_index(np.nanargmax(beyond), beyond.shape)
                shown = np.array([table.iloc[time, site], past.iloc[:, site].min(), past.iloc[:, site].max()])
                value, low, high = shown % TURN if name in self.question.future.named.centres else shown
                series = self.question.future.series_of(name)[table.columns[site]]
                found.append(
                    f"{series} of {plain_number(float(f'{value:.4g}'))} at {moment(table.index[time])} lies "
                    f"outside all that was seen, {number(low)} to {number(high)}, so its effect is a guess."
                )
        return found


def in_words(panel: Panel, series: str) -> str:
    """What a sentence calls one of its series."""
    if panel.target is None or panel.scored.sum() == 1:
        return panel.target or series
    variable, bracket, preparation = panel.target.partition(" (")
    return f"{series if variable in series else f'{variable} at {series}'}{bracket}{preparation}"


def filled_future(posed: Posed, name: str, steps: int) -> pd.DataFrame:
    """Time × site: a driver's future, in whose gaps stands its forecast from its own past."""
    known = posed.future.of(name, steps)
    if name not in posed.ahead:
        # The forecast has not seen any later values.
        known = known.iloc[: posed.early.get(name, 0)].reindex_like(known)
    if not known.isna().any(axis=None):
        return known
    past = posed.drivers[name].steps.loc[: posed.future.last, known.columns]
    panel = as_panel(Dataset(past), gaps=True, step=posed.step)
    expected = past_the_end(panel, Direct(1, 1, drivers=()), Trial(steps)).values[0]
    return known.fillna(pd.DataFrame(expected, known.index, panel.names))


def what_comes_next(
    subject: str,
    path: pd.DataFrame,
    step: Step,
    level: float,
    ahead: Sequence[str] = (),
    *,
    is_direction: bool = False,
) -> str:
    """From a table of mean, lower and upper by time: the first step, the last, and any turn between them."""
    if path["mean"].isna().any():
        return f"{subject} has too few values to be forecast."
    width = float((path["upper"] - path["lower"]).median())

    def shown(value: float) -> str:
        return f"{value % TURN:.0f}°" if is_direction else to_precision(value, width / 10)

    def at(place: int) -> str:
        row = path.iloc[place]
        bounds = f"{shown(row['lower'])} to {shown(row['upper'])}"
        interval = f"{level:.0%} interval {bounds}" if place == 0 else bounds
        return f"{shown(row['mean'])} {step.when(path.index[place])}" + (
            f" ({interval})" if row["upper"] > row["lower"] else ""
        )

    given = f"Given the future of {listing(columns_behind(ahead), 3)}, " if ahead else ""
    sentence = f"{given}{subject} is expected to be {at(0)}"
    if len(path) > 1:
        sentence += f", and {at(-1)}"
    means = path["mean"].to_numpy()
    turns = {
        "a high": (means.argmax(), means.max() - means[[0, -1]].max()),
        "a low": (means.argmin(), means[[0, -1]].min() - means.min()),
    }
    word, (place, size) = max(turns.items(), key=lambda each: each[1][1])
    if size > width / 2 and not is_direction:
        sentence += f", with {word} of {shown(means[place])} {step.when(path.index[place])}"
    return f"{sentence}."
