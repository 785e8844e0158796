"""Forecasts with and without each driver, at each horizon."""

from dataclasses import astuple, dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from lagviz.core.arrays import moved_later, rmse
from lagviz.core.cache import RESULTS
from lagviz.core.parallel import spread
from lagviz.core.progress import Progress
from lagviz.drivers.comparison import NO_GAIN, Gain, compared
from lagviz.drivers.features import past_of, stacked
from lagviz.drivers.own_past import Baseline, OwnPast
from lagviz.drivers.preparation import Prepared, Split
from lagviz.drivers.refits import refit_origins, rolling_forecasts
from lagviz.drivers.traits import LOG, WEEK

_PENALTIES = (10.0, 0.3, 100.0)
# As a share of the target's usual change.
_NEGLIGIBLE = 0.01


@dataclass(frozen=True, eq=False)
class Round:
    """One driver at one horizon. The arrays are test origin × site, and hold changes in each site's unit."""

    validation: Gain
    test: Gain
    transform: str
    penalty: float
    outcome: np.ndarray
    with_driver: np.ndarray
    without: np.ndarray


@dataclass(frozen=True, eq=False)
class _Known:
    """What is known of a driver at each origin: its features under each transform, and where they hold."""

    features: dict[str, np.ndarray]
    fresh: np.ndarray


