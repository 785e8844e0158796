"""Trying the readings of a file, and keeping the best."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from lagviz.core.cache import size_of
from lagviz.core.errors import InputError, LimitError
from lagviz.core.phrases import listing, quoted
from lagviz.reading.apply.arranged import Arranged
from lagviz.reading.apply.arrangement import arrange
from lagviz.reading.decode.formats import Grids
from lagviz.reading.decode.grid import Grid
from lagviz.reading.hints import AmbiguousError, Hints
from lagviz.reading.propose.blocks import blocks
from lagviz.reading.propose.layouts import layouts
from lagviz.reading.reading import Block, Layout, Reading
from lagviz.reading.score.sample import sample_of
from lagviz.reading.score.score import SHARED_TIMES, Score, doubts_of_the_whole, score, sheet_factor
from lagviz.reading.tables.table import Table, table_of

# The note starts with this, so that a page can show it as a warning.
DOUBT_START = "This reading is doubtful"
# Proposals come likeliest first, so a later one must be this much better.
_MARGIN = 1.05
_CLOSE = 0.92
# With so good a reading, no other header or separator is tried.
_GOOD = 0.88
# Only so good a reading overrules a fault in the likeliest one.
_CONVINCING = 0.6
_MOST_RIVALS = 2


@dataclass(frozen=True, eq=False)
class Attempt:
    """A reading, as far as it got. `arranged` may be of a sample of the table.

    With both an `error` and a `score`, the reading would work once the user answers a question.
    """

    reading: Reading
    table: Table | None = None
    arranged: Arranged | None = None
    score: Score | None = None
    error: InputError | None = None
    sampled: bool = False

    @property
    def worth(self) -> float:
        return 0 if self.score is None else self.score.value


@dataclass(frozen=True, eq=False)
class Choice:
    """The best attempt, applied to the whole table; and others that are nearly as good."""

    best: Attempt
    rivals: tuple[Attempt, ...] = ()

    @property
    def nbytes(self) -> int:
        """For a cache, which counts the grids on their own. The table of a large file shares their memory."""
        attempts = (self.best, *self.rivals)
        tables = [each.table for each in attempts if each.reading.grid.middle is None]
        return size_of([*tables, *(each.arranged for each in attempts)])

    def arranged(self) -> Arranged:
        if self.best.error is not None:
            raise self.best.error
        assert self.best.arranged is not None
        return self.best.arranged


def choose(found: Grids, hints: Hints) -> Choice:
    attempts = _attempts(found.grids, hints)
    best = attempts[0]
    # What is too large must not give way to a smaller misreading.
    for each in [] if isinstance(best.error, LimitError) else attempts[1:]:
        if each.worth > (_MARGIN * best.worth if best.score else _CONVINCING):
            best = each
    rivals = _rivals(best, attempts)
    if best.sampled and best.table and best.reading.layout and best.score:
        whole = _applied(best.reading, best.table, best.table, hints, 1)
        best = replace(whole, score=best.score)
    for each in attempts:
        if each.table:
            each.table.known.clear()
    if best.error or not best.arranged or not best.score:
        return Choice(best)
    notes = [*found.notes, *_sheet_note(found, best.reading.grid), *best.arranged.notes]
    notes.append(best.arranged.account.note)
    notes += [
        f"Another reading is nearly as good: {rival.reading.told_from(best.reading)}." for rival in rivals
    ]
    doubts = [each for each in best.score.doubts if not (hints.repeats and SHARED_TIMES in each)]
    doubts += doubts_of_the_whole(best.arranged.values)
    if doubts and not hints.fix_the_layout:
        notes.insert(0, f"{DOUBT_START}: {listing(doubts)}. Check it against the file.")
    return Choice(replace(best, arranged=replace(best.arranged, notes=notes)), rivals)


def _attempts(grids: list[Grid], hints: Hints) -> list[Attempt]:
    attempts: list[Attempt] = []
    sizes = [grid.size if grid.name else 1 for grid in grids]
    for grid, size in zip(grids, sizes, strict=True):
        share = size / max(*sizes, 1)
        best_possible = sheet_factor(share)
        best = max((each.worth for each in attempts), default=0)
        if best_possible < _CLOSE * best or (best >= _GOOD and not grid.name):
            continue
        try:
            proposed = list(blocks(grid, hints))
        except InputError as error:
            attempts.append(Attempt(Reading(grid, Block((), 1, grid.height), None), error=error))
            continue
        for with_each_header in proposed:
            for at, block in enumerate(with_each_header):
                if not at or max(each.worth for each in attempts) < _GOOD * best_possible:
                    attempts += _of_block(grid, block, hints, share)
    return attempts


def _of_block(grid: Grid, block: Block, hints: Hints, size: float) -> Iterator[Attempt]:
    table, found = None, list[Layout]()
    try:
        table = table_of(grid, block)
        sample = sample_of(table, hints)
        found += layouts(sample, hints)
    except InputError as error:
        if not found:
            yield Attempt(Reading(grid, block, None), table, error=error)
    for layout in dict.fromkeys(found):
        assert table is not None
        yield _applied(Reading(grid, block, layout), table, sample if len(found) > 1 else table, hints, size)


def _applied(reading: Reading, table: Table, sample: Table, hints: Hints, size: float) -> Attempt:
    assert reading.layout is not None
    try:
        arranged = arrange(sample, reading.layout, hints)
    except AmbiguousError as doubt:
        return replace(_applied(reading, table, sample, replace(hints, **doubt.answer), size), error=doubt)
    except InputError as error:
        return Attempt(reading, table, error=error)
    reading = replace(reading, layout=arranged.layout)
    return Attempt(reading, table, arranged, score(arranged, sample, size), sampled=sample is not table)


def _rivals(best: Attempt, attempts: list[Attempt]) -> tuple[Attempt, ...]:
    """The close ones, each with values of its own."""

    def essence(attempt: Attempt) -> tuple[object, ...]:
        assert attempt.arranged is not None
        values = attempt.arranged.values
        return values.shape, values.index.min(), round(float(np.nansum(values.to_numpy())), 6)

    close = [each for each in attempts if each.arranged and each.worth >= _CLOSE * best.worth]
    close = [each for each in close if each.reading.differs_from(best.reading)]
    if best.arranged is None or not close:
        return ()
    seen, rivals = {essence(best)}, dict[str, Attempt]()
    for each in sorted(close, key=lambda each: -each.worth):
        if essence(each) not in seen:
            seen.add(essence(each))
            rivals.setdefault(each.reading.told_from(best.reading), each)
    return tuple(rivals.values())[:_MOST_RIVALS]


def _sheet_note(found: Grids, grid: Grid) -> list[str]:
    if len(found.sheets) < 2 or not found.guessed:
        return []
    others = listing((quoted(name) for name in found.sheets if name != grid.name), 3)
    return [f"Read {quoted(grid.name)}. The file also has {others} (sheet=)."]
