"""Stations, groups and projections of NetCDF files, built as CF describes them. All simulated."""

import netCDF4
import numpy as np
import pandas as pd
import pyproj
import pytest

import lagviz
from lagviz.data.coordinates import is_planar
from lagviz.data.grid import grid_of
from tests.support import mentions

NAMES, LAT, LON = ["Pier", "Buoy", "Réef"], [52.0, 53.5, 51.0], [4.0, 3.0, 2.5]
DAYS = {"units": "days since 2000-01-01"}
TABLE = pd.DataFrame(np.random.default_rng(0).normal(size=(8, 3)), pd.date_range("2000", periods=8), NAMES)
TABLE.iloc[:2, 1] = TABLE.iloc[5, 2] = np.nan


def add(group, name, dimensions, values, **attributes):
    values = np.ma.asarray(values)
    for dimension, size in zip(dimensions, values.shape, strict=True):
        if dimension not in group.dimensions and dimension not in getattr(group.parent, "dimensions", ()):
            group.createDimension(dimension, size)
    variable = group.createVariable(name, values.dtype, dimensions)
    variable.setncatts(attributes)
    variable[...] = values


def characters(names):
    return np.array([name.encode() for name in names], "S8").view("S1").reshape(-1, 8)


def stations(path, form, ids=None):
    """In one of the forms of appendix H.2 of the conventions, or as a flat table."""
    station, day = np.nonzero(TABLE.notna().to_numpy().T)
    if form in ("indexed", "flat"):
        station, day = (each[np.argsort(day, kind="stable")] for each in (station, day))
    along, rows = ("obs", station) if form == "flat" else ("station", np.arange(3))
    with netCDF4.Dataset(path, "w", format="NETCDF3_CLASSIC") as file:
        file.featureType = "timeSeries"
        add(file, "owner", (along, "letters"), characters(["port"] * len(rows)))
        if ids is None:
            add(file, "id", (along, "letters"), characters(NAMES)[rows], cf_role="timeseries_id")
        else:
            add(file, "id", (along,), np.int32(ids)[rows], cf_role="timeseries_id")
        add(file, "lat", (along,), np.take(LAT, rows), units="degrees_north")
        add(file, "lon", (along,), np.take(LON, rows), units="degrees_east")
        if form == "contiguous":
            add(file, "row_size", ("station",), np.int32(np.bincount(station)), sample_dimension="obs")
        if form == "indexed":
            add(file, "which", ("obs",), np.int32(station), instance_dimension="station")
        if form == "orthogonal":
            add(file, "time", ("time",), np.arange(8.0), **DAYS)
            add(file, "level", ("station", "time"), np.ma.masked_invalid(TABLE.T))
            return path
        times, values, dimensions = day * 1.0, TABLE.to_numpy()[day, station], ("obs",)
        if form in ("incomplete", "transposed"):
            padded = np.ma.masked_all((2, 3, 8))
            padded[:, station, pd.Series(station).groupby(station).cumcount()] = times, values
            (times, values), dimensions = padded, ("station", "obs")
        if form == "transposed":
            times, values, dimensions = times.T, values.T, dimensions[::-1]
        add(file, "time", dimensions, times, **DAYS)
        add(file, "level", dimensions, values)
    return path


@pytest.mark.parametrize("form", ["contiguous", "indexed", "incomplete", "transposed", "orthogonal", "flat"])
def test_each_station_is_a_series_with_its_name_and_place(tmp_path, form):
    data = lagviz.read(stations(tmp_path / "a.nc", form))
    assert list(data.values.index) == list(TABLE.index)
    np.testing.assert_array_equal(data.values[NAMES], TABLE)
    np.testing.assert_array_equal(data.sites.loc[NAMES, ["lat", "lon"]].T, [LAT, LON])
    assert not mentions(data.notes, "averaged") and not mentions(data.notes, "You can choose")
    assert set(lagviz.read(stations(tmp_path / "b.nc", form, [260, 7, 31])).values) == {"260", "7", "31"}


def test_samples_that_repeat_or_belong_nowhere_get_a_note(tmp_path):
    with netCDF4.Dataset(path := stations(tmp_path / "a.nc", "indexed"), "a") as file:
        file["time"][2] = 0
        file["which"][1] = np.ma.masked
    data = lagviz.read(path)
    assert data.values["Pier"].iloc[0] == pytest.approx(TABLE["Pier"].iloc[:2].mean())
    assert mentions(data.notes, "averaged", "Pier") and mentions(
        data.notes, "no time or no station", "1 value"
    )