@dataclass(frozen=True, eq=False)
class Contest:
    """`delays` has, for the target and each driver, the steps by which its values arrive late."""

    prepared: Prepared
    delays: dict[str, int]
    max_lag: int
    calendar: bool

    def ahead(self, horizon: int) -> int:
        """The steps from the target's last known value to the one that is forecast."""
        return horizon + self.delays[self.prepared.target.name]

    def overlap(self, horizon: int) -> int:
        """How many successive forecasts share a surprise."""
        return max(self.ahead(horizon), WEEK if self.prepared.target.weekly_mean else 1)

    def own_past(self, driver: str) -> OwnPast:
        return self._own_pasts[self.prepared.splits[driver]]

    def rounds(self, horizons: list[int], progress: Progress) -> dict[str, dict[int, Round]]:
        """By driver and horizon. Each is computed once, so a new delay refits only what it touches."""
        names = list(self.prepared.drivers)
        kept = {(name, each): RESULTS.get(self._key(name, each)) for name in names for each in horizons}
        work = [(each, [name for name in names if kept[name, each] is None]) for each in horizons]
        work = [(horizon, lacking) for horizon, lacking in work if lacking]
        if work:
            _ = self._known  # Once here, rather than once in each thread.
        key = tuple((name, self._key(name, 0)) for name in names)
        for (horizon, lacking), done in zip(work, spread(_play, self, work, progress, key=key), strict=True):
            for name, played in zip(lacking, done, strict=True):
                kept[name, horizon] = played
                RESULTS.put(self._key(name, horizon), played)
        return {name: {each: kept[name, each] for each in horizons} for name in names}

    def play(self, name: str, horizon: int, baseline: Baseline) -> Round:
        """The driver's transform and penalty are chosen on validation. All else is the baseline's."""
        own, known, ahead = self.own_past(name), self._known[name], self.ahead(horizon)
        options = list(product(known.features, _PENALTIES))
        added = [
            [penalty if each == transform else np.inf for each in known.features]
            for transform, penalty in options
        ]
        outcome, forecasts = _with_drivers(
            own, baseline, list(known.features.values()), known.fresh, added, ahead
        )
        best = own.best(outcome[:, :, None] - forecasts, ahead, len(_PENALTIES))
        with_driver, without = forecasts[:, :, best], baseline.forecasts
        validation, test = (
            _gain(outcome[rows], with_driver[rows], without[rows], self.overlap(horizon))
            for rows in (own.validation(ahead), own.test)
        )
        tested = (each[own.test].astype(np.float32) for each in (outcome, with_driver, without))
        return Round(validation, test, *options[best], *tested)

    def over_others(self, horizon: int, rounds: dict[str, Round]) -> dict[str, Gain]:
        """Each driver's gain over a model that has all the others, on the time that all share."""
        starts, validations, tests, ends = zip(*map(astuple, self.prepared.splits.values()), strict=True)
        shared = Split(max(starts), max(validations), max(tests), min(ends))
        if len(rounds) < 2 or shared.test >= shared.end:
            return dict.fromkeys(rounds, NO_GAIN)

        def compute() -> dict[str, Gain]:
            own = self._own_pasts.get(shared) or self._own_past_on(shared)
            known = {name: self._known_on(name, own, (each.transform,)) for name, each in rounds.items()}
            blocks = [known[name].features[each.transform] for name, each in rounds.items()]
            fresh = np.logical_and.reduce([each.fresh for each in known.values()])
            added = [
                [np.inf if name == left_out else each.penalty for name, each in rounds.items()]
                for left_out in (None, *rounds)
            ]
            ahead = self.ahead(horizon)
            outcome, forecasts = _with_drivers(own, own.baseline(ahead), blocks, fresh, added, ahead)
            with_all, *without = np.moveaxis((outcome[:, :, None] - forecasts)[own.test], 2, 0)
            return {
                name: compared(with_all, errors, self.overlap(horizon))
                for name, errors in zip(rounds, without, strict=True)
            }

        return RESULTS.remember(("others", *((name, self._key(name, horizon)) for name in rounds)), compute)

    def _key(self, name: str, horizon: int) -> tuple[object, ...]:
        target, driver = self.prepared.target, self.prepared.drivers[name]
        delays = self.delays[target.name], self.delays[name]
        return (
            "round",
            target.key,
            driver.key,
            self.prepared.splits[name],
            horizon,
            delays,
            self.max_lag,
            self.calendar,
        )

    def _own_past_on(self, split: Split) -> OwnPast:
        return OwnPast(self.prepared.target, self.prepared.step, split, self.calendar)

    @cached_property
    def _own_pasts(self) -> dict[Split, OwnPast]:
        return {split: self._own_past_on(split) for split in self.prepared.splits.values()}

    @cached_property
    def _known(self) -> dict[str, _Known]:
        return {
            name: self._known_on(name, self.own_past(name), driver.transforms)
            for name, driver in self.prepared.drivers.items()
        }

    def _known_on(self, name: str, own: OwnPast, transforms: tuple[str, ...]) -> _Known:
        prepared, split = self.prepared, own.split
        driver, late = prepared.drivers[name], self.delays[name] - self.delays[prepared.target.name]
        reach = max(own.reach, min(self.max_lag, len(split) // 10))
        state, features = np.tanh(own.past.anomaly), {}
        for transform in transforms:
            values = prepared.at_sites(driver.scaled(driver.values, transform))[: split.end]
            # Between two logs, a coefficient is an elasticity, which sites share whatever their noise.
            unit = own.past.unit if transform == prepared.target.transform == LOG else None
            past = past_of(values, split.validation, unit, alike=transform == LOG)
            lagged = [moved_later(each, late, 0) for each in past.lagged(reach)]
            # An effect may depend on the target's state, as rain does more on wet ground.
            features[transform] = stacked([*lagged, lagged[0] * state, lagged[1] * state])
        return _Known(features, moved_later(past.fresh, late, False))


def _gain(outcome: np.ndarray, with_driver: np.ndarray, without: np.ndarray, overlap: int) -> Gain:
    """A target that stands still, or follows exactly from its past, leaves nothing to gain."""
    gain = compared(outcome - with_driver, outcome - without, overlap)
    if np.isnan(gain.gain) or min(rmse(outcome), rmse(outcome - without)) > _NEGLIGIBLE:
        return gain
    return Gain(0.0, 0.0, 0.0, 1.0)


def _play(contest: Contest, work: tuple[int, list[str]], progress: Progress) -> list[Round]:
    horizon, names = work
    baselines: dict[OwnPast, Baseline] = {}
    rounds: list[Round] = []
    for name in names:
        progress(len(rounds) / len(names))
        if (own := contest.own_past(name)) not in baselines:
            baselines[own] = own.baseline(contest.ahead(horizon))
        rounds.append(contest.play(name, horizon, baselines[own]))
    return rounds


def _with_drivers(
    own: OwnPast,
    baseline: Baseline,
    blocks: list[np.ndarray],
    fresh: np.ndarray,
    penalties: list[list[float]],
    ahead: int,
) -> tuple[np.ndarray, np.ndarray]:
    """The outcome at the held-back origins, and its forecast under each list of the blocks' penalties."""
    widths, base = [block.shape[2] for block in blocks], baseline.setting
    settings = [
        replace(base, penalties=np.concatenate([base.penalties, np.repeat(each, widths)]))
        for each in penalties
    ]
    features = np.concatenate([baseline.features, *blocks], axis=2)
    outcome = np.where(fresh, baseline.outcome, np.nan)
    forecasts = rolling_forecasts(
        features, outcome, own.yearly_waves, refit_origins(own.split), ahead, settings
    )
    return outcome[own.split.validation :], forecasts
