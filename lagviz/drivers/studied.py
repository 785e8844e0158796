"""A driver that is tested in full: its link and its lead on all rows, and its gain on the test rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lagviz.core.parallel import spread
from lagviz.core.progress import Progress, part_of
from lagviz.correlation.evidence import holm
from lagviz.correlation.lagged import LEVEL
from lagviz.drivers import reaches
from lagviz.drivers.gains import Backtests
from lagviz.drivers.lead import Peak
from lagviz.drivers.links import Linked, links_of
from lagviz.drivers.relation import Relation, relation_of
from lagviz.drivers.shortlist import Shortlist
from lagviz.evaluation.diebold_mariano import Gain
from lagviz.evaluation.driver_gain import DriverGain, is_gain
from lagviz.question.posed import Posed


@dataclass(frozen=True, eq=False)
class Studied:
    """All counts in the steps of `posed`.

    Attributes:
        relation: of the driver, or of the clearest of its words.
        gains: the backtests behind its verdict. They have the drivers in `beside` on both sides.
        knows: those among them whose values both sides were given as far as its horizon.
        over_others: its gain over the other chosen drivers, with the allowance in its p.
        allowance: what the p of each of its `gains` is multiplied by, for the other drivers that were tested.
    """

    backtests: Backtests
    linked: Linked
    relation: Relation
    horizon: int
    gains: DriverGain
    over_others: Gain
    beside: tuple[str, ...] = ()
    knows: tuple[str, ...] = ()
    allowance: float = 1

    @property
    def posed(self) -> Posed:
        return self.backtests.posed

    @property
    def ahead(self) -> int:
        """The steps from the target's last known value to the one that is forecast."""
        return self.horizon + self.backtests.late

    @cached_property
    def peak(self) -> Peak:
        return self.linked.timed(self.relation.peaks[self.relation.scale], self.relation.max_lag)

    @cached_property
    def gain(self) -> Gain:
        return _allowed(self.gains.at(self.ahead), self.allowance)

    @property
    def has_gain(self) -> bool:
        return bool(is_gain(self.gain.gain, self.gain.p))

    @property
    def is_foreseen(self) -> bool:
        """Whether a forecast has its values for later steps than it has the target's."""
        return self.relation.driver in (*self.posed.ahead, *self.posed.early) or self.backtests.late > 0


def studied(shortlist: Shortlist, main: Posed, progress: Progress) -> dict[str, Studied]:
    """`main` is the question with all drivers that are tested."""
    inquiry, found = shortlist.inquiry, dict[str, Studied]()
    for at, group in enumerate(shortlist.groups):
        names = [name for name in group.drivers if name in shortlist.tested]
        posed = inquiry.posed(names, inquiry.columns(names, group.posed)[0]) if group.step_of else main
        if names := [name for name in names if inquiry.columns([name], posed)]:
            found |= _on_one_step(shortlist, posed, names, part_of(progress, at, len(shortlist.groups)))
    return _with_allowances(found, shortlist)


def _on_one_step(
    shortlist: Shortlist, posed: Posed, names: list[str], progress: Progress
) -> dict[str, Studied]:
    inquiry = shortlist.inquiry
    asked = inquiry.max_lag_on(posed.step)
    backtests = Backtests(inquiry, posed)
    columns = inquiry.columns(names, posed)
    links = links_of(
        posed,
        columns,
        inquiry.columns(inquiry.given, posed),
        inquiry.columns(shortlist.chosen),
        backtests.max_lag,
        part_of(progress, 0, 5),
        untested=inquiry.tries - len(columns),
        calendar=inquiry.calendar,
    )
    relations = {}
    for at, name in enumerate(names):
        column = max(inquiry.columns([name], posed), key=lambda each: links[each].clearness)
        longest = reaches.checked_lag(asked, posed, column)[0]
        report = part_of(part_of(progress, 1, 5), at, len(names))
        relations[name] = relation_of(posed, column, longest, report, calendar=inquiry.calendar)
    found = spread(
        lambda own, name, report: own.horizon([name], report), backtests, names, part_of(progress, 2, 5)
    )
    horizons = dict(zip(names, found, strict=True))
    alone = backtests.of_each(horizons, (), part_of(progress, 3, 5))
    with_others = {name: each for name, each in horizons.items() if _others(shortlist, name, names)}
    chosen = [name for name in shortlist.chosen if name in names]
    beside = alone | backtests.of_each(with_others, chosen, part_of(progress, 4, 5), at_all_horizons=False)
    return {
        name: Studied(
            backtests,
            links[relation.driver],
            relation,
            horizons[name],
            alone[name],
            beside[name].at(horizons[name] + backtests.late) if len(inquiry.usable) > 1 else Gain(),
        )
        for name, relation in relations.items()
    }


def _others(shortlist: Shortlist, name: str, among: Sequence[str]) -> list[str]:
    return [other for other in shortlist.chosen if other != name and other in among]


def _with_allowances(found: dict[str, Studied], shortlist: Shortlist) -> dict[str, Studied]:
    # Only one whose values come in time can gain, so the others do not share its level.
    is_likely = np.array(
        [
            name in shortlist.chosen and (name in shortlist.leading or each.is_foreseen)
            for name, each in found.items()
        ]
    )
    alone = _allowances(np.array([each.gain.p for each in found.values()]), is_likely)
    beside = _allowances(np.array([each.over_others.p for each in found.values()]), is_likely)
    result = {}
    for (name, each), own, with_others in zip(found.items(), alone, beside, strict=True):
        if name in shortlist.found_late:
            # The test rows picked it from all drivers, so Bonferroni's allowance for them all applies.
            own = with_others = shortlist.inquiry.tries
        each = replace(each, allowance=own, over_others=_allowed(each.over_others, with_others))
        others = _others(shortlist, name, [other for other in found if found[other].posed is each.posed])
        can_gain = each.linked.p < LEVEL and (each.peak.lead > 0 or each.is_foreseen)
        if others and can_gain and not each.has_gain:
            each = (
                _beside_others(name, replace(each, allowance=with_others), others, shortlist, is_likely.sum())
                or each
            )
        result[name] = each
    return result


def _beside_others(
    name: str, each: Studied, others: list[str], shortlist: Shortlist, tries: int
) -> Studied | None:
    """A driver that the others' noise hides, judged by what it adds to them. None if that fails too.

    The noise of those with no lead, such as a promotion, goes only where both forecasts know them ahead.
    """
    backtests, horizon = each.backtests, {name: each.horizon}
    if is_gain(each.over_others.gain, each.over_others.p):
        return replace(each, gains=backtests.of_each(horizon, others)[name], beside=tuple(others))
    at_once = tuple(other for other in others if other not in shortlist.leading)
    if name not in shortlist.leading or not at_once:
        return None
    gains = backtests.knowing(at_once, each.ahead).of_each(horizon, others)[name]
    each = replace(each, gains=gains, beside=tuple(others), knows=at_once, allowance=tries)
    return each if each.has_gain else None


def _allowed(gain: Gain, allowance: float) -> Gain:
    return replace(gain, p=float(np.minimum(gain.p * allowance, 1)))


def _allowances(p: np.ndarray, is_likely: np.ndarray) -> np.ndarray:
    """Holm's, as factors: for the likely drivers among themselves, and for the others among all."""
    adjusted = np.where(is_likely, holm(np.where(is_likely, p, np.nan)), holm(p))
    tried = np.where(is_likely, (is_likely & ~np.isnan(p)).sum(), (~np.isnan(p)).sum())
    return np.where((p > 0) & (adjusted < 1), adjusted / np.where(p > 0, p, 1), np.maximum(tried, 1))
