"""The tables in a JSON document as grids."""

import json
from collections import Counter
from collections.abc import Iterable
from itertools import chain
from typing import Any

from lagviz.core.errors import InputError
from lagviz.reading.cells.headings import is_time_name
from lagviz.reading.cells.kinds import cell_text
from lagviz.reading.decode.grid import Grid
from lagviz.reading.decode.json_stat import json_stat_table
from lagviz.reading.decode.sources import Sheet, worth_trying
from lagviz.reading.limits import check_cells
from lagviz.reading.times.spellings import is_date

# A header, and then the rows.
Table = list[list[Any]]

_DEEPEST = 8
_NAME_LISTS = ("columns", "column_names", "fields", "header", "headers")
_ROW_LISTS = ("data", "rows", "values")


def parsed_json(text: bytes) -> Any:
    """One document, or one on each line."""
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return [json.loads(line) for line in text.splitlines() if line.strip()]
    except (ValueError, RecursionError) as error:
        raise InputError(f"The JSON is damaged ({str(error)[:80]}). Fetch or save it again.") from error


def json_grids(document: Any, sheet: Sheet) -> tuple[list[Grid], tuple[str, ...]]:
    """The named table, or else the largest few; and the paths of all."""
    tables = {"": cube} if (cube := json_stat_table(document)) else _tables(document, 0)
    if not tables:
        raise InputError(
            'The JSON holds no table. It needs a list of records, such as [{"date": "2024-01-31", "a": 1}].'
        )
    tables = {path or "top": table for path, table in tables.items()}
    sizes = {path: len(table) * max(map(len, table)) for path, table in tables.items()}
    grids = []
    for path in worth_trying(sheet if len(tables) > 1 else None, sizes, "table"):
        check_cells(len(tables[path]), max(map(len, tables[path])))
        grids.append(Grid([[_text(cell) for cell in row] for row in tables[path]], name=path, named=True))
    return grids, tuple(tables)


def _text(cell: Any) -> str:
    if isinstance(cell, list) and _plain(cell):
        return " ".join(map(cell_text, cell))
    return cell_text(cell)


def _tables(node: Any, depth: int) -> dict[str, Table]:
    """By their path from this node, which is empty for the node itself."""
    if not node or depth > _DEEPEST or not isinstance(node, list | dict):
        return {}
    if isinstance(node, dict):
        table = _with_names(node) or _from_keys(node) or _under_dates(node, depth)
        return {"": table} if table else _within(node, depth) | _from_lists(node)
    if len(node) == 1 and (inner := _tables(node[0], depth + 1)) and not _holds_names(node[0]):
        return inner
    if all(isinstance(each, dict) for each in node):
        return {"": _from_records(node, depth)}
    if all(isinstance(each, list) and _plain(each) for each in node):
        return {"": table} if len(table := _from_rows(node)) > 1 and table[0] else {}
    return _within({f"part {at}": each for at, each in enumerate(node, start=1)}, depth)


def _holds_names(node: Any) -> bool:
    """A list's only record may still name its series."""
    return isinstance(node, dict) and any(isinstance(each, str) for each in node.values())


def _from_rows(rows: Table) -> Table:
    first, last = rows[0], rows[-1]
    all_text = [all(isinstance(cell, str) for cell in row) for row in (first, last)]
    if all_text == [True, False] or all(str(cell)[:1].isalpha() for cell in first):
        return rows
    return [["time", *(f"column {at}" for at in range(2, len(first) + 1))], *rows]


def _from_records(given: list[dict[str, Any]], depth: int) -> Table:
    """A record that holds a table gives a row for each of its rows."""
    if all(_plain(record.values()) for record in given):
        return _from_flat(given)
    held = [list(_tables(record, depth + 1).values()) for record in given]
    # Where only their tables date the records, those with no times describe them, however long they are.
    own_date = _has_date(_flat(given[0]).values())
    dated_within = not own_date and any(len(table[0]) > 1 and _has_date(table[-1]) for table in chain(*held))
    if dated_within:
        held = [list(filter(_has_times, tables)) for tables in held]
    # Without dates, two rows under a header are rather a position or a range than a series.
    records, fewest = [], 3 if dated_within else 4
    for record, tables in zip(given, held, strict=True):
        inner, flat = max(tables, key=len, default=[]), _flat(record)
        if len(inner) < fewest or (len(given) > len(inner) and not _holds_records(record)):
            records.append(flat)
            continue
        keys = {str(row[0]) for row in inner if row}
        about = {
            name: value
            for name, value in flat.items()
            if not isinstance(value, list | dict) and keys.isdisjoint(name.split("."))
        }
        records += [about | dict(zip(map(str, inner[0]), row, strict=False)) for row in inner[1:]]
        check_cells(len(records), len(about) + len(inner[0]))
    return _from_flat(records)


