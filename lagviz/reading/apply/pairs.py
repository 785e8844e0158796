"""Tables that stand side by side, each with its own column of times."""

from dataclasses import replace

from lagviz.core.errors import InputError
from lagviz.data.dataset import tidy
from lagviz.reading.apply.account import Account
from lagviz.reading.apply.arranged import Arranged
from lagviz.reading.apply.series_across import series_across
from lagviz.reading.cells.numbers import all_as_text, count_numbers
from lagviz.reading.hints import Hints
from lagviz.reading.join.clocks import on_standard_time
from lagviz.reading.join.time_axis import join_on_time
from lagviz.reading.propose.value_columns import measurements
from lagviz.reading.reading import Layout
from lagviz.reading.tables.table import Table
from lagviz.reading.tables.timed_rows import timed_rows


def pairs(table: Table, layout: Layout, hints: Hints) -> Arranged:
    parts = []
    for side, time in _sides(table, layout.time):
        if layout.value:
            values = tuple(name for name in layout.value if name in side.cells.columns)
        else:
            values = measurements(side, timed_rows(side, (time,), hints), (time,), ())
        if values:
            parts.append(series_across(side, Layout("series", (time,), (), values), hints))
    if not parts or len({part.values.index.dtype.kind == "M" for part in parts}) > 1:
        raise InputError(
            "For tables side by side, each needs a column of dates and then its values. "
            "Choose another layout (across=)."
        )
    by_column, clock_notes = on_standard_time({part.layout.time[0]: part for part in parts})
    parts = list(by_column.values())
    tidied = {name: tidy(part.values) for name, part in by_column.items()}
    joined = join_on_time({name: table for name, (table, _) in tidied.items()})[0].rename_axis(layout.time[0])
    read = {name for part in parts for name in (*part.layout.time, *part.layout.value)}
    account = Account(sum((part.account for part in parts), Account()))
    account["columns"] = count_numbers(table.cells.drop(columns=list(read)))
    notes = ["Each series was read with the column of times to its left (across=).", *clock_notes]
    notes += [note for name, part in by_column.items() for note in (*part.notes, *tidied[name][1])]
    offsets = {part.offset for part in parts}
    offset = offsets.pop() if len(offsets) == 1 else None
    layout = replace(layout, value=tuple(joined.columns))
    return Arranged(joined, layout, notes, offset=offset, account=account, summer=parts[0].summer)


def _sides(table: Table, times: tuple[str, ...]) -> list[tuple[Table, str]]:
    """Each time column with the columns up to the next, and as far down as it has anything."""
    starts = sorted(list(table.cells.columns).index(name) for name in times)
    sides = []
    for start, end in zip(starts, [*starts[1:], None], strict=False):
        cells = table.cells.iloc[:, start:end]
        cells = cells[all_as_text(cells).ne("").any(axis=1)]
        if len(cells):
            sides.append((replace(table, cells=cells, known={}), cells.columns[0]))
    return sides
