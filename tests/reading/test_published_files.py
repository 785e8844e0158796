"""Real files, exactly as their publishers wrote them."""

import pandas as pd
import pytest

import lagviz
from tests.support import mentions, real


def published(name):
    return lagviz.read(real(f"as-published/{name}"))


def ends(values):
    return [str(time).removesuffix(" 00:00:00") for time in values.index[[0, -1]]]


def test_air_quality():
    values = published("air_quality.csv").values
    assert (values.shape, ends(values)) == ((9357, 13), ["2004-03-10 18:00:00", "2005-04-04 14:00:00"])
    assert (values["CO(GT)"].isna().sum(), values["CO(GT)"].mean()) == (
        1683,
        pytest.approx(2.15275, abs=5e-6),
    )
    assert values.min(axis=None) == -1.9


def test_knmi():
    values = published("knmi.txt").values
    assert (values.count().to_dict(), ends(values)[1]) == ({"RH": 22_423, "EV24": 21_511}, "2016-05-22")
    assert values["RH"].min() == -1


def test_nino():
    values = published("nino34.data").values
    assert (values.shape, values.count().item(), ends(values)) == (
        (836, 1),
        836,
        ["1950-01-01", "2019-08-01"],
    )
    assert values.loc["1997-12-01"].item() == 28.89


def test_world_bank():
    values = published("worldbank.csv").values
    assert (values.shape[1], values.count().sum(), ends(values)) == (
        254,
        13_523,
        ["1960-01-01", "2015-01-01"],
    )


def test_eurostat():
    values = published("eurostat.tsv").values
    assert ends(values) == ["2008-01-01", "2019-01-01"]
    assert values.loc["2011-01-01", "AD"] == 78_115 and pd.isna(values.loc["2014-01-01", "AD"])


def test_fred():
    price = published("fred.csv").values.iloc[:, 0]
    assert price.count() == 8290
    assert "by 1 weekday" in lagviz.ccf(price, price.shift().rename("later")).finding


@pytest.mark.slow
def test_jhu():
    data = published("jhu.csv")
    assert (data.values.shape[1], ends(data.values)) == (269, ["2020-01-22", "2020-11-13"])
    assert data.values["Denmark"].iloc[-1] == 60_000
    assert data.sites.loc["Denmark", "lat"] == pytest.approx(56.26, abs=0.01)


def test_the_older_sewage_layout():
    data = lagviz.read(real("sewage/rivm_2020_layout.csv"), value="RNA_per_ml", crs=28992)
    assert data.values.shape[1] == 318
    assert list(data.sites.loc["Tilburg", ["lat", "lon"]]) == pytest.approx([51.6025, 5.0632], abs=1e-4)
    assert mentions(data.notes, "more than one RWZI_AWZI_code", "Arnhem")
