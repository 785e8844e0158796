"""Which variable each series is, and at which site, however the files are laid out."""

import numpy as np
import pandas as pd
import pytest

import lagviz
from lagviz.correlation.pair_choice import allowed_pairs, site_numbers
from lagviz.data.grid import grid_of
from lagviz.data.labels import one_per_site
from lagviz.data.variables import labels_of, variables_of

DAYS = pd.date_range("2024-01-01", periods=20, name="date")
TOWNS = ["Ede", "Goes", "Urk"]
PLACES = pd.DataFrame({"town": TOWNS, "lat": [52.0, 51.5, 52.7], "lon": [5.7, 3.9, 5.6]})


def numbers(*shape, seed=0):
    return np.random.default_rng(seed).uniform(1, 9, shape).round(3)


def long(*measures, towns=TOWNS, days=DAYS, seed=0):
    rows = pd.MultiIndex.from_product([days, towns], names=["date", "town"])
    return pd.DataFrame(numbers(len(rows), len(measures), seed=seed), rows, list(measures)).reset_index()


def wide(*names, days=DAYS, seed=0):
    return pd.DataFrame(numbers(len(days), len(names), seed=seed), days, list(names)).reset_index()


@pytest.fixture
def read(tmp_path):
    def reading(tables, sites=None, **hints):
        for name, table in tables.items():
            table.to_csv(tmp_path / f"{name}.csv", index=False)
        return lagviz.read([tmp_path / f"{name}.csv" for name in tables], sites, **hints)

    return reading


def labels(data):
    return {name: (site, kind) for name, site, kind in labels_of(data).fillna("").itertuples(name=None)}


def test_several_value_columns_are_variables(read):
    data = read({"a": long("cases", "deaths")}, value=["cases", "deaths"])
    assert labels(data) == {
        f"{town} · {kind}": (town, kind) for kind in ("cases", "deaths") for town in TOWNS
    }
    assert variables_of(data) == ["cases", "deaths"]
    assert data.variable is None
    assert data.unread is None
    assert data.sites[["lat", "lon"]].isna().all(axis=None)
    assert "cases and deaths at 3 sites" in data.finding
    assert "Read as 2 variables (cases and deaths) at 3 sites (Ede, Goes and Urk)." in data.notes
    assert "coordinates" not in " ".join(data.notes)


def test_one_variable_keeps_its_name_and_the_measures_passed_over(read):
    table = long("cases", "deaths").assign(population=lambda rows: rows["town"].str.len() * 1000)
    table["deaths"] = table["deaths"].round(0) + 0.5
    data = read({"a": table})
    assert (data.sites, labels_of(data), data.variable) == (None, None, "cases")
    assert variables_of(data) == ["cases"]
    assert list(data.unread.columns) == [("deaths", town) for town in TOWNS]
    assert data.unread.index.equals(data.values.index)
    np.testing.assert_array_equal(data.unread["deaths"], table["deaths"].to_numpy().reshape(-1, 3))
    ready = lagviz.prepare(data, log10=True)
    assert (ready.variable, ready.unread) == ("cases", None)


@pytest.mark.parametrize(("heading", "several"), [("Parameter", True), ("animal", False)])
def test_a_column_may_name_the_variable(read, heading, several):
    table = pd.concat([long("value", seed=at).assign(**{heading: kind}) for at, kind in enumerate("AB")])
    data = read({"a": table[["date", heading, "town", "value"]]})
    if several:
        assert labels(data) == {f"{kind} · {town}": (town, kind) for kind in "AB" for town in TOWNS}
    else:
        assert (data.sites, data.variable) == (None, "value")


def test_a_column_names_the_variable_where_times_run_across(read):
    rows = pd.MultiIndex.from_product([TOWNS, ["GDP", "Births"]], names=["country", "indicator"])
    data = read({"a": pd.DataFrame(numbers(6, 8), rows, range(2001, 2009)).reset_index()})
    assert labels(data)["Goes · Births"] == ("Goes", "Births")


@pytest.mark.parametrize("name", ["{town} · {kind}", "{kind} · {town}"])
def test_wide_names_that_form_a_grid(read, name):
    expected = {name.format(town=town, kind=kind): (town, kind) for town in TOWNS for kind in "uv"}
    assert labels(read({"a": wide(*expected, "price")})) == expected | {"price": ("", "price")}
    assert read({"a": wide("Ede · u", "Goes · v", "Urk · w")}).sites is None


def test_files_share_their_sites_and_coordinates(read):
    shouted = long("cases", towns=["EDE", "Goes", "Urk"], seed=1)
    tables = {"virus": long("load"), "ill": shouted, "nation": wide("tests")}
    for data in (read(tables, PLACES), read(tables | {"virus": long("load").merge(PLACES)})):
        assert labels(data)["EDE"] == ("Ede", "cases")
        assert labels(data)["Goes (virus.csv)"] == ("Goes", "load")
        assert labels(data)["tests"] == ("", "tests")
        np.testing.assert_array_equal(
            data.sites["lat"], [*PLACES["lat"][data.sites["site"][:-1].map(TOWNS.index)], np.nan]
        )
        assert not [note for note in data.notes if "coordinates" in note or "sites table" in note]
        assert sorted(one_per_site(data.sites, data.sites)["site"].dropna()) == TOWNS
    assert "No coordinates, so left off maps: Urk." in read(tables, PLACES[:2]).notes


