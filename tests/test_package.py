import re
import subprocess
import sys

import grimp
import networkx
import pytest

import lagviz
from lagviz.cli import main
from tests.support import ROOT


def test_the_public_names():
    assert lagviz.__all__ == [
        "Analysis",
        "Autocorrelation",
        "Backtest",
        "CrossCorrelation",
        "Dataset",
        "Effect",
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
        "Scenario",
        "Sentinels",
        "Sweep",
        "Track",
        "Tuning",
        "acf",
        "backtest",
        "ccf",
        "effect",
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
    heavy = {"streamlit", "plotly", "scipy", "geopandas", "statsmodels", "xarray"}
    code = f"import sys; from lagviz import *; print(*{heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


@pytest.mark.slow
def test_the_command_can_start_its_server_before_pandas_is_imported():
    code = "import sys, lagviz.cli; print('pandas' in sys.modules)"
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


def test_no_module_imports_itself_in_a_cycle_or_another_by_its_name_as_text():
    graph = grimp.build_graph("lagviz", cache_dir=None)
    imports = [
        (each, other) for each in graph.modules for other in graph.find_modules_directly_imported_by(each)
    ]
    assert list(networkx.simple_cycles(networkx.DiGraph(imports))) == []
    by_text = re.compile(r"import_module|resolve_name|__import__|runpy")
    assert [
        path.name for path in (ROOT / "lagviz").rglob("*.py") if by_text.search(path.read_text("utf-8"))
    ] == []
