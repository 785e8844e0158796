"""What a figure shows is what its download holds."""

import base64

import numpy as np
import pandas as pd
import pytest
import streamlit as st

import lagviz
from lagviz.ui.widgets import display
from tests.support import panel, real
from tests.ui.test_controls import STEPS, SUITED
from tests.visit import PAGES, Visit

pytestmark = pytest.mark.slow

# Their axes are places, of sites or of names, so a result is in the colour.
MAPS = {"sites", "site_errors", "site_gains", "sentinel_sites", "network", "direct_network", "spread"}
MAPS |= {"lag_matrix", "triangle"}
SIDEWAYS = {"partners", "recovery", "site_effects"}
# What a result is drawn against: the data, or another model.
CONTEXT = {"actual", "Readings", "Before", "True signal", "λ = 1, no forgetting"}
# Colours stop at these.
CLIPPED = {"arima_orders": 12, "error_surface": 100}


@pytest.fixture
def figures(monkeypatch):
    """By key, the title, the download and the figure of each that was drawn."""
    seen, actions = {}, display.actions

    def noted(title, key, numbers, figure, more):
        seen[key] = title, pd.DataFrame(numbers()), figure and figure()
        actions(title, key, numbers, figure, more)

    monkeypatch.setattr(display, "actions", noted)
    return seen


def numbers_in(values):
    if isinstance(values, dict):
        values = np.frombuffer(base64.b64decode(values["bdata"]), values["dtype"])
    if (values := np.ravel(values)).dtype.kind in "Mm":
        return np.empty(0)
    found = pd.to_numeric(pd.Series(values), errors="coerce").to_numpy(float, na_value=np.nan)
    return found[np.isfinite(found)]


def drawn_by(trace, key):
    if key in MAPS:
        return numbers_in(trace.get("marker", {}).get("color"))
    is_sideways = key in SIDEWAYS or trace.get("orientation") == "h"
    return numbers_in(trace.get("z" if "z" in trace else "x" if is_sideways else "y"))


def not_downloaded(key, table, figure):
    """The names of the traces with a value that the table lacks."""
    traces = figure.to_plotly_json()["data"]
    # A forecast starts from the last value.
    held = [drawn_by(trace, key) for trace in traces if trace.get("name") in (*CONTEXT, "as known")]
    held += [numbers_in(column.to_numpy()) for _, column in table.reset_index(allow_duplicates=True).items()]
    held = np.unique([*np.concatenate(held), *numbers_in(table.columns), CLIPPED.get(key, 0)])

    def lacks(values):
        beside = held[np.clip(np.searchsorted(held, values) - np.array([[1], [0]]), 0, len(held) - 1)]
        # Figures are sent in single precision.
        return not np.isclose(beside, values, rtol=1e-5, atol=1e-9).any(axis=0).all()

    def is_result(trace):
        is_guide = trace.get("hoverinfo") == "skip" and "interval" not in str(trace.get("name"))
        return "z" in trace or not is_guide

    return [trace.get("name") for trace in traces if is_result(trace) and lacks(drawn_by(trace, key))]


@pytest.mark.parametrize(
    ("page", "example", "choices"),
    [
        *((page, SUITED.get(page, "economy"), {}) for page in PAGES),
        ("drivers", "wastewater", {}),
        ("effect", "rivers", {}),
        ("lead_and_lag", "economy", {"direct": True, "direct_tab": "Graph", "shock": "Consumption growth"}),
        ("network", "economy", {"focus": "Inflation", "coefficients": True}),
        ("selection", "economy", {"search": True}),
        ("lab", "economy", {"lab_experiment": "Prewhitening"}),
        ("lab", "economy", {"lab_experiment": "Planted lags"}),
    ],
)
def test_every_figure_of_every_tab_downloads_what_it_draws(figures, monkeypatch, page, example, choices):
    tabs, opened, draw_tabs = {}, set(), st.tabs

    def noted(titles, **options):
        tabs[options["key"].rpartition("_on_")[0]] = titles
        return draw_tabs(titles, **options)

    def open_all_tabs():
        fresh = {name: titles for name, titles in tabs.items() if name not in opened}
        opened.update(fresh)
        for name, (first, *others) in fresh.items():
            for title in others:
                visit.open(name, title)
                open_all_tabs()
            visit.choose({name: first})

    monkeypatch.setattr(st, "tabs", noted)
    visit = Visit(example=example, **({"steps": STEPS[example]} if example in STEPS else {}))
    figures.clear()
    visit.choose(choices).go(page)
    open_all_tabs()
    faults = {
        key: not_downloaded(key, table, figure) for key, (_, table, figure) in figures.items() if figure
    }
    assert faults and not any(faults.values()), faults


def test_the_forecasts_of_every_series_are_those_shown(visit_with, figures):
    visit_with(real("panels/livestock.csv")).go("forecast")
    shown, every = figures["future"][1], figures["all_forecasts"][1]
    columns = ["mean", "lower", "upper"]
    pd.testing.assert_frame_equal(every.xs(shown["series"].iloc[0], level="series")[columns], shown[columns])


def test_a_station_that_has_closed_is_not_forecast(visit_with, figures):
    values = panel(300, 3).values
    visit = visit_with(values.assign(s0=values["s0"][:120])).go("forecast").set("drivers", [])
    assert set(figures["all_forecasts"][1].index.get_level_values("series")) == {"s1", "s2"}
    assert "s0 has no recent sample" in visit.ask("s0").text


def test_a_weighted_mean_is_titled_as_one(visit_with, figures):
    visit = visit_with(panel(120, 4).values, panel(120, 4).sites).go("forecast")
    assert figures["paths"][0].startswith("Mean of 4 series, weighted by population:")
    visit.set("weights", -1)
    assert figures["paths"][0].startswith("Mean of 4 series:")


def test_the_sentinels_that_are_named_are_those_listed_and_on_the_map(figures):
    visit = Visit().go("drivers")
    chosen = lagviz.sentinels(visit.analysis.source).chosen
    assert (
        visit.column("Site") == list(chosen) == list(figures["sentinel_sites"][1]["sentinel"].dropna().index)
    )


def test_limit_to_holds_for_the_raw_correlation_too(visit_with, figures):
    values = panel(730, 2).values
    visit_with(values).choose({"only_months": ["January"]}).go("correlations")
    in_january = values["s1"][values.index.month == 1].corr(values["s0"].shift(2))
    assert abs(in_january - values["s1"].corr(values["s0"].shift(2))) > 0.01
    assert figures["ccf_raw"][1].loc[2, "value"] == pytest.approx(in_january, abs=0.005)