def test_counts_that_do_not_fit_the_samples_are_refused(tmp_path):
    with netCDF4.Dataset(path := stations(tmp_path / "a.nc", "contiguous"), "a") as file:
        file["row_size"][0] = 99
    with pytest.raises(lagviz.InputError, match="row_size"):
        lagviz.read(path)


def test_a_station_without_samples_is_named_and_its_attributes_are_no_measures(tmp_path):
    with netCDF4.Dataset(path := stations(tmp_path / "a.nc", "indexed"), "a") as file:
        file["which"][file["which"][:] == 1] = np.ma.masked
        add(file, "opened", ("station",), [3.0, 1, 2], **DAYS)
        add(file, "height", ("station",), [3.0, 1, 2])
    data = lagviz.read(path)
    np.testing.assert_array_equal(data.values, TABLE[["Pier", "Réef"]])
    assert mentions(data.notes, "no values", "Buoy") and not mentions(data.notes, "You can choose")


def test_profiles_at_stations_keep_their_depths_apart(tmp_path):
    with netCDF4.Dataset(path := tmp_path / "a.nc", "w") as file:
        add(file, "id", ("station", "letters"), characters(NAMES[:2]), cf_role="timeseries_id")
        add(file, "cast", ("profile",), np.int32([1, 2, 3, 4]), cf_role="profile_id")
        add(file, "which", ("profile",), np.int32([0, 1, 1, 0]), instance_dimension="station")
        add(file, "size", ("profile",), np.int32([2, 1, 1, 2]), sample_dimension="obs")
        add(file, "time", ("profile",), [0.0, 0, 1, 1], **DAYS)
        add(file, "z", ("obs",), [5.0, 10, 5, 5, 5, 10], positive="down")
        add(file, "salt", ("obs",), [1.0, 2, 3, 4, 5, 6])
    expected = {"Pier · z 5": [1, 5], "Pier · z 10": [2, 6], "Buoy · z 5": [3, 4]}
    assert lagviz.read(path).values.to_dict("list") == expected


def test_samples_with_only_a_position_are_told_apart_by_it(tmp_path):
    with netCDF4.Dataset(path := tmp_path / "a.nc", "w") as file:
        add(file, "time", ("obs",), [0.0, 0, 1, 1], **DAYS)
        add(file, "lat", ("obs",), [52.0, 53, 53, 52])
        add(file, "lon", ("obs",), [4.0, 4, 4, 4])
        add(file, "level", ("obs",), [1.0, 2, 3, 4])
    assert lagviz.read(path).values.to_dict("list") == {"52°N 4°E": [1, 4], "53°N 4°E": [2, 3]}


def test_stations_that_are_only_a_dimension_are_numbered(tmp_path):
    with netCDF4.Dataset(path := tmp_path / "a.nc", "w") as file:
        file.createDimension("station", 2)
        add(file, "time", ("obs",), [0.0, 0, 1, 1], **DAYS)
        add(file, "which", ("obs",), np.int32([0, 1, 1, 0]), instance_dimension="station")
        add(file, "level", ("obs",), [1.0, 2, 3, 4])
    assert lagviz.read(path).values.to_dict("list") == {"1": [1, 4], "2": [2, 3]}


def test_a_station_that_moves_and_a_name_in_an_old_encoding(tmp_path):
    with netCDF4.Dataset(path := stations(tmp_path / "a.nc", "flat"), "a") as file:
        file["lat"][-1] = 51.25
        old = np.frombuffer("Müritz".encode("latin-1").ljust(8, b"\0"), "S1")
        file["id"][:] = np.where(file["id"][:, :1] == b"P", old, file["id"][:].filled(b""))
    data = lagviz.read(path)
    assert data.sites["lat"].to_dict() == {"Buoy": 53.5, "Réef": 51, "Müritz": 52}
    assert mentions(data.notes, "Moving", "Réef")


def test_a_group_for_each_station(tmp_path):
    with netCDF4.Dataset(path := tmp_path / "a.nc", "w") as file:
        for name, lat, lon in zip(NAMES, LAT, LON, strict=True):
            group, seen = file.createGroup(name), TABLE[name].notna().to_numpy()
            add(group, "time", ("time",), np.flatnonzero(seen) * 1.0, **DAYS)
            add(group, "level", ("time",), TABLE[name].to_numpy()[seen])
            add(group, "lat", (), lat)
            add(group, "lon", (), lon)
    data = lagviz.read(path)
    np.testing.assert_array_equal(data.values[NAMES], TABLE)
    np.testing.assert_array_equal(data.sites.loc[NAMES, ["lat", "lon"]].T, [LAT, LON])


