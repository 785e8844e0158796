"""What leads what, by how long, and does knowing it improve a forecast?

The names in `__all__` are the public API. Every submodule is private.
"""

from lagviz.adaptive.tracking import track
from lagviz.adaptive.tuning import tune_forgetting
from lagviz.correlation.auto import acf, pacf
from lagviz.correlation.cross import ccf
from lagviz.correlation.scanning import scan
from lagviz.data.dataset import Dataset
from lagviz.data.preparing import prepare
from lagviz.errors import InputError
from lagviz.examples import example
from lagviz.field.forecasting import forecast_field
from lagviz.irregular.reconstructing import reconstruct
from lagviz.project.saving import load, save
from lagviz.reading.files import read
from lagviz.regression.regressing import regress
from lagviz.var.backtesting import backtest
from lagviz.var.network import network
from lagviz.var.sweeping import sweep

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
