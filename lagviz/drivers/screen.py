"""The screen: every driver's evidence on the rows before the test period, and the few that are chosen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lagviz.core.arrays import mean_of_known
from lagviz.core.cache import RESULTS
from lagviz.core.phrases import moment
from lagviz.core.progress import Progress, no_progress, part_of
from lagviz.correlation.link.decision import usual_reach
from lagviz.correlation.link.pairs import most_sites
from lagviz.correlation.link.sides import DISTANCE, LEVELS, Side
from lagviz.correlation.link.windows import Reach
from lagviz.correlation.shocks import shocks_of
from lagviz.data.lags import LagBasis
from lagviz.data.split import Shares
from lagviz.data.transform import Transform
from lagviz.drivers.selection import Search, Selection
from lagviz.drivers.terms import FORMS, Remainder, Term, Terms
from lagviz.question.overlap import LEAST_VALUES, counts_of, usable_sites
from lagviz.question.posed import Posed

COLUMNS = ["surprise", "lead", "first", "last", "r", "bends", "rows", "order", "leads", "stands_in_for"]
# Over all drivers and sites. Beyond it, fewer sites are screened, and then only the later rows.
_MOST_CELLS, _LEAST_ROWS = 2_000_000, 1000
_WIDEST, _ROWS_PER_CONTROL, _SINGLE_LAGS = 4, 5, 6


@dataclass(frozen=True, eq=False)
class Screen:
    """Rows of `table` are the drivers that vary before the test period.

    Attributes:
        table: surprise, the log of the p-value of the driver's clearest term; that term's lead, its first
            and last lag, its r and whether it bends; the rows behind it; the order of those that are chosen,
            and whether each of those leads; and for a stand-in, the chosen driver that it stands in for.
    """

    table: pd.DataFrame
    notes: list[str]


def screened(
    posed: Posed,
    names: Sequence[str],
    given: Sequence[str],
    shares: Shares,
    *,
    tries: int,
    max_lag: int | None,
    calendar: bool,
    on_all_rows: bool = False,
    progress: Progress = no_progress,
) -> Screen:
    """No driver is seen on any row of its own test period, or of the target's.

    The exceptions begin only in the target's test period. They are screened afterwards, given the others.
    `on_all_rows`, it gives only each driver's evidence, and chooses none.
    """
    if on_all_rows:
        everywhere = dict.fromkeys(names, len(posed.times))
        return _Round(posed, everywhere, given, tries, max_lag, calendar, chooses=False).screened(progress)
    ends = {name: _test_start(posed, [name], shares) for name in names}
    usual = _test_start(posed, [], shares)

    def compute() -> Screen:
        own = {name: min(end, usual) for name, end in ends.items()}
        first = _Round(posed, own, given, tries, max_lag, calendar).screened(progress)
        late = {name: end for name, end in ends.items() if end > usual and name not in first.table.index}
        if not late:
            return first
        chosen = list(first.table["order"].dropna().index)
        second = _Round(posed, late, [*given, *chosen], tries, max_lag, calendar).screened(no_progress)
        later = second.table.assign(order=second.table["order"] + len(chosen))
        return Screen(pd.concat([first.table, later]), first.notes) if len(later) else first

    keys = tuple(posed.drivers[name].key for name in (*names, *given))
    settings = (tuple(ends.items()), tuple(given), usual, tries, max_lag, calendar)
    return RESULTS.remember(("screen", posed.target.key, keys, settings), compute)


def _test_start(posed: Posed, names: list[str], shares: Shares) -> int:
    """Among the question's rows."""
    panel = posed.panel(names)
    return int(posed.times.searchsorted(panel.times[min(panel.split(shares).test, len(panel.times) - 1)]))


