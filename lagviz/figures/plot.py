"""`plot`. It lies apart from the figures, so that `import lagviz` does not wait for Plotly."""

from typing import TYPE_CHECKING

from lagviz.core.result import Result

if TYPE_CHECKING:
    import plotly.graph_objects as go


def plot(result: Result) -> "go.Figure":
    """The Plotly figure that the app shows for a result or a Dataset. It is yours to change."""
    import plotly.graph_objects as go

    from lagviz.figures.results import main_figure
    from lagviz.figures.style import ON_PAPER

    # A copy, as the app's figures are cached.
    figure = go.Figure(main_figure(result))
    figure.layout.update({"template": ON_PAPER, "paper_bgcolor": "white"}, overwrite=True)
    return figure
