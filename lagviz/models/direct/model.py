"""The direct model: its settings, its fit and its forecasts."""

from dataclasses import dataclass, replace

import numpy as np

from lagviz.core.cache import RESULTS
from lagviz.core.colours import INDIGO
from lagviz.core.errors import whole_number
from lagviz.core.parallel import slices
from lagviz.core.phrases import listing
from lagviz.correlation.reach import usual_lag
from lagviz.data.lags import LagBasis
from lagviz.data.panel import LEAST_MOVES, Driver, Panel
from lagviz.data.seasons import DAY, LEAST_TURNS, WEEK, YEAR, Cycle, calendar_cycles, possible_cycles
from lagviz.data.transform import PLAIN, Transform
from lagviz.data.words import columns_behind
from lagviz.models.base import Training
from lagviz.models.direct.drivers import as_names, at_places, leaders, named_drivers
from lagviz.models.direct.features import (
    FEWEST_FEATURES,
    Design,
    Features,
    SeasonalViews,
    knows_holidays,
)
from lagviz.models.direct.solver import Equation, RunningFit, fit_equation
from lagviz.models.sample_model import ScaledModel, from_scores, is_sparse, training_seasons
from lagviz.models.seasonal_pattern import seasonal_pattern
from lagviz.models.trial import Trial

# More examples than this add time and no accuracy, so the origins are then drawn by lot.
_MOST_EXAMPLES, _FEWEST_ORIGINS = 40_000, 400
_FEWEST_DRIVER_LAGS, _MOST_DRIVER_LAGS = 8, 24
_REFITS, _SHORTEST_BLOCK = 16, 10
_VALUES_AT_ONCE = 500_000
# The search for leaders grows with the square of the number of series.
_MOST_SERIES_TO_SEARCH, _MOST_ROWS_TO_SEARCH = 350, 5000
_SHORTEST_PAST = 3


