"""Pages on data with several variables, and the ways out of a page that stops."""

import pandas as pd
import pytest

from lagviz.core.phrases import number
from tests.support import rain_and_flow
from tests.visit import GOOD, Visit

pytestmark = pytest.mark.slow
DATA = rain_and_flow()
PLACES = "town,lat,lon\nEde,52,5.7\nGoes,51.5,3.9\nUrk,52.7,5.6\n"


def long(*kinds):
    columns = pd.MultiIndex.from_frame(DATA.sites[["site", "variable"]], names=["town", None])
    return DATA.values.set_axis(columns, axis=1).stack("town")[list(kinds)].round(3)


def opened(**tables):
    visit = Visit()
    files = [(f"{name}.csv", table.to_csv().encode(), "text/csv") for name, table in tables.items()]
    next(each for each in visit.app.file_uploader if "data" in each.key).set_value(files)
    return visit.run()


def test_files_open_with_their_real_measures_and_the_python_reads_the_same(tmp_path, monkeypatch):
    rivers = long("rain", "flow").assign(population=lambda rows: rows["rain"] * 9, n_sites=[1, 2, 3, 4] * 90)
    tables = {"rivers": rivers, "other": long("rain").rename(columns={"rain": "snow"}) ** 2}
    visit = opened(**tables)
    data = visit.analysis.source
    assert list(data.sites["variable"].unique()) == ["rain", "flow", "snow"]
    code = visit.go("forecast").ask("flow").tab.shown.code
    for name, table in tables.items():
        table.to_csv(tmp_path / f"{name}.csv")
    monkeypatch.chdir(tmp_path)
    exec(code, names := {})
    pd.testing.assert_frame_equal(names["data"].values, data.values)
    assert list(names["ready"].values) == ["Ede · flow", "Goes · flow", "Urk · flow"]
    assert f"error of {number(names['result'].skill)}" in visit.text


def test_pages_that_pool_take_one_variable_and_pages_on_pairs_take_one_site():
    visit = opened(rivers=long("rain", "flow"))
    for page in ("selection", "network", "error_map", "fields"):
        assert visit.go(page).finding.startswith("For flow: ")
    assert " for flow: " in visit.go("forecast").text
    town = visit.go("correlations").finding.split()[0]
    assert visit.finding.startswith(f"{town} · rain leads {town} · flow by 1 day")
    assert visit.go("lead_and_lag").finding.startswith("Of 3 pairs, 3 are linked")
    assert f"inputs=['{town} · rain']" in visit.go("lag_regression").tab.shown.code
    assert "for rain: " in visit.go("forecast").set("target", "rain").text.lower()
    assert "6 series of rain and flow at 3 sites" in visit.go("data").finding


def test_a_map_without_coordinates_takes_the_sites_in_place():
    visit = opened(rivers=long("rain", "flow")).go("error_map")
    assert "The map needs coordinates" in visit.text
    assert "sites.csv was not used" in visit.upload("sites", "sites.csv", "a,lat,lon\nb,1,2\nc,3,4\n").text
    assert "Relative error per site" in visit.upload("sites", "sites.csv", PLACES).text
    assert list(visit.analysis.source.sites["lat"]) == [52, 51.5, 52.7] * 2


def test_variables_with_different_steps_need_no_preparation():
    weekly = long("rain").loc[DATA.values.index[::7]]
    visit = opened(rain=weekly, flow=long("flow"))
    assert visit.go("selection").set("target", "rain").finding.startswith("For rain: ")
    visit.go("lag_regression").ask("flow", "rain").set("site", "Ede")
    assert "Ede (flow.csv)" in visit.finding


def test_a_variable_with_one_series_offers_another():
    visit = opened(rivers=long("flow"), nation=DATA.values.iloc[:, :1].set_axis(["price"], axis=1))
    assert visit.go("selection").finding.startswith("For flow: ")
    assert "price has only one" in visit.set("target", "price").text
    assert visit.press("Use flow").finding.startswith("For flow: ")


def test_a_setting_or_a_step_that_stops_a_page_can_be_undone(visit_with):
    visit = visit_with(GOOD.values).go("forecast").set("clip_low", 5.0).set("clip_high", 1.0)
    assert "test error" in visit.press("Go back to the usual settings").text
    visit.go("prepare").set("recipe_start", GOOD.values.index[-3].date())
    assert "Too few rows" in visit.go("forecast").text
    assert "test error" in visit.press("Undo the preparation").text
