"""A table as time × series, whichever way it is laid out."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted
from lagviz.data.quality import without_empty
from lagviz.reading.apply.arranged import Arranged
from lagviz.reading.apply.pairs import pairs
from lagviz.reading.apply.parts_across import PARTS, parts_across
from lagviz.reading.apply.series_across import series_across
from lagviz.reading.apply.times_across import times_across
from lagviz.reading.hints import Hints
from lagviz.reading.reading import Layout
from lagviz.reading.tables.table import Table

_ARRANGERS: dict[str, Callable[[Table, Layout, Hints], Arranged]] = {
    "series": series_across,
    "times": times_across,
    "pairs": pairs,
    **dict.fromkeys(PARTS, parts_across),
}


def arrange(table: Table, layout: Layout, hints: Hints) -> Arranged:
    arranged = with_values(_ARRANGERS[layout.across](table, layout, hints))
    values, notes = arranged.values, [*table.notes, *arranged.notes]
    if layout.across != "series":
        filled = np.flatnonzero(values.sort_index().notna().any(axis=1))
        if empty := len(values) - int(np.ptp(filled)) - 1:
            notes.append(f"Left out at the start and end, having no values: {counted(empty, 'time')}.")
            values = values.sort_index().iloc[filled[0] : filled[-1] + 1]
    arranged.account["names" if layout.across in ("series", "pairs") else "times"] += table.in_header
    arranged.account.update(rows=table.skipped, outside=table.outside)
    return replace(arranged, values=values, notes=notes)


def with_values(arranged: Arranged) -> Arranged:
    """Without the series that have none."""
    values, notes = without_empty(arranged.values)
    if values.empty:
        raise InputError("The columns that were read hold no values. Choose other value columns.")
    return replace(arranged, values=values, notes=arranged.notes + notes)