def test_a_single_station_has_its_name(tmp_path):
    with netCDF4.Dataset(path := tmp_path / "a.nc", "w") as file:
        add(file, "id", ("letters",), characters(["Pier"])[0], cf_role="timeseries_id")
        add(file, "lat", (), 52.0)
        add(file, "lon", (), 4.0)
        add(file, "time", ("time",), np.arange(8.0), **DAYS)
        add(file, "level", ("time",), TABLE["Pier"].to_numpy())
    assert lagviz.read(path).sites.to_dict("index") == {"Pier": {"lat": 52, "lon": 4}}


def test_variables_in_groups_use_the_coordinates_above_them_or_their_own(tmp_path):
    with netCDF4.Dataset(path := tmp_path / "a.nc", "w") as file:
        add(file, "time", ("time",), np.arange(8.0), **DAYS)
        file.createDimension("station", 3)
        for name, values in {"lat": LAT, "lon": LON}.items():
            add(file.createGroup("places"), name, ("station",), values)
        sea, air = file.createGroup("sea"), file.createGroup("air")
        add(sea, "level", ("time", "station"), TABLE.to_numpy(), coordinates="/places/lat ../places/lon")
        air.createDimension("time", 4)
        add(air, "when", ("time",), np.arange(4.0), units="hours since 2010-01-01")
        add(air.createGroup("high"), "wind", ("time",), [3.0, 1, 4, 1])
    data = lagviz.read(path)
    np.testing.assert_array_equal(data.values, TABLE)
    assert list(data.sites["lat"]) == LAT and mentions(data.notes, "Read sea/level", "air/high/wind")
    for name in ("air/high/wind", "wind"):
        assert "every hour from 2010-01-01 to 2010-01-01 03:00" in lagviz.read(path, value=name).finding


def projected(path, x, y, units, rows=12, **mapping):
    with netCDF4.Dataset(path, "w") as file:
        add(file, "time", ("time",), np.arange(rows * 1.0), **DAYS)
        # Some programs give the mapping a time, like any other variable.
        add(file, "crs", ("time",), np.zeros(rows), **mapping)
        add(file, "x", ("x",), x, units=units)
        add(file, "y", ("y",), y, units=units)
        cube = np.random.default_rng(0).normal(size=(rows, len(y), len(x)))
        add(file, "rain", ("time", "y", "x"), cube, grid_mapping="crs")
    return lagviz.read(path), cube


@pytest.mark.slow
@pytest.mark.parametrize(
    ("units", "metres", "easting"), [("m", 1, 5e5), ("km", 1000, 500), ("km", 1000, 5e5)]
)
def test_a_projected_grid_is_placed_on_the_globe_and_stays_a_grid(tmp_path, units, metres, easting):
    x, y = np.meshgrid(np.arange(4) * 1e5, np.arange(1, 5) * -1e6)
    data, cube = projected(
        tmp_path / "a.nc",
        (x[0] + 5e5) / metres,
        y[:, 0] / metres,
        units,
        grid_mapping_name="lambert_azimuthal_equal_area",
        latitude_of_projection_origin=90.0,
        longitude_of_projection_origin=10.0,
        false_easting=easting,
        earth_radius=6371000.0,
    )
    # The inverse of this projection, about the pole of a sphere.
    lat = 90 - 2 * np.degrees(np.arcsin(np.hypot(x, y) / 2 / 6371000))
    lon = 10 + np.degrees(np.arctan2(x, -y))
    np.testing.assert_allclose(data.sites[["lat", "lon"]].T, [lat.ravel(), lon.ravel()], atol=1e-6)
    assert mentions(data.notes, "converted to degrees") and not mentions(data.notes, "You can choose")
    coarse = lagviz.prepare(data, coarsen=2)
    np.testing.assert_allclose(coarse.values.iloc[:, 0], cube[:, :2, :2].mean(axis=(1, 2)))
    assert coarse.sites["lat"].iloc[0] == pytest.approx(lat[:2, :2].mean(), abs=0.05)
    assert grid_of(coarse.sites).cells.shape == (4, 2)
    drawn = lagviz.plot(lagviz.forecast_field(data, "tpca", 1)).data[0]
    assert drawn.type == "heatmap" and list(drawn.x) == list((x[0] + 5e5) / metres)


