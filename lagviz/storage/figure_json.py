"""A Plotly figure as JSON that stands on its own, outside the app's theme."""

import json
from typing import Any

from lagviz.core.errors import InputError

# Plotly's other traces, such as its maps, fetch from the web.
_TRACES = {"scatter", "scattergl", "bar", "box", "heatmap"}
_FETCHING = {"images", "geo", "map", "mapbox", "template"}


def frozen(figure: Any) -> str:
    from plotly.io.json import to_json_plotly

    plain = figure.to_dict()
    return to_json_plotly(
        plain | {"layout": {name: part for name, part in plain["layout"].items() if name != "template"}}
    )


def thawed(figure: str) -> Any:
    """What a later Plotly no longer knows is left out."""
    import plotly.graph_objects as go

    return go.Figure(json.loads(figure), skip_invalid=True)


def on_paper(figure: str) -> dict[str, Any]:
    from lagviz.figures.style import ON_PAPER

    plain = json.loads(figure)
    return plain | {"layout": plain["layout"] | {"template": ON_PAPER, "paper_bgcolor": "white"}}


def check_figure(figure: str) -> str:
    plain = json.loads(figure)
    parts = [plain, *plain.get("frames", [])]
    kinds = {trace.get("type", "scatter") for part in parts for trace in part.get("data", [])}
    controls = [*plain["layout"].get("sliders", []), *plain["layout"].get("updatemenus", [])]
    actions = {
        each.get("method") for control in controls for each in control.get("steps", control.get("buttons"))
    }
    settings = {name.partition(".")[0].partition("[")[0] for part in parts for name in part.get("layout", {})}
    if not kinds <= _TRACES or not actions <= {"animate"} or settings & _FETCHING:
        raise InputError(
            "A pinned figure in the file is of a kind that lagviz does not make. Use another copy."
        )
    thawed(figure)
    return figure
