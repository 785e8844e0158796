"""A new model is one class and one entry in the registry."""

from dataclasses import dataclass

import numpy as np
import pytest

import lagviz
from lagviz.core.phrases import number
from lagviz.models.base import Model
from lagviz.models.registry import MODELS
from tests.visit import GOOD


@dataclass(frozen=True)
class Level:
    levels: np.ndarray

    def forecast(self, panel, starts, trial):
        return trial.clipped(np.tile(self.levels, (len(starts), trial.horizon, 1)))


@dataclass(frozen=True)
class Toy(Model):
    name = "toy"
    title = "A quantile of the past"

    quantile: float = 0.5

    def variables(self, series):
        return 1

    def fit(self, training):
        return Level(np.quantile(training.values, self.quantile, axis=0))


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(MODELS, Toy.name, Toy)


@pytest.mark.parametrize(("settings", "quantile"), [({}, 0.5), ({"quantile": 0.9}, 0.9)])
def test_backtest_fits_and_scores_it_with_its_own_settings(settings, quantile):
    result = lagviz.backtest(GOOD, "toy", horizon=1, **settings)
    errors = GOOD.values[72:] - GOOD.values[:72].quantile(quantile)
    np.testing.assert_allclose(result.by_site, np.sqrt((errors**2).mean()))
    assert (result.method, result.variables) == ("toy", 1)
    assert "A quantile of the past (toy) has a relative error" in result.finding
    assert any("toy" in trace.name for trace in lagviz.plot(result).data)


def test_it_can_be_refitted_at_each_origin():
    result = lagviz.backtest(GOOD, "toy", p=1, horizon=1, window=10)
    np.testing.assert_allclose(result.forecasts, GOOD.values.rolling(10).median()[71:-1])


def test_its_setting_is_refused_for_other_models():
    with pytest.raises(lagviz.InputError, match="ar takes no quantile, which belongs to toy"):
        lagviz.backtest(GOOD, "ar", quantile=0.9)
    with pytest.raises(lagviz.InputError, match="No model has a setting named quantil"):
        lagviz.backtest(GOOD, "toy", quantil=0.9)


@pytest.mark.slow
def test_it_joins_the_comparison_and_the_map(visit_with):
    expected = lagviz.backtest(GOOD, "toy", horizon=6)
    visit = visit_with(GOOD.values, GOOD.sites).go("forecast").open("forecast_tab", "Compare all models")
    row = [name.removesuffix(" ★") for name in visit.column("Model")].index("A quantile of the past (toy)")
    assert visit.column("Test RMSE")[row] == number(expected.rmse)

    picker = next(each for each in visit.go("error_map").app.selectbox if each.label == "Model")
    assert any(option.startswith("A quantile of the past (toy)") for option in picker.options)
    picker.set_value("toy")
    assert "toy" in visit.run().finding
    deck = visit.app.get("deck_gl_json_chart")[0].proto.json
    assert [number(error) in deck for error in expected.by_site] == [True] * 5
