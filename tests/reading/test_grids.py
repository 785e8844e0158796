"""Reading, cropping and coarsening gridded data."""

import gzip
import json

import netCDF4
import numpy as np
import pandas as pd
import pytest

import lagviz
from lagviz.data.grid import cell_areas, grid_of
from lagviz.data.suggestions import suggest
from lagviz.figures import site_map as maps
from tests.support import mentions, panel, real
from tests.visit import Visit

LAT, LON = np.array([-3.0, -1, 1, 3]), np.array([176.0, 178, 180, 182, 184, 186])
CUBE = np.random.default_rng(0).normal(20, 2, (30, 4, 6)).round(2)
CUBE[:, 0, 0] = np.nan


def netcdf(path, cube=CUBE, lat=LAT, lon=LON, order=(0, 1, 2), times=None, kind="NETCDF4", **time):
    with netCDF4.Dataset(path, "w", format=kind) as file:
        axes = {"time": np.arange(30) if times is None else times, "lat": lat, "lon": lon}
        for name, values in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", (name,))[:] = values
        file["time"].setncatts({"units": "days since 2000-01-01"} | time)
        packed = file.createVariable("sst", "i2", [list(axes)[at] for at in order], fill_value=-32768)
        packed.setncatts({"scale_factor": 0.01, "add_offset": 20.0})
        packed[:] = np.ma.fix_invalid(cube.transpose(order), fill_value=0)
    return path


@pytest.fixture
def sea(tmp_path):
    return lagviz.read(netcdf(tmp_path / "sea.nc"))


def test_packed_values_and_land(sea):
    assert sea.values.shape == (30, 23)
    np.testing.assert_allclose(sea.values["1°N 178°W"], CUBE[:, 2, 3])
    assert tuple(sea.sites.loc["1°N 178°W"]) == (1, 182)
    assert mentions(sea.notes, "always empty", "1 cell")


@pytest.mark.parametrize(
    "form",
    [
        {"kind": "NETCDF3_CLASSIC"},
        {"kind": "NETCDF3_64BIT_DATA"},
        {"cube": CUBE[:, ::-1], "lat": LAT[::-1]},
        {"lon": (LON + 180) % 360 - 180},
        {"order": (2, 1, 0)},
        {"times": 24 * np.arange(30), "units": "hours since 2000-1-1 00:00:0.0"},
    ],
)
def test_other_forms_read_the_same_and_lie_in_one_piece(tmp_path, sea, form):
    other = lagviz.read(gzip.compress(netcdf(tmp_path / "other.nc", **form).read_bytes()))
    pd.testing.assert_frame_equal(other.values, sea.values, check_like=True)
    np.testing.assert_allclose(grid_of(other.sites).x, LON)


@pytest.mark.parametrize(
    "time",
    [
        {"times": 15 + 30 * np.arange(30), "calendar": "360_day"},
        {"times": 15.5 + 365 / 12 * np.arange(30), "calendar": "noleap"},
        {"times": 0.5 + np.arange(30), "units": "months since 2000-01-01"},
    ],
)
def test_months_in_any_calendar_are_a_regular_step(tmp_path, time):
    data = lagviz.read(netcdf(tmp_path / "months.nc", **time))
    assert list(data.values.index.to_period("M")) == list(pd.period_range("2000-01", periods=30, freq="M"))
    assert lagviz.forecast_field(data, "tpca", 1).values.index[0].month == 7


def test_days_that_no_real_calendar_has_stay_numbers(tmp_path):
    data = lagviz.read(netcdf(tmp_path / "days.nc", times=45 + np.arange(30), calendar="360_day"))
    assert list(data.values.index) == list(range(45, 75))
    assert mentions(data.notes, "360_day", "days since")


def test_a_variable_and_its_level_can_be_chosen(tmp_path):
    with netCDF4.Dataset(path := netcdf(tmp_path / "two.nc"), "a") as file:
        file.createDimension("depth", 2)
        file.createVariable("depth", "f4", ("depth",))[:] = [5, 50]
        salt = file.createVariable("salt", "f8", ("time", "depth", "lat", "lon"))
        salt[:] = np.stack([CUBE + 1, CUBE + 2], axis=1)
    assert mentions(lagviz.read(path).notes, "Read salt at depth 5", "sst")
    for value, more in (("SST", 0), ("salt", 1), ("salt at depth 50", 2)):
        np.testing.assert_allclose(lagviz.read(path, value=value).values.iloc[:, -1], CUBE[:, -1, -1] + more)
    with pytest.raises(lagviz.InputError, match="no variable named"):
        lagviz.read(path, value="wind")


