"""A result as JSON and plain arrays, and back.

Unlike a pickle, it can name no function and none but lagviz's own classes, and reading it calls none of them.
"""

import importlib
import json
import zlib
from collections.abc import Callable
from datetime import date, datetime, timedelta
from enum import Enum
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd

from lagviz.keeping.folder import Buffer

_START = b"lagviz\0\1"
_ALIGNMENT = 16
# Each takes a call in Python, so more would take longer to keep than to compute.
_MOST_ITEMS = 500_000
_PLAIN_KINDS = "biufcmMU"


class UnkeepableError(Exception):
    """The value holds something, such as a function, that has no form as data."""


class DamagedError(Exception):
    pass


def encoded(value: object) -> list[Buffer]:
    """The pieces of a file: its start, the length of the JSON, the JSON, the arrays, and a checksum."""
    encoder = _Encoder()
    try:
        text = json.dumps(encoder.tree(value)).encode()
    except RecursionError as error:
        raise UnkeepableError from error
    text += b" " * (-len(text) % _ALIGNMENT)
    pieces, checksum = [_START, len(text).to_bytes(8), text, *encoder.buffers], 0
    for piece in pieces:
        checksum = zlib.crc32(piece, checksum)
    return [*pieces, checksum.to_bytes(4)]


def decoded(content: bytearray) -> Any:
    """Its arrays are views of `content`."""
    view = memoryview(content)
    if view[:8] != _START or zlib.crc32(view[:-4]).to_bytes(4) != view[-4:]:
        raise DamagedError
    end = 16 + int.from_bytes(view[8:16])
    try:
        return _Decoder(view[end:]).value(json.loads(bytes(view[16:end])))
    except (ValueError, TypeError, LookupError, AttributeError, ImportError, RecursionError) as error:
        raise DamagedError from error


def key_text(key: object) -> bytes:
    """The same for equal keys in any process."""
    encoder = _Encoder(for_key=True)
    return b"".join([json.dumps(encoder.tree(key)).encode(), *encoder.buffers])


