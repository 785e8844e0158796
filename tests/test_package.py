import subprocess
import sys

import pytest

import lagviz
from lagviz.cli import main


def test_the_public_names():
    assert lagviz.__all__ == [
        "Analysis",
        "Autocorrelation",
        "Backtest",
        "CrossCorrelation",
        "Dataset",
        "Explanation",
        "FieldForecast",
        "Forecast",
        "InputError",
        "Links",
        "Network",
        "Reconstruction",
        "Regression",
        "Response",
        "Scan",
        "Sentinels",
        "Sweep",
        "Track",
        "Tuning",
        "acf",
        "backtest",
        "ccf",
        "example",
        "explain",
        "forecast",
        "forecast_field",
        "links",
        "load",
        "network",
        "pacf",
        "plot",
        "prepare",
        "read",
        "reconstruct",
        "regress",
        "response",
        "save",
        "scan",
        "sentinels",
        "sweep",
        "track",
        "tune_forgetting",
    ]


@pytest.mark.slow
def test_importing_loads_nothing_heavy():
    heavy = {"streamlit", "plotly", "scipy", "geopandas", "statsmodels"}
    code = f"import sys; from lagviz import *; print(*{heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


@pytest.mark.slow
def test_the_command_can_start_its_server_before_pandas_is_imported():
    code = "import sys, lagviz.cli, lagviz.ui.launch; print('pandas' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.csv"], "not a file"),
        (["--sites", __file__], "needs a data FILE"),
        (["--port", "0"], "not a port"),
        (["--keep", __file__], "not a folder"),
    ],
)
def test_the_command_explains_wrong_arguments(arguments, message, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(arguments)
    assert message in capsys.readouterr().err
