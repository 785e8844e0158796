"""The direct model: its settings, its fit and its forecasts."""

from dataclasses import dataclass

import numpy as np

from lagviz.core.cache import RESULTS
from lagviz.core.colours import INDIGO
from lagviz.core.parallel import slices
from lagviz.core.phrases import listing
from lagviz.data.panel import Panel
from lagviz.data.seasons import YEAR
from lagviz.models.base import Training
from lagviz.models.direct.drivers import as_names, leaders, named_drivers
from lagviz.models.direct.features import FEWEST_FEATURES, Design, Features, knows_holidays
from lagviz.models.direct.solver import coefficients
from lagviz.models.sample_model import ScaledModel, from_scores, is_sparse, training_seasons
from lagviz.models.scale import Scale
from lagviz.models.trial import Trial

# More examples than this add time and no accuracy, so the origins are then drawn by lot.
_MOST_EXAMPLES, _FEWEST_ORIGINS = 40_000, 400
_MOST_DRIVER_LAGS = 24
_VALUES_AT_ONCE = 500_000
# The search for leaders grows with the square of the number of series.
_MOST_SERIES_TO_SEARCH, _MOST_ROWS_TO_SEARCH = 350, 5000
_CALMEST = 0.25
_SHORTEST_PAST = 3


@dataclass(frozen=True, eq=False)
class DirectFit:
    """`coefficients` is step × series × feature, for the change in score since the last sample."""

    scale: Scale
    design: Design
    coefficients: np.ndarray

    def forecast(self, panel: Panel, starts: np.ndarray, trial: Trial) -> tuple[np.ndarray, float]:
        return from_scores(self.scores_ahead(panel, starts), self.scale, panel, starts, trial)

    def scores_ahead(self, panel: Panel, starts: np.ndarray) -> np.ndarray:
        """Start × step × series."""
        scores, horizon = self.scale.scores(panel.actual[: starts.max()]), len(self.coefficients)
        ahead = np.empty((len(starts), horizon, len(panel.names)))
        for part in slices(len(starts), max(_VALUES_AT_ONCE // len(panel.names), 1), 4):
            features = Features(self.design, panel, scores, starts[part] - 1, horizon)
            for at, weights in enumerate(self.coefficients):
                ahead[part, at] = (features.base + (weights[:, None] @ features.at(at + 1))[:, 0]).T
        return ahead


@dataclass(frozen=True)
class Direct(ScaledModel):
    """`drivers` names series or variables. By default each series gets those that lead it in the fit's rows.

    p is how far back a driver's changes are taken one by one. If it `reverts`, series may return to their
    long-run mean. By default they may on the values, but not on square roots or logs, which suit growth.
    """

    name = "direct"
    title = "Shared and seasonal"
    colour = INDIGO

    drivers: tuple[str, ...] | None = None
    reverts: bool | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "drivers", as_names(self.drivers))
        if self.reverts is not None:
            object.__setattr__(self, "reverts", bool(self.reverts))

    @property
    def setting_text(self) -> str:
        if self.reverts is False:
            return f"{super().setting_text}, free to wander"
        return super().setting_text

    def variables(self, series: int) -> int:
        return FEWEST_FEATURES

    def variables_in_fit(self, panel: Panel, fit_end: int) -> int:
        design = self._design(Training.before(panel, fit_end))
        return Features(design, panel, panel.actual[:1], np.array([0]), 1).at(1).shape[1]

    def notes(self, panel: Panel, fit_end: int) -> list[str]:
        notes = super().notes(panel, fit_end)
        if self.drivers:
            return [*notes, f"direct also uses the past of {listing(self.drivers)}."]
        places = self._drivers(Training.before(panel, fit_end))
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
        scale = Scale.learnt(panel.actual[rows.start : rows.stop], self.tuned_to)
        scores, origins = scale.scores(panel.actual[: rows.stop]), _origins(training, design)
        features = Features(design, panel, scores, origins, training.horizon)
        ages = origins[-1] - origins
        weights = training.forgetting**ages / np.sqrt(features.turbulence + _CALMEST)
        later = np.vstack([scores, np.full((training.horizon, len(panel.names)), np.nan)])
        found: list[np.ndarray] = []
        for step in range(1, training.horizon + 1):
            training.progress(step / training.horizon)
            columns, wanted = features.at(step), later[origins + step].T - features.base
            counted = np.where(np.isnan(wanted), 0, weights)
            if counted.any():
                found.append(
                    coefficients(columns, np.nan_to_num(wanted), counted, step, features.driver_count)
                )
            else:
                # With no example this far ahead, the last step that had one is the best guess.
                found.append(found[-1] if found else np.zeros(columns.shape[:2]))
        return DirectFit(scale, design, np.array(found))

    def _design(self, training: Training) -> Design:
        return Design(
            seasons=training_seasons(training),
            reverts=self.power == 1 if self.reverts is None else self.reverts,
            drivers=self._drivers(training),
            driver_lags=min(self.p, _MOST_DRIVER_LAGS),
            holidays=knows_holidays(training.panel.step, len(training.rows), training.horizon),
            sparse=is_sparse(training.panel, training.first_end),
        )

    def _drivers(self, training: Training) -> np.ndarray:
        panel, end, lags = training.panel, training.first_end, min(self.p, _MOST_DRIVER_LAGS)
        if self.drivers is not None or not 1 < len(panel.names) <= _MOST_SERIES_TO_SEARCH:
            return named_drivers(panel, self.drivers or ())
        return RESULTS.remember(("leaders", panel.key, end, lags), lambda: leaders(_shocks(panel, end), lags))


def _shocks(panel: Panel, end: int) -> np.ndarray:
    """Time × series: what the model without drivers gets wrong one step ahead, in the rows that it fits."""
    alone = Direct(1, 1, drivers=()).fit(Training.before(panel, end))
    rows = np.arange(max(end - _MOST_ROWS_TO_SEARCH, 1), end)
    return alone.scale.scores(panel.actual[rows]) - alone.scores_ahead(panel, rows)[:, 0]


def _origins(training: Training, design: Design) -> np.ndarray:
    """The rows to learn from. Those with no turn of a season behind them would teach it to ignore the season.

    The first of a few years is kept all the same, as it is too much to lose.
    """
    rows = training.rows
    turns = [each.steps for each in design.seasons if each.name != YEAR or len(rows) > 3 * each.steps]
    first = max(rows.start, sum(turns), min(_SHORTEST_PAST, len(rows) // 4))
    origins = np.arange(first, rows.stop - 1)
    most = max(_MOST_EXAMPLES // len(training.panel.names), _FEWEST_ORIGINS)
    if len(origins) <= most:
        return origins
    return np.sort(np.random.default_rng(0).choice(origins, most, replace=False))