class _Encoder:
    """All but None, booleans, numbers and text become a list of a kind and its parts."""

    def __init__(self, *, for_key: bool = False) -> None:
        self.buffers: list[Buffer] = []
        self._for_key, self._bytes, self._items = for_key, 0, 0
        # With the object itself, whose id might otherwise be used again.
        self._objects: dict[int, tuple[int, object]] = {}
        self._arrays: dict[object, tuple[list[Any], np.ndarray]] = {}

    def tree(self, value: Any) -> Any:
        self._items += 1
        if self._items > _MOST_ITEMS:
            raise UnkeepableError
        kind = type(value)
        if value is None or kind in (bool, int, float, str):
            return value
        if kind in (list, tuple):
            return [kind.__name__, *map(self.tree, value)]
        if kind is dict:
            return ["dict", *(self.tree(part) for pair in list(value.items()) for part in pair)]
        if kind in (set, frozenset):
            return [kind.__name__, *sorted(map(self.tree, value), key=repr)]
        if kind is np.ndarray:
            return self._array(value)
        if isinstance(value, np.generic):
            is_plain = self._for_key and value.dtype.kind in "biufU"
            return value.item() if is_plain else ["scalar", self._array(np.array(value))]
        if isinstance(value, type):
            return ["class", _name_of(value)]
        if kind.__module__.startswith("lagviz."):
            return self._own(value)
        return self._table(value) or self._small(value)

    def _array(self, array: np.ndarray) -> list[Any]:
        if array.dtype == object:
            return ["objects", array.shape, *map(self.tree, array.flat)]
        if array.dtype.kind not in _PLAIN_KINDS:
            raise UnkeepableError(array.dtype)
        place = (array.__array_interface__["data"][0], array.shape, array.strides, array.dtype)
        if self._for_key or place not in self._arrays:
            # The order in memory stays, as sums in another order round differently.
            by_columns = array.flags.f_contiguous and not array.flags.c_contiguous
            flat = (array.T if by_columns else array).ravel()
            self._arrays[place] = ["array", self._bytes, array.dtype.str, array.shape, by_columns], array
            self.buffers += [flat.view(np.uint8).data, bytes(-flat.nbytes % _ALIGNMENT)]
            self._bytes += flat.nbytes + len(self.buffers[-1])
        return self._arrays[place][0]

    def _own(self, value: Any) -> list[Any]:
        kind: type = type(value)
        if isinstance(value, Enum):
            return ["member", _name_of(kind), value.name]
        if isinstance(value, tuple):
            return ["record", _name_of(kind), *map(self.tree, value)]
        if id(value) in self._objects:
            return ["again", self._objects[id(value)][0]]
        text = str(value) if isinstance(value, str) else None
        state = {name: part for name, part in vars(value).copy().items() if name not in _derived(kind)}
        tree = ["object", _name_of(kind), text, self.tree(state)]
        if not self._for_key:
            self._objects[id(value)] = len(self._objects), value
        return tree

    def _table(self, value: Any) -> list[Any] | None:
        parts: tuple[object, ...]
        if type(value) is pd.DataFrame:
            kinds = set(value.dtypes)
            if len(kinds) <= 1 and all(isinstance(each, np.dtype) for each in kinds):
                kind, cells = "matrix", value.to_numpy()
            else:
                kind, cells = "columns", [_cells(column) for _, column in value.items()]
            parts = cells, value.index, value.columns, value.attrs
        elif type(value) is pd.Series:
            kind, parts = "series", (_cells(value), value.index, value.name, value.attrs)
        elif isinstance(value, pd.MultiIndex):
            kind, parts = "levels", (list(value.levels), list(value.codes), list(value.names))
        elif isinstance(value, pd.RangeIndex):
            kind, parts = "count", (range(value.start, value.stop, value.step), value.name)
        elif isinstance(value, pd.Index):
            kind, parts = "index", (_cells(value), value.name, getattr(value, "freq", None))
        elif isinstance(value, pd.Categorical):
            kind, parts = "categories", (value.codes, value.categories, value.ordered)
        elif isinstance(value, pd.api.extensions.ExtensionArray):
            kind, parts = "column", (value.tolist(), str(value.dtype))
        else:
            return None
        return [kind, *map(self.tree, parts)]

    def _small(self, value: Any) -> list[Any]:
        if value is pd.NaT or value is pd.NA:
            return ["missing", value is pd.NA]
        if isinstance(value, range | slice):
            return [type(value).__name__, *map(self.tree, (value.start, value.stop, value.step))]
        if isinstance(value, bytes):
            return ["bytes", self._array(np.frombuffer(value, np.uint8))]
        if isinstance(value, pd.Timestamp):
            return ["time", self.tree(value.asm8), value.tz and str(value.tz)]
        if isinstance(value, pd.Timedelta):
            return ["duration", self.tree(value.asm8)]
        if type(value) is pd.DateOffset:
            return ["offset", value.n, value.normalize, self.tree(value.kwds)]
        if isinstance(value, pd.offsets.BaseOffset) and _is_known_by_name(value):
            return ["frequency", value.freqstr]
        if type(value) in (date, datetime):
            return [type(value).__name__, value.isoformat()]
        if type(value) is timedelta:
            return ["timedelta", value.days, value.seconds, value.microseconds]
        raise UnkeepableError(type(value))


class _Decoder:
    def __init__(self, arrays: memoryview) -> None:
        self._arrays = arrays
        self._objects: list[object] = []

    def value(self, tree: Any) -> Any:
        if not isinstance(tree, list):
            return tree
        kind, *parts = tree
        if kind == "array":
            return self._array(*parts)
        if kind == "objects":
            return np.fromiter(map(self.value, parts[1:]), object).reshape(parts[0])
        values = [self.value(part) for part in parts]
        if kind == "object":
            self._objects.append(_object(*values))
            return self._objects[-1]
        return self._objects[values[0]] if kind == "again" else _BUILDERS[kind](*values)

    def _array(self, start: int, dtype: str, shape: list[int], by_columns: bool) -> np.ndarray:
        if np.dtype(dtype).kind not in _PLAIN_KINDS:
            raise ValueError(dtype)
        return np.ndarray(shape, dtype, self._arrays, start, order="F" if by_columns else "C")


