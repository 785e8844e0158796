import subprocess
import sys

import pytest
from playwright.sync_api import expect

from benchmarks.browser import serving
from tests.support import ROOT, panel

pytestmark = pytest.mark.slow


def test_the_installed_wheel_opens_files_from_any_folder_at_a_deep_link(open_tab, tmp_path):
    def python(*arguments):
        subprocess.run([sys.executable, "-m", *map(str, arguments)], check=True, cwd=tmp_path)

    installed = tmp_path / "installed"
    python("build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    python(
        "pip",
        "--isolated",
        "install",
        "--no-index",
        "--no-deps",
        "--target",
        installed,
        *tmp_path.glob("*.whl"),
    )
    assert list(installed.glob("*/lagviz")) or list(installed.glob("*/lagviz.exe"))
    panel().values.to_csv(tmp_path / "data.csv")
    panel().sites.to_csv(tmp_path / "sites.csv")
    with serving(tmp_path, "data.csv", "--sites", "sites.csv", PYTHONPATH=str(installed)) as server:
        tab = open_tab(server.address, f"network{server.key}")
        tab.sees("s0 leads s1 by 2 days")
        expect(tab.page.get_by_test_id("stSidebar")).to_contain_text("data.csv")
        # The theme's font size shows that the settings came along.
        expect(tab.page.locator("html")).to_have_css("font-size", "15px")
    assert f"Running {installed}" in (tmp_path / "server.log").read_text()
