"""How much can be read. Each is checked before the memory is taken."""

from lagviz.core.errors import LimitError
from lagviz.core.limits import MAX_VALUES, MOST_BYTES, MOST_UNPACKED

MOST_SERIES = 20_000


def check_bytes(size: int, most: int = MOST_BYTES) -> None:
    if size > most:
        raise LimitError(
            f"The file is over the limit of {most // 2**20:,} MB. Split it, or save it as Parquet or gzip."
        )


def check_unpacked(size: int) -> None:
    if size > MOST_UNPACKED:
        raise LimitError("Unpacked, the file is over the limit of 1 GB. Keep fewer rows or columns.")


def check_cells(rows: int, columns: int) -> None:
    if rows * columns > MAX_VALUES:
        raise LimitError(
            f"The table has {rows:,} rows of {columns:,} cells, past the limit of {MAX_VALUES:,} values. "
            "Keep fewer rows or columns, and look for a stray cell far outside it."
        )


def check_series(count: int) -> None:
    if count > MOST_SERIES:
        raise LimitError(
            f"That would be {count:,} series, past the limit of {MOST_SERIES:,}. "
            "Keep fewer, or check which column names the series."
        )
