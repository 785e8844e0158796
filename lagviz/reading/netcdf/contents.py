"""The numbers or the text that a NetCDF variable holds."""

from contextlib import suppress
from typing import Any

import numpy as np

from lagviz.core.phrases import counted
from lagviz.reading.netcdf.scope import attribute


def is_numeric(variable: Any) -> bool:
    return variable.dtype.kind in "fiu"


def is_text(variable: Any) -> bool:
    return variable.dtype.kind in "UO" or "char_dim_name" in variable.encoding


def is_dated(variable: Any) -> bool:
    return " since " in attribute(variable, "units").lower()


def unpacked(variable: Any) -> np.ndarray:
    """Its numbers, with NaN for the gaps."""
    import netCDF4
    import xarray as xr

    stored = variable.variable.copy(deep=False)
    if stored.dtype.itemsize > 1 and "_Unsigned" not in stored.attrs:
        # What was never written holds a fill value that the file need not declare.
        stored.attrs.setdefault(
            "_FillValue", stored.dtype.type(netCDF4.default_fillvals[stored.dtype.str[1:]])
        )
    return xr.decode_cf(xr.Dataset({"": stored}), decode_times=False, decode_coords=False)[""].to_numpy()


def valid_values(variable: Any, notes: list[str]) -> np.ndarray:
    """Its numbers, with gaps outside its valid range, which xarray leaves alone."""
    values, facts = unpacked(variable).astype(float), variable.attrs
    ends = np.ravel(
        facts.get("valid_range", [facts.get("valid_min", -np.inf), facts.get("valid_max", np.inf)])
    )
    scale, stated = facts.get("scale_factor", 1), [facts[name] for name in facts if name.startswith("valid_")]
    if ends.dtype.kind not in "fiu" or not stated:
        return values
    if attribute(variable, "_Unsigned") == "true":
        ends = np.where(ends < 0, ends + 256.0**variable.dtype.itemsize, ends)
    # The conventions give the range as the values are stored. One of another type is in real units.
    if (np.asarray(stated[0]).dtype.kind == "f") == (variable.dtype.kind == "f"):
        ends = ends * np.float64(scale) + facts.get("add_offset", 0)
    rounding = abs(scale) / 2 if variable.dtype.kind != "f" else 1e-6 * np.abs(values)
    outside = (values < ends.min() - rounding) | (values > ends.max() + rounding)
    if outside.sum() > np.isfinite(values).sum() / 2:
        notes.append("Most values lie outside the file's own valid range, so that range was ignored.")
    elif count := outside.sum():
        notes.append(f"Read as gaps, lying outside the file's valid range: {counted(count, 'value')}.")
        values[outside] = np.nan
    return values


def decimals(variable: Any) -> np.ndarray:
    """Through text, a 32-bit 0.1 stays 0.1."""
    distinct, which = np.unique(unpacked(variable), return_inverse=True)
    return distinct.astype(str).astype(float)[which].reshape(variable.shape)


def texts(variable: Any) -> np.ndarray:
    """Each value as a label. A missing one is empty."""
    values = unpacked(variable) if is_numeric(variable) else variable.to_numpy()
    distinct, which = np.unique(values, return_inverse=True)
    return np.array([_label(each) for each in distinct], object)[which.ravel()].reshape(variable.shape)


def _label(value: object) -> str:
    if isinstance(value, bytes):
        name = value.partition(b"\0")[0]
        with suppress(UnicodeDecodeError):
            return name.decode().strip()
        # One name is too little to tell a code page by.
        return name.decode("latin-1").strip()
    if isinstance(value, np.floating):
        return "" if np.isnan(value) else np.format_float_positional(value, 15, fractional=False, trim="-")
    return str(value).strip()
