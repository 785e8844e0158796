"""Whatever can be chosen can be saved and opened, and so can what earlier releases chose."""

import json
from collections.abc import Mapping
from dataclasses import fields
from datetime import date
from typing import Annotated, get_args, get_origin

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lagviz.data.question import Question
from lagviz.data.recipe import FILLS, Recipe
from lagviz.storage.analysis import Analysis, Origin
from lagviz.storage.analysis_file import as_bytes, from_bytes, load
from lagviz.storage.choices import Choices, ModelChoice
from lagviz.storage.codec import decoded
from tests.storage.test_analysis_file import rewritten
from tests.storage.test_stored_upload import VERSION_2
from tests.support import ROOT
from tests.visit import GOOD, Visit

ORIGIN = Origin(GOOD, "mine")
KINDS = {each.name: each.type for part in (Question, ModelChoice, Choices) for each in fields(part)}
NUMBERS = st.floats(allow_nan=False, allow_infinity=False)
NAMES = st.sampled_from(list(GOOD.values.columns))


def maybe(values):
    return st.none() | values


# All that the controls of Prepare can give, whether or not it can be applied.
RECIPES = st.builds(
    Recipe,
    **dict.fromkeys(("start", "end", "base_end"), maybe(st.dates(date(2023, 1, 1), date(2025, 12, 31)))),
    drop=st.lists(NAMES, unique=True).map(tuple),
    box=maybe(st.tuples(*[NUMBERS] * 4)),
    accept=st.dictionaries(NAMES, st.tuples(maybe(NUMBERS), maybe(NUMBERS))).map(
        lambda ends: tuple(ends.items())
    ),
    cumulative=st.dictionaries(NAMES, st.booleans()).map(lambda said: tuple(said.items())),
    zero_to=maybe(NUMBERS),
    step=maybe(st.sampled_from(["1h", "1W", "1YS"])),
    aggregate=st.sampled_from(["mean", "sum"]),
    fill=maybe(st.sampled_from([fill for fill in FILLS if fill != "gp"])),
    **dict.fromkeys(("coarsen", "smooth", "difference", "season"), maybe(st.integers(2, 10**9))),
    **dict.fromkeys(("log10", "standardise"), st.booleans()),
)


def values_of(kind):
    """Of any type that a setting has."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin is Annotated and parts[0] in (int, float):
        return (st.integers if parts[0] is int else st.floats)(parts[1].ge, parts[1].le)
    if origin is Annotated:
        return values_of(parts[0])
    if origin is Mapping:
        return values_of(parts[1])
    if origin is tuple:
        return (
            st.lists(values_of(parts[0]), max_size=4) if ... in parts else st.tuples(*map(values_of, parts))
        )
    if kind is str:
        return st.text(min_size=1)
    return st.one_of(*map(values_of, parts)) if parts else st.from_type(kind)


@st.composite
def settings(draw):
    names = draw(st.lists(st.sampled_from(list(KINDS)), max_size=30))
    keyed = {
        name: f"{name} {draw(st.text())}" if get_origin(KINDS[name]) is Mapping else name for name in names
    }
    return {keyed[name]: draw(values_of(KINDS[name])) for name in names}


@pytest.mark.slow
@given(RECIPES, settings())
def test_any_state_that_can_be_saved_opens_the_same(recipe, chosen):
    saved = Analysis(ORIGIN, recipe)
    for name, value in chosen.items():
        saved = saved.with_setting(name, value)
    found = from_bytes(as_bytes(saved))
    assert (found.recipe, found.question, found.model, found.choices) == (
        recipe,
        saved.question,
        saved.model,
        saved.choices,
    )
    assert found.source.values.equals(GOOD.values) and found.notes == ()


@pytest.mark.slow
def test_a_version_2_file_with_a_range_that_runs_backwards_opens_on_its_failing_step():
    pending = {"pending": {"accept": {"a": [1000.0, 500.0]}, "smooth": 2}}
    content = rewritten(
        VERSION_2.read_bytes(),
        "lagviz.json",
        lambda text: json.dumps((old := json.loads(text)) | pending | {"data": old["data"][:1]}),
    )
    visit = Visit().upload("data", "a.lagviz", content)
    assert "runs from 1000 down to 500" in visit.text and visit.analysis.recipe.smooth == 2
    assert "runs from 1000 down to 500" in visit.go("prepare").text
    assert [each.label[0] for each in visit.app.expander if each.proto.expanded] == ["2", "3"]
    assert "Ready" in visit.open("accept_series", 0).set("accept_highest", None).finding


def opened(recipe=None, **settings):
    return decoded(ORIGIN, {"recipe": recipe or {}, "settings": settings, "pins": []})


def test_what_cannot_be_read_costs_only_itself():
    found = opened({"smooth": "a lot", "log10": True, "colour": 1}, order="3", horizon=4, factor=7, mood=1)
    assert (found.recipe, found.settings) == (Recipe(log10=True), {"horizon": 4})
    assert "smooth, colour, order, factor and mood" in found.notes[0]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ({"x": "s0", "y": "s1"}, {"target": "s1", "drivers s1": ["s0"], "drivers_focus": "s0"}),
        ({"output": "s2", "inputs": ["s0", "s1"]}, {"target": "s2", "drivers s2": ["s0", "s1"]}),
        ({"tracked_inputs": ["s1"]}, {"drivers ": ["s1"], "with_drivers": True}),
        ({"target": "s1", "forecast_drivers": ["s3"]}, {"target": "s1", "drivers s1": ["s3"]}),
        ({"drivers_horizon": 0, "field_horizon": 3, "map_site": "s2"}, {"site": "s2", "horizon": 3}),
        ({"use_filled": True, "target": "s1"}, {"target": "s1"}),
        ({"shown_model_None": "ets"}, {"model": ["ets", None]}),
        ({"model": ["knn", 2], "shown_model_knn": "ar"}, {"model": ["knn", 2]}),
        (
            {"network_source": "Direct links", "focus": "s0"},
            {"direct": True, "direct_tab": "Graph", "shock": "s0"},
        ),
        ({"network_source": "Forecast model", "threshold knn p = 7": 0.1}, {"threshold knn p = 7": 0.1}),
    ],
)
def test_the_choices_of_earlier_releases_carry_over(old, new):
    found = opened(**old)
    assert (found.settings, found.notes) == (new, ())


def test_pages_that_asked_different_things_are_named_and_each_target_keeps_its_drivers():
    found = opened(
        target="s1", y="s3", x="s2", horizon=8, drivers_horizon=2, **{"drivers_cumulative s1": "Yes"}
    )
    assert found.question == Question("s1", {"s3": ("s2",)}, None, 8)
    assert found.recipe == Recipe(cumulative=(("s1", True),))
    assert "s3 on Correlations" in found.notes[0] and "2 on Drivers" in found.notes[1]


def test_the_labels_of_earlier_pins_lose_their_escapes():
    found = load(ROOT / "tests/fixtures/version_2_shops.lagviz")
    assert (found.question, found.settings, found.notes) == (Question(horizon=8), {"horizon": 8}, ())
    assert ("adverts arrives late by (days)", "0") in found.pins[0].settings
    assert found.origin.upload.names == ["shops.csv"]
