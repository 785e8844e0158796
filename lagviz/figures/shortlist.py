"""Many drivers: their ranking, and the error as the chosen ones are added."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lagviz.core.colours import BLUE, GREY, ORANGE, SKY
from lagviz.core.phrases import coefficient_r
from lagviz.figures.cache import remembered
from lagviz.figures.style import NEVER_FADED, faded, finish, labels

HEIGHT, MOST_BARS = 400, 16
_COLOURS = {"chosen": ORANGE, "stand-in": SKY, "linked": BLUE, "did not stand out": faded(GREY, 0.55)}


@remembered
def ranking_figure(ranking: pd.DataFrame) -> go.Figure:
    """A bar for each of the best drivers, which carries its place in the ranking."""
    best, figure = ranking.dropna(subset="r").iloc[:MOST_BARS], go.Figure()
    for role, colour in _COLOURS.items():
        if len(places := np.flatnonzero(best["role"] == role)):
            rows = best.iloc[places]
            figure.add_bar(
                x=rows["r"].abs(),
                y=places,
                customdata=ranking.index.get_indexer(rows.index).tolist(),
                name=role.capitalize(),
                orientation="h",
                width=0.8,
                marker_color=colour,
                unselected=NEVER_FADED,
                hovertext=[
                    f"{name}: {coefficient_r(r)}"
                    for name, r in zip(labels(rows.index), rows["r"], strict=True)
                ],
                hoverinfo="text",
            )
    names = {"tickvals": list(range(len(best))), "ticktext": labels(best.index, 26)}
    return finish(
        figure,
        HEIGHT,
        showlegend=True,
        barmode="overlay",
        xaxis={"title": "Strength of the link before the test period (size of r)", "showgrid": True},
        yaxis={**names, "autorange": "reversed", "showgrid": False, "zeroline": False},
    )


@remembered
def added_figure(errors: pd.DataFrame) -> go.Figure:
    figure, names = go.Figure(), ["None", *(f"+ {name}" for name in labels(errors.index, 18))]
    for column, name, colour in (("validation_error", "Validation", GREY), ("test_error", "Test", BLUE)):
        figure.add_scatter(
            y=[1, *errors[column]],
            name=name,
            mode="lines+markers",
            line={"color": colour, "width": 2},
            hovertext=names,
            hovertemplate="%{hovertext}: %{y:.0%}",
        )
    shares = np.append(errors.to_numpy(), [0.9, 1.02])
    return finish(
        figure,
        HEIGHT,
        xaxis={"title": "Drivers in the forecast", "tickvals": list(range(len(names))), "ticktext": names},
        yaxis={
            "title": "Error (with none = 100%)",
            "tickformat": ".0%",
            "range": [np.nanmin(shares) - 0.02, np.nanmax(shares) + 0.02],
        },
    )