def _from_flat(records: list[dict[str, Any]]) -> Table:
    names = list(dict.fromkeys(name for record in records for name in record))
    check_cells(len(records), len(names))
    return [names, *([record.get(name) for name in names] for record in records)]


def _has_date(cells: Iterable[Any]) -> bool:
    return any(isinstance(cell, str) and is_date(cell) for cell in cells)


def _has_times(table: Table) -> bool:
    return _has_date(table[-1]) or any(is_time_name(str(name)) for name in table[0])


def _holds_records(record: dict[str, Any]) -> bool:
    """Or lists under keys that are times."""
    timed = any(isinstance(each, dict) and _are_times(each) for each in record.values())
    parts = [*record.values(), *_flat(record).values()]
    return timed or any(isinstance(each, list) and not _plain(each) for each in parts)


def _with_names(node: dict[str, Any]) -> Table:
    """A list of names beside a list of rows, as pandas writes them."""
    names = next((node[key] for key in _NAME_LISTS if isinstance(node.get(key), list)), None)
    rows = next((node[key] for key in _ROW_LISTS if isinstance(node.get(key), list)), None)
    if not names or not rows or not all(isinstance(row, list) for row in rows):
        return []
    names = [name.get("name", name.get("id")) if isinstance(name, dict) else name for name in names]
    index = node.get("index")
    if isinstance(index, list) and len(index) == len(rows):
        return [["index", *names], *([label, *row] for label, row in zip(index, rows, strict=True))]
    return [names, *rows]


def _from_keys(node: dict[str, Any]) -> Table:
    """Times as keys: of the records, of single values, or within each column."""
    parts = list(node.values())
    if _are_times(node) and _plain(parts) and len(node) > 2:
        return [["index", "value"], *map(list, node.items())]
    if not all(isinstance(each, dict) and each and _plain(each.values()) for each in parts):
        return []
    if _are_times(node) and not _are_times(parts[0]):
        return _from_flat([{"index": name, **each} for name, each in node.items()])
    labels = list(dict.fromkeys(label for column in parts for label in column))
    check_cells(len(labels), len(parts))
    return [["index", *node], *([label, *(column.get(label) for column in parts)] for label in labels)]


def _under_dates(node: dict[str, Any], depth: int) -> Table:
    """Tables under keys that are dates, as one with a column of those."""
    records = []
    for key, part in node.items() if all(map(is_date, node)) else ():
        names, *rows = max(_tables(part, depth + 1).values(), key=len, default=[[]])
        label = "date" if "date" not in names else f"date {depth + 1}"
        records += [{label: key} | dict(zip(map(str, names), row, strict=False)) for row in rows]
    return _from_flat(records) if records else []


def _from_lists(node: dict[str, Any]) -> dict[str, Table]:
    """Lists of one length, here or deeper down, are columns."""
    lists = {name: each for name, each in _flat(node).items() if isinstance(each, list) and _plain(each)}
    # Lists that all lie in one part are that part's table.
    if not any("." not in name or name in node for name in lists):
        return {}
    length = max(map(len, lists.values()))
    columns = {name: each for name, each in lists.items() if len(each) == length}
    if length < 2:
        return {}
    ends = {name: name if name in node else name.rsplit(".")[-1] for name in columns}
    uses = Counter(ends.values())
    names = [end if uses[end] == 1 else name for name, end in ends.items()]
    return {"": [names, *map(list, zip(*columns.values(), strict=True))]}


def _within(node: dict[str, Any], depth: int) -> dict[str, Table]:
    """Tables of one form are stacked, with their keys as names."""
    forms: dict[tuple[str, str], dict[str, Table]] = {}
    for key, part in node.items():
        for path, table in _tables(part, depth + 1).items():
            if len(table) > 2:
                forms.setdefault((path, repr(table[0])), {})[key] = table
    tables = {}
    for (path, _), alike in forms.items():
        key, first = next(iter(alike.items()))
        if len(alike) > 1:
            label = "series" if "series" not in first[0] else f"series {depth + 1}"
            first = [[*first[0], label], *([*row, key] for key, each in alike.items() for row in each[1:])]
        tables[f"{key}.{path}".rstrip(".")] = first
    return tables


def _are_times(node: dict[str, Any]) -> bool:
    return bool(node) and all(name.lstrip("-")[:1].isdecimal() for name in node)


def _plain(values: Any) -> bool:
    return not any(isinstance(each, dict | list) for each in values)


def _flat(record: dict[str, Any], prefix: str = "", deepest: int = _DEEPEST) -> dict[str, Any]:
    flat = {}
    for name, value in record.items():
        only = value[0] if isinstance(value, list) and len(value) == 1 else value
        if isinstance(only, dict) and deepest:
            flat.update(_flat(only, f"{prefix}{name}.", deepest - 1))
        else:
            flat[prefix + name] = value
    return flat