@pytest.mark.slow
@pytest.mark.parametrize("attribute", ["crs_wkt", "spatial_ref", "epsg_code"])
def test_a_projection_that_is_given_whole(tmp_path, attribute):
    text = "EPSG:28992" if attribute == "epsg_code" else pyproj.CRS(28992).to_wkt()
    data, _ = projected(tmp_path / "a.nc", [155.0, 165], [463.0, 473], "km", **{attribute: text})
    # The origin of the Dutch grid is a tower in Amersfoort.
    np.testing.assert_allclose(data.sites[["lat", "lon"]].iloc[0], [52.1552, 5.3872], atol=1e-4)


@pytest.mark.slow
def test_the_pages_draw_a_projected_grid(tmp_path, visit_with):
    x, y = 100 + 20 * np.arange(4.0), 400 + 20 * np.arange(4.0)
    projected(path := tmp_path / "a.nc", x, y, "km", rows=80, epsg_code="EPSG:28992")
    visit = visit_with(path).go("prepare").set("recipe_coarsen", 2)
    assert "16 cells became 4 blocks" in visit.text
    assert visit.go("fields").charts and "lie on no grid" not in visit.text
    assert "GeoJSON" in {each.proto.label for each in visit.go("error_map").app.get("download_button")}


@pytest.mark.slow
def test_a_rotated_pole(tmp_path):
    pole = {"grid_north_pole_latitude": 39.25, "grid_north_pole_longitude": -162.0}
    data, _ = projected(
        tmp_path / "a.nc",
        [0.0, 1],
        [0.0, 5],
        "degrees",
        grid_mapping_name="rotated_latitude_longitude",
        **pole,
    )
    # The rotated origin lies a quarter turn from the pole, and its meridian runs due north.
    np.testing.assert_allclose(data.sites[["lat", "lon"]].iloc[[0, 2]], [[50.75, 18], [55.75, 18]], atol=1e-6)


@pytest.mark.parametrize(
    ("name", "units"), [("of_my_own", "m"), ("polar_stereographic", "m"), ("mercator", "ells")]
)
def test_a_mapping_that_is_not_understood_leaves_a_plane(tmp_path, name, units):
    data, _ = projected(tmp_path / "a.nc", [0.0, 1], [0.0, 5], units, grid_mapping_name=name)
    assert is_planar(data.sites) and mentions(data.notes, "could not be understood", "plane")


def test_vast_coordinates_and_texts_are_not_read_on_opening(tmp_path):
    with netCDF4.Dataset(path := tmp_path / "a.nc", "w") as file:
        file.createDimension("time", 10**11)
        for name, kind in (("time", "f8"), ("remark", str), ("x", "f4")):
            file.createVariable(name, kind, ("time",), chunksizes=(10,))
    with pytest.raises(lagviz.InputError, match="past the limit"):
        lagviz.read(path)


def test_a_station_name_in_latin_1_is_not_taken_for_another_code_page(tmp_path):
    names = ["Tromsø", "Umeå", "Nîmes"]
    with netCDF4.Dataset(path := stations(tmp_path / "a.nc", "orthogonal"), "a") as file:
        file["id"][:] = np.array([name.encode("latin-1") for name in names], "S8").view("S1").reshape(-1, 8)
    assert list(lagviz.read(path).values) == names


def test_samples_at_one_time_are_averaged_or_added_as_asked(tmp_path):
    with netCDF4.Dataset(path := tmp_path / "a.nc", "w") as file:
        file.createDimension("station", 2)
        add(file, "time", ("obs",), [0.0, 0, 0, 1, 1, 1], **DAYS)
        add(file, "which", ("obs",), np.int32([0, 0, 1, 0, 1, 1]), instance_dimension="station")
        add(file, "sold", ("obs",), [1.0, 3, 5, 7, 4, 4])
    means, sums = lagviz.read(path), lagviz.read(path, repeats="sum")
    assert means.values.to_dict("list") == {"1": [2, 7], "2": [5, 4]}
    assert sums.values.to_dict("list") == {"1": [4, 7], "2": [5, 8]}
    assert mentions(means.notes, "averaged", "repeats=") and mentions(sums.notes, "were added")
    assert lagviz.prepare(means, step="2D", aggregate="sum").values.sum().to_dict() == {"1": 11, "2": 13}
