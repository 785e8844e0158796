import os
import time

from playwright.sync_api import expect

from benchmarks.browser import serving
from tests.visit import GOOD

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
OPENING_NO_BROWSER = "from streamlit import cli_util; cli_util.open_browser = lambda url: None"


def searched_first(folder):
    return os.pathsep.join([str(folder), os.environ.get("PYTHONPATH", "")])


def wait_until(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_server_that_is_killed_in_the_middle_of_a_write_loses_only_that_write(open_tab, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(STALLING)
    GOOD.values.to_csv(file := tmp_path / "mine.csv")
    kept = tmp_path / "kept"
    with serving(tmp_path, file, "--keep", kept, PYTHONPATH=searched_first(tmp_path)) as server:
        tab = open_tab(server.address, "drivers")
        tab.settled()
        finding = tab.finding.inner_text()
        wait_until(lambda: any(kept.rglob("*.json")))
        (tmp_path / "stall").touch()
        tab.page.get_by_role("button", name="Pin").first.click()
        wait_until((tmp_path / "stalled").exists)
    assert any(kept.rglob("*.draft"))
    with serving(tmp_path, "--keep", kept) as server:
        tab = open_tab(server.address)
        assert not any(kept.glob("analyses/*.draft"))
        expect(tab.page.get_by_test_id("stMain")).not_to_contain_text("damaged")
        tab.page.get_by_role("button", name="mine.csv").click()
        expect(tab.finding).to_have_text(finding)


def test_a_headless_server_writes_nothing(open_tab, tmp_path):
    GOOD.values.to_csv(file := tmp_path / "mine.csv")
    (home := tmp_path / "home").mkdir()
    with serving(tmp_path, file, HOME=str(home), XDG_DATA_HOME=str(home)) as server:
        open_tab(server.address, "drivers").settled()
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
        tab = open_tab(server.address, "drivers")
        tab.settled()
        wait_until(lambda: any(home.glob("**/lagviz/analyses/*.json")))
        assert "skills" not in tab.page.locator("body").inner_text()
    assert "skills" not in (tmp_path / "server.log").read_text()
