import io
import zipfile

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import lagviz
from lagviz.data.coordinates import coordinates, site_rings
from lagviz.data.panel import as_panel
from lagviz.models.registry import build
from tests.support import mentions, panel
from tests.visit import Visit

DATA = panel(60, 3).values.set_axis(["Den Haag", "Ede", "Oss"], axis=1).to_csv()
# The first is centred on the origin of the Dutch grid, in Amersfoort.
SQUARES = [shapely.box(x - 4000, 459_000, x + 4000, 467_000) for x in (155_000, 165_000, 185_000)]
AREAS = geopandas.GeoDataFrame(
    {"naam": ["DENHAAG", "ede ", "Ech"], "people": [5, 7, 9]}, geometry=SQUARES, crs=28992
)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shapes")
    for name in ("a.shp", "b.gpkg", "c.geojson"):
        AREAS.to_file(folder / name)

    undefined = {
        "cartesian": 'LOCAL_CS["Undefined Cartesian SRS",UNIT["metre",1]]',
        "geographic": 'GEOGCS["Undefined geographic SRS",DATUM["unknown",'
        'SPHEROID["unknown",6378137,298.257223563]],'
        'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]',
    }
    for name, system in undefined.items():
        AREAS.set_crs(system, allow_override=True).to_file(folder / f"{name}.gpkg")
    AREAS.set_crs(undefined["cartesian"], allow_override=True).to_file(folder / "local.shp")

    def zipped(*suffixes, name="a"):
        with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
            for suffix in suffixes:
                archive.write(folder / f"{name}.{suffix}", f"inner/a.{suffix}")
        return file.getvalue()

    return {
        "shapefile": zipped("shp", "shx", "dbf", "prj"),
        "geopackage": (folder / "b.gpkg").read_bytes(),
        "projected geojson": (folder / "c.geojson").read_bytes(),
        "geojson": AREAS.to_crs(4326).to_json().encode(),
        "no projection": zipped("shp", "shx", "dbf"),
        "local shapefile": zipped("shp", "shx", "dbf", "prj", name="local"),
        **{name: (folder / f"{name}.gpkg").read_bytes() for name in undefined},
        "unnamed geojson": AREAS.set_crs(None, allow_override=True).to_json().encode(),
        "unknown geojson": (folder / "c.geojson").read_bytes().replace(b"EPSG::28992", b"EPSG::0"),
        "frame said to be degrees": AREAS.set_crs(4326, allow_override=True),
        "text in degrees": AREAS.to_crs(4326).to_csv(index=False),
        "lat and lon": "name,lat,lon\nDen Haag,52.1552,5.3872\nEde,52,5.6\n",
    }


@pytest.mark.parametrize("kind", ["shapefile", "geopackage", "projected geojson", "geojson", "frame"])
def test_shapes_in_any_file_become_places_and_areas(files, kind):
    data = lagviz.read(DATA, files.get(kind, AREAS))
    assert list(data.sites.loc["Den Haag", ["lat", "lon", "people"]]) == pytest.approx(
        [52.1552, 5.3872, 5], abs=2e-4
    )
    assert mentions(data.notes, "not in the data", "Ech") and mentions(data.notes, "not in the sites", "Oss")
    areas = site_rings(lagviz.prepare(data, drop="Ede").sites)
    assert list(areas) == ["Den Haag"]
    assert shapely.Polygon(areas["Den Haag"][0][0]).contains(shapely.Point(5.3872, 52.1552))


def is_in_amersfoort(data):
    return list(data.sites.loc["Den Haag", ["lat", "lon"]]) == pytest.approx([52.1552, 5.3872], abs=2e-4)


@pytest.mark.parametrize("crs", [28992, "epsg:28992", 32631, "4326"])
@pytest.mark.parametrize("kind", ["shapefile", "geopackage", "projected geojson", "frame"])
def test_shapes_that_name_their_system_are_converted_once_and_by_it(files, kind, crs):
    data = lagviz.read(DATA, files.get(kind, AREAS), crs=crs)
    assert is_in_amersfoort(data)
    assert shapely.Polygon(site_rings(data.sites)["Den Haag"][0][0]).contains(shapely.Point(5.3872, 52.1552))
    assert mentions(data.notes, "RD New", f"{crs} was not used") == ("28992" not in str(crs))


