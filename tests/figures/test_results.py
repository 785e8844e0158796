"""How results show themselves: at a prompt, in a notebook and through `plot`."""

import html
import json
from functools import cache

import pandas as pd
import pytest

import lagviz
from lagviz.core.result import Result
from tests.support import AWKWARD_NAMES, panel
from tests.visit import GOOD

X, Y = AWKWARD_NAMES[:2]
DATA = lagviz.Dataset(GOOD.values.set_axis(AWKWARD_NAMES, axis=1), GOOD.sites.set_axis(AWKWARD_NAMES))
MAKERS = {
    lagviz.Dataset: lambda data: lagviz.prepare(data, smooth=2),
    lagviz.Autocorrelation: lambda data: lagviz.acf(data.values.iloc[:, 0]),
    lagviz.CrossCorrelation: lambda data: lagviz.ccf(data.values.iloc[:, 0], data.values.iloc[:, 1]),
    lagviz.Scan: lagviz.scan,
    lagviz.Links: lagviz.links,
    lagviz.Response: lambda data: lagviz.response(data, data.values.columns[0]),
    lagviz.Effect: lambda data: lagviz.effect(data, data.values.columns[1], data.values.columns[0]),
    lagviz.Explanation: lambda data: lagviz.explain(data, data.values.columns[1], data.values.columns[0]),
    lagviz.Sentinels: lagviz.sentinels,
    lagviz.Regression: lambda data: lagviz.regress(data, data.values.columns[1]),
    lagviz.Sweep: lambda data: lagviz.sweep(data, "corr", 2, horizon=3),
    lagviz.Backtest: lambda data: lagviz.backtest(data, "corr", 2, horizon=3),
    lagviz.Forecast: lambda data: lagviz.forecast(data, "seasonal_last", 3),
    lagviz.Scenario: lambda data: lagviz.forecast(
        data, horizon=3, target=data.values.columns[1], drivers=data.values.columns[0]
    ).what_if({data.values.columns[0]: 11}),
    lagviz.Network: lambda data: lagviz.network(data, p=2, k=1),
    lagviz.Track: lambda data: lagviz.track(data.values.iloc[:, 1], 0.913, inputs=data.values.iloc[:, 0]),
    lagviz.Tuning: lambda data: lagviz.tune_forgetting(data.values.iloc[:, 0], [0.93, 0.777], [2, 5]),
    lagviz.Reconstruction: lambda data: lagviz.reconstruct(data.values.iloc[:, 0]),
    lagviz.FieldForecast: lambda data: lagviz.forecast_field(data, "tpca", 2),
}
every_type = pytest.mark.parametrize("kind", MAKERS, ids=lambda kind: kind.__name__)


@cache
def result_of(kind):
    return MAKERS[kind](DATA)


def test_every_type_of_result_is_public_and_tried_here():
    assert set(Result.__subclasses__()) == {*MAKERS, lagviz.Analysis}


@every_type
def test_the_repr_is_one_short_line_with_the_finding(kind):
    result = result_of(kind)
    assert type(result) is kind
    headline = "5 series, 90 times" if kind is lagviz.Dataset else result.finding[:200]
    assert repr(result).startswith(f"<{kind.__name__}: {headline}")
    assert "\n" not in repr(result) and len(repr(result)) < 270


@every_type
def test_a_notebook_shows_the_finding_a_table_and_the_notes_as_text(kind):
    result = result_of(kind)
    shown = result._repr_html_()
    for sentence in (result.finding, *result.notes):
        assert html.escape(sentence) in shown
    assert "<td>" in shown and "<b>x" not in shown


def test_a_large_table_is_cut_short_in_a_notebook():
    shown = lagviz.Dataset(panel(500, 40).values)._repr_html_()
    assert shown.count("<tr") < 15 and "500 rows × 40 columns" in shown


def test_a_saved_analysis_shows_itself_and_points_to_its_data(tmp_path):
    lagviz.save(tmp_path / "saved.lagviz", DATA)
    analysis = lagviz.load(tmp_path / "saved.lagviz")
    assert "5 series" in repr(analysis) and "<td>" in analysis._repr_html_()
    for wrong in (analysis, DATA.values):
        with pytest.raises(lagviz.InputError, match="Give plot a Dataset"):
            lagviz.plot(wrong)


@pytest.mark.slow
@every_type
def test_a_figure_is_the_callers_own_and_keeps_names_as_text(kind):
    figure = lagviz.plot(result_of(kind))
    before = figure.to_json()
    assert figure.data and "<b>x" not in str(json.loads(before))
    figure.update_layout(title="changed").update_traces(name="changed")
    assert lagviz.plot(result_of(kind)).to_json() == before


@pytest.mark.slow
@pytest.mark.parametrize(
    "values",
    [
        GOOD.values.reset_index(drop=True),
        GOOD.values.assign(s2=1.0),
        pd.DataFrame(GOOD.values.sample(frac=1, random_state=0).to_numpy()[:, [0, 2]], columns=["a", "b"]),
    ],
    ids=["no dates or sites", "a constant series", "no links"],
)
def test_plain_data_has_figures_too(values):
    for kind, make in MAKERS.items():
        if kind is lagviz.Sentinels and values.shape[1] < 3:
            continue
        result = make(lagviz.Dataset(values))
        assert result.finding and lagviz.plot(result).data


def traces(spec):
    return json.loads(spec)["data"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("page", "choices", "compute"),
    [
        ("data", {}, lambda data: data),
        ("correlations", {}, lambda data: lagviz.ccf(data.values["s0"], data.values["s1"], 28)),
        ("correlations", {}, lambda data: lagviz.acf(data.values["s1"], 28)),
        ("lead_and_lag", {}, lambda data: lagviz.scan(data, 28)),
        ("lag_regression", {}, lambda data: lagviz.regress(data, "s1", max_lag=15)),
        ("lead_and_lag", {"direct": True, "direct_tab": "Graph"}, lambda data: lagviz.links(data, 28)),
        ("network", {"model": ("corr", 2)}, lambda data: lagviz.network(data, p=5, k=2)),
        ("irregular_sampling", {}, lambda data: lagviz.reconstruct(data.values["s0"], "auto")),
    ],
)
def test_the_figure_is_the_one_on_the_page(visit_with, page, choices, compute):
    visit = visit_with(GOOD.values, GOOD.sites).choose(choices).go(page)
    result = compute(visit.analysis.source)
    on_page = [traces(chart.proto.spec) for chart in visit.app.get("plotly_chart")]
    assert traces(lagviz.plot(result).to_json()) in on_page
