"""`sentinels`: the few sites from which all the others can be told."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.arrays import mean_of_known
from lagviz.core.blas import one_blas_thread
from lagviz.core.errors import InputError, whole_number
from lagviz.core.phrases import counted, listing, moment, p_value, percent, plural
from lagviz.core.progress import Progress, no_progress
from lagviz.core.result import Result
from lagviz.correlation.observations import with_fills
from lagviz.data.dataset import Dataset
from lagviz.data.variables import site_noun
from lagviz.drivers.movements import slow_changes
from lagviz.drivers.sentinel_search import SHARES, Sites, sites_of
from lagviz.evaluation.diebold_mariano import Gain, diebold_mariano
from lagviz.evaluation.driver_gain import LEAST_GAIN, is_gain
from lagviz.question.amounts import Overrides
from lagviz.question.catalogue import Catalogue
from lagviz.question.posed import prepared
from lagviz.question.variables import Variables, at_own_sites

LEAST_SITES = 3
USUAL_MOST = 10
# Errors in a level last long, so the test period counts as only a few independent stretches.
_STRETCHES = 8


@dataclass(frozen=True, eq=False, repr=False)
class Sentinels(Result):
    """Sites in the order that they were chosen. Each error is a share of that without any sentinel.

    Attributes:
        table: index sentinels, from 0; the site that was added, validation_error and test_error.
        chosen: the fewest sites whose validation error comes within 2 points of the lowest.
        gain, p: 1 − their test error, and the chance of so steady a gain by luck, in levels and in changes.
        by_site: that gain at each other site.
        series: per site, the name of its series.
    """

    table: pd.DataFrame
    chosen: tuple[str, ...]
    gain: float
    p: float
    by_site: pd.Series
    variable: str
    notes: tuple[str, ...]
    series: pd.Series
    _noun: str

    @property
    def finding(self) -> str:
        """Whether a few sites predict the others, in one sentence."""
        if not is_gain(self.gain, self.p):
            no = (
                f"No few {plural(self._noun, 2)} clearly predict the others better than their usual levels do"
            )
            if self.gain >= LEAST_GAIN:
                return f"{no}: the gain of {self.gain:.0%} could be luck ({p_value(self.p)})."
            return f"{no}."
        others = f"the other {counted(len(self.by_site), self._noun)}"
        result = f"with {self.gain:.0%} less error than their usual levels give ({p_value(self.p)})"
        if len(self.chosen) == 1:
            return f"{self.chosen[0]} alone predicts {others}, {result}."
        return (
            f"{counted(len(self.chosen), self._noun)} predict {others}, {result}: {listing(self.chosen, 4)}."
        )

    def finding_at(self, site: str) -> str:
        """The finding, led by what it means for one site."""
        if site in self.chosen:
            return f"{site} is sentinel {self.chosen.index(site) + 1}. {self.finding}"
        if np.isnan(saved := self.by_site.get(site, np.nan)):
            return f"{site} has too few values to be tested. {self.finding}"
        change = f"{percent(abs(saved))} {'less' if saved >= 0 else 'more'} error"
        return f"The sentinels predict {site} with {change} than its usual level gives. {self.finding}"

    def _main_table(self) -> pd.DataFrame:
        return self.table


@plain_arguments
@one_blas_thread()
def sentinels(
    data: Dataset,
    variable: str | None = None,
    most: int = USUAL_MOST,
    *,
    cumulative: bool | None = None,
    corrections: bool | None = None,
    weekly_mean: bool | None = None,
    transform: str | None = None,
    progress: Progress = no_progress,
) -> Sentinels:
    """Which few sites predict all the others, were those no longer measured. It prepares as `explain` does.

    Args:
        variable: needed if the data has several.
        most: the longest list of sites to try.
        cumulative, corrections, weekly_mean, transform: they overrule the preparation, as in `explain`.
        progress: called with the share of the work that is done.
    """
    wanted = Overrides(cumulative, corrections, weekly_mean, transform)
    most, catalogue = whole_number("most", most, least=1), Catalogue(with_fills(data))
    named, notes = (catalogue.only_variable(), []) if variable is None else catalogue.named(variable)
    _check_sites(len(named.sites))
    values, series, fill_notes = at_own_sites(named, list(named.sites))
    alone = Variables({named.name: values}, series, {named.name: pd.Index(series)}, notes + fill_notes)
    posed = prepared(catalogue.data, alone, {named.name: wanted}, SHARES)
    panel, panel_notes = sites_of(posed.target, posed.step)
    _check_sites(len(panel.sites))
    order = panel.forward_order(min(most, len(panel.sites) // 2), progress)

    validation = [_gain(panel, order[:count], test=False)[0].gain for count in range(1, len(order) + 1)]
    tests = [_gain(panel, order[:count], test=True) for count in range(1, len(order) + 1)]
    if np.isnan([*validation, *(test.p for test, _ in tests)]).any():
        raise InputError(
            f"{named.name} has too few values in its later rows to test on. Use a longer period."
        )
    enough = next(at for at, gain in enumerate(validation) if gain >= max(validation) - LEAST_GAIN)
    table = pd.DataFrame(
        {
            "site": [None, *panel.sites[order]],
            "validation_error": 1 - np.array([0, *validation]),
            "test_error": 1 - np.array([0, *(test.gain for test, _ in tests)]),
        }
    ).rename_axis("sentinels")
    method = (
        "Each of the others is predicted from the sentinels’ values up to the same time, without its own. "
        f"The sentinels are chosen on {moment(panel.times[panel.split.validation])} to "
        f"{moment(panel.times[panel.split.test - 1])}, and tested on the rows after that."
    )
    gain, by_site = tests[enough]
    return Sentinels(
        table=table,
        chosen=tuple(panel.sites[order[: enough + 1]]),
        gain=float(gain.gain),
        p=gain.p,
        by_site=by_site,
        variable=named.name,
        notes=(*posed.notes, *panel_notes, method),
        series=series,
        _noun=site_noun(catalogue.data),
    )


def _check_sites(count: int) -> None:
    if count < LEAST_SITES:
        raise InputError(
            f"Sentinels need one variable with enough values at {LEAST_SITES} sites or more, and there "
            f"{'is' if count == 1 else 'are'} {count}. Name a driver instead."
        )


def _gain(panel: Sites, chosen: list[int], *, test: bool) -> tuple[Gain, pd.Series]:
    """At the sites that are no sentinels: pooled, and at each."""
    own, usual = (np.delete(panel.errors(each, test=test), chosen, axis=1) for each in (chosen, []))
    squares = mean_of_known(usual**2, 0)
    by_site = 1 - np.sqrt(mean_of_known(own**2, 0) / np.where(squares > 0, squares, np.nan))
    sites = panel.sites.delete(chosen).rename("site")
    stretch = max(len(own) // _STRETCHES, 1)
    gain = diebold_mariano(own[:, None], usual[:, None], stretch, pooled=True)
    if test:
        # Two sites that merely drift the same way predict each other's level, but not its changes.
        scale = max(stretch // 2, 1)
        own_changes, usual_changes = (
            slow_changes(pd.DataFrame(each), scale).to_numpy() for each in (own, usual)
        )
        in_changes = diebold_mariano(own_changes[:, None], usual_changes[:, None], scale, pooled=True)
        gain = replace(gain, p=float(np.maximum(gain.p, in_changes.p)))
    return gain, pd.Series(by_site, sites, name="gain")