def test_stations_keep_their_names(tmp_path):
    with netCDF4.Dataset(path := tmp_path / "stations.nc", "w") as file:
        file.createDimension("station", 2)
        file.createDimension("time", 30)
        file.createVariable("name", str, ("station",))[:] = np.array(["Pier", "Buoy"], object)
        for name, values in {"lat": [1, 2], "lon": [3, 4]}.items():
            file.createVariable(name, "f4", ("station",))[:] = values
        file.createVariable("level", "f8", ("station", "time"))[:] = CUBE[:, 1, :2].T
    assert lagviz.read(path).sites.to_dict("index") == {
        "Pier": {"lat": 1, "lon": 3},
        "Buoy": {"lat": 2, "lon": 4},
    }


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_a_file_that_is_cut_short_is_refused(tmp_path, kind):
    content = netcdf(tmp_path / "whole.nc", kind=kind).read_bytes()
    for length in (20, len(content) // 2, len(content) - 200):
        with pytest.raises(lagviz.InputError, match="damaged"):
            lagviz.read(content[:length])


def test_too_many_values_are_refused_before_they_are_read(tmp_path):
    with netCDF4.Dataset(path := tmp_path / "vast.nc", "w") as file:
        for name in ("time", "lat", "lon"):
            file.createDimension(name, 100_000)
        file.createVariable("sst", "f4", ("time", "lat", "lon"), chunksizes=(1, 10, 10))
    with pytest.raises(lagviz.InputError, match="past the limit"):
        lagviz.read(path)


@pytest.mark.parametrize("names", [("lat", "lon"), ("Latitude", "Longitude")])
@pytest.mark.parametrize("shift", [0, 0.25])
def test_a_long_table_of_cells(sea, names, shift):
    table = sea.values.melt(ignore_index=False, var_name="cell", value_name="sst").join(
        sea.sites + shift, on="cell"
    )
    data = lagviz.read(table.drop(columns="cell").set_axis(["sst", *names], axis=1).to_csv())
    places = data.sites.sort_values(["lat", "lon"])
    np.testing.assert_allclose(places, sea.sites + shift)
    np.testing.assert_allclose(data.values[places.index], sea.values)


@pytest.mark.parametrize("box", [(178, -1, 184, 1), (178, -1, -176, 1), (-182, -2, -176, 2)])
def test_a_box_may_cross_the_date_line(sea, box):
    np.testing.assert_allclose(lagviz.prepare(sea, box=box).values, CUBE[:, 1:3, 1:5].reshape(30, -1))


def test_coarsening_takes_block_means_and_the_other_methods_follow(sea):
    coarse = lagviz.prepare(sea, coarsen=2, smooth=2)
    area = np.cos(np.radians([-3, -1, 1, 3]))[:, None] * ~np.isnan(CUBE)
    sums, totals = (np.nansum(each.reshape(30, 2, 2, 3, 2), axis=(2, 4)) for each in (CUBE * area, area))
    blocks = (sums / totals).reshape(30, 6)
    np.testing.assert_allclose(coarse.values, pd.DataFrame(blocks).rolling(2, min_periods=1).mean())
    assert tuple(coarse.sites.loc["2°S 177°E"]) == (-2, 177)
    assert list(lagviz.backtest(coarse, "knn", 1, 2, 1, as_known=True).by_site.index) == list(
        coarse.sites.index
    )


@pytest.mark.parametrize("steps", [{"box": (0, 0, 1, 1)}, {"box": (1, 2)}, {"coarsen": 2}])
def test_steps_that_do_not_fit_the_sites_say_so(steps):
    with pytest.raises(lagviz.InputError, match=r"box|grid"):
        lagviz.prepare(panel(), **steps)


def test_anomalies_are_suggested_only_where_there_is_a_yearly_cycle(sea):
    months = pd.date_range("2000", periods=60, freq="MS")
    cycle = pd.concat([sea.values] * 2).set_axis(months).add(4 * np.cos(np.arange(60) * np.pi / 6), axis=0)
    assert [each.changes for each in suggest(lagviz.Dataset(cycle, sea.sites))] == [{"season": 12}]
    pacific = lagviz.read(real("fields/pacific_sst.nc"))
    assert pacific.values.shape == (399, 2261)
    assert not suggest(pacific)


@pytest.mark.slow
def test_every_view_of_the_page_follows_a_box_and_blocks():
    visit = Visit().set("data_set", "sea").go("prepare").set("box_0", -170.0).set("recipe_coarsen", 2)
    assert "blocks of 2 × 2" in visit.text
    assert "persistence" in visit.go("fields").text
    assert "In the test period, up to" in visit.open("field_end", 54).text
    assert "is highest at" in visit.open("field_tab", "Through time").text
    assert "first pattern explains" in visit.open("field_tab", "Patterns").set("pattern_kind", "spca").text
    assert (
        "the same way as the mean of"
        in visit.open("field_tab", "Lagged correlation").set("field_source", "A box").text
    )
    assert "stpca gives tpca" in visit.go("lab").set("lab_experiment", "Space and time").text


def test_a_map_across_the_date_line_has_its_cells_where_the_camera_is(sea):
    values, cells = sea.values.mean(), cell_areas(sea.sites)
    drawn = maps.SiteMap(sea.sites, values, maps.error_scale(values), values.map(str), values.index[0], cells)
    deck = json.loads(maps.site_deck(drawn).to_json())
    corners = np.array([shape["rings"][0] for shape in deck["layers"][1]["data"]])
    assert deck["initialViewState"]["longitude"] == -179
    assert (corners[..., 0].min(), corners[..., 0].max()) == (-185, -173)


def test_dates_without_an_origin_and_years_stamped_in_their_middle(tmp_path):
    months = pd.date_range("2000", periods=30, freq="MS")
    written = netcdf(tmp_path / "a.nc", times=months.strftime("%Y%m%d").astype(int), units="")
    assert list(lagviz.read(written).values.index) == list(months)
    yearly = netcdf(tmp_path / "b.nc", times=182.5 + 365.25 * np.arange(30))
    assert list(lagviz.read(yearly).values.index) == list(pd.date_range("2000-07", periods=30, freq="12MS"))


def test_the_first_years_of_a_model_can_be_cropped(tmp_path):
    data = lagviz.read(netcdf(tmp_path / "early.nc", units="days since 0008-06-01", calendar="noleap"))
    assert mentions(lagviz.prepare(data, end="0008-06-10 00:00:00").notes, "0008-06-01 to 0008-06-10")


def test_a_long_table_with_levels_keeps_them_apart(sea):
    table = sea.values.melt(ignore_index=False, var_name="cell", value_name="sst").join(sea.sites, on="cell")
    data = lagviz.read(
        pd.concat(table.assign(depth=depth) for depth in (5, 50)).drop(columns="cell").to_csv()
    )
    assert data.values.shape == (30, 46)
    np.testing.assert_allclose(data.values["1°N 178°W · depth 50"], CUBE[:, 2, 3])


def test_a_block_at_the_edge_lies_where_its_cells_are(sea):
    assert tuple(lagviz.prepare(sea, coarsen=3).sites.max()) == (3, 184)


@pytest.mark.slow
def test_an_index_beside_a_field_is_no_cell(sea, visit_with):
    index = pd.Series(np.cos(np.arange(60)), pd.date_range("1999-12-20", periods=60), name="index")
    joined = lagviz.Dataset(sea.values.join(index, how="outer"), sea.sites)
    result = lagviz.forecast_field(joined, "tpca")
    np.testing.assert_allclose(result.values.drop(columns="index"), lagviz.forecast_field(sea, "tpca").values)
    assert mentions(result.notes, "Not part of the field", "index")
    visit = visit_with(joined.values.rename_axis("date"), sea.sites).go("fields")
    assert "from 2000-01-28" in visit.text
    assert "the 23 cells" in visit.open("field_tab", "Through time").text
    assert "with index" in visit.open("field_tab", "Lagged correlation").text
