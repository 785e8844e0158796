"""No unit, name, order or constant column changes a finding."""

import re
from functools import cache

import numpy as np
import pandas as pd
import pytest

import lagviz
from benchmarks.driven import epidemic
from tests.support import ar1, long_case

ROLES = ["x", "m", "y", "u", "v"]


@cache
def chain(seed):
    """x leads m by two days and m leads y by three. u and v are unrelated. Odd seeds have gaps."""
    random = np.random.default_rng(seed)
    values = pd.DataFrame(ar1(random, 200, 5, 0.6), pd.date_range("2023-01-01", periods=200), ROLES)
    values["m"] += values["x"].shift(2, fill_value=0)
    values["y"] += values["m"].shift(3, fill_value=0)
    return (values + 10).mask(random.random(values.shape) < 0.1 * (seed % 2))


class Disguise:
    """The chain in other units, under other names, in another order, and among constant columns."""

    def __init__(self, seed, *, plain=False):
        random = np.random.default_rng([seed, 1])
        powers = np.zeros(5) if plain else random.permutation([-6, 6, *random.uniform(-6, 6, 3)])
        self.unit = dict(zip(ROLES, 10.0**powers, strict=True))
        names = ROLES if plain else random.permutation(["Zn", "a b", "7", "é", "mean"]).tolist()
        self.name, self.role = dict(zip(ROLES, names, strict=True)), dict(zip(names, ROLES, strict=True))
        self.values = (chain(seed) * pd.Series(self.unit)).rename(columns=self.name)
        if not plain:
            padded = self.values.assign(zero=0.0, nil=0.0, constant=3e5)
            self.values = padded.iloc[:, random.permutation(8)]

    def __getitem__(self, role):
        return self.values[self.name[role]]

    def pairs(self, table):
        """By role. At lag 0 neither series leads."""
        ends = table[["leader", "follower"]].map(self.role.get).to_numpy()
        keys = [" ".join(each if lag else sorted(each)) for each, lag in zip(ends, table["lag"], strict=True)]
        return table.set_axis(keys).drop(columns=["leader", "follower"]).sort_index()


def scan(data, **keywords):
    return data.pairs(lagviz.scan(data.values, **keywords).table)[["lag", "value", "p", "significant"]]


def links(data):
    result = lagviz.links(data.values)
    table = data.pairs(result.table)
    table["coefficient"] *= [data.unit[key[0]] / data.unit[key[-1]] for key in table.index]
    return pd.concat([table, data.pairs(result.indirect)[["lag", "value"]]])


def response(data):
    table = lagviz.response(data.values, data.name["x"]).table
    return pd.concat({role: table.loc[data.name[role]] / data.unit[role] for role in ROLES})


def regress(data, **keywords):
    result = lagviz.regress(data.values, data.name["y"], **keywords)
    terms = result.terms.assign(series=result.terms["series"].map(data.role))
    terms["coefficient"] *= terms["series"].map(data.unit) / data.unit["y"]
    effects = result.effects.rename(index=data.role)[["delay", "standardised", "significant", "shock_p"]]
    return (
        terms.join(effects, "series")
        .set_index(["series", "lag"])
        .sort_index()[["coefficient", "p", *effects]]
    )


def inputs_of(data):
    return data.values.drop(columns=[data.name[role] for role in "yuv"])


def track(data):
    return (
        lagviz.track(data["y"], 0.97, lags=1, inputs=inputs_of(data), input_lags=3).forecast(3)
        / data.unit["y"]
    )


def tune_forgetting(data):
    result = lagviz.tune_forgetting(data["y"], [0.8, 0.95, 1], [1, 3], inputs=inputs_of(data), input_lags=3)
    return result.table / data.unit["y"]


def reconstruct(data):
    series = data["y"].iloc[:60]
    return lagviz.reconstruct(series).predict(series.index) / data.unit["y"]


def in_plain_units(data, table):
    """From a column per series, those of the chain by role."""
    return pd.DataFrame(
        {role: table[data.name[role]] / data.unit[role] for role in ROLES if data.name[role] in table}
    )


