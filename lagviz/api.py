"""The public names, which `lagviz` hands out."""

from lagviz.adaptive.factor_search import Tuning, tune_forgetting
from lagviz.adaptive.track import Track, track
from lagviz.core.errors import InputError
from lagviz.correlation.autocorrelation import Autocorrelation, acf, pacf
from lagviz.correlation.cross_correlation import CrossCorrelation, ccf
from lagviz.correlation.direct.links import Links, links
from lagviz.correlation.direct.response import Response, response
from lagviz.correlation.scan import Scan, scan
from lagviz.data.dataset import Dataset
from lagviz.data.prepare import prepare
from lagviz.drivers.explain import explain
from lagviz.drivers.explanation import Explanation
from lagviz.drivers.sentinels import Sentinels, sentinels
from lagviz.evaluation.backtest import backtest
from lagviz.evaluation.backtest_result import Backtest
from lagviz.evaluation.future import Forecast, forecast
from lagviz.evaluation.network import Network, network
from lagviz.evaluation.scenario import Scenario
from lagviz.evaluation.sweep import Sweep, sweep
from lagviz.examples.catalogue import example
from lagviz.field.forecast import FieldForecast, forecast_field
from lagviz.figures.plot import plot
from lagviz.irregular.reconstruction import Reconstruction, reconstruct
from lagviz.reading.files import read
from lagviz.regression.effect.effect import effect
from lagviz.regression.effect.result import Effect
from lagviz.regression.regress import Regression, regress
from lagviz.storage.analysis import Analysis
from lagviz.storage.analysis_file import load, save
