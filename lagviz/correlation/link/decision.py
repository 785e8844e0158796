"""Whether a driver's past or present goes with a target's shocks, over any window of lags and in any form."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lagviz.core.cache import RESULTS, digest
from lagviz.correlation import lagged
from lagviz.correlation.link.dates import against_other_dates
from lagviz.correlation.link.pairs import Given, SitePair, at_few_sites, site_pairs
from lagviz.correlation.link.sides import BENT, HIGH, LEVELS, LOW, WHOLE_SHOCKS, Side, as_paired
from lagviz.correlation.link.window_scores import overlaps, plain_scores, robust_scores, timed
from lagviz.correlation.link.windows import Reach, Windows
from lagviz.correlation.reach import suited_lag, usual_lag
from lagviz.data.transform import PLAIN

_TRIED_PER_FORM = 3
_ROWS_PER_WIDEST = 8
_LEVEL_AHEAD = 3
# A bend counts if it has this p-value beside the straight forms, and this share of the link's score.
_SURELY_BENT, _MATTERS = 0.005, 0.5
# Past this log of Bonferroni's bound, overlapping windows leave a p-value of over a half. It counts as 1.
_HOPELESS = 0.0
# Taking out a yearly wave weakens a slow link, but leaves a trace of it: a p-value below this.
_A_TRACE = 0.4
# The share of its variance that a yearly wave must have for a series to seem seasonal.
_SEASONAL = 0.15


@dataclass(frozen=True)
class Link:
    """The evidence that a driver is linked with a target at lag 0 or later.

    Attributes:
        p: allows for every window and form, and for a test of the other direction as well.
        first, last: the lags of the window with the most evidence, and `peak` the strongest among them.
        starts: the first of the lags up to the peak that each show the link by themselves.
        r: the correlation of that window's sum with the target's shocks.
        form: which form of the driver that is.
        bends: whether a good part of the link is beyond any straight form.
        arms: where it bends, the direction of the link at the driver's low values and at its high ones.
        may_be_season: the link shows only while a yearly wave, which the record is too short for, is left in.
        by_dates: whether the driver is an event, which was tested against other dates.
    """

    p: float = np.nan
    first: int = 0
    last: int = 0
    peak: int = 0
    starts: int = 0
    r: float = np.nan
    form: int = LEVELS
    bends: bool = False
    arms: frozenset[int] = frozenset()
    may_be_season: bool = False
    by_dates: bool = False

    @property
    def found(self) -> bool:
        return self.p < lagged.LEVEL

    @property
    def only_bends(self) -> bool:
        """Whether a correlation or a straight line would miss the most of it."""
        return self.bends and self.form in BENT


def link_of(
    driver: Side,
    target: Side,
    max_lag: int | None = None,
    *,
    min_lag: int = 0,
    given: Sequence[Given] = (),
    inside: np.ndarray | None = None,
) -> Link:
    """The test of a link. `inside` marks the times at which the target counts.

    It has its own range of lags, so that all who ask get one answer. A `max_lag` that is longer extends that
    range, and only one below the usual narrows it.
    """
    driver, target, given = at_few_sites(driver, target, given)
    driver, target = as_paired(driver, target)
    inside = None if inside is None or inside.all() else inside
    reach = _reach(driver, target, min_lag, max_lag)

    def compute() -> Link:
        link = _tested(driver, target, reach, given, inside)
        if link.found or not (target.hides_year and link.p < _A_TRACE) or link.by_dates:
            return link
        seasonal = [replace(each, assumes_year=False) for each in (driver, target)]
        if any(
            each.variance > (1 - _SEASONAL) * other.variance
            for each, other in zip((driver, target), seasonal, strict=True)
        ):
            return link
        return replace(link, may_be_season=_tested(seasonal[0], seasonal[1], reach, given, inside).found)

    allowed = [(each.side.key, each.forms, each.peak) for each in given]
    return RESULTS.remember(("link", driver.key, target.key, reach, *allowed, digest(inside)), compute)


def still_holds(
    link: Link, driver: Side, target: Side, given: Sequence[Given], inside: np.ndarray | None
) -> Link:
    """A link that was found, tested again with more allowed for. Its window is known, so needs no search."""
    driver, target, given = at_few_sites(driver, target, given)
    driver, target = as_paired(driver, target)
    pairs = site_pairs(driver, target, given, inside, _reach(driver, target, 0, None))
    if link.by_dates or not pairs:
        return Link()
    again = _best_window(Windows.single(link.form, link.first, link.last), pairs, driver, target)[0]
    return replace(link, p=max(link.p, again.p), r=again.r) if again.r * link.r > 0 else Link()


def usual_reach(target: Side, min_lag: int, max_lag: int | None) -> Reach:
    """The lags that are tried for any driver. A `max_lag` narrows them only if it is below the usual one."""
    rows = len(target.values)
    usual = usual_lag(target.step, rows)
    if max_lag is not None and max_lag < usual:
        return Reach(min_lag, max_lag, max_lag)
    last = max(usual, max_lag or 0, min(usual * 3 // 2, rows // _ROWS_PER_WIDEST), min_lag)
    return Reach(min_lag, last, max(last, min_lag + rows // _ROWS_PER_WIDEST))


def _reach(driver: Side, target: Side, min_lag: int, max_lag: int | None) -> Reach:
    """Two single series are tried further if a clear link lies beyond."""
    reach = usual_reach(target, min_lag, max_lag)
    is_narrowed = max_lag is not None and max_lag < usual_lag(target.step, len(target.values))
    if is_narrowed or not driver.values.shape[1] == target.values.shape[1] == 1:
        return reach
    pair = pd.concat([driver.values, target.values], axis=1, ignore_index=True)
    last = max(reach.last, suited_lag(pair, target.step, driver.shocks.beside(target.shocks)))
    return Reach(min_lag, last, max(last, reach.end))


def _tested(
    driver: Side, target: Side, reach: Reach, given: Sequence[Given], inside: np.ndarray | None
) -> Link:
    # A target that switches a few times has no shocks to judge a driver by.
    if target.is_event:
        return Link()
    if not (pairs := site_pairs(driver, target, given, inside, reach)):
        return Link()
    if driver.is_event:
        return _by_dates(driver, target, pairs, reach)
    forms = list(dict.fromkeys(form for each in pairs for form in each.forms))
    link, score = _best_window(Windows.of(reach, forms), pairs, driver, target)
    if not (link.found and (bent := [form for form in forms if form in BENT])):
        return link
    # Between two amounts that are both in logs, a straight line is one through the logs.
    line = LEVELS if PLAIN in (driver.power, target.power) else WHOLE_SHOCKS
    straight = [*given, Given(driver, (line,), link.peak)]
    if not (beyond_line := site_pairs(driver, target, straight, inside, reach)):
        return link
    beyond, bent_score = _best_window(Windows.of(reach, bent), beyond_line, driver, target)
    if not (beyond.p < _SURELY_BENT and bent_score > _MATTERS * score):
        return link
    arms = (
        way * driver.orientation * _best_window(Windows.of(reach, [form]), pairs, driver, target)[0].r
        for form, way in ((LOW, -1), (HIGH, 1))
        if form in bent
    )
    return replace(link, bends=True, arms=frozenset(int(np.sign(r)) for r in arms if abs(r) > 0))


def _best_window(windows: Windows, pairs: list[SitePair], driver: Side, target: Side) -> tuple[Link, float]:
    """The link and its plain score. The robust score can only be lower, so only the best windows need it."""
    plain = np.abs(plain_scores(windows, pairs))
    bounds = windows.surprise(plain)
    ranked = np.argsort(bounds, kind="stable")
    tried = np.concatenate(
        [ranked[windows.form[ranked] == form][:_TRIED_PER_FORM] for form in set(windows.form)]
    )
    tried = tried[bounds[tried] <= max(bounds.min(), _HOPELESS)]
    r, scores = robust_scores(windows[tried], pairs, driver, target)
    if not (np.abs(r) > 1e-9).any():
        return Link(), 0
    surprise = windows[tried].surprise(np.minimum(np.abs(scores), plain[tried]))
    at = int(surprise.argmin())
    p = 1.0 if surprise[at] > _HOPELESS else windows.chance(surprise[at], overlaps(windows, pairs[0]))
    form, first, width = (int(each[tried[at]]) for each in (windows.form, windows.first, windows.width))
    # A level that moves slowly can win at a lag before its link.
    last = min(first + width - 1 + _LEVEL_AHEAD * (form == LEVELS), windows.first.max())
    starts, peak = timed(form, windows.first.min(), first, last, np.sign(r[at]), pairs)
    link = Link(
        p=min(2 * p, 1),
        first=first,
        last=max(first + width - 1, peak),
        peak=peak,
        starts=starts,
        r=float(r[at] * (1 if form in BENT else driver.orientation)),
        form=form,
    )
    return link, float(plain[tried[at]])


def _by_dates(event: Side, target: Side, pairs: list[SitePair], reach: Reach) -> Link:
    p, first, last, score = against_other_dates(event, target, pairs, reach.first)
    r = score / np.hypot(score, np.sqrt(sum(len(each.rows) for each in pairs)))
    return Link(p, first, last, first, first, float(r), by_dates=True)
