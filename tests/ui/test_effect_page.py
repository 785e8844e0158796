"""The Effect page, and the sizes on Drivers."""

import json

import numpy as np
import pandas as pd
import pytest

from lagviz.storage import analysis_file
from lagviz.ui.session.tab import STAND_IN
from tests.ui.test_exports import run_code
from tests.visit import Visit

pytestmark = pytest.mark.slow

TIMES = pd.date_range("2020-01-01", periods=200)
HEAT, WIND, NOISE = np.random.default_rng(0).normal(size=(3, 200))
STRIKE = (TIMES >= "2020-04-01") & (TIMES <= "2020-04-15")
SALES = 100 + 5 * np.abs(np.roll(HEAT, 2)) + NOISE - 5 * STRIKE
TABLE = pd.DataFrame({"heat": (20 + 5 * HEAT).round(1), "wind": WIND, "sales": SALES}, TIMES)


@pytest.fixture
def visit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shop.csv").write_text(TABLE.to_csv())
    return Visit().upload("data", "shop.csv", TABLE.to_csv())


def release(visit, value):
    token = STAND_IN.set(visit.tab)
    visit.tab.on_gesture["release", "effect"](value)
    STAND_IN.reset(token)
    return visit.run()


def test_drivers_and_effect_give_one_size_which_follows_the_slider(visit):
    drivers = visit.go("drivers").text
    sizes = run_code(visit.go("effect"))["sizes"]
    assert visit.finding == sizes.finding and sizes.sentences["heat"] in drivers
    assert visit.column("Shape") == ["Bent", ""]

    release(visit.set("effect_base heat", 20.0), 26)
    change = sizes.change("heat", 26, 20)
    assert visit.finding.startswith(f"heat at 26 instead of 20 adds {change['total'].iloc[-1]:.2f} to sales")
    slider = json.loads(visit.app.get("plotly_chart")[0].proto.spec)["layout"]["sliders"][0]
    assert f"+{change['total'].iloc[-1]:.2f} in all" in slider["steps"][slider["active"]]["label"]
    assert "% to sales" in visit.set("effect_units", "Percent").finding
    assert "at=26.0, base=20.0, relative=True" in visit.app.code[0].value
    assert visit.open("effect_tab", "Checks").column("Check")[0] == "Errors are independent"


def test_an_event_is_marked_on_the_figure_saved_and_mended(visit):
    visit.choose({"effect_given": ["wind"]}).go("effect").press("Mark an event")
    visit.choose({"effect_events Event 1": ("2020-04-15", "")}).run().click("shares", x="2020-04-01")
    assert visit.finding.startswith("Event 1 lowers sales by") and "wind" not in visit.finding
    assert run_code(visit)["sizes"].sentences["Event 1"] in visit.finding
    saved = analysis_file.from_bytes(analysis_file.as_bytes(visit.pin_all().analysis))
    assert saved.choices.effect_events == {"Event 1": ("2020-04-01", "2020-04-15")} and len(saved.pins) == 2
    assert (
        "lies outside the record"
        in visit.set("event Event 1 1", "").set("event Event 1 0", "2031-01-01").text
    )
    assert visit.press("Remove").finding.startswith("heat at")


def test_a_pair_that_was_searched_for_is_said_to_be_so(visit):
    visit.go("effect").set("drivers", [])
    assert "most striking pair" in visit.text and run_code(visit)["sizes"].finding == visit.finding


def test_one_series_is_offered_an_event_and_a_real_example(visit_with):
    visit = visit_with(TABLE[["sales"]]).go("effect")
    assert "needs a driver or an event" in visit.text
    finding = visit.press("Open an example").go("effect").finding
    assert "Rain (mm)" in finding and "to Delay (minutes)" in finding
