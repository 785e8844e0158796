"""Users' text as plain text, in a page and in a spreadsheet."""

import re

import pandas as pd

_JOINER = "\u2060"
_PUNCTUATION = re.compile(r"[\\`*_{}\[\]<>()#+\-.!|~$&:=]")
# Streamlit finds links, emoji, icons and arrows after it has undone escapes, so these are broken up.
_LIVE = re.compile(r":(?=[\w/+-]+:|//)|www(?=\.)|@|[<>-](?=[-=>])", re.IGNORECASE)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def markdown(text: object) -> str:
    one_line = " ".join(str(text).split())
    return _PUNCTUATION.sub(r"\\\g<0>", _LIVE.sub(rf"\g<0>{_JOINER}", one_line))


def csv_bytes(numbers: pd.DataFrame | pd.Series) -> bytes:
    """Text that a spreadsheet would run gets a leading apostrophe. The byte-order mark is for Excel."""
    table = pd.DataFrame(numbers)
    if any(name is not None for name in table.index.names) or not isinstance(table.index, pd.RangeIndex):
        if table.index.names == [None]:
            table = table.rename_axis("time" if table.index.dtype.kind in "iufM" else "series")
        table = table.reset_index(allow_duplicates=True)
    for at, dtype in enumerate(table.dtypes):
        if dtype.kind not in "biufM":
            table.isetitem(at, table.iloc[:, at].map(_inert))
    return table.to_csv(index=False, header=[_inert(name) for name in table.columns]).encode("utf-8-sig")


def _inert(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
