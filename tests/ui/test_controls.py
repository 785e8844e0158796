"""Every control of every page at its extremes."""

import json
import re

import pytest
import streamlit as st

from lagviz.examples.catalogue import EXAMPLES
from lagviz.storage.codec import decoded, dumps, encoded
from tests.support import long_case
from tests.visit import PAGES, Visit

pytestmark = pytest.mark.slow

# test_examples opens each example whole. Here the large ones keep a few sites, or this would take an hour.
STEPS = {
    "wastewater": '{"log10": true, "fill": "last", "box": [4.3, 51.9, 5.1, 52.1]}',
    "rivers": '{"start": "1989-06-01", "box": [-85, 35, -79, 40]}',
    "flights": '{"fill": "last", "box": [-84, 24, -80, 31]}',
    "sea": '{"season": 12, "box": [200, -1.2, 207, 1]}',
    "field": '{"box": [1, 1, 3, 2]}',
}
# Drivers refits at every move, so it is tried on one example of each kind: by site, by series, and uneven.
WITH_DRIVERS = ("rivers", "drift", "pressure")
# The example that brings out most of a page's controls. The other pages get the economy, which is quick.
SLOWEST = ("lab", "forecast", "prepare", "fields", "forgetting", "error_map")
SUITED = {
    "effect": "drift",
    "data": "rivers",
    "prepare": "wastewater",
    "network": "wastewater",
    "error_map": "wastewater",
    "drivers": "drift",
    "forgetting": "drift",
    "irregular_sampling": "pressure",
    "fields": "field",
}
WITH_OPTIONS = ("selectbox", "select_slider", "multiselect", "segmented_control")


def without_edition(key):
    return key and re.sub(r"_\d+$", "", key)


def assert_it_would_open(analysis):
    again = decoded(analysis.origin, json.loads(dumps(encoded(analysis))))
    assert (again.recipe, again.settings, again.notes) == (analysis.recipe, analysis.settings, ())


class Explorer:
    """Tries each control that it meets, also those that another brings out, and puts it back."""

    def __init__(self, example, monkeypatch):
        self.options, self.tabs, self.tried = {}, {}, set()
        # A test sees only the labels of options, so their values are noted as they are offered.
        for kind in WITH_OPTIONS:
            monkeypatch.setattr(st, kind, self._noting(getattr(st, kind), self.options, 1))
        monkeypatch.setattr(st, "tabs", self._noting(st.tabs, self.tabs, 0))
        # Folded parts have controls too.
        monkeypatch.setattr("lagviz.ui.widgets.choices.fold", lambda name, label, draw: draw())
        self.visit = Visit(example=example, **({"steps": STEPS[example]} if example in STEPS else {}))

    def explore(self):
        fresh = [key for key in self._controls() if key not in self.tried]
        tabs = {key: titles for key, titles in self.tabs.items() if key not in self.tried}
        self.tried |= {*fresh, *tabs}
        before = self.visit.analysis
        for key in fresh:
            for value in self._extremes(self._controls()[key]):
                if widget := self._controls().get(key):
                    widget.set_value(value)
                    assert_it_would_open(self.visit.run().analysis)
                    self.explore()
            self.visit.tab.opened = before
            self.visit.run()
        for key, titles in tabs.items():
            for title in (*titles[1:], titles[0]):
                self.visit.open(key.rpartition("_on_")[0], title)
                self.explore()

    def _controls(self):
        kinds = (
            "slider",
            "select_slider",
            "toggle",
            "number_input",
            "selectbox",
            "multiselect",
            "button_group",
        )
        widgets = [each for kind in kinds for each in self.visit.app.get(kind)]
        usable = {without_edition(each.key): each for each in widgets if not each.disabled}
        usable.pop("data_set_on_data", None)
        usable.pop("doomed", None)
        return usable

    def _extremes(self, widget):
        usual = widget.value
        if widget.type == "toggle":
            return [not usual]
        if widget.type == "number_input":
            kind = int if widget.proto.data_type == widget.proto.INT else float
            return [kind(max(widget.proto.min, -1e9)), kind(min(widget.proto.max, 1e9))]
        if widget.type == "slider":
            options = [
                type(usual[0] if isinstance(usual, tuple) else usual)(end) for end in (widget.min, widget.max)
            ]
        else:
            options = self.options.get(without_edition(widget.key), widget.options)
        if isinstance(usual, tuple):
            first, last = options[0], options[-1]
            ranges = [(first, first), (last, last)]
            if usual != (first, last):
                ranges.append((first, last))
            return ranges
        if isinstance(usual, list):
            return [
                [],
                options[: widget.proto.max_selections or None]
                if widget.type == "multiselect"
                else options[-1:],
            ]
        return [
            each
            for each in (options if widget.type == "button_group" else (options[0], options[-1]))
            if each != usual
        ]

    @staticmethod
    def _noting(widget, found, place):
        def noted(*arguments, **keywords):
            found[without_edition(keywords["key"])] = list(keywords.get("options") or arguments[place])
            return widget(*arguments, **keywords)

        return noted


@pytest.mark.parametrize("page", [long_case(page) if page in SLOWEST else page for page in PAGES])
def test_no_control_raises_on_an_example_that_suits_its_page(page, monkeypatch):
    explorer = Explorer(SUITED.get(page, "economy"), monkeypatch)
    explorer.visit.go(page)
    explorer.explore()
    assert len(explorer.tried) >= 5


@pytest.mark.long
@pytest.mark.parametrize("example", EXAMPLES)
def test_no_control_raises_on_any_example(example, monkeypatch):
    explorer = Explorer(example, monkeypatch)
    # The Lab is the same whatever the data.
    for page in [page for page in PAGES if page != "lab" or example == "drift"]:
        if page == "drivers" and example not in WITH_DRIVERS:
            continue
        explorer.visit.go(page)
        explorer.explore()
    assert len(explorer.tried) > 80