@dataclass(frozen=True, eq=False)
class _Round:
    """`ends` has, per driver, the row below which it may be seen."""

    posed: Posed
    ends: dict[str, int]
    given: Sequence[str]
    tries: int
    max_lag: int | None
    calendar: bool
    chooses: bool = True

    def screened(self, progress: Progress) -> Screen:
        values, rows, notes = self._target_values()
        nothing = Screen(pd.DataFrame(columns=COLUMNS, dtype=float), notes)
        if values.empty or (target := Side(values, self.posed.step, self.calendar)).is_event:
            return nothing
        sites = np.flatnonzero(~target.shocks.foretold)
        if not len(sites):
            return nothing
        names = [*self.ends, *self.given]
        forms, known = self._forms(names, rows, values.columns[sites], part_of(progress, 0, 2))
        left = _remainder(target, sites)
        counts = (known & left.seen).any(axis=1).sum(axis=1)
        among = np.flatnonzero(counts[: len(self.ends)] >= LEAST_VALUES // 2)
        if not len(among):
            return nothing
        reach = usual_reach(target, 0, self.max_lag)
        reach = replace(reach, end=min(reach.end, _WIDEST * reach.last))
        search = Search(Terms(forms, known, left.seen, reach), among, self.tries)
        followers = _followers(forms, known, left, reach, search)
        left = _allowing_for(left, search, np.arange(len(self.ends), len(names)), reach)
        selection = search.selected(left, part_of(progress, 1, 2)) if self.chooses else Selection()
        found = [
            _row(alone, follower, selection, names) | {"rows": counts[alone.candidate]}
            for alone, follower in zip(search.each_alone(left), followers, strict=True)
        ]
        return Screen(pd.DataFrame(found, [names[at] for at in among], COLUMNS), notes)

    def _target_values(self) -> tuple[pd.DataFrame, slice, list[str]]:
        """Time × site, as far as it is screened; those rows; and notes."""
        end, notes = max(self.ends.values()), []
        start = max(end - max(_MOST_CELLS // len(self.ends), _LEAST_ROWS), 0)
        values = self.posed.target.steps.iloc[start:end]
        values = values.loc[:, usable_sites(values)]
        if start:
            notes.append(f"With so many drivers, they are screened from {moment(values.index[0])} on.")
        most = min(most_sites(len(values)), max(_MOST_CELLS // (len(self.ends) * max(len(values), 1)), 1))
        if values.shape[1] > most:
            fullest = sorted(zip(-counts_of(values), map(str, values.columns), values.columns, strict=True))
            values = values[[site for *_, site in fullest[:most]]]
            notes.append(f"Drivers are screened at the {most:,} sites with most values.")
        return values, slice(start, end), notes

    def _forms(
        self, names: list[str], rows: slice, sites: pd.Index, progress: Progress
    ) -> tuple[np.ndarray, np.ndarray]:
        """As `Terms` takes them. A driver that serves all sites is fitted once."""
        places, columns, scaled = [], [], []
        for at, name in enumerate(names):
            driver = self.posed.drivers[name]
            values = driver.steps.to_numpy()[rows].copy()
            values[max(self.ends.get(name, rows.stop) - rows.start, 0) :] = np.nan
            powered = Transform.of_power(values, driver.power).apply(values)
            serves_all = not driver.steps.columns.isin(self.posed.sites).any()
            for column in np.flatnonzero(usable_sites(pd.DataFrame(values))):
                if (where := serves_all | (sites == driver.steps.columns[column])).any():
                    places.append((at, where))
                    columns.append(values[:, column])
                    scaled.append(powered[:, column])
        forms = np.zeros((len(names), len(FORMS), len(sites), rows.stop - rows.start))
        known = np.zeros(forms[:, 0].shape, dtype=bool)
        if not places:
            return forms, known
        table = pd.DataFrame(np.array(scaled).T, self.posed.times[rows] if self.calendar else None)
        shocks = shocks_of(table, self.posed.step, progress, steady=False, assumes_year=True)
        distances = _distances(np.array(columns))
        own = np.stack([shocks.values, shocks.values + shocks.wild, shocks.levels, distances], axis=1)
        seen = ~np.isnan(own[:, 2])
        inside = np.maximum.accumulate(seen, axis=1) & np.maximum.accumulate(seen[:, ::-1], axis=1)[:, ::-1]
        for (at, where), each, within, is_foretold in zip(
            places, _standardised(own), inside, shocks.foretold, strict=True
        ):
            if not is_foretold:
                forms[at][:, where], known[at][where] = each[:, None], within
        return forms, known


def _distances(values: np.ndarray) -> np.ndarray:
    """Per series × time, the surprise in its distance from its median, by which a U-shaped link shows."""
    now = _standardised(np.abs(values - np.nanmedian(values, axis=1, keepdims=True)))
    before = np.pad(now[:, :-1], ((0, 0), (1, 0)), mode="edge")
    kept = (now * before).sum(axis=1) / np.maximum((before**2).sum(axis=1), 1)
    return np.where(np.isnan(values), np.nan, now - np.clip(kept, 0, 1)[:, None] * before)


def _standardised(values: np.ndarray) -> np.ndarray:
    """Along the last axis, with zeros in the gaps."""
    shares = values / np.fmax.reduce(np.abs(values), axis=-1, keepdims=True, initial=1e-300)
    centred = shares - mean_of_known(shares, axis=-1)[..., None]
    spread = np.sqrt(mean_of_known(centred**2, axis=-1))[..., None]
    return np.nan_to_num(centred / np.where(spread > 1e-9, spread, np.nan))


def _remainder(target: Side, sites: np.ndarray) -> Remainder:
    """The calendar is fitted again beside each driver, or its errors would pass for an effect."""
    rows = np.arange(len(target.values))
    controls = [
        np.vstack([target.terms.columns(target.cycles(at), rows), target.own_past(at)]) for at in sites
    ]
    shocks = target.shocks
    return Remainder.of((shocks.values + shocks.wild)[sites], controls, shocks.shortest_cycle)


def _allowing_for(left: Remainder, search: Search, given: np.ndarray, reach: Reach) -> Remainder:
    """Their clearest terms, and as many of their lags as there is room for."""
    if not len(given):
        return left
    room = max(left.seen.sum(axis=1).min() // (_ROWS_PER_CONTROL * len(given)), 1)
    lags = LagBasis.widening(min(_SINGLE_LAGS, reach.last), reach.last).windows[:room]
    spans = [(at, LEVELS, first, width) for at in given for first, width in lags]
    clearest = search.terms.best(left, search.terms.windows(0), given)
    return search.terms.allowing_for(left, clearest).given(search.terms.sums(*np.array(spans).T))


def _followers(
    forms: np.ndarray, known: np.ndarray, left: Remainder, reach: Reach, search: Search
) -> list[Term]:
    """Per candidate, the clearest term by which it follows the target: one that leads, back in time."""
    means = [np.ones((1, forms.shape[3]))] * len(left.bases)
    backwards = Remainder.of(left.shocks[:, ::-1], means, left.cycle)
    terms = Terms(forms[:, :1, :, ::-1], known[..., ::-1], backwards.seen, reach)
    return replace(search, terms=terms).each_alone(backwards, 1)


def _row(alone: Term, follower: Term, selection: Selection, names: list[str]) -> dict[str, object]:
    at = alone.candidate
    chosen, (rival, as_stand_in) = selection.chosen.get(at), selection.stand_ins.get(at, (None, None))
    term = min(filter(None, (alone, chosen, as_stand_in)), key=lambda each: each.surprise)
    way = -1 if follower.surprise < term.surprise and not (chosen or as_stand_in) else 1
    term = term if way > 0 else follower
    first, last = sorted(way * each for each in (term.first, term.first + term.width - 1))
    return {
        "surprise": term.surprise,
        "lead": way * (term.first + (term.width - 1) // 2),
        "first": first,
        "last": last,
        "r": term.r,
        "bends": term.form == DISTANCE,
        "order": list(selection.chosen).index(at) if chosen else np.nan,
        "leads": bool(chosen and chosen.first > 0),
        "stands_in_for": None if rival is None else names[rival],
    }
