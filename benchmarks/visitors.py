"""Ten visitors at once, each with their own simulated upload, on one server."""

import tempfile
from pathlib import Path

import psutil

from benchmarks.browser import browsing, guarded_page, serving
from benchmarks.pages import go, settle
from benchmarks.runner import Report, run
from benchmarks.scale import simulated

VISITORS = 10
PAGES = ("Correlations", "Selection", "Forecast", "Forgetting")


def main(report: Report, data: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch, browsing() as browser, serving(Path(scratch)) as server:
        pages = [guarded_page(browser, server.address, []) for _ in range(VISITORS)]
        process, faults, memory = psutil.Process(server.pid), 0, []
        for page in pages:
            page.goto(server.address)
        for at, page in enumerate(pages):
            simulated(365, 20 + at, seed=at).values.to_csv(path := Path(scratch) / f"visitor{at}.csv")
            page.locator('[class*="st-key-upload_data"] input[type=file]').set_input_files(path)
            page.get_by_test_id("stSidebar").get_by_text(path.name).wait_for()
        for title in PAGES:
            for page in pages:
                go(page, title)
            for at, page in enumerate(pages):
                page.locator(".st-key-python").wait_for()
                settle(page)
                faults += page.locator(
                    '[data-testid="stException"], [data-testid="stAlertContentError"]'
                ).count()
                faults += f"visitor{at}.csv" not in page.get_by_test_id("stSidebar").inner_text()
            memory.append(process.memory_info().rss / 1e9)
        report.figure("errors, and pages with another's data", faults, most=0)
        report.figure("the server's most memory", max(memory), "GB", most=4)


if __name__ == "__main__":
    run(main)
