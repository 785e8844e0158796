"""What leads what, by how long, and does knowing it improve a forecast?

The names in `__all__` are the public API. Every submodule is private.
"""

from lagviz.adaptive.factor_search import tune_forgetting
from lagviz.adaptive.track import track
from lagviz.core.errors import InputError
from lagviz.correlation.autocorrelation import acf, pacf
from lagviz.correlation.cross_correlation import ccf
from lagviz.correlation.scan import scan
from lagviz.data.dataset import Dataset
from lagviz.data.prepare import prepare
from lagviz.evaluation.backtest import backtest
from lagviz.evaluation.network import network
from lagviz.evaluation.sweep import sweep
from lagviz.examples.catalogue import example
from lagviz.field.forecast import forecast_field
from lagviz.irregular.reconstruction import reconstruct
from lagviz.project.analysis_file import load, save
from lagviz.reading.files import read
from lagviz.regression.regress import regress

__all__ = [
    "Dataset",
    "InputError",
    "acf",
    "backtest",
    "ccf",
    "example",
    "forecast_field",
    "load",
    "network",
    "pacf",
    "prepare",
    "read",
    "reconstruct",
    "regress",
    "save",
    "scan",
    "sweep",
    "track",
    "tune_forgetting",
]
