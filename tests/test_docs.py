"""The examples in the docs run and print what the docs say, and their links lead somewhere."""

import ast
import inspect
import json
import re

import pytest

import lagviz
from lagviz.models.registry import MODELS
from tests.support import ROOT

DOCS = ROOT / "docs"
PAGES = [*ROOT.glob("*.md"), *DOCS.glob("*.md")]
SECTIONS = dict(re.findall(r"^## (\w+)\n(.*?)(?=^## |\Z)", (DOCS / "api.md").read_text("utf-8"), re.M | re.S))
FUNCTIONS = [name for name in lagviz.__all__ if inspect.isfunction(getattr(lagviz, name))]


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.S)


@pytest.mark.parametrize("name", [*FUNCTIONS, "Dataset"])
def test_each_function_has_an_example_that_prints_what_is_shown(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (code,) = blocks(SECTIONS[name], "python")
    assert f"lagviz.{name}(" in code
    exec(code, {})
    printed = [line.rstrip() for line in capsys.readouterr().out.splitlines()]
    assert printed == "".join(blocks(SECTIONS[name], "text")).splitlines()
    assert printed or list(tmp_path.iterdir())


def test_the_notebook_goes_from_a_file_to_a_finding(monkeypatch, capsys):
    monkeypatch.chdir(DOCS)
    cells, names, shown = json.loads((DOCS / "from_file_to_finding.ipynb").read_bytes())["cells"], {}, []
    for cell in [cell for cell in cells if cell["cell_type"] == "code"]:
        # As in Jupyter, a cell shows the value of its last line.
        *body, last = ast.parse("".join(cell["source"])).body
        exec(compile(ast.Module(body, []), cell["id"], "exec"), names)
        shown.append(eval(compile(ast.Expression(last.value), cell["id"], "eval"), names))
    data, scan, figure, backtest, gains = shown
    assert "7 series" in data._repr_html_() and "1 with a lead" in scan._repr_html_()
    assert figure.data and "more than noise" in backtest._repr_html_()
    printed = capsys.readouterr().out
    assert "Consumption growth leads Investment growth by 1 quarter" in printed
    assert gains.loc[1, "lower"] > 0.1


def test_the_model_in_the_guide_for_contributors_works(monkeypatch):
    names, data = {}, lagviz.example("economy")
    exec(blocks((DOCS / "architecture.md").read_text("utf-8"), "python")[0], names)
    monkeypatch.setitem(MODELS, "mean", names["Mean"])
    first = lagviz.backtest(data, "mean", horizon=1, span=4).forecasts.iloc[0]
    assert list(first) == pytest.approx(list(data.values.iloc[157:161].mean()))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_paths_lead_somewhere(page):
    text = page.read_text("utf-8")
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.is_file()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
    paths = re.findall(r"`((?:lagviz|tests|assets|benchmarks|scripts)/[\w/.]+)`", text)
    assert [path for path in paths if not (ROOT / path).exists()] == []
