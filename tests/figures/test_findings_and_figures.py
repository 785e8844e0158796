"""Sentences, comparisons, maps and downloads."""

import csv
import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely

import lagviz
from lagviz.core.verdicts import versus
from lagviz.data.panel import as_panel
from lagviz.evaluation.comparison import comparison
from lagviz.evaluation.forecast_view import ForecastView, mean_weights
from lagviz.evaluation.forecasts import on_test, on_validation
from lagviz.evaluation.network import build_network, network_finding
from lagviz.evaluation.significance import weigh_on_validation
from lagviz.evaluation.sweep import sweep_finding
from lagviz.figures import site_map as maps
from lagviz.figures.errors import against_attribute
from lagviz.figures.outlines import bounds_of, outlines_around, unwrapped
from lagviz.figures.series import MOST_POINTS, thinned
from lagviz.figures.style import label
from lagviz.models.base import Training
from lagviz.models.registry import build
from lagviz.models.trial import Trial
from lagviz.storage.exports import csv_bytes
from lagviz.ui.widgets.plain_text import markdown
from tests.support import mentions, panel


@pytest.mark.parametrize(
    ("error", "baseline", "words"),
    [
        (0.8, 1, "20% better than"),
        (1.1, 1, "10% worse than"),
        (1.001, 1, "level with"),
        (9, 1, "far worse than"),
        (0, 0, "level with"),
    ],
)
def test_an_error_is_stated_beside_its_baseline(error, baseline, words):
    assert versus(error, baseline, "last").startswith(f"{words} repeating the last value")


def against_ar(data, model):
    return weigh_on_validation(data, model, build("ar", model.p), Trial(2), relative=False)


@pytest.mark.slow
def test_noise_is_rarely_said_to_help_and_a_planted_lead_is():
    def verdict(data):
        curves = [lagviz.sweep(data, method, p=3, horizon=2) for method in ("corr", "pca")]
        curve = min(curves, key=lambda each: each.skill.min())
        best = build(curve.method, 3, k=curve.best_k)
        return sweep_finding(as_panel(data), best, Trial(2), relative=True)

    noise = (pd.DataFrame(np.random.default_rng(seed).normal(size=(120, 8))) for seed in range(100))
    assert sum(verdict(each).startswith("Other series help") for each in noise) <= 5
    assert verdict(panel(300)).startswith("Other series help")


def test_the_network_names_the_link_that_helps_even_if_another_is_heavier():
    data = as_panel(panel(300, 2))
    model = build("corr", 2, k=1)
    network = build_network(model.fit(Training.before(data, 180)), data.names, np.ones(2))
    reordered = replace(network, edges=network.edges[::-1])
    evidence = against_ar(data, model)
    assert network_finding(reordered, data.step, evidence).startswith("s0 leads s1 by 2 days")


def test_the_comparison_is_against_last():
    tests = {method: lagviz.backtest(panel(), method, p=2) for method in ("last", "ar")}
    table = comparison(tests)
    ratios = tests["ar"].by_site / tests["last"].by_site
    assert list(table["skill"]) == pytest.approx([1, ratios.prod() ** (1 / len(ratios))])
    assert list(table["wins"]) == [0, (ratios < 1).mean()]


def test_paths_of_one_series_and_of_a_weighted_mean():
    data = panel()
    test = lagviz.backtest(data, "var", p=2, horizon=3)
    periods = [run(as_panel(data), build("var", 2), Trial(3)) for run in (on_validation, on_test)]
    one = ForecastView(as_panel(data), *periods, pd.Series({"s3": 1.0})).paths()
    assert one.rmse == pytest.approx(test.by_site["s3"])
    weights, notes = mean_weights(
        ["s0", "s1", "s2"], pd.Series({"s0": 1, "s1": 3, "s2": np.nan}, name="people")
    )
    assert mentions(notes, "people", "s2")
    first = ForecastView(as_panel(data), *periods, weights).paths().forecasts.iloc[0]
    assert first["time"] == data.values.index[96]
    assert first["actual"] == pytest.approx(data.values.iloc[96, :2] @ [0.25, 0.75])


def test_error_against_attribute_says_what_it_leaves_out():
    size = pd.Series([1, 10, 100, 0, np.nan], name="size")
    _, caption = against_attribute(pd.Series([1, 0.1, 0.01, 1, 1]), size, "ar")
    assert "r = −1.00" in caption
    assert "2 of 5 sites" in caption


def test_a_long_series_keeps_its_extremes_when_thinned():
    series = pd.Series(np.random.default_rng(0).normal(size=100_001)).mask(lambda each: each.index < 5000)
    shown = thinned(series)
    assert len(shown) <= MOST_POINTS
    assert (shown.min(), shown.max()) == (series.min(), series.max())


@pytest.mark.parametrize(
    ("lons", "lats", "land", "sea"),
    [
        ([3.4, 7.2], [50.8, 53.5], (4.80, 53.08), (4.95, 53.00)),  # Texel, and the Wadden Sea beside it
        ([177.5, -179.5], [-18.5, -16], (178.0, -17.8), (180.5, -19.5)),  # Fiji, across the date line
        ([230, 290], [25, 50], (260, 40), (232, 30)),
    ],
)
def test_outlines_tell_land_from_sea(lons, lats, land, sea):
    places = unwrapped(pd.DataFrame({"lon": lons, "lat": lats}))
    shapes = [shapely.Polygon(ring) for ring in outlines_around(bounds_of(places))]
    turn = places["lon"][0] - lons[0]
    assert shapely.contains_xy(shapes, land[0] + turn, land[1]).any()
    assert not shapely.contains_xy(shapes, sea[0] + turn, sea[1]).any()


def test_the_map_colours_each_site_and_names_no_base_map():
    sites = panel(series=3).sites
    skills = pd.Series([-1, np.nan, 1], sites.index)
    radii = maps.dot_radii(sites["population"], sites.index)
    scale = maps.relative_scale(skills, "last")
    text = maps.site_deck(maps.SiteMap(sites, skills, scale, skills.map(str), "s0", {})).to_json()
    colours = {dot["name"]: dot["colour"] for dot in json.loads(text)["layers"][1]["data"]}
    assert colours == {"s0": [213, 94, 0], "s1": [133, 139, 148], "s2": [0, 114, 178]}
    assert radii.idxmax() == sites["population"].idxmax()
    assert "http" not in text
    assert "NaN" not in text


def test_a_download_holds_no_formula():
    table = pd.DataFrame({"=1+1": [-1.5], "name": ["@cmd"]}, pd.Index(["+x"], name="series"))
    rows = list(csv.reader(io.StringIO(csv_bytes(table).decode("utf-8-sig"))))
    assert rows == [["series", "'=1+1", "name"], ["'+x", "-1.5", "'@cmd"]]


def test_markup_in_a_name_is_escaped():
    assert label("<b>&") == "&lt;b&gt;&amp;"
    assert markdown("*a* [b](c) $d$") == r"\*a\* \[b\]\(c\) \$d\$"
