"""One question and one model, on every page."""

import re

import pytest

from lagviz.ui.shell.pages import PAGES
from tests.support import ROOT, long_case, panel, real
from tests.ui.test_exports import run_code
from tests.ui.test_variables import long, opened
from tests.visit import GOOD, Visit

pytestmark = pytest.mark.slow


def test_the_list_of_pages_has_every_script_and_a_tour_without_gaps():
    assert set(PAGES) == {path.stem for path in (ROOT / "pages").glob("*.py")}
    stops = sorted(page.tour[0] for page in PAGES.values() if page.tour)
    assert stops == list(range(len(stops)))
    assert all(name in PAGES for page in PAGES.values() for name in page.then)


def test_a_question_is_shown_and_answered_on_every_page(visit_with):
    visit = visit_with(real("questions/electricity.csv")).ask("Demand", "Temperature").set("horizon", 3)
    for page in [name for name, each in PAGES.items() if each.asks]:
        asked = [visit.go(page).widget(name).value for name in ("target", "drivers", "horizon")]
        assert asked == ["Demand", ["Temperature"], 3], page
    for page in ("drivers", "correlations", "lag_regression", "forecast", "forgetting"):
        code = visit.go(page).tab.shown.code
        assert "Demand" in code and "Temperature" in code and "WorkDay" not in code, page
    assert "3 days ahead" in visit.go("forecast").text


def test_running_totals_are_counts_on_every_page_and_the_headline_follows_the_site(visit_with):
    visit = visit_with(real("drivers/us_states.csv"))
    assert dict(visit.analysis.recipe.cumulative) == {"cases": True, "deaths": True}
    pooled = visit.go("drivers").finding
    assert "improves its forecast" in pooled and "This pools all" in pooled
    at_one = visit.set("site", "Massachusetts").finding
    assert "Massachusetts" in at_one and "improves its forecast by" not in at_one
    assert "Massachusetts" in visit.go("correlations").finding and "cumulative" in visit.tab.shown.code


def test_a_forecast_takes_drivers_of_another_variable_or_says_that_it_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    long("rain", "flow").to_csv("rivers.csv")
    visit = opened(rivers=long("rain", "flow")).ask("flow", "rain").set("horizon", 1).go("forecast")
    with_rain = run_code(visit)["result"]
    assert with_rain.rmse < 0.8 * run_code(visit.set("drivers", []))["result"].rmse
    assert "takes no named drivers" in visit.set("drivers", ["rain"]).set("method", "ar").text


def test_a_horizon_is_the_same_span_on_a_page_with_another_step(visit_with):
    visit = visit_with(panel(700, 2).values).ask("s1", "s0").set("horizon", 14).go("drivers")
    assert "horizon=2," in visit.set("drivers_step", "1W").tab.shown.code.replace(")", ",")


def test_the_model_is_one_for_all_pages_and_each_method_keeps_its_setting(visit_with):
    visit = visit_with(GOOD.values, GOOD.sites).go("error_map").set("method", "ar")
    visit.go("selection").click("curve", customdata=["knn", 3])
    for page in ("network", "error_map", "forecast"):
        assert "Nearest sites (knn, k = 3)" in visit.go(page).text
    visit.set("method", "last").set("method", "knn")
    assert "Nearest sites (knn, k = 3)" in visit.go("network").text


def test_a_click_in_the_search_keeps_its_method(visit_with):
    visit = (
        visit_with(GOOD.values, GOOD.sites).go("selection").set("search", True).set("search_method", "pca")
    )
    assert "Best for Principal series (pca)" in visit.click("search", customdata=[1, 2]).text
    assert visit.analysis.model.model == ("pca", 2)


def test_a_pair_that_is_opened_from_the_scan_becomes_the_question():
    visit = opened(rivers=long("rain", "flow")).go("lead_and_lag")
    visit.open("scan_pair", ("Urk · rain", "Urk · flow")).press("Open in Correlations").go("correlations")
    assert (visit.widget("site").value, visit.widget("drivers").value) == ("Urk", ["rain"])
    assert visit.finding.startswith("Urk · rain leads Urk · flow")


def test_two_pastes_can_both_be_chosen():
    visit = Visit()
    for names in (["s0", "s1"], ["s2", "s3", "s4"]):
        visit.app.text_area[0].set_value(GOOD.values[names].to_csv())
        first = visit.tab.line
        visit.press("Open it")
    assert len(set(visit.widget("data_set").options[:2])) == 2
    assert "2 series" in visit.set("data_set", first.id).finding


@pytest.mark.parametrize(("example", "target"), [("pressure", "Systolic pressure"), ("field", "All series")])
def test_an_example_opens_on_what_it_is_about(example, target):
    assert Visit(example=example).widget("target").value == target


def test_correlations_opens_on_the_driver_that_leads(visit_with):
    visit = visit_with(GOOD.values).ask("s1", "s3", "s0").go("correlations")
    assert visit.finding.startswith("s0 leads s1 by 2 days")


def test_a_driver_for_all_series_turns_the_question_to_one_of_them():
    visit = Visit().set("site", "Town E7").set("drivers", ["City E"]).go("drivers")
    assert visit.widget("target").value == "Town E7"
    assert visit.finding.startswith("City E leads Town E7 by 2 days")
    assert "sites predict" in Visit().choose({"drivers ": ["City E"]}).go("drivers").finding


def test_a_pair_with_no_lag_keeps_the_target(visit_with):
    values = GOOD.values.assign(s4=GOOD.values["s2"] + GOOD.values["s3"] / 9)
    for target in ("s2", "s4"):
        visit = visit_with(values).set("target", target).go("lead_and_lag").open("scan_pair", ("s2", "s4"))
        assert visit.press("Open in Correlations").go("correlations").widget("target").value == target


def test_pages_that_choose_their_own_predictors_say_so():
    visit = opened(rivers=long("rain", "flow"))
    for page in ("selection", "network"):
        assert visit.go(page).finding.endswith("It leaves out rain.")


def test_models_with_and_without_the_drivers_are_compared_on_the_target():
    visit = opened(rivers=long("rain", "flow")).set("horizon", 1).go("forecast")
    assert "(auto)" in " ".join(visit.open("forecast_tab", "Compare all models").column("Model")[:2])
    assert visit.open("forecast_tab", "Does refitting help?").charts == 2
    assert "of 3 series" in visit.go("error_map").set("all_models", True).finding


@pytest.mark.parametrize(
    ("path", "target", "driver"),
    [("drivers/rivers.csv", "flow_mm", "rain_mm"), long_case("drivers/us_states.csv", "deaths", "cases")],
)
@pytest.mark.long
def test_drivers_and_forecast_show_the_same_gain(visit_with, path, target, driver):
    visit = visit_with(real(path)).ask(target, driver)
    gain = re.search(r"\d+ days? ahead by \d+% \(p . [\d.]+\)", visit.go("drivers").finding)[0]
    assert gain in visit.go("forecast").text and "can differ" not in visit.text
    assert "has another lag order" in visit.set("order", 3).text