def _cells(column: pd.Series | pd.Index) -> Any:
    return column.to_numpy() if isinstance(column.dtype, np.dtype) else column.array


def _is_known_by_name(offset: pd.offsets.BaseOffset) -> bool:
    """The name of working days with holidays, for one, leaves the holidays out."""
    try:
        return bool(pd.tseries.frequencies.to_offset(offset.freqstr) == offset)
    except (ValueError, NotImplementedError):
        return False


@cache
def _derived(kind: type) -> frozenset[str]:
    """What an object works out again when asked."""
    return frozenset(
        name
        for base in kind.__mro__
        for name, part in vars(base).items()
        if isinstance(part, cached_property)
    )


def _name_of(kind: type) -> str:
    if not kind.__module__.startswith("lagviz.") or "." in kind.__qualname__:
        raise UnkeepableError(kind)
    if issubclass(kind, dict | list | set | Exception):
        raise UnkeepableError(kind)
    return f"{kind.__module__}:{kind.__name__}"


def _class_named(name: str) -> Any:
    module, _, within = name.partition(":")
    kind = getattr(importlib.import_module(module), within) if module.startswith("lagviz.") else None
    if not isinstance(kind, type) or kind.__module__ != module:
        raise ValueError(name)
    return kind


def _object(name: str, text: str | None, state: dict[str, Any]) -> object:
    kind = _class_named(name)
    made = object.__new__(kind) if text is None else str.__new__(kind, text)
    vars(made).update(state)
    return made


def _with_attributes(table: Any, attributes: dict[str, Any]) -> Any:
    table.attrs = attributes
    return table


def _series(cells: Any, index: pd.Index, name: object = None) -> pd.Series:
    return pd.Series(cells, index, cells.dtype, name, copy=False)


def _columns(cells: list[Any], index: pd.Index, columns: pd.Index) -> pd.DataFrame:
    rows = pd.RangeIndex(len(index))
    table = pd.DataFrame({at: _series(column, rows) for at, column in enumerate(cells)})
    return table.set_axis(index).set_axis(columns, axis=1)


def _index(cells: Any, name: object, frequency: object) -> pd.Index:
    index = pd.Index(cells, cells.dtype, name=name, tupleize_cols=False)
    return index if frequency is None else type(index)(index, freq=frequency)


def _time(moment: np.datetime64, zone: str | None) -> pd.Timestamp:
    return pd.Timestamp(moment) if zone is None else pd.Timestamp(moment, tz="UTC").tz_convert(zone)


_BUILDERS: dict[str, Callable[..., Any]] = {
    "list": lambda *parts: list(parts),
    "tuple": lambda *parts: parts,
    "set": lambda *parts: set(parts),
    "frozenset": lambda *parts: frozenset(parts),
    "dict": lambda *parts: dict(zip(parts[::2], parts[1::2], strict=True)),
    "range": range,
    "slice": slice,
    "bytes": lambda array: array.tobytes(),
    "scalar": lambda array: array[()],
    "missing": lambda is_na: pd.NA if is_na else pd.NaT,
    "time": _time,
    "duration": pd.Timedelta,
    "offset": lambda times, normalize, parts: pd.DateOffset(times, normalize, **parts),
    "frequency": pd.tseries.frequencies.to_offset,
    "date": date.fromisoformat,
    "datetime": datetime.fromisoformat,
    "timedelta": timedelta,
    "class": _class_named,
    "member": lambda name, member: _class_named(name).__members__[member],
    "record": lambda name, *parts: tuple.__new__(_class_named(name), parts),
    "matrix": lambda cells, index, columns, attributes: _with_attributes(
        pd.DataFrame(cells, index, columns, cells.dtype, copy=False), attributes
    ),
    "columns": lambda *parts: _with_attributes(_columns(*parts[:3]), parts[3]),
    "series": lambda *parts: _with_attributes(_series(*parts[:3]), parts[3]),
    "levels": lambda levels, codes, names: pd.MultiIndex(levels, codes, names=names),
    "count": lambda steps, name: pd.RangeIndex(steps, name=name),
    "index": _index,
    "categories": pd.Categorical.from_codes,
    "column": pd.array,
}
