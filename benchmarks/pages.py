"""The app in Chromium on the sewage data: its start, the curve's first points, and each page's redraw."""

import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page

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
    "Selection": "Horizon",
    "Network": "Threshold",
    "Forecast": "Horizon",
    "Forgetting": "Horizon",
    "Irregular sampling": "",
    "Fields": "Ahead",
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


def settle(page: Page) -> None:
    for _ in range(2):
        page.wait_for_timeout(300)
        page.wait_for_selector('[data-test-script-state="notRunning"]', state="attached")


def go(page: Page, title: str) -> None:
    page.get_by_test_id("stSidebarNav").get_by_role("link", name=title).click()
    page.locator("h1", has_text=title).wait_for()


def redraw_time(page: Page, title: str) -> float:
    """The median, once both settings have been computed."""
    times = []
    settle(page)
    for turn in range(2 + _ROUNDS):
        page.evaluate(_STOPWATCH)
        if title == "Error map":
            page.get_by_text(("Own past", "Last value")[turn % 2], exact=True).first.click()
        else:
            slider = (
                page.get_by_test_id("stSlider")
                .filter(has_text=SLIDERS.get(title, ""))
                .locator("visible=true")
            )
            slider.first.get_by_role("slider").last.press(("ArrowLeft", "ArrowRight")[turn % 2])
        times.append(page.evaluate("window.redrawn"))
    return statistics.median(times[2:])


def main(report: Report, data: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch, browsing() as browser:
        folder = Path(scratch)
        (script := folder / "app.py").write_text(TRIVIAL)
        with serving(folder, script=script) as server:
            (page := guarded_page(browser, server.address, [])).goto(server.address)
            report.figure("a trivial page's redraw", trivial := redraw_time(page, ""), "s")
            page.context.close()
        files = (data / "sewage").resolve()
        start = time.perf_counter()
        with serving(folder, files / "rivm.csv", "--sites", files / "plants.csv") as server:
            (page := guarded_page(browser, server.address, [])).goto(server.address)
            page.locator(".st-key-finding p").wait_for()
            report.figure("from launch to the first finding", time.perf_counter() - start, "s")
            page.locator(".st-key-plot_series .trace").first.wait_for(state="attached")
            report.figure("from launch to the first figure", time.perf_counter() - start, "s", most=5)
            page.context.close()
        lagviz.save(saved := folder / "sewage.lagviz", sewage.ready(data))
        with serving(folder, saved) as server:
            (page := guarded_page(browser, server.address, [])).goto(server.address)
            page.locator(".js-plotly-plot").first.wait_for()
            settle(page)
            start = time.perf_counter()
            go(page, "Selection")
            page.locator('[class*="st-key-plot_curve"] .point').first.wait_for(state="attached")
            report.figure("the curve's first points", time.perf_counter() - start, "s", most=1)
            settle(page)
            for title in (*SLIDERS, "Error map"):
                go(page, title)
                seconds = redraw_time(page, title)
                report.figure(f"{title}: {seconds:.2f} s, over the trivial page", seconds / trivial, most=3)


if __name__ == "__main__":
    run(main)
