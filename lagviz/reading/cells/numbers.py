"""Text cells as numbers."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import compute

from lagviz.core.errors import one_of
from lagviz.core.phrases import counted, listing, quoted
from lagviz.reading.hints import AmbiguousError

GAP_SPELLINGS = frozenset(
    [
        *["", "na", "n/a", "n.a.", "n.a", "<na>", "nan", "-nan", "nat", "null", "none", "nil"],
        *["missing", "\\n"],
        *["nd", "n/d", "n.d.", "no data", "nodata", "not available", "unknown", "k.a.", "n.v."],
        *["#n/a", "#na", "#nv", "#n/b", "#div/0!", "#value!", "#num!", "#ref!", "#null!"],
        *["-", "--", "---", "–", "—", ".", "..", "...", "…", ":", "?", "*", "**", "***", "****", "*****"],
    ]
)
_FORMS = {
    ".": r"[-+]?(([1-9]\d{0,2}(,\d{2})*(,\d{3})+|\d+)(\.\d*)?|\.\d+)([eE][-+]?\d+)?",
    ",": r"[-+]?(([1-9]\d{0,2}(\.\d{3})+|\d+)(,\d*)?|,\d+)([eE][-+]?\d+)?",
}
_GROUPING = "['’ \u00a0\u202f\u2009]"
_SIGNS = r"(?:[%‰€£¥₹₩₽₺]|[A-Z]{0,2}\$)"
# A letter that touches the number may multiply it, as in 1.2k, so those are not taken for flags.
_FLAG = r"\s*(?:[*†‡#]+|\([A-Za-z]{1,3}\)|\[[A-Za-z]{1,3}\]|°[CF]?)|\s+[A-Za-zµ]{1,3}|[ac-jln-zAC-JLN-Z]"
NUMBER_LIKE = (
    rf"[<>≤≥]?=? ?[-+−–(]?{_SIGNS}? ?[-−]?"
    rf"(?:\d{{1,3}}(?:{_GROUPING}\d{{3}})+|\d+|(?=[.,]\d))(?:[.,]\d+)*[.,]?"
    rf"(?:[eE][-+]?\d+)?[-)]?\s?{_SIGNS}?(?:{_FLAG})?"
)
# A point that cannot be a thousands mark, in cells on separate lines.
CLEAR_POINT = re.compile(r"\.(?!\d{3}$)\d|^[-+]?(0|\d{4,})\.", re.MULTILINE)
PLAIN_NUMBER = r"[<>(]?[-+−]?[$€£]?(\d{1,3}([,.' ]\d{3})+|\d*)[.,]?\d+([eE][-+]?\d+)?[-)%*#KMB]?"
PLAIN_GAPS = ["", "NA", "N/A", "NaN", "nan", "null", "."]
_SAMPLE = 100
_MOST_GAP_WORDS, _FEWEST_AMONG_WORDS = 2, 10
_FEWEST_THOUSANDS = 10
_MULTIPLES = {"K": 1e3, "M": 1e6, "B": 1e9}
_MULTIPLE = r"-?\d[\d.,]*[KMB]"
_TRUTHS = {"true": 1.0, "false": 0.0}
TRUTH = "(?i:true|false)"
_DOTTED = "The points in {} were read as decimal marks, not as thousands (decimal=)."
_GROUPED = "The commas in {} were read as thousands marks (decimal=)."
_REMARKS = {
    "unreadable": "Cells that are not numbers became gaps",
    "flagged": "Flags or units after a value were dropped",
    "multiplied": "K, M and B were read as thousands, millions and billions",
    "truths": "True and false were read as 1 and 0",
    "below": "Values below a limit were read as half of it",
    "above": "Values above a limit were read as the limit",
}


@dataclass(frozen=True, eq=False)
class Numbers:
    """The columns that are mostly numbers. `remarks` has, per kind and column, the cells it is about.

    `guesses` has the columns of each note on a mark. `coded` counts, by column, the user's gap codes.
    """

    values: pd.DataFrame
    remarks: dict[str, dict[str, pd.Series]] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)
    guesses: dict[str, list[str]] = field(default_factory=dict)
    coded: dict[str, int] = field(default_factory=dict)

    def notes(self, columns: Iterable[str]) -> list[str]:
        """About the columns that are used. Raises where one of them could be read in two ways."""
        used, notes = set(columns), []
        for name, problem in self.doubts.items():
            if name in used:
                raise AmbiguousError(
                    f"{problem} could mark decimals or thousands. "
                    'Choose the decimal mark (decimal="," or ".").',
                    decimal=".",
                )
        for kind, by_column in self.remarks.items():
            found = [
                f"{name} ({counted(len(cells), 'cell')}, such as {quoted(cells.iloc[0])} in row "
                f"{cells.index[0]})"
                for name, cells in by_column.items()
                if name in used
            ]
            if found:
                notes.append(f"{_REMARKS[kind]}: {listing(found, 2)}.")
        for name, cells in self.remarks.get("flagged", {}).items():
            if (
                name in used
                and len(cells) > 0.9 * self.values[name].count()
                and len(units := cells.str.replace(r".*[\d.,]\s*", "", regex=True).unique()) > 1
            ):
                notes.append(
                    f"The values of {name} end in {listing(units)}. If those are units, nothing was "
                    "converted."
                )
        for note, names in self.guesses.items():
            if guessed := [name for name in names if name in used]:
                notes.append(note.format(listing(guessed, 3)))
        return notes


def as_text(column: pd.Series) -> pd.Series:
    """Also of a column that was read straight as numbers."""
    if column.dtype.kind != "f":
        return column
    text = pd.Series(
        pd.array(pa.array(column).cast(pa.large_string()), "str"), column.index, name=column.name
    ).fillna("")
    # A fourth decimal keeps 1.234 from ever being taken for a thousand.
    return text.mask(text.str.fullmatch(r"-?\d+\.\d{3}"), text + "0")


def all_as_text(cells: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({name: as_text(column) for name, column in cells.items()}, cells.index)


def filled_down(text: pd.Series) -> pd.Series:
    """Each empty cell with the text above it, as in merged cells."""
    return text.mask(text == "").ffill().fillna("")


def spread_sample(column: pd.Series, size: int) -> list[str]:
    if (every := len(column) // size) < 2:
        return column.tolist()
    # To take rows, pandas would first join the chunks of the whole column.
    cells = pa.array(column.array)
    return [cells[at].as_py() for at in range(0, len(column), every)]


def gap_codes(missing: object) -> list[str]:
    given = missing if isinstance(missing, Iterable) and not isinstance(missing, str) else [missing]
    return [
        str(code).strip().casefold().replace("−", "-")
        for code in given
        if code is not None and code is not False
    ]


def parse_numbers(
    cells: pd.DataFrame, *, decimal: str | None = None, missing: object = None, delimiter: str = ""
) -> Numbers:
    if decimal is not None:
        one_of("decimal", decimal, _FORMS)
    given = pd.Series(gap_codes(missing), dtype=object)
    numeric_codes = pd.to_numeric(given.str.replace(",", "."), errors="coerce").to_numpy(float)
    codes, columns, awkward, points = list(given[np.isnan(numeric_codes)]), {}, [], False
    multiplied = {name: found for name, column in cells.items() if (found := _multiples(column)) is not None}
    bare = {name: cells[name].str.replace(r"(\d)[KMB]$", r"\1", regex=True) for name in multiplied}
    cells, truths = cells.assign(**bare), {}
    for name, column in cells.items():
        if column.dtype.kind != "f" and not _may_hold_numbers(column):
            continue
        values, has_point = _plain(column, decimal)
        if values is None and (values := _truths(column)) is not None:
            truths[name] = column[~np.isnan(values)]
        if values is not None:
            columns[name], points = values, points or has_point
        else:
            awkward.append(name)
    rest = _awkward(cells[awkward], decimal, codes, points, delimiter) if awkward else Numbers(pd.DataFrame())
    columns |= {name: column.to_numpy() for name, column in rest.values.items()}
    for name in multiplied.keys() & columns:
        sizes = multiplied[name].str[-1].map(_MULTIPLES).astype(float)
        columns[name] = columns[name] * sizes.reindex(cells.index, fill_value=1)
    names = [name for name in cells.columns if name in columns]
    matrix = np.array([columns[name] for name in names], dtype=float).reshape(len(names), len(cells))
    coded = {}
    if not np.isnan(numeric_codes).all():
        hits = np.isin(matrix, numeric_codes)
        matrix[hits], coded = np.nan, dict(zip(names, hits.sum(axis=1).tolist(), strict=True))
    values = pd.DataFrame(matrix.T, cells.index, names, copy=False)
    remarks = rest.remarks | {"multiplied": multiplied, "truths": truths}
    return replace(rest, values=values, remarks=remarks, coded=coded)


def count_numbers(cells: pd.DataFrame) -> int:
    """The cells that hold a number, whatever it means."""
    count = 0
    for _, column in cells.items():
        if column.dtype.kind == "f":
            count += column.count()
        elif len(column) and _may_hold_numbers(column):
            count += column.str.fullmatch(f"{PLAIN_NUMBER}|{TRUTH}").sum()
    return int(count)


def _plain(column: pd.Series, decimal: str | None) -> tuple[np.ndarray | None, bool]:
    """The quick way, for bare numbers that can be read one way only; and whether they have decimal points."""
    if column.dtype.kind == "f":
        values = column.to_numpy()
        has_point = bool((np.nan_to_num(values[:_SAMPLE], posinf=0, neginf=0) % 1).any())
        return values, has_point
    text: Any = pa.array(column.array)
    has_point = bool(CLEAR_POINT.search("\n".join(column.iloc[-_SAMPLE:])))
    if (decimal == "," or not has_point) and compute.any(
        compute.match_substring_regex(text, r"\d\.|\.\d")
    ).as_py():
        return None, False
    with suppress(pa.ArrowInvalid):
        known = compute.if_else(compute.is_in(text, pa.array(PLAIN_GAPS, text.type)), None, text)
        return known.cast(pa.float64()).to_numpy(zero_copy_only=False), has_point
    return None, False


def _multiples(column: pd.Series) -> pd.Series | None:
    """The cells such as 950.5K and 1,2M, in a column of such volumes. Codes such as 12B have no decimals."""
    sample = [] if column.dtype.kind == "f" else spread_sample(column, _SAMPLE)
    if not re.search(r"[.,]\d+[KMB]$", "\n".join(sample), re.MULTILINE):
        return None
    marked = column[column.str.fullmatch(_MULTIPLE)]
    return marked if 2 * len(marked) >= (~column.str.lower().isin(GAP_SPELLINGS)).sum() else None


def _truths(column: pd.Series) -> np.ndarray | None:
    """True and false as 1 and 0. True among nothing but empty cells marks events, and stays a word."""
    if not set(map(str.lower, column.iloc[:_SAMPLE])) <= {*_TRUTHS, *GAP_SPELLINGS}:
        return None
    text = column.str.lower()
    said = set(text.unique())
    if said - GAP_SPELLINGS - set(_TRUTHS) or said.isdisjoint(_TRUTHS) or said == {"true", ""}:
        return None
    return text.map(_TRUTHS).to_numpy(float)


def _may_hold_numbers(column: pd.Series) -> bool:
    if len(column) <= _SAMPLE:
        return True
    sample = [cell for cell in spread_sample(column, _SAMPLE) if cell.casefold() not in GAP_SPELLINGS]
    return not sample or any(re.fullmatch(f"{NUMBER_LIKE}|{_MULTIPLE}|{TRUTH}", cell) for cell in sample)


def _awkward(
    cells: pd.DataFrame, decimal: str | None, codes: list[str], points: bool, delimiter: str
) -> Numbers:
    """Each distinct text is read once. Arrays are column × row."""
    places, distinct = pd.factorize(pd.concat([column for _, column in cells.items()], ignore_index=True))
    parts = _parts(pd.Series(distinct, dtype="str"), codes)
    at = {name: part.to_numpy()[places].reshape(-1, len(cells)) for name, part in parts.items()}
    point, comma, gap = ~np.isnan(at["."]), ~np.isnan(at[","]), at["gap"]
    readable = point | comma
    # A column in which most cells end in one of several letters holds codes, such as 12A and 12B.
    letters = np.array([len(set(row[row > 0])) for row in at["letter"]])
    plain = readable & ~((at["letter"] > 0) & (letters > 1)[:, None])
    numeric = 2 * plain.sum(axis=1) >= (~gap).sum(axis=1)
    # One or two words in place of most numbers, such as Closed or x, mark gaps.
    for column in np.flatnonzero(~numeric & (plain.sum(axis=1) >= _FEWEST_AMONG_WORDS)):
        texts = places.reshape(-1, len(cells))[column]
        words, numbers = (len(set(texts[each[column]])) for each in (~plain & ~gap, plain))
        numeric[column] = words <= _MOST_GAP_WORDS and numbers >= _FEWEST_AMONG_WORDS
    for_comma, for_point = (
        (one & ~other).sum(axis=1) * numeric for one, other in ((comma, point), (point, comma))
    )
    undecided, points = for_comma + for_point == 0, points or for_point.any()
    uses_comma = np.where(undecided, for_comma.any() and not points, for_comma > for_point)
    two_ways = point & comma & (at["."] != at[","])
    doubts, dotted, grouped = {}, [], []
    if decimal is not None:
        uses_comma[:] = decimal == ","
    elif for_comma.any() == points:
        for column in np.flatnonzero(undecided & numeric & two_ways.any(axis=1)):
            name, row = cells.columns[column], two_ways[column].argmax()
            mark = "comma" if "," in cells.iloc[row, column] else "point"
            bare = np.abs(at["."][column][~two_ways[column]])
            # Among many fractions, one would have fewer decimals or start with a zero.
            many = len(set(at["."][column][two_ways[column]])) >= _FEWEST_THOUSANDS
            if mark == "comma" and many and (delimiter == "," or (bare >= 100).any()):
                grouped.append(name)
            # Beside 987, a 1.234 is more likely a thousand: three fixed decimals would give 987.000.
            elif mark == "comma" or (not points and (bare >= 100).any()):
                doubts[name] = (
                    f"The {mark} in {quoted(cells.iloc[row, column])} ({name}, row {cells.index[row]})"
                )
            elif delimiter == ";":
                dotted.append(name)
    first, second = (np.where(uses_comma[:, None] == flag, at[","], at["."]) for flag in (True, False))
    values = first if decimal else np.where(np.isnan(first), second, first)
    read = ~np.isnan(values)
    values = np.where(at["below"] & (values > 0), values / 2, values)
    kinds = {"unreadable": ~read & ~gap, **{kind: at[kind] & read for kind in ("flagged", "below", "above")}}
    remarks = {
        kind: {
            cells.columns[each]: cells.iloc[where[each], each]
            for each in np.flatnonzero(where.any(axis=1) & numeric)
        }
        for kind, where in kinds.items()
    }
    table = pd.DataFrame(values[numeric].T, cells.index, cells.columns[numeric])
    return Numbers(table, remarks, doubts, {_DOTTED: dotted, _GROUPED: grouped})


def _parts(text: pd.Series, codes: list[str]) -> pd.DataFrame:
    """Per text: its value with either decimal mark, and what stands around the number."""
    if text.str.contains("[\uff0b-\uff19]").any():
        text = text.str.normalize("NFKC")
    bare = text.str.replace(rf"^(.*[0-9.:%])(?:{_FLAG})$", r"\1", regex=True)
    gap = text.str.lower().isin([*GAP_SPELLINGS, *codes]) | bare.isin([":", ".", ".."])
    flagged = bare != text
    touching = text.str[-1].where(flagged & text.str.contains(r"\d[A-Za-z]$"))
    number = bare.str.replace(r"^[<>≤≥]=? ?", "", regex=True).str.replace("^[−–]", "-", regex=True)
    number = number.str.replace(rf"\s?{_SIGNS}\s?", "", regex=True).str.replace(
        r"^\((.*)\)$|^([\d.,]+)-$", r"-\1\2", regex=True
    )
    grouped = number.str.fullmatch(rf"[-+]?\d{{1,3}}({_GROUPING}\d{{3}})+([.,]\d*)?")
    number = number.mask(grouped, number.str.replace(_GROUPING, "", regex=True)).mask(gap, "")
    readings = {".": number.str.replace(",", ""), ",": number.str.replace(".", "").str.replace(",", ".")}
    values = {
        mark: each.where(number.str.fullmatch(_FORMS[mark])).astype(float) for mark, each in readings.items()
    }
    signs = {"below": text.str.startswith(("<", "≤")), "above": text.str.startswith((">", "≥"))}
    return pd.DataFrame(
        {**values, **signs, "gap": gap, "flagged": flagged, "letter": pd.factorize(touching)[0] + 1}
    )
