"""One Dataset as Parquet tables and the facts that Parquet does not keep."""

from typing import Any

import numpy as np
import pandas as pd

from lagviz.data.dataset import Dataset
from lagviz.data.labels import SITE, VARIABLE
from lagviz.data.names import distinct
from lagviz.reading.limits import check_cells, check_unpacked
from lagviz.storage.codec import recipe_from


def packed(data: Dataset) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The facts, and the tables by name."""
    times, names = data.values.index, list(data.values.columns)
    facts: dict[str, Any] = {
        "time": {
            "name": None if times.name is None else str(times.name),
            "unit": getattr(times, "unit", None),
            "freq": getattr(times, "freqstr", None),
        },
        "notes": data.notes,
        "recipe": None if data.recipe is None or data.raw is None else data.recipe.keywords,
    }
    if data.variable is not None:
        facts["variable"] = data.variable
    if data.utc_offset is not None:
        facts["utc_offset"] = data.utc_offset.total_seconds()
    heading = distinct([*names, "time"])[0][-1]
    tables = {"values": _parquet([heading, *names], [times.to_numpy(), *data.values.to_numpy().T])}
    if data.filled.any(axis=None):
        tables["filled"] = _parquet(["row", "column"], list(np.nonzero(data.filled.to_numpy())))
    if data.counts is not None:
        tables["counts"] = _parquet(names, list(data.counts.to_numpy().T))
    if data.sites is not None:
        tables["sites"] = pd.DataFrame(
            {name: _storable(column) for name, column in data.sites.items()}
        ).to_parquet(index=False)
    if data.words is not None:
        facts["words"] = [list(label) for label in data.words.columns]
        numbered = data.words.set_axis(map(str, range(data.words.shape[1])), axis=1)
        tables["words"] = numbered.reset_index(names="time").to_parquet(index=False)
    return facts | {"tables": list(tables)}, tables


def unpacked(facts: dict[str, Any], tables: dict[str, bytes], raw: Dataset | None) -> Dataset:
    stored, time = _arrow(tables["values"]), facts["time"]
    times = pd.Index(stored.column(0).to_numpy(), name=time["name"] and str(time["name"]))
    if isinstance(times, pd.DatetimeIndex):
        times = times.as_unit(time["unit"])
        times = _with_frequency(times, time["freq"]) if time["freq"] else times
    columns = [column.to_numpy() for column in stored.columns[1:]]
    values = pd.DataFrame(np.array(columns, float).T, times, stored.column_names[1:])
    filled = np.zeros(values.shape, bool)
    if marks := tables.get("filled"):
        filled[tuple(column.to_numpy() for column in _arrow(marks).columns)] = True
    content = tables.get("sites")
    return Dataset(
        values,
        _arrow(content).to_pandas().set_axis(values.columns) if content else None,
        notes=tuple(map(str, facts["notes"])),
        filled=pd.DataFrame(filled, *values.axes),
        raw=raw,
        counts=_arrow(tables["counts"]).to_pandas().set_axis(times) if "counts" in tables else None,
        variable=None if facts.get("variable") is None else str(facts["variable"]),
        words=_words(tables["words"], facts["words"], times) if "words" in tables else None,
        utc_offset=None if facts.get("utc_offset") is None else pd.Timedelta(seconds=facts["utc_offset"]),
        recipe=None if raw is None else recipe_from(facts["recipe"], raw),
    )


def _words(content: bytes, labels: list[list[str]], times: pd.Index) -> pd.DataFrame:
    table = _arrow(content).to_pandas().set_index("time").rename_axis(times.name).astype("str")
    columns = pd.MultiIndex.from_tuples(
        [(str(name), str(site)) for name, site in labels], names=[VARIABLE, SITE]
    )
    return table.set_axis(table.index.astype(times.dtype)).set_axis(columns, axis=1)


def _parquet(names: list[str], columns: list[np.ndarray]) -> bytes:
    import pyarrow as pa
    from pyarrow import parquet

    sink = pa.BufferOutputStream()
    parquet.write_table(pa.table(columns, names), sink, compression="zstd", write_statistics=False)
    return sink.getvalue().to_pybytes()


def _arrow(content: bytes) -> Any:
    import pyarrow as pa
    from pyarrow import parquet

    file = parquet.ParquetFile(pa.BufferReader(content))
    layout = file.metadata
    check_cells(layout.num_rows, max(layout.num_columns - 1, 1))
    check_unpacked(sum(layout.row_group(at).total_byte_size for at in range(layout.num_row_groups)))
    return file.read()


def _storable(column: pd.Series) -> pd.Series:
    """What Parquet cannot hold, such as mixed types, becomes text."""
    try:
        column.to_frame("column").to_parquet(index=False)
    except (ValueError, TypeError, NotImplementedError, OverflowError):
        return column.astype(object).map(str, na_action="ignore")
    return column


def _with_frequency(times: pd.DatetimeIndex, frequency: str) -> pd.DatetimeIndex:
    try:
        return pd.DatetimeIndex(times, freq=frequency)
    except ValueError:
        # pandas renames its frequencies from time to time, and the times themselves are whole without one.
        return times