def filled(data):
    return lagviz.prepare(data.values, fill="last")


def explain(data):
    result = lagviz.explain(data.values, data.name["y"])
    table = result.table.rename(index=data.role).loc[list("xmuv")]
    return table[["lead", "lower", "upper", "gain", "gain_p", "verdict"]].assign(horizon=result.horizon)


def effect(data):
    table = lagviz.effect(data.values, data.name["y"], data.name["m"]).table
    sizes = table[["total", "lower", "upper"]] * data.unit["m"] / data.unit["y"]
    return sizes.join(table[["significant", "shape", "starts", "peak", "half"]]).rename(index=data.role)


def sentinels(data):
    table = lagviz.sentinels(data.values).table
    return table.assign(site=table["site"].map(data.role))


def backtest(data, method=None, **keywords):
    result = lagviz.backtest(filled(data), method, horizon=3, **keywords)
    scores = {"skill": result.skill, "p": result.p_value, "coverage": result.coverage, "gain": result.gain}
    return in_plain_units(data, result.upper).assign(**scores)


def forecast(data):
    result = lagviz.forecast(data.values, horizon=3)
    return pd.concat([in_plain_units(data, each) for each in (result.mean, result.lower, result.upper)])


def sweep(data):
    result = lagviz.sweep(filled(data), p=3, horizon=2)
    return result.skill.to_frame().assign(best=result.best_k, finding=result.finding)


def network(data, method):
    result = lagviz.network(filled(data), method, p=3, horizon=2)
    edges = result.edges.assign(**{end: result.edges[end].map(data.role) for end in ("source", "target")})
    sizes = re.findall(r"\d+%", result.finding)
    return edges.set_index(["source", "target"])[["lag", "weight"]].sort_index().assign(sizes=str(sizes))


FINDINGS = {
    "explain": explain,
    "effect": effect,
    "sentinels": sentinels,
    "backtest": backtest,
    "backtest of ridge": lambda data: backtest(data, "ridge", p=3),
    "backtest with drivers": lambda data: backtest(data, target=data.name["y"], drivers=data.name["m"]),
    "forecast": forecast,
    "sweep": sweep,
    "network": lambda data: network(data, "corr"),
    "network of lasso": lambda data: network(data, "lasso"),
    "acf": lambda data: lagviz.acf(data["y"]).table,
    "pacf": lambda data: lagviz.pacf(data["y"]).table,
    "ccf": lambda data: lagviz.ccf(data["x"], data["y"]).table,
    "raw ccf": lambda data: lagviz.ccf(data["x"], data["y"], prewhiten=False).table,
    "classic ccf": lambda data: lagviz.ccf(data["x"], data["y"], prewhiten="classic").table,
    "scan": scan,
    "scan without shared": lambda data: scan(data, remove_shared=True),
    "links": links,
    "response": response,
    "regress": regress,
    "regress, expanded": lambda data: regress(data, method="mce", expand=True),
    "track": track,
    "tune_forgetting": tune_forgetting,
    "reconstruct": reconstruct,
}


@pytest.mark.parametrize("seed", [0, 1, *map(long_case, range(2, 12))])
@pytest.mark.parametrize("name", FINDINGS)
def test_a_disguise_changes_no_finding(name, seed):
    plain, disguised = (FINDINGS[name](Disguise(seed, plain=each)) for each in (True, False))
    assert len(plain)
    # The scan works in single precision.
    pd.testing.assert_frame_equal(disguised, plain, rtol=1e-4, atol=1e-6)


@pytest.mark.slow
def test_counts_per_head_gain_what_counts_do():
    data = epidemic(np.random.default_rng(0), 8, rows=320, sites=3)
    per_head = lagviz.Dataset(data.values / np.tile([0.7, 31, 290], 2), data.sites)
    counted, relative = (lagviz.explain(each, "y") for each in (data, per_head))
    assert relative.finding == counted.finding and relative.gain == pytest.approx(counted.gain)
