"""From the x and y of a projected or rotated NetCDF grid to longitude and latitude."""

from typing import Any

import numpy as np

_METRES: dict[str, float] = {"m": 1, "meter": 1, "metre": 1, "km": 1000, "kilometer": 1000, "kilometre": 1000}
_METRES |= {"ft": 0.3048, "foot": 0.3048, "feet": 0.3048, "us_survey_foot": 1200 / 3937}
_AROUND_THE_EARTH = 4e7
_OFFSETS = ("false_easting", "false_northing")
# Not in the conventions, but some publishers give nothing else.
_CODES = ("epsg_code", "EPSG_code", "proj4", "proj4_params", "proj4text", "proj4string")


def in_degrees(
    facts: dict[str, Any], x: np.ndarray, y: np.ndarray, units: str, notes: list[str]
) -> tuple[np.ndarray, np.ndarray] | None:
    """Longitudes and latitudes; or None if the grid mapping or the units are not understood."""
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    unit = units.strip().lower().removesuffix("s")
    try:
        offsets, offset_notes = _offsets_in_metres(facts, _METRES.get(unit, 1))
        system = _system(facts | offsets)
        scale = _scale(system, unit, facts)
        lon, lat = Transformer.from_crs(system, 4326, always_xy=True).transform(x * scale, y * scale)
    except (ProjError, KeyError, ValueError, TypeError):
        return None
    # The corners of a satellite's image look past the Earth.
    on_earth = np.isfinite(lon) & (np.abs(lat) <= 90)
    if not on_earth.any():
        return None
    kind = str(facts.get("grid_mapping_name", system.name)).replace("_", " ")
    notes += [f"The positions were converted to degrees from the file's projection, {kind}.", *offset_notes]
    if not unit:
        notes.append(f"x and y have no unit, so it was taken to be the {system.axis_info[0].unit_name}.")
    return np.where(on_earth, lon, np.nan), np.where(on_earth, lat, np.nan)


def _offsets_in_metres(facts: dict[str, Any], metres: float) -> tuple[dict[str, float], list[str]]:
    """They should be in the unit of x and y, but many files in kilometres give them in metres."""
    given = {name: float(facts[name]) for name in _OFFSETS if name in facts}
    if metres > 1 and any(abs(each) * metres > _AROUND_THE_EARTH for each in given.values()):
        return given, ["The projection's false origin is too far off for kilometres, and was read as metres."]
    return {name: each * metres for name, each in given.items()}, []


def _system(facts: dict[str, Any]) -> Any:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        return CRS.from_cf(facts)
    except (CRSError, KeyError):
        for name in _CODES:
            if name in facts:
                return CRS.from_user_input(str(facts[name]))
        raise


def _scale(system: Any, unit: str, facts: dict[str, Any]) -> float:
    """From the file's unit to that of the system. A KeyError if the two do not go together."""
    if not unit or (system.is_geographic and unit.startswith("degree")):
        return 1.0
    if system.is_geographic:
        raise KeyError(unit)
    if unit in ("rad", "radian"):
        # A geostationary satellite's scanning angles.
        return float(facts["perspective_point_height"])
    return _METRES[unit] / system.axis_info[0].unit_conversion_factor