@dataclass(frozen=True, eq=False)
class DirectFit:
    """By step ahead, the equation for the change in score since the last sample; None without examples.

    It has learnt from this `share` of the origins, as its refits do.
    """

    transform: Transform
    design: Design
    views: SeasonalViews
    equations: dict[int, Equation | None]
    share: float

    def forecast(self, panel: Panel, starts: np.ndarray, trial: Trial) -> tuple[np.ndarray, float]:
        return from_scores(self.scores_ahead(panel, starts), self.transform, panel, starts, trial)

    def scores_ahead(self, panel: Panel, starts: np.ndarray, refits: int = _REFITS) -> np.ndarray:
        """Start × step × series. The starts go in blocks, each after a refit on the outcomes known so far."""
        scores, horizon = self.transform.apply(panel.actual[: starts.max()]), max(self.equations)
        later = np.vstack([scores, np.full((horizon, len(panel.names)), np.nan)])
        ahead = np.empty((len(starts), len(self.equations), len(panel.names)))
        blocks = slices(len(starts), _SHORTEST_BLOCK, refits)
        running = {
            step: RunningFit(each, step, _usual_forgetting(panel))
            for step, each in self.equations.items()
            if each is not None
        }
        for group in slices(len(blocks), max(_VALUES_AT_ONCE // scores[: blocks[0].stop].size, 1), 4):
            rows = slice(blocks[group][0].start, blocks[group][-1].stop)
            origins = starts[rows] - 1
            features = Features(self.design, self.views, scores, origins)
            ahead[rows] = features.base.T[:, None]
            weights = features.weights * (refits > 1) * _drawn(origins, self.share)
            for at, step in enumerate(self.equations):
                if step in running:
                    wanted = later[origins + step].T - features.base
                    found = running[step].predict(features.at(step), wanted, weights, origins, blocks[0].stop)
                    ahead[rows, at] += found.T
        return ahead


@dataclass(frozen=True)
class Direct(ScaledModel):
    """Direct multi-step forecasting: one regression per step ahead, which is refitted as outcomes arrive.

    `drivers` names series or variables. By default each series gets those that lead it in the fit's rows.
    A driver's first p lags count one by one, and later ones in windows up to `max_lag`. If it `reverts`,
    series may return to their long-run mean. Without `calendar` it knows no season and no holiday.
    """

    name = "direct"
    title = "Shared and seasonal"
    colour = INDIGO

    drivers: tuple[str, ...] | None = None
    reverts: bool | None = None
    max_lag: int | None = None
    calendar: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "drivers", as_names(self.drivers))
        if self.reverts is not None:
            object.__setattr__(self, "reverts", bool(self.reverts))
        if self.max_lag is not None:
            whole_number("max_lag", self.max_lag, least=1)

    @property
    def setting_text(self) -> str:
        if self.reverts is False:
            return f"{super().setting_text}, free to wander"
        return super().setting_text

    def variables(self, series: int) -> int:
        return FEWEST_FEATURES

    def variables_in_fit(self, panel: Panel, fit_end: int) -> int:
        design = self._design(Training.before(panel, fit_end))
        views = SeasonalViews.of(design, panel, panel.actual[:1], 1)
        return Features(design, views, panel.actual, np.array([0])).at(1).shape[1]

    def notes(self, panel: Panel, fit_end: int) -> list[str]:
        notes = super().notes(panel, fit_end) if self.calendar else []
        if self.drivers:
            past = columns_behind(name for name in self.drivers if name not in panel.ahead)
            return [*notes, f"direct also uses the past of {listing(past)}."] if past else notes
        places = self._leaders(panel, fit_end)
        links = [
            f"{panel.names[places[at, rank]]} → {panel.names[at]}" for at, rank in np.argwhere(places >= 0)
        ]
        if links:
            notes.append(
                f"direct takes as drivers the series that foretold others in its fit: {listing(links, 3)}."
            )
        return notes

    def fit(self, training: Training) -> DirectFit:
        panel, rows, design = training.panel, training.rows, self._design(training)
        transform = Transform.learnt(panel.actual[rows.start : rows.stop], self.tuned_to)
        views = SeasonalViews.of(design, panel, transform.apply(panel.actual), training.horizon)
        scores, origins = transform.apply(panel.actual[: rows.stop]), _origins(training, design)
        share = max(_MOST_EXAMPLES / len(panel.names), _FEWEST_ORIGINS) / max(len(origins), 1)
        origins = origins[_drawn(origins, share)]
        features = Features(design, views, scores, origins)
        forgetting = training.forgetting if training.is_refit else _usual_forgetting(panel)
        weights = forgetting ** (origins[-1] - origins) * features.weights
        later = np.vstack([scores, np.full((training.horizon, len(panel.names)), np.nan)])
        equations: dict[int, Equation | None] = {}
        equation = None
        for step in training.steps:
            training.progress(len(equations) / len(training.steps))
            wanted = later[origins + step].T - features.base
            # With no example this far ahead, the last step that had one is the best guess.
            if (counted := np.where(np.isnan(wanted), 0, weights)).any():
                columns = features.at(step)
                equation = fit_equation(columns, np.nan_to_num(wanted), counted, step, features.counts)
            equations[int(step)] = equation
        return DirectFit(transform, design, views, equations, share)

    def _design(self, training: Training) -> Design:
        panel, rows, end = training.panel, training.rows, training.first_end
        seasons = _with_week(training_seasons(training), training) if self.calendar else ()

        def scored(driver: Driver) -> Driver:
            """Without its share of the target's seasons, which would only be a second view of those."""
            early = driver.values[rows.start : rows.stop]
            scores = Transform.learnt(early, driver.power).apply(driver.values)
            if driver.moves[rows.stop - 1] - driver.moves[rows.start] < LEAST_MOVES:
                scores = np.full(scores.shape, np.nan)
            return replace(
                driver, values=scores - seasonal_pattern(scores[: rows.stop], seasons, len(scores))
            )

        reach = self.max_lag or min(usual_lag(panel.step, len(panel.times)), len(rows) // 8)
        early = max((each.early for each in panel.drivers.values()), default=0)
        singles = min(max(self.p, min(_FEWEST_DRIVER_LAGS, reach)) + early, _MOST_DRIVER_LAGS) + 1
        leaders = [Driver(at_places(panel, places), self.tuned_to) for places in self._leaders(panel, end).T]
        return Design(
            seasons=seasons if self.drivers is None or not self.calendar else _with_year(seasons, training),
            reverts=self.power == PLAIN if self.reverts is None else self.reverts,
            drivers=[scored(each) for each in named_drivers(panel, self.drivers or (), self.tuned_to)],
            leaders=[scored(each) for each in leaders],
            basis=LagBasis.widening(singles, reach + early),
            holidays=self.calendar and knows_holidays(panel.step, len(rows), training.horizon),
            sparse=is_sparse(panel, end),
        )

    def _leaders(self, panel: Panel, end: int) -> np.ndarray:
        """Series × rank: the positions of the series that lead each, or −1. None if drivers are named."""
        if self.drivers is not None or not 1 < len(panel.names) <= _MOST_SERIES_TO_SEARCH:
            return np.empty((len(panel.names), 0), dtype=int)
        lags = min(self.p, _MOST_DRIVER_LAGS)
        return RESULTS.remember(("leaders", panel.key, end, lags), lambda: leaders(_shocks(panel, end), lags))


def _with_week(seasons: tuple[Cycle, ...], training: Training) -> tuple[Cycle, ...]:
    """A weekend may have other hours than a workday and yet the same total, by which a week is found."""
    names, rows = [each.name for each in seasons], training.first_end - training.rows.start
    if DAY not in names or WEEK in names:
        return seasons
    weeks = [each for each in possible_cycles(training.panel.step, rows // 2) if each.name == WEEK]
    return (seasons[0], *weeks, *seasons[1:])


def _with_year(seasons: tuple[Cycle, ...], training: Training) -> tuple[Cycle, ...]:
    """One year cannot show a season, but a driver would get the credit for it unless last year is known."""
    years = [each for each in calendar_cycles(training.panel.step) if each.name == YEAR]
    rows = training.first_end - training.rows.start
    return (*seasons, *(each for each in years if each.steps < rows < LEAST_TURNS * each.steps))


def _usual_forgetting(panel: Panel) -> float:
    """Relations drift, so a row's weight halves over a third of the record."""
    return 0.5 ** (3 / len(panel.times))


def _shocks(panel: Panel, end: int) -> np.ndarray:
    """Time × series: what the model without drivers gets wrong one step ahead, in the rows that it fits."""
    alone = Direct(1, PLAIN, drivers=()).fit(Training.before(panel, end))
    rows = np.arange(max(end - _MOST_ROWS_TO_SEARCH, 1), end)
    return alone.transform.apply(panel.actual[rows]) - alone.scores_ahead(panel, rows, refits=1)[:, 0]


def _origins(training: Training, design: Design) -> np.ndarray:
    """The rows to learn from. Those with no turn of a season behind them would teach it to ignore the season.

    The first of a few years is kept all the same, as it is too much to lose.
    """
    rows = training.rows
    turns = [each.steps for each in design.seasons if each.name != YEAR or len(rows) > 3 * each.steps]
    first = max(rows.start, sum(turns), min(_SHORTEST_PAST, len(rows) // 4))
    return np.arange(first, rows.stop - 1)


def _drawn(origins: np.ndarray, share: float) -> np.ndarray:
    """Whether each is among this share of all. A lot, unlike every seventh, favours no weekday."""
    return np.random.default_rng(0).random(origins.max(initial=0) + 1)[origins] < share
