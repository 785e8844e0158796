import os
import time

import pytest
from playwright.sync_api import expect

from benchmarks.browser import free_port, serving
from tests.visit import GOOD

pytestmark = pytest.mark.slow

# Once the file `stall` exists, the server halts for good with half of its next analysis on disk.
STALLING = """
import os, pathlib, threading
sync = os.fsync

def stall(descriptor):
    if pathlib.Path("stall").exists():
        os.ftruncate(descriptor, os.fstat(descriptor).st_size // 2)
        pathlib.Path("stalled").touch()
        threading.Event().wait()
    sync(descriptor)

os.fsync = stall
"""
OPENING_NO_BROWSER = "import webbrowser; webbrowser.open = lambda url: None"


def searched_first(folder):
    return os.pathsep.join([str(folder), os.environ.get("PYTHONPATH", "")])


def wait_until(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.long
def test_a_server_that_is_killed_in_the_middle_of_a_write_loses_only_that_write(open_tab, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(STALLING)
    GOOD.values.to_csv(file := tmp_path / "mine.csv")
    kept = tmp_path / "kept"
    with serving(tmp_path, file, "--keep", kept, PYTHONPATH=searched_first(tmp_path)) as server:
        tab = open_tab(server.address, f"drivers{server.key}")
        tab.settled()
        finding = tab.finding.inner_text()
        wait_until(lambda: any(kept.rglob("*.json")))
        (tmp_path / "stall").touch()
        tab.page.get_by_role("button", name="Pin").first.click()
        wait_until((tmp_path / "stalled").exists)
    assert any(kept.rglob("*.draft"))
    with serving(tmp_path, "--keep", kept) as server:
        tab = open_tab(server.address, server.key)
        assert not any(kept.glob("analyses/*.draft"))
        expect(tab.page.get_by_test_id("stMain")).not_to_contain_text("damaged")
        tab.page.get_by_role("button", name="mine.csv").click()
        expect(tab.finding).to_have_text(finding)


def write_caption(tab, text):
    tab.page.get_by_label("Caption").first.fill(text)
    tab.page.locator("h1").click()
    expect(tab.page.locator('[class*="st-key-spoken_"]').first).to_have_text(text)
    tab.settled()


@pytest.mark.long
def test_two_browsers_on_one_analysis_and_a_killed_server_lose_nothing(open_tab, tmp_path):
    GOOD.values.to_csv(file := tmp_path / "mine.csv")
    kept, port = tmp_path / "kept", free_port()
    with serving(tmp_path, file, "--keep", kept, port=port) as server:
        first = open_tab(server.address, server.key)
        first.pin("series")
        first.go("Report")
        write_caption(first, "Of both")
        second, third = (open_tab(server.address, f"{first.path}&{server.key[1:]}") for _ in range(2))
        third.page.get_by_role("button", name="Start afresh").click()
        third.page.get_by_role("button", name="Delete this analysis").click()
        third.sees("No figure is pinned")
        second.go("Data")
        second.pin("gaps")
        second.go("Report")
        write_caption(second, "Of the second")
        write_caption(first, "Of the first")
        # Left open, they would connect to the next server by themselves.
        addresses = [tab.page.url for tab in (first, second)]
        for tab in (first, second, third):
            tab.page.goto("about:blank")
    with serving(tmp_path, "--keep", kept, port=port):
        expected = (("1 figure", "Of the first"), ("2 figures", "Of the second"))
        for tab, address, (figures, caption) in zip((first, second), addresses, expected, strict=True):
            tab.page.goto(address)
            tab.sees(f"The report has {figures}")
            expect(tab.page.get_by_label("Caption").first).to_have_value(caption)


@pytest.mark.long
def test_a_headless_server_writes_nothing(open_tab, tmp_path):
    GOOD.values.to_csv(file := tmp_path / "mine.csv")
    (home := tmp_path / "home").mkdir()
    with serving(tmp_path, file, HOME=str(home), XDG_DATA_HOME=str(home)) as server:
        open_tab(server.address, f"drivers{server.key}").settled()
    assert [path for path in home.rglob("*") if "lagviz" in path.name] == []


def test_on_ones_own_machine_work_is_kept_and_no_offer_of_streamlits_covers_the_page(open_tab, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(OPENING_NO_BROWSER)
    GOOD.values.to_csv(file := tmp_path / "mine.csv")
    # Streamlit makes its offer only if it finds the folder of an editor such as this.
    ((home := tmp_path / "home") / ".cursor").mkdir(parents=True)
    variables = dict.fromkeys(("HOME", "USERPROFILE", "XDG_DATA_HOME", "LOCALAPPDATA"), str(home))
    with serving(
        tmp_path, file, PYTHONPATH=searched_first(tmp_path), STREAMLIT_SERVER_HEADLESS="false", **variables
    ) as server:
        tab = open_tab(server.address, f"drivers{server.key}")
        tab.settled()
        wait_until(lambda: any(home.glob("**/lagviz/analyses/*.json")))
        assert "skills" not in tab.page.locator("body").inner_text()
    assert "skills" not in (tmp_path / "server.log").read_text()