@pytest.mark.parametrize("kind", ["geojson", "text in degrees", "lat and lon"])
def test_degrees_are_not_taken_for_metres(files, kind):
    data = lagviz.read(DATA, files[kind], crs=28992)
    assert is_in_amersfoort(data) and mentions(data.notes, "degrees already", "28992 was not used")


def test_shapes_with_a_system_can_be_put_on_a_plane_and_an_unknown_system_is_refused():
    assert list(lagviz.read(DATA, AREAS, crs="planar").sites.loc["Den Haag", ["x", "y"]]) == [
        155_000,
        463_000,
    ]
    with pytest.raises(lagviz.InputError, match="no known coordinate system"):
        lagviz.read(DATA, AREAS, crs=1)


@pytest.mark.slow
def test_the_page_takes_the_system_of_a_file_that_has_none(files):
    visit = Visit().upload("data", "a.csv", DATA).upload("sites", "sites.gpkg", files["cartesian"])
    assert "positions on a plane" in visit.text
    assert "converted to degrees" in visit.set("hint_crs", "EPSG:28992").text


@pytest.mark.parametrize(
    "kind",
    [
        "no projection",
        "local shapefile",
        "cartesian",
        "geographic",
        "unnamed geojson",
        "unknown geojson",
        "frame said to be degrees",
    ],
)
def test_shapes_without_a_coordinate_system_lie_on_a_plane_until_it_is_given(files, kind):
    flat = lagviz.read(DATA, files[kind])
    assert mentions(flat.notes, "plane", "coordinate system")
    assert shapely.Polygon(site_rings(flat.sites)["Ede"][0][0]).contains(
        shapely.Point(coordinates(flat.sites).loc["Ede"][::-1])
    )
    assert is_in_amersfoort(lagviz.read(DATA, files[kind], crs=28992))


@pytest.mark.slow
@given(
    st.sampled_from(["shapefile", "geopackage", "geojson"]),
    st.floats(0, 1),
    st.integers(0, 50),
    st.binary(max_size=4),
)
def test_a_damaged_file_of_shapes_reads_or_raises_input_error(files, kind, share, length, replacement):
    content = bytearray(files[kind])
    content[int(share * len(content)) : int(share * len(content)) + length] = replacement
    try:
        assert len(lagviz.read(DATA, bytes(content)).sites) == 3
    except lagviz.InputError as error:
        assert str(error).endswith(".")


def test_neighbours_on_a_plane_go_by_straight_distance():
    sites = "name,x,y\nDen Haag,0,80\nEde,7,80\nOss,0,85\n"
    for data in (lagviz.read(DATA, sites), lagviz.read(DATA, sites, crs="planar")):
        assert list(build("knn", 1).ranking(as_panel(data), 30)[0]) == [0, 2, 1]
    assert data.notes == ("Every number in the file was used: 180 values.",)
    assert list(build("knn", 1).ranking(as_panel(lagviz.read(DATA, sites, crs=4326)), 30)[0]) == [
        0,
        1,
        2,
    ]


def test_degrees_with_minutes_and_decimal_commas():
    sites = lagviz.read(DATA, "name;lat;lon\nEde;52°03′N;5°39′W\nOss;51°45′N;5°30′E\n").sites
    np.testing.assert_allclose(sites.loc[["Ede", "Oss"], ["lat", "lon"]], [[52.05, -5.65], [51.75, 5.5]])
    assert lagviz.read(DATA, "name;lat;lon\nEde;52,05;5,65\n").sites.loc["Ede", "lon"] == 5.65


def test_coordinates_in_the_data_itself():
    long = pd.read_csv(io.StringIO(DATA)).melt("date", var_name="site")
    data = lagviz.read(
        long.assign(Latitude=50 + long["site"].str.len() / 10, Longitude=4.5).to_csv(index=False)
    )
    assert data.sites.loc["Den Haag"].to_dict() == {"lat": 50.8, "lon": 4.5}


@pytest.mark.parametrize(
    "sites",
    [
        "name,WKT\nEde,POINT (5.123 51.512)\nOss,POINT (4 52)\n",
        "name;lat;lon\nEde;51,512;5,123\nOss;52,101;4,901\n",
    ],
)
def test_points_as_text_and_degrees_that_look_like_thousands(sites):
    assert lagviz.read(DATA, sites).sites.loc["Ede"].to_dict() == {"lat": 51.512, "lon": 5.123}