@pytest.mark.parametrize(
    ("tables", "series", "label"),
    [
        ({"u": long("value"), "v": long("value", seed=1)}, "Ede (v.csv)", ("Ede", "v")),
        ({"u": wide(*TOWNS), "v": wide(*TOWNS, seed=1)}, "Ede (v.csv)", ("Ede", "v")),
        ({"u": long("load"), "v": wide("Ede", "Epe", seed=1)}, "Epe", ("Epe", "v")),
        ({"u": long("cases"), "v": wide("cases")}, "cases", ("", "cases (v)")),
        (
            {"ede": wide("rain", "temp", "w"), "urk": wide("rain", "temp", "w", seed=1)},
            "w (urk.csv)",
            ("urk", "w"),
        ),
        ({town: wide("u", "v", seed=at) for at, town in enumerate(TOWNS)}, "u (Urk.csv)", ("Urk", "u")),
    ],
)
def test_files_name_what_their_columns_cannot(read, tables, series, label):
    assert labels(read(tables))[series] == label


def test_the_sites_table_says_that_files_are_sites(read):
    tables = {"Ede": wide("u", "v", "w"), "Urk": wide("u", "v", "w", seed=1)}
    assert labels(read(tables))["u (Urk.csv)"] == ("u", "Urk")
    assert read(tables, PLACES).sites.loc["u (Urk.csv)"].tolist() == [52.7, 5.6, "Urk", "u"]


def test_files_that_continue_or_share_nothing_stay_one_variable(read):
    later = DAYS + pd.Timedelta(days=20)
    assert read({"u": wide("a", "b"), "v": wide("c", seed=1)}).sites is None
    assert read({"u": wide(*TOWNS), "v": wide(*TOWNS, days=later)}).sites is None
    data = read({"u": long("cases"), "v": long("ill", towns=[*TOWNS, "Epe"], days=later)})
    assert (data.sites, data.variable) == (None, "cases")


def test_a_sites_table_may_label_the_series_itself(read):
    own = pd.DataFrame(
        {"name": list("abc"), "site": ["Ede", "ede", None], "variable": ["rain", "flow", "price"]}
    ).assign(lat=[52, None, None], lon=[5, None, None])
    data = read({"a": wide(*"abc")}, own)
    assert labels(data) == {"a": ("Ede", "rain"), "b": ("Ede", "flow"), "c": ("", "price")}
    np.testing.assert_array_equal(data.sites["lat"], [52, 52, np.nan])


def test_labels_survive_preparing_and_saving(read, tmp_path):
    data = read({"a": long("cases", "deaths"), "b": wide("tests")}, PLACES, value=["cases", "deaths"])
    for ready in (lagviz.prepare(data, log10=True), lagviz.prepare(data, variable="Deaths")):
        lagviz.save(tmp_path / "a.lagviz", ready)
        back = lagviz.load(tmp_path / "a.lagviz").data
        pd.testing.assert_frame_equal(back.sites, data.sites.loc[ready.values.columns])
        assert (back.variable, back.recipe, back.notes) == (ready.variable, ready.recipe, ready.notes)
    assert (back.variable, labels_of(back), variables_of(back)) == ("deaths", None, ["deaths"])
    pd.testing.assert_frame_equal(ready.values, data.values.filter(like="deaths"))
    with pytest.raises(lagviz.InputError, match="Did you mean deaths"):
        lagviz.prepare(data, variable="death")


def test_a_variable_with_no_site_pairs_with_all(read):
    data = read({"a": long("u", "v", towns=TOWNS[:2]), "b": wide("price")}, value=["u", "v"])
    assert list(site_numbers(data.values.columns, data.sites)) == [0, 1, 0, 1, 2]
    allowed = allowed_pairs(data.values.columns, data.sites, "site")[0]
    assert allowed[[0, 4]].tolist() == [[False, False, True, False, True], [True] * 4 + [False]]


def test_netcdf_variables_share_a_grid(tmp_path):
    import netCDF4

    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        for name, size in {"time": 5, "lat": 2, "lon": 4}.items():
            file.createDimension(name, size)
            file.createVariable(name, "f8", (name,))[:] = np.arange(size) + 1
        file["time"].units = "days since 2024-01-01"
        for at, name in enumerate(("sst", "wind")):
            file.createVariable(name, "f8", ("time", "lat", "lon"))[:] = numbers(5, 2, 4, seed=at)
    data = lagviz.read(tmp_path / "a.nc", value=["sst", "wind"])
    assert labels(data)["2°N 3°E · wind"] == ("2°N 3°E", "wind")
    assert grid_of(data.sites) is None
    assert len(grid_of(lagviz.prepare(data, variable="wind").sites).cells) == 8
    coarse = lagviz.prepare(data, coarsen=2)
    assert labels(coarse)["1.5°N 1.5°E · wind"] == ("1.5°N 1.5°E", "wind")
    by_latitude = numbers(5, 2, 4, seed=1)[:, :, :2].mean(axis=2)
    np.testing.assert_allclose(
        coarse.values["1.5°N 1.5°E · wind"], np.average(by_latitude, 1, np.cos(np.radians([1, 2])))
    )
