"""Whose work a browser gets to see."""

from http.client import HTTPConnection

import pytest
from playwright.sync_api import expect

from benchmarks.browser import serving
from tests.visit import GOOD

pytestmark = pytest.mark.slow


def status(server, host):
    connection = HTTPConnection(server.address.removeprefix("http://"))
    connection.request("GET", "/", headers={"Host": host})
    with connection.getresponse() as response:
        return response.status


def test_only_a_browser_with_the_key_sees_the_owners_file_and_work(open_tab, tmp_path):
    GOOD.values.to_csv(file := tmp_path / "private.csv")
    with serving(tmp_path, file, "--keep", tmp_path / "kept", "--allow-host", "proxy.test") as server:
        owner = open_tab(server.address, server.key)
        owner.works_on("private.csv")
        owner.pin("series")
        assert "key=" not in owner.page.url
        owner.page.reload()
        owner.works_on("private.csv")
        visitor = open_tab(server.address, f"{owner.path}&key=wrong")
        visitor.works_on("Simulated wastewater")
        visitor.control("data_set").get_by_role("combobox").click()
        expect(visitor.page.get_by_role("option").first).to_be_visible()
        expect(visitor.page.locator("body")).not_to_contain_text("private.csv")
        assert [status(server, host) for host in ("other.test", "proxy.test", "localhost")] == [403, 200, 200]


@pytest.mark.long
def test_an_address_shares_the_file_but_not_the_work_on_it(open_tab, tmp_path):
    GOOD.values.to_csv(file := tmp_path / "room.csv")
    with serving(tmp_path, file, "--address", "127.0.0.1") as server:
        first = open_tab(server.address)
        first.works_on("room.csv")
        first.pin("series")
        second = open_tab(server.address, "report")
        second.works_on("room.csv")
        second.sees("No figure is pinned")
