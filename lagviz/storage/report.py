"""The pinned figures as one HTML file that needs no network."""

import json
from collections.abc import Sequence
from datetime import date

from lagviz.core.app_files import ASSETS
from lagviz.storage.analysis import Pin
from lagviz.storage.figure_json import on_paper


def report_html(title: str, pins: Sequence[Pin]) -> bytes:
    from jinja2 import Environment
    from plotly.offline import get_plotlyjs

    template = Environment(autoescape=True).from_string((ASSETS / "report.html").read_text(encoding="utf-8"))
    # Inside a script, "<" could close it.
    figures = json.dumps([on_paper(pin.figure) for pin in pins]).replace("<", "\\u003c")
    page = template.render(title=title, pins=pins, figures=figures, plotly=get_plotlyjs(), today=date.today())
    return page.encode(errors="replace")
