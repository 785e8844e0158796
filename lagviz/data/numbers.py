"""Text cells as numbers."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.errors import InputError, one_of
from lagviz.wording import counted, listing, quoted

GAP_SPELLINGS = frozenset(
    ["", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "null", "none", "nil", "missing"]
) | frozenset(["-", "--", "–", "—", ".", "..", "...", ":", "?"])
_PATTERNS = {
    ".": r"[-+]?(([1-9]\d{0,2}(,\d{3})+|\d+)(\.\d*)?|\.\d+)([eE][-+]?\d+)?",
    ",": r"[-+]?(([1-9]\d{0,2}(\.\d{3})+|\d+)(,\d*)?|,\d+)([eE][-+]?\d+)?",
}
_DECORATION = "[%$€£'’ \u00a0\u202f\u2009]"


@dataclass(frozen=True, eq=False)
class Numbers:
    """The columns that are mostly numbers, and the cells in them that are not."""

    values: pd.DataFrame
    unreadable: dict[str, pd.Series]

    def notes(self, columns: Iterable[str]) -> list[str]:
        found = [
            f"{name} ({counted(len(cells), 'cell')}, such as {quoted(cells.iloc[0])} in row {cells.index[0]})"
            for name in columns
            if (cells := self.unreadable.get(name)) is not None
        ]
        return [f"Cells that are not numbers became gaps: {listing(found, 3)}."] if found else []


def parse_numbers(cells: pd.DataFrame, *, decimal: str | None = None, missing: object = None) -> Numbers:
    if decimal is not None:
        one_of("decimal", decimal, _PATTERNS)
    given = missing if isinstance(missing, Iterable) and not isinstance(missing, str) else [missing]
    codes = [str(code).strip().casefold().replace("−", "-") for code in given if code is not None]
    rows, width = cells.shape
    # One long column: per-column string calls would dominate the time for a wide table.
    text = pd.concat([cells[name] for name in cells] or [pd.Series(dtype="str")], ignore_index=True)
    gap = text.str.lower().isin([*GAP_SPELLINGS, *codes]).to_numpy().reshape(width, rows)
    text = text.str.normalize("NFKC") if text.str.contains("[\uff0b-\uff19]").any() else text
    text = text.str.replace("−", "-").str.replace(_DECORATION, "", regex=True)
    text = text.str.replace(r"^\((.*)\)$", r"-\1", regex=True)
    fits = {
        mark: text.str.fullmatch(form).to_numpy().reshape(width, rows) for mark, form in _PATTERNS.items()
    }
    numeric = 2 * ((fits["."] | fits[","]) & ~gap).sum(axis=1) >= (~gap).sum(axis=1)
    comma = np.full(width, decimal == ",") if decimal else _uses_decimal_comma(cells, text, fits, numeric)

    readable = np.where(comma[:, None], fits[","], fits["."]) & ~gap
    plain = text.str.replace(",", "")
    if comma.any():
        plain = plain.mask(np.repeat(comma, rows), text.str.replace(".", "").str.replace(",", "."))
    values = plain.where(readable.ravel()).astype(float).to_numpy().reshape(width, rows)
    coded = np.isin(values, pd.to_numeric(pd.Series(codes, dtype=object), errors="coerce").to_numpy(float))
    frame = pd.DataFrame(np.where(coded, np.nan, values).T, index=cells.index, columns=cells.columns)
    wrong = ~readable & ~gap & numeric[:, None]
    unreadable = {cells.columns[at]: cells.iloc[wrong[at], at] for at in np.flatnonzero(wrong.any(axis=1))}
    return Numbers(frame.loc[:, numeric], unreadable)


def _uses_decimal_comma(
    cells: pd.DataFrame, text: pd.Series, fits: dict[str, np.ndarray], numeric: np.ndarray
) -> np.ndarray:
    """Per column, by the cells that read only one way; a column with none follows the rest of the table."""
    for_comma = (fits[","] & ~fits["."]).sum(axis=1) * numeric
    for_point = (fits["."] & ~fits[","]).sum(axis=1) * numeric
    undecided = for_comma + for_point == 0
    doubtful = text.str.contains(",", regex=False).to_numpy().reshape(fits["."].shape) & fits["."]
    doubtful &= (undecided & numeric)[:, None]
    if doubtful.any() and for_comma.any() == for_point.any():
        column, row = np.argwhere(doubtful)[0]
        raise InputError(
            f"The comma in {quoted(cells.iloc[row, column])} ({cells.columns[column]}, "
            f"row {cells.index[row]}) could mark decimals or thousands. "
            'Choose the decimal mark (decimal="," or ".").'
        )
    return np.where(undecided, for_comma.any() and not for_point.any(), for_comma > for_point)
