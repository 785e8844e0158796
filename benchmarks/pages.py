"""The app in Chromium on the sewage data: its start, and each page's opening and redraw."""

import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page

import lagviz
from benchmarks import sewage
from benchmarks.browser import browsing, guarded_page, serving
from benchmarks.runner import Report, run

TRIVIAL = """
import plotly.graph_objects as go
import streamlit as st

power = st.slider("Power", 1, 9, 5)
st.plotly_chart(go.Figure(go.Scatter(y=[x**power for x in range(100)])))
"""
# By page, the slider that is moved to and fro. Error map has none, and gets a button pressed.
SLIDERS = {
    "Prepare": "Moving average",
    "Correlations": "Lags",
    "Lead and lag": "Lags",
    "Lag regression": "Lags",
    "Selection": "Lag order",
    "Network": "Threshold",
    "Forecast": "up or down",
    "Forgetting": "Held back",
    "Irregular sampling": "",
    "Fields": "Last time seen",
    "Lab": "Rows",
}
# Resolves with the seconds from the next key or click until the script has run and every figure is drawn.
_STOPWATCH = """() => { window.redrawn = new Promise((done) => {
  let start, end;
  const begin = () => (start ??= performance.now());
  for (const kind of ["keydown", "pointerdown"]) addEventListener(kind, begin, { once: true, capture: true });
  const counts = ({ target, attributeName }) =>
    attributeName === "data-test-script-state" || target.parentElement?.closest(".js-plotly-plot");
  const watcher = new MutationObserver((changes) => changes.some(counts) && (end = performance.now()));
  watcher.observe(document.body, { subtree: true, childList: true, attributes: true, characterData: true });
  const waiting = setInterval(() => {
    const idle = document.querySelector('[data-test-script-state="notRunning"]');
    if (!idle || !(performance.now() > (end > start ? end + 700 : start + 8000))) return;
    clearInterval(waiting);
    watcher.disconnect();
    done(end > start ? (end - start) / 1000 : NaN);
  }, 50);
}); }"""
_ROUNDS = 5
_IDLE = '[data-test-script-state="notRunning"]'
_FIGURE = '.js-plotly-plot :is(.trace, .hm), [data-testid="stDeckGlJsonChart"] canvas'
_IN_SIX_SECONDS = ("Forecast", "Error map")
_READING_MILLISECONDS = 5000


def until(page: Page, selector: str) -> None:
    """Playwright's own waits look only twice a second."""
    page.wait_for_function("(selector) => document.querySelector(selector)", arg=selector, polling=40)


def settle(page: Page) -> None:
    for _ in range(2):
        page.wait_for_timeout(300)
        page.wait_for_selector(_IDLE, state="attached")


def go(page: Page, title: str) -> None:
    page.get_by_test_id("stSidebarNav").get_by_role("link", name=title).click()
    page.wait_for_function(
        "(title) => document.querySelector('h1')?.textContent === title", arg=title, polling=40
    )


def redraw_time(page: Page, title: str, keys: tuple[str, str] = ("ArrowLeft", "ArrowRight")) -> float:
    """The median, once both settings have been computed."""
    times = []
    settle(page)
    for turn in range(2 + _ROUNDS):
        page.evaluate(_STOPWATCH)
        if title == "Error map":
            page.get_by_text(("Relative error", "RMSE")[turn % 2], exact=True).first.click()
        else:
            slider = (
                page.get_by_test_id("stSlider")
                .filter(has_text=SLIDERS.get(title, ""))
                .locator("visible=true")
            )
            slider.first.get_by_role("slider").last.press(keys[turn % 2])
        times.append(page.evaluate("window.redrawn"))
    return statistics.median(times[2:])


def opening_times(page: Page, title: str) -> tuple[float, float]:
    """From the click on a page to its first figure, and until it is complete."""
    start = time.perf_counter()
    go(page, title)
    until(page, _FIGURE)
    first = time.perf_counter() - start
    until(page, _IDLE)
    return first, time.perf_counter() - start


