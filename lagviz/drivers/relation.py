"""How one driver and the target move together, over all time scales."""

from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lagviz.core.cache import RESULTS
from lagviz.core.parallel import spread
from lagviz.core.progress import Progress, part_of
from lagviz.correlation import peaks
from lagviz.correlation.all_pairs import Pairing
from lagviz.correlation.evidence import chance
from lagviz.correlation.lagged import LEVEL
from lagviz.correlation.link.sides import LEAST_SITES
from lagviz.correlation.shocks import CALENDAR_LEFT, Shocks
from lagviz.drivers.lead import NO_PEAK, Peak, Products
from lagviz.drivers.movements import Movements, movements_of, scales_for
from lagviz.question.amounts import Amounts
from lagviz.question.posed import Posed

# Of the correlation of the slower changes, the shocks need this share: with a clear lead, and without one.
_STRONG_ENOUGH, _AS_STRONG = 0.5, 0.8


@dataclass(frozen=True, eq=False)
class Relation:
    """By scale: the peak, and the correlation at each lag. These time a link, and do not test it."""

    posed: Posed
    driver: str
    movements: tuple[Movements, Movements]
    max_lag: int
    peaks: dict[int, Peak]
    curves: dict[int, np.ndarray]

    @cached_property
    def scale(self) -> int:
        """The one that times the lead: of the slower scales, that which shows the link most clearly.

        Shocks that show it about as well take its place, as they time it best. Shocks that coincide in
        reported counts never do: those share their errors, whichever leads.
        """
        slower = [scale for scale, peak in self.peaks.items() if scale > 1 and not np.isnan(peak.p)]
        if not slower:
            return 1
        scale = min(slower, key=lambda each: self.peaks[each].p)
        quick, slow = self.peaks[1], self.peaks[scale]
        if not quick.p < LEVEL:
            return scale
        if quick.lower > 0 or quick.upper < 0:
            return 1 if not slow.p < LEVEL or abs(quick.r) >= _STRONG_ENOUGH * abs(slow.r) else scale
        reported = _are_reports(self.posed.drivers[self.driver], self.posed.target)
        return 1 if abs(quick.r) >= _AS_STRONG * abs(slow.r) and not reported else scale

    @property
    def rows(self) -> slice:
        """The overlap, and the values just outside it that a lag pairs with some inside."""
        overlap = self.posed.overlaps[self.driver]
        return slice(max(overlap.start - self.max_lag, 0), overlap.stop + self.max_lag)

    def products(self, scale: int, *, local: bool = False) -> Products:
        rows, (driver, target) = self.rows, self.movements
        shared = all(each.shocks.keeps_calendar.mean() >= 0.5 for each in self.movements)
        return Products(
            self.posed.at_sites(driver.at(scale, local=local))[rows],
            target.at(scale, local=local).to_numpy()[rows],
            scale,
            self.max_lag,
            CALENDAR_LEFT if shared else 0.0,
        )

    def measured(self, scale: int) -> tuple[Peak, np.ndarray]:
        """The peak and the curve: of the movements as they are, or of the local ones if those are clearer.

        One wave that passes through all sites is a single event, but each site's own timing is a new one.
        """
        whole = self.products(scale)
        peak, (driver, target) = whole.peak(), self.movements
        if scale == 1 and len(self.posed.sites) == 1 and peak is not NO_PEAK:
            peak = _of_one_pair(driver.shocks, target.shocks, whole)
        if len(driver.levels.columns.intersection(target.levels.columns)) < LEAST_SITES:
            return peak, whole.r
        local = self.products(scale, local=True)
        views = [(peak, whole.r), (replace(local.peak(), local=True), local.r)]
        (best, curve), (other, _) = sorted(views, key=lambda view: np.nan_to_num(view[0].p, nan=np.inf))
        if other.p < LEVEL:
            # A slow interval that is merely wider is no sign that the two disagree.
            covered = [best.lower, best.upper, *([other.lower, other.upper] if scale == 1 else [other.lead])]
            best = replace(best, lower=min(covered), upper=max(covered))
        return replace(best, p=float(np.minimum(len(views) * best.p, 1))), curve

    def in_windows(self, scale: int) -> tuple[pd.DataFrame, int]:
        """The correlation as the middle of each moving window × lag, and the steps in a window."""

        def compute() -> tuple[pd.DataFrame, int]:
            products = self.products(scale, local=self.peaks[scale].local)
            middles, correlations, width = products.in_windows()
            return pd.DataFrame(correlations, self.posed.times[self.rows][middles], products.lags), width

        driver, target = self.movements
        overlap = self.posed.overlaps[self.driver]
        return RESULTS.remember(("windows", driver.key, target.key, overlap, self.max_lag, scale), compute)

    def by_site(self, scale: int) -> pd.DataFrame:
        if len(self.posed.sites) == 1:
            return pd.DataFrame([asdict(self.peaks[scale])], self.posed.sites)
        pooled = self.products(scale)
        found = [
            replace(pooled, driver=pooled.driver[:, [site]], target=pooled.target[:, [site]]).peak()
            for site in range(len(self.posed.sites))
        ]
        return pd.DataFrame(map(asdict, found), self.posed.sites)


def relation_of(posed: Posed, name: str, max_lag: int, progress: Progress, *, calendar: bool) -> Relation:
    """A yearly wave that the record is too short to show is left in, or it would shift a slow lead."""
    driver, target = posed.drivers[name], posed.target
    driver_moves, target_moves = (
        movements_of(each, posed.step, part_of(progress, at, 2), calendar=calendar)
        for at, each in enumerate((driver, target))
    )
    if driver.weekly_mean and not target.weekly_mean:
        target_moves = target_moves.as_weekly_means()
    if target.weekly_mean and not driver.weekly_mean:
        driver_moves = driver_moves.as_weekly_means()
    relation = Relation(posed, name, (driver_moves, target_moves), max_lag, {}, {})

    def compute() -> tuple[dict[int, Peak], dict[int, np.ndarray]]:
        scales = scales_for(posed.step, len(posed.overlaps[name]), reported=_are_reports(driver, target))
        found, curves = zip(
            *spread(lambda each, scale, _: each.measured(scale), relation, scales), strict=True
        )
        return dict(zip(scales, found, strict=True)), dict(zip(scales, curves, strict=True))

    found, curves = RESULTS.remember(
        ("relation", target.key, driver.key, posed.overlaps[name], max_lag, calendar), compute
    )
    return replace(relation, peaks=found, curves=curves)


def _are_reports(driver: Amounts, target: Amounts) -> bool:
    """Whether they are daily counts that come in a rhythm of reporting."""
    return driver.weekly_mean or target.weekly_mean or (driver.has_rhythm and target.has_rhythm)


def _of_one_pair(driver: Shocks, target: Shocks, products: Products) -> Peak:
    """Two series get the test of a cross-correlation, which knows how to weigh rare events."""
    both, lags = driver.beside(target), products.lags
    pairing = Pairing(both, np.ones(both.values.shape[1], dtype=bool))
    plain = pairing.plain_scores(0, 1, lags)[None]
    if np.isnan(plain).all():
        return NO_PEAK
    top = peaks.peaks(plain)
    lag = lags[top[0]]
    r, score, _ = pairing.tested(np.array([0]), np.array([1]), lags[top])[:, 0]
    score = np.minimum(abs(score), abs(plain[0, top[0]]))
    p = float(chance(score, len(lags) / products.weight(lag)))
    lower, upper = (ends[0] for ends in peaks.interval(plain, lags, top))
    return Peak(lag, lower, upper, r, p, bool(peaks.at_edge(plain, lags, top)[0]))
