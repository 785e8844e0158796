"""`response`: how a shock to one series spreads along the direct links."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.errors import InputError, whole_number
from lagviz.core.phrases import counted, listing, number
from lagviz.core.result import Result
from lagviz.correlation.direct.equations import Equation
from lagviz.correlation.direct.indirect import SAME_STEP, UNEXPLAINED
from lagviz.correlation.direct.links import Links, links
from lagviz.correlation.observations import with_fills
from lagviz.correlation.pair_choice import Among
from lagviz.data.calendar.step import Step
from lagviz.data.dataset import Dataset
from lagviz.data.names import find
from lagviz.data.season_limits import Part

_DRAWS = 400
_MOST_CELLS = 100_000_000
_RUNAWAY = 1e12
_NOTES = (
    "The shock is one standard deviation of what the model leaves unexplained. Other series do not react "
    "within the same step, and the mean of all series is held still.",
    "The 95% bands come from a bootstrap of the coefficients. They take the direct links as given, so a "
    "series with no path of links has no response and no band.",
)


@dataclass(frozen=True, eq=False, repr=False)
class Response(Result):
    """What follows a shock to one series.

    Attributes:
        table: index series and step, from 0; mean, lower and upper (95%), in each series' own units.
        peaks: per series that the shock reaches, the largest response first: the step of its peak, the mean,
            lower and upper there, and that mean in the series' standard deviations as standardised.
        series: the one that gets the shock, and `shock` its size.
    """

    table: pd.DataFrame
    peaks: pd.DataFrame
    finding: str
    series: str
    shock: float
    horizon: int
    max_lag: int
    notes: tuple[str, ...]
    _step: Step
    _spreads: pd.Series

    def _main_table(self) -> pd.DataFrame:
        return self.table


@plain_arguments
def response(
    data: Dataset,
    series: str,
    horizon: int = 14,
    *,
    max_lag: int | None = None,
    among: Among = None,
    months: Part = None,
    weekdays: Part = None,
    hours: Part = None,
) -> Response:
    """The impulse response: each series' path after `series` rises by one standard deviation of its shocks.

    The model is the one that `links` finds with the same keywords.
    """
    data = with_fills(data)
    name = find(series, list(data.values.columns), "series")
    whole_number("horizon", horizon, least=1)
    found = links(data, max_lag, among=among, months=months, weekdays=weekdays, hours=hours)
    return response_of(found, name, horizon)


def response_of(found: Links, name: str, horizon: int) -> Response:
    names, system = found._values.columns, found._system
    if name not in names or names.get_loc(name) not in system.equations:
        raise InputError(
            f"{name} has too few observed values, or no shocks, to follow. Choose another series."
        )
    reached = _reached(system.equations, names.get_loc(name))
    if len(names) * horizon + len(reached) * horizon * _DRAWS > _MOST_CELLS:
        raise InputError(f"A horizon of {horizon:,} steps is too long for memory. Choose a shorter one.")
    paths = _paths([system.equations[each] for each in reached], reached, horizon)
    paths *= system.spreads[reached, None, None]
    numbers = np.zeros((3, len(names), horizon + 1))
    numbers[0, reached] = paths[..., 0]
    numbers[1:, reached] = np.quantile(paths[..., 1:], [0.025, 0.975], axis=-1)
    index = pd.MultiIndex.from_product([names, range(horizon + 1)], names=["series", "step"])
    table = pd.DataFrame(numbers.reshape(3, -1).T, index, ["mean", "lower", "upper"])
    spreads, shock = pd.Series(system.spreads, names), float(paths[0, 0, 0])
    peaks = _peaks(table, spreads, names[reached[1:]])
    finding = found._season.framing(_finding(name, shock, peaks, horizon, found._step, _linked(found, name)))
    notes = (*_NOTES, *found.notes)
    return Response(table, peaks, finding, name, shock, horizon, found.max_lag, notes, found._step, spreads)


def _reached(equations: dict[int, Equation], start: int) -> list[int]:
    """The series that a path of links leads to, with `start` first."""
    followers: dict[int, set[int]] = {}
    for target, equation in equations.items():
        for source in equation.sources:
            followers.setdefault(int(source), set()).add(target)
    reached = [start]
    for each in reached:
        reached += sorted(followers.get(each, set()) - set(reached))
    return reached


def _paths(equations: list[Equation], reached: list[int], horizon: int) -> np.ndarray:
    """Series × step × draw, in standard deviations. Draw 0 is the fitted model itself.

    The other draws are a wild bootstrap: they flip the sign of each time's residuals at random, the same
    in every equation. That keeps volatile spells, and what the series share within a step.
    """
    signs = np.random.default_rng(0).choice(
        np.array([-1, 1], np.float32), (len(equations[0].residuals), _DRAWS + 1)
    )
    signs[:, 0] = 0
    squares = equations[0].residuals ** 2
    spread = np.nan_to_num(squares - np.nanmean(squares)) / np.isfinite(squares).sum()
    paths = np.zeros((len(reached), horizon + 1, _DRAWS + 1))
    paths[0, 0] = np.sqrt(np.maximum(np.nanmean(squares) + spread @ signs, 0))

    place = pd.Index(reached).get_indexer(np.concatenate([each.sources for each in equations]))
    targets = np.repeat(np.arange(len(reached)), [len(each.sources) for each in equations])
    lags = np.concatenate([each.lags for each in equations])
    drawn = np.vstack([each.coefficients[:, None] + each.influence @ signs for each in equations])
    for step in range(1, horizon + 1):
        due = (place >= 0) & (lags <= step)
        np.add.at(paths[:, step], targets[due], drawn[due] * paths[place[due], step - lags[due]])
        # A draw whose model is explosive would overflow.
        np.clip(paths[:, step], -_RUNAWAY, _RUNAWAY, out=paths[:, step])
    return paths


def _peaks(table: pd.DataFrame, spreads: pd.Series, names: pd.Index) -> pd.DataFrame:
    steps = table["mean"].abs().unstack("step").loc[names].to_numpy().argmax(axis=1)
    peaks = table.loc[pd.MultiIndex.from_arrays([names, steps], names=table.index.names)].reset_index("step")
    peaks["standardised"] = peaks["mean"] / spreads[names]
    return peaks[peaks["mean"] != 0].sort_values("standardised", key=abs, ascending=False, kind="stable")


def _linked(found: Links, name: str) -> list[str]:
    """The series that it leads or moves with, and not through others."""
    left = found.indirect[found.indirect["explanation"].isin([UNEXPLAINED, SAME_STEP])]
    rows = pd.concat([found.table, left])
    together = rows["leader"][(rows["follower"] == name) & (rows["lag"] == 0)]
    return list(dict.fromkeys([*rows["follower"][rows["leader"] == name], *together]))


def _finding(
    name: str, shock: float, peaks: pd.DataFrame, horizon: int, step: Step, linked: list[str]
) -> str:
    clear = peaks[(peaks["lower"] > 0) | (peaks["upper"] < 0)]
    if clear.empty and linked:
        return (
            f"{name} is linked with {listing(linked, 3)}, but not in a way that a response can follow, which "
            f"is straight and takes {step.between(1, horizon)}. Effect gives the size."
        )
    if clear.empty:
        return f"A shock to {name} moves no other series clearly within {step.span(horizon)}."
    top = clear.iloc[0]
    how = f"{'rises' if top['mean'] > 0 else 'falls'} by {number(abs(top['mean']), 2)}"
    ends = " to ".join(number(end, 2) for end in sorted(top[["lower", "upper"]].abs()))
    when = f"after {step.span(top['step'])}" + (", where the horizon ends" if top["step"] == horizon else "")
    return (
        f"A rise of {number(shock, 2)} in {name} reaches {counted(len(clear), 'other series')} within "
        f"{step.span(horizon)}. {clear.index[0]} moves most: it {how} ({ends}) {when}."
    )
