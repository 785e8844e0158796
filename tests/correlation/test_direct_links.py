import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.api import VAR

import lagviz
from benchmarks.direct_links import as_set, f1, mean_f1
from benchmarks.unrelated import system
from lagviz.correlation.direct.search import candidates_of, forward, penalties
from lagviz.simulate.network import wastewater_network
from tests.support import ar1, mentions, panel

# Lag × follower × leader: x → m at 1, and m → y at 2.
CHAIN = np.array([[[0.6, 0, 0], [0.5, 0.4, 0], [0, 0, 0.5]], [[0, 0, 0], [0, 0, 0], [0, 0.5, 0]]])
# Every coefficient is large, so that the sparse model is the full one.
FULL = np.array([[[0.5, -0.3], [0.4, 0.4]]])


def simulated_var(coefficients, rows, seed=0, names="xmy"):
    values = np.random.default_rng(seed).normal(size=(rows + 50, coefficients.shape[1]))
    for t in range(len(coefficients), len(values)):
        values[t] += sum(each @ values[t - lag] for lag, each in enumerate(coefficients, start=1))
    return pd.DataFrame(values[50:], columns=list(names))


@given(st.integers(0, 10**6), st.sampled_from([0, 0.15]))
def test_forward_selection_equals_refitting_every_candidate(seed, gaps):
    random = np.random.default_rng(seed)
    scores = system(random, "chain", 5, 150).values.to_numpy().T
    scores = np.where(random.random(scores.shape) < gaps, np.nan, scores)
    candidates, targets = candidates_of(scores, 3), np.arange(5)
    rows = ~np.isnan(scores) & (np.arange(150) >= 3)
    costs = penalties(candidates, targets, ~np.eye(5, dtype=bool), rows)
    target = seed % 5

    def misfit(terms):
        design = sm.add_constant(candidates.columns[terms][:, rows[target]].T)
        values = scores[target, rows[target]]
        return len(values) * np.log(((values - design @ np.linalg.lstsq(design, values)[0]) ** 2).sum())

    chosen = [3 * target]
    while True:
        gains = misfit(chosen) - np.array([misfit([*chosen, term]) for term in range(18)]) - costs[target]
        if gains.max() <= 0:
            break
        chosen.append(int(gains.argmax()))
    assert forward(candidates, targets, scores, rows, costs)[target] == chosen


@pytest.mark.slow
@pytest.mark.parametrize(("count", "runs"), [(10, 15), (50, 2), (310, 1)])
def test_planted_systems_are_recovered(count, runs):
    assert mean_f1(count, runs) >= 0.98


def test_a_chain_has_two_direct_links_and_the_third_is_explained():
    values = simulated_var(CHAIN, 1500)
    assert ("x", "y") in {row[:2] for row in as_set(lagviz.scan(values).table.query("significant"))}
    result = lagviz.links(values)
    assert as_set(result.table) == {("x", "m", 1), ("m", "y", 2)}
    assert result.indirect[["leader", "follower", "explanation"]].to_numpy().tolist() == [
        ["x", "y", "through m"]
    ]
    assert result.finding.endswith("The link between x and y is indirect: through m.")
    assert lagviz.links(values, among=["x", "y"]).table[["leader", "follower"]].to_numpy().tolist() == [
        ["x", "y"]
    ]


def test_coefficients_are_those_of_least_squares_in_the_series_own_units():
    values = simulated_var(CHAIN, 1500) * [1e3, 1, 1e-3]
    design = pd.concat([values["m"].shift(2), values["y"].shift(1), pd.Series(range(1500))], axis=1)
    expected = sm.OLS(values["y"][13:], sm.add_constant(design[13:].to_numpy())).fit().params.iloc[1]
    assert lagviz.links(values).table.set_index("follower").loc["y", "coefficient"] == pytest.approx(
        expected, rel=1e-3
    )


@pytest.mark.parametrize("fill", [None, "last"])
def test_the_wastewater_example_has_its_planted_links_and_no_others(fill):
    planted = wastewater_network()
    result = lagviz.links(lagviz.prepare(planted.data, log10=True, fill=fill))
    assert as_set(result.table) == as_set(planted.links)
    towns = result.indirect[result.indirect["leader"].str[5] == result.indirect["follower"].str[5]]
    assert len(towns) == 8 * 21
    assert (towns["explanation"] == "both follow City " + towns["leader"].str[5]).all()


