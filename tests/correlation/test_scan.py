from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lagviz
from lagviz.correlation import scan
from lagviz.correlation.leaders import grouped_order
from lagviz.correlation.shocks import shocks_of
from lagviz.data.timegrid import on_grid
from lagviz.simulate.network import wastewater_network
from tests.support import mentions, panel


@pytest.mark.slow
@given(st.integers(0, 10**6), st.sampled_from([0, 0.1]))
def test_the_scan_of_many_pairs_equals_a_loop_over_pairs_and_lags(seed, gaps):
    values = panel(series=4, seed=seed).values
    values = values.mask(np.random.default_rng(seed).random(values.shape) < gaps)
    shocks = pd.DataFrame(shocks_of(*on_grid(values)).values.T, columns=values.columns)
    with patch.object(scan, "is_affordable", lambda *_: False):
        table = lagviz.scan(values, max_lag=4).table
    assert len({frozenset(pair) for pair in zip(table["leader"], table["follower"], strict=True)}) == 6
    seen = set()
    for row in table.itertuples():
        both = {
            lag: pd.concat([shocks[row.leader].shift(lag), shocks[row.follower]], axis=1)
            for lag in range(-4, 5)
        }
        both = {lag: each.dropna().to_numpy().T for lag, each in both.items()}
        r = {lag: u @ v / np.sqrt((u @ u) * (v @ v)) for lag, (u, v) in both.items()}
        t = {lag: (both[lag].shape[1] - 2.5) * -np.log1p(-(r[lag] ** 2)) for lag in r}
        assert (row.value, row.pairs) == pytest.approx((r[row.lag], both[row.lag].shape[1]), abs=1e-5)
        if (pair := frozenset([row.leader, row.follower])) not in seen:
            assert t[row.lag] == pytest.approx(max(t.values()), rel=1e-4)
        seen.add(pair)


@pytest.mark.parametrize("season", [{}, {"weekdays": range(4)}])
def test_the_scan_and_ccf_rest_on_the_same_evidence(season):
    values = panel(200, 3).values
    row, result = (
        lagviz.scan(values, 9, **season).table.iloc[0],
        lagviz.ccf(values["s0"], values["s1"], 9, **season),
    )
    assert list(row[["lag", "lead_lower", "lead_upper"]]) == [
        result.best_lag,
        result.lead_lower,
        result.lead_upper,
    ]
    assert (row["value"], np.log(row["p"])) == pytest.approx(
        (result.table.loc[2, "value"], np.log(result.p)), rel=1e-4
    )


def test_one_outlier_in_each_series_links_nothing():
    values = np.random.default_rng(0).normal(size=(300, 12))
    values[100 + np.arange(12), np.arange(12)] = 40
    assert not lagviz.scan(pd.DataFrame(values)).table["significant"].any()


@pytest.mark.parametrize("fill", [None, "last"])
def test_the_planted_lags_of_the_network_are_recovered_and_grouped(fill):
    network = wastewater_network()
    links = lagviz.scan(lagviz.prepare(network.data, log10=True, fill=fill)).table.query("significant")
    assert len(links.merge(network.links)) == len(network.links) == 56
    assert (links["leader"].str[5] != links["follower"].str[5]).mean() <= 0.05
    groups = np.reshape(grouped_order(links), (8, 8))
    assert all(group[0].startswith("City") and len({name[5] for name in group}) == 1 for group in groups)


def test_a_shared_signal_can_be_removed_or_looked_past():
    values = panel(400, 12).values.add(4 * np.random.default_rng(9).normal(size=400), axis=0)
    assert lagviz.scan(values).table["significant"].all()
    assert lagviz.scan(values, min_lag=1).table["lag"].min() >= 1
    first = lagviz.scan(values, remove_shared=True).table.iloc[0]
    assert list(first[["leader", "follower", "lag", "significant"]]) == ["s0", "s1", 2, True]


def test_series_that_cannot_be_scanned_are_named():
    values = panel().values
    values = values.assign(s2=1.0, s3=np.arange(120.0), s4=values["s4"][:40], s5=values["s5"][80:])
    result = lagviz.scan(values)
    assert result.finding.endswith(f"s0 leads s1 by 2 days (r = {result.table['value'][0]:.2f}).")
    assert mentions(result.notes, "constant", "s2") and mentions(result.notes, "own past", "s3")
    assert mentions(result.notes, "overlap too little: 1 pair")
    with pytest.raises(lagviz.InputError, match="needs two series"):
        lagviz.scan(values[["s0", "s2"]])
    with pytest.raises(lagviz.InputError, match="at least 5 series"):
        lagviz.scan(values[["s0", "s1"]], remove_shared=True)


def two_variables(sites=40, rows=300, strength=0.25):
    """At each site along a line, flow follows rain by 2 days."""
    random, names = np.random.default_rng(0), [f"site {at}" for at in range(sites)]
    rain, flow = random.normal(size=(2, rows, sites))
    columns = [f"{name} · {variable}" for variable in ("rain", "flow") for name in names]
    values = pd.DataFrame(np.hstack([rain, flow + strength * np.roll(rain, 2, axis=0)]), columns=columns)
    return lagviz.Dataset(values, pd.DataFrame({"lat": 50.0, "lon": np.arange(sites) / 10}, names))


def test_fewer_pairs_give_more_power():
    data = two_variables()
    every, same_site = (lagviz.scan(data, among=among).table for among in (None, "site"))
    assert len(same_site) == 40
    assert (same_site["leader"].str[:-4] == same_site["follower"].str[:-4]).all()
    assert same_site["significant"].sum() >= max(2 * every["significant"].sum(), 30)


def test_neighbours_are_the_same_site_and_the_nearest_five():
    table = lagviz.scan(two_variables(12, 60), among="neighbours").table
    first, second = (table[end].str.extract(r"(\d+)")[0].astype(int) for end in ("leader", "follower"))
    assert {*first[second == 0], *second[first == 0]} == {0, 1, 2, 3, 4, 5}


@pytest.mark.parametrize(
    ("names", "sites"),
    [
        (["A · rain", "B · rain", "A · flow", "B · flow"], None),
        (["A (rain.csv)", "B (rain.csv)", "A (flow.csv)", "B (flow.csv)"], None),
        (["A", "B", "A · flow", "B · flow"], None),
        (["a", "b", "c", "d"], pd.DataFrame({"lat": [1.0, 2, 1, 2], "lon": 0.0}, ["a", "b", "c", "d"])),
    ],
)
def test_a_site_is_known_by_its_name_or_its_coordinates(names, sites):
    data = lagviz.Dataset(panel(60, 4).values.set_axis(names, axis=1), sites)
    pairs = lagviz.scan(data, among="site").table[["leader", "follower"]].to_numpy()
    assert set(map(frozenset, pairs)) == {frozenset(names[::2]), frozenset(names[1::2])}


def test_a_group_is_scanned_by_itself_and_impossible_limits_are_explained():
    data = panel(placed=False)
    assert lagviz.scan(data, among=["S1", "s0", "s4"]).finding.startswith("Of 3 pairs, 1 is linked")
    for among, message in (
        ("site", "same site"),
        ("neighbours", "coordinates"),
        ("s0", "list"),
        (["s0"], "two"),
    ):
        with pytest.raises(lagviz.InputError, match=message):
            lagviz.scan(data, among=among)
