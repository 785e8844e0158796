"""Running the pages without a browser, and the data to try them on."""

import numpy as np
import pandas as pd
from streamlit.testing.v1 import AppTest
from streamlit.testing.v1.util import patch_config_options

from lagviz.ui.session.tab import STAND_IN, Tab
from tests.support import ROOT, panel

# Report is empty until a figure is pinned.
PAGES = sorted(path.stem for path in (ROOT / "pages").glob("*.py") if path.stem != "report")
GOOD = panel(90, 5)


class Visit:
    def __init__(self, visitor=None, **query):
        """`visitor` is "owner", or the cookie of one who has been here before."""
        self.app = AppTest.from_file(ROOT / "app.py", default_timeout=240)
        if visitor:
            self.app.session_state["tab"] = Tab(visitor, is_owner=visitor == "owner")
        self.app.query_params.update(query)
        self.run()

    def run(self):
        with patch_config_options({"client.showErrorDetails": "full"}):
            self.app.run()
        assert not self.app.exception, "\n".join(
            [self.app.exception[0].message, *self.app.exception[0].stack_trace]
        )
        return self

    def go(self, page):
        self.app.switch_page(f"pages/{page}.py")
        return self.run()

    @property
    def tab(self):
        return self.app.session_state["tab"]

    @property
    def analysis(self):
        return self.tab.opened

    def widget(self, name):
        name = f"{name}_on_{self.tab.page}"
        return self.app.get_by_key(f"{name}_{self.tab.widgets[name].edition}")

    def set(self, name, value):
        self.widget(name).set_value(value)
        return self.run()

    def open(self, name, value):
        """For tabs, which have no widget to set."""
        return self.choose({name: value}).run()

    def click(self, plot, **point):
        """As the browser reports a click on a chart."""
        token = STAND_IN.set(self.tab)
        self.tab.on_gesture["click", plot](point)
        STAND_IN.reset(token)
        return self.run()

    def choose(self, settings):
        for name, value in settings.items():
            self.tab.opened = self.analysis.with_setting(name, value)
        return self

    def ask(self, target, *drivers):
        return self.set("target", target).set("drivers", list(drivers))

    def column(self, title):
        return next(list(each.value[title]) for each in self.app.dataframe if title in each.value)

    def press(self, label):
        next(button for button in self.app.button if button.label.startswith(label)).click()
        return self.run()

    def upload(self, kind, name, text):
        widget = next(each for each in self.app.file_uploader if kind in each.key)
        file = (name, text.encode() if isinstance(text, str) else text, "text/csv")
        widget.set_value(file if kind in ("sites", "saved") else [file])
        return self.run()

    def pin_all(self):
        for key in [button.key for button in self.app.button if button.label == "Pin"]:
            self.app.button(key=key).click()
            self.run()
        return self

    @property
    def text(self):
        kinds = (self.app.markdown, self.app.caption, self.app.info, self.app.warning, self.app.error)
        return " ".join(element.value for kind in kinds for element in kind).replace("\\", "")

    @property
    def finding(self):
        return self.tab.shown.finding

    @property
    def charts(self):
        return len(self.app.get("plotly_chart"))


def with_gaps(values):
    return values.mask(np.random.default_rng(0).random(values.shape) < 0.3)


AWKWARD = {
    "constant": (GOOD.values.assign(s2=1.0), GOOD.sites, "Constant, so of no use as a predictor: s2"),
    "all constant": (GOOD.values * 0 + 3, GOOD.sites, "is constant"),
    "empty": (GOOD.values.assign(s2=np.nan), GOOD.sites, "having no values: s2"),
    "duplicate": (GOOD.values.assign(s2=GOOD.values["s0"]), GOOD.sites, "s0 = s2"),
    "gaps": (with_gaps(GOOD.values), GOOD.sites, "Fill them first"),
    "one row": (GOOD.values[:1], GOOD.sites, "Too few rows"),
    "five rows": (GOOD.values[:5], None, "Too few rows"),
    "twelve rows": (GOOD.values[:12], GOOD.sites, "error of"),
    "one series": (GOOD.values[["s0"]], GOOD.sites, "has only one"),
    "two series": (GOOD.values[["s0", "s1"]].reset_index(drop=True), None, "s0 leads s1 by 2 steps"),
    "no sites": (GOOD.values, None, "The map needs coordinates"),
    "some unplaced": (GOOD.values, GOOD.sites[2:], "left off the map: s0 and s1"),
    "one placed": (GOOD.values, GOOD.sites[:1], "left off the map"),
    "one place": (
        GOOD.values,
        GOOD.sites.assign(lat=52.0, lon=5.0, population=[0, -1, 5, np.nan, 2]),
        "error of",
    ),
    "uneven": (GOOD.values.set_axis(pd.Index(np.linspace(1, 9, 90) ** 1.5, name="t")), None, "regular step"),
    "huge": (GOOD.values * 1e30, GOOD.sites, "s0 leads s1"),
    "tiny": (GOOD.values * 1e-30, GOOD.sites, "s0 leads s1"),
}
