"""The private names of Streamlit that the app relies on. After an upgrade, each that has gone fails."""

import re
from functools import cache
from pathlib import Path

import pytest
import streamlit
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager

from lagviz.ui import streamlit_internals
from lagviz.ui.streamlit_internals import SELECTORS, Place, asset
from tests.support import ROOT
from tests.visit import GOOD, Visit

ASSETS = [path for pattern in ("*.css", "*.js") for path in (ROOT / "assets").glob(pattern)]
PRIVATE = re.compile(
    r"data-testid|data-stale|data-test-|data-baseweb|st-emotion|\.st[A-Z]|\bst\._"
    r"|^\s*(from streamlit\b|import streamlit\.)",
    re.MULTILINE,
)


@cache
def words_in_the_frontend():
    scripts = (Path(streamlit.__file__).parent / "static").rglob("*.js")
    return {word for path in scripts for word in re.findall(r"[\w-]{4,}", path.read_text(encoding="utf-8"))}


@pytest.mark.slow
@pytest.mark.parametrize("name", SELECTORS)
def test_the_frontend_still_has_the_selector(name):
    gone = set(re.findall(r"[\w-]+", SELECTORS[name])) - words_in_the_frontend()
    assert not gone, f"Streamlit {streamlit.__version__} has no {gone}. Update {name} in SELECTORS."


def test_the_python_names_still_do_their_job():
    assert isinstance(streamlit.container(), Place)


def test_an_upload_is_let_go_once_it_is_read(monkeypatch):
    released = []
    monkeypatch.setattr(MemoryUploadedFileManager, "remove_file", lambda _, session, id: released.append(id))
    assert Visit().upload("data", "mine.csv", GOOD.values.to_csv()).analysis.title == "mine.csv"
    assert len(released) == 1


def test_every_selector_is_used_and_every_placeholder_is_filled():
    used = {name for path in ASSETS for name in re.findall(r":--([a-z-]+)", path.read_text(encoding="utf-8"))}
    assert used == set(SELECTORS)
    assert [path.name for path in ASSETS if ":--" in asset(path.name)] == []


def test_no_other_file_uses_a_private_name():
    sources = [*ASSETS, ROOT / "app.py", *(ROOT / "pages").glob("*.py"), *(ROOT / "lagviz").rglob("*.py")]
    users = [path.name for path in sources if PRIVATE.search(path.read_text(encoding="utf-8"))]
    assert users == [Path(streamlit_internals.__file__).name]


def test_the_version_is_capped_at_the_one_under_test():
    major, minor = map(int, streamlit.__version__.split(".")[:2])
    assert re.search(rf'"streamlit>=[\d.]+,<{major}\.{minor + 1}"', (ROOT / "pyproject.toml").read_text())