@contextmanager
def with_empty_caches(browser: Browser, folder: Path, file: Path) -> Iterator[Page]:
    """On Report, which has no figure. While it is open, libraries are imported but nothing is computed."""
    with serving(folder, file) as server:
        (page := guarded_page(browser, server.address, [])).goto(f"{server.address}/report{server.key}")
        page.locator(".st-key-finding p").wait_for()
        page.wait_for_timeout(_READING_MILLISECONDS)
        yield page
        page.context.close()


def launch(report: Report, browser: Browser, folder: Path, files: Path) -> None:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        with serving(folder, files / "rivm.csv", "--sites", files / "plants.csv") as server:
            (page := guarded_page(browser, server.address, [])).goto(
                f"{server.address}/{server.key}", wait_until="commit"
            )
            until(page, _FIGURE)
            times.append(time.perf_counter() - start)
            page.context.close()
    report.figure("from launch to the first figure", statistics.median(times), "s", most=4)


def openings(report: Report, browser: Browser, folder: Path, saved: Path) -> None:
    for title in ("Data", "Drivers", *SLIDERS, "Error map"):
        with with_empty_caches(browser, folder, saved) as page:
            first, whole = opening_times(page, title)
            report.figure(f"{title}: first figure", first, "s", most=2)
            report.figure(f"{title}: complete", whole, "s", most=6 if title in _IN_SIX_SECONDS else None)
            if title == "Forecast":
                start = time.perf_counter()
                page.get_by_role("tab", name="Compare all models").click()
                page.locator(".st-key-table_test_errors").wait_for()
                report.figure("Forecast: then all other models", time.perf_counter() - start, "s")


def after_a_pause(report: Report, browser: Browser, folder: Path, saved: Path) -> None:
    with with_empty_caches(browser, folder, saved) as page:
        opening_times(page, "Data")
        page.wait_for_timeout(10_000)
        report.figure("Forecast: complete, after 10 s on Data", opening_times(page, "Forecast")[1], "s")


def trivial_redraw(report: Report, browser: Browser, folder: Path) -> float:
    (script := folder / "app.py").write_text(TRIVIAL)
    with serving(folder, script=script) as server:
        (page := guarded_page(browser, server.address, [])).goto(server.address)
        report.figure("a trivial page's redraw", trivial := redraw_time(page, ""), "s")
        page.context.close()
    return trivial


def redraws(report: Report, browser: Browser, folder: Path, saved: Path, trivial: float) -> None:
    with with_empty_caches(browser, folder, saved) as page:
        for title in (*(each for each in SLIDERS if each != "Forecast"), "Error map"):
            go(page, title)
            seconds = redraw_time(page, title)
            report.figure(f"{title}: {seconds:.2f} s, over the trivial page", seconds / trivial, most=3)


def scenario_redraw(report: Report, browser: Browser, folder: Path, data: Path, trivial: float) -> None:
    """The slider goes one way, so that each scenario is a new one."""
    with with_empty_caches(browser, folder, data / "questions/electricity.csv") as page:
        opening_times(page, "Forecast")
        page.get_by_role("tab", name="What if?").click()
        seconds = redraw_time(page, "Forecast", keys=("ArrowRight", "ArrowRight"))
        report.figure(f"A scenario: {seconds:.2f} s, over the trivial page", seconds / trivial, most=3)


def main(report: Report, data: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch, browsing() as browser:
        folder, data = Path(scratch), data.resolve()
        lagviz.save(saved := folder / "sewage.lagviz", sewage.ready(data))
        launch(report, browser, folder, data / "sewage")
        for part in (openings, after_a_pause):
            part(report, browser, folder, saved)
        redraws(report, browser, folder, saved, trivial := trivial_redraw(report, browser, folder))
        scenario_redraw(report, browser, folder, data, trivial)
        with with_empty_caches(browser, folder, data / "fields/pacific_sst.nc") as page:
            report.figure("Selection on the Pacific field", opening_times(page, "Selection")[1], "s", most=8)


if __name__ == "__main__":
    run(main)