@pytest.mark.slow
def test_a_calendar_gaps_and_wild_values_leave_the_links_as_they_are():
    random = np.random.default_rng(0)
    planted = system(random, "chain", 20, 1000)
    values = planted.values.add(3.0 * (planted.values.index.day_of_week > 4), axis=0)
    values += 40 * (random.random(values.shape) < 0.002)
    assert (
        f1(as_set(lagviz.links(values.mask(random.random(values.shape) < 0.05)).table), planted.links) >= 0.9
    )


def test_what_all_series_share_is_no_link():
    random = np.random.default_rng(0)
    result = lagviz.links(pd.DataFrame(ar1(random, 600, 1, 0.9) + random.normal(0, 1.5, (600, 20))))
    assert result.table.empty and mentions(result.notes, "mean of all series")
    assert result.indirect["explanation"].str.contains("no direction").mean() > 0.9


@pytest.mark.parametrize("name", ["a", "b"])
def test_the_response_and_its_band_agree_with_statsmodels(name):
    values = simulated_var(FULL, 3000, names="ab") * [1, 50]
    fit, at = VAR(values).fit(1), list(values).index(name)
    shock, impulses = np.sqrt(fit.sigma_u.iloc[at, at]), fit.irf(8)
    table = lagviz.response(values, name, 8, max_lag=1).table
    for column, series in enumerate(values):
        path, spread = table.loc[series], values[series].std()
        np.testing.assert_allclose(path["mean"], shock * impulses.irfs[:, column, at], atol=0.003 * spread)
        widths = 2 * 1.96 * shock * impulses.stderr()[:, column, at]
        # statsmodels takes the size of the shock as known, which narrows its band a little.
        np.testing.assert_allclose((path["upper"] - path["lower"])[1:5], widths[1:5], rtol=0.25)


@pytest.mark.long
@pytest.mark.slow
def test_the_bands_of_a_response_cover_the_truth():
    truth = np.zeros((9, 3))
    truth[0, 0] = 1
    for step in range(1, 9):
        truth[step] = sum(each @ truth[step - lag] for lag, each in enumerate(CHAIN, start=1) if lag <= step)
    covered = []
    for seed in range(60):
        table = lagviz.response(simulated_var(CHAIN, 500, seed), "x", 8, max_lag=4).table
        inside = (table["lower"] <= truth.T.ravel()) & (truth.T.ravel() <= table["upper"])
        covered.append(inside[truth.T.ravel() > 0].mean())
    assert 0.88 <= np.mean(covered) <= 0.99


def test_a_shock_goes_downstream_and_not_within_its_own_step():
    result = lagviz.response(simulated_var(CHAIN, 1500), "M", horizon=6)
    assert list(result.table.index) == [(name, step) for name in "xmy" for step in range(7)]
    assert (result.table.loc["x"] == 0).all(axis=None) and (result.table.loc["y"][:2] == 0).all(axis=None)
    assert result.shock == pytest.approx(1, abs=0.05) and list(result.peaks.index) == ["y"]
    assert "y moves most: it rises by" in result.finding and result.finding.endswith("after 2 steps.")
    assert "moves no other series" in lagviz.response(simulated_var(CHAIN, 1500), "y").finding


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda data: lagviz.links(data, 0), "at least 1"),
        (lambda data: lagviz.links(data[["s0"]]), "two series"),
        (lambda data: lagviz.response(data, "s9"), "no series named"),
        (lambda data: lagviz.response(data, "s0", 0), "at least 1"),
        (lambda data: lagviz.response(data, "s0", 10**9), "too long"),
        (lambda data: lagviz.response(data.assign(s2=1.0), "s2"), "no shocks"),
    ],
)
def test_what_cannot_work_is_explained(work, message):
    with pytest.raises(lagviz.InputError, match=message):
        work(panel().values)


@pytest.mark.parametrize("rows", [8, 9, 12, 20])
def test_a_short_record_gives_a_result(rows):
    values = panel(rows).values
    assert lagviz.links(values).finding.startswith("Among 6 series")
    assert lagviz.scan(values).finding
