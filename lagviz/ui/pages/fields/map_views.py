"""A field itself: through time, as patterns, and correlated with one series. Each returns its finding."""

from functools import partial

import pandas as pd
import streamlit as st

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, moment, number, percent
from lagviz.correlation.lagged import longest_lag
from lagviz.data.calendar.step import Step
from lagviz.data.descriptions import value_title
from lagviz.data.grid import area_mean
from lagviz.field.components import KINDS, decompose
from lagviz.field.findings import lag_map_finding, patterns_finding
from lagviz.field.lag_map import LagMap, lag_map
from lagviz.field.maps import Field
from lagviz.field.wavelets import BANDS, bands
from lagviz.figures import field_curves, field_maps
from lagviz.figures.canvas import Canvas
from lagviz.figures.series import series_figure
from lagviz.storage import snippets
from lagviz.ui.pages.fields.forecast_views import METHOD_HELP, components_control, kept_components
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import choose
from lagviz.ui.widgets import display, python_code
from lagviz.ui.widgets.choices import Count, Pick, Span
from lagviz.ui.widgets.waiting import ProgressBar

_PATTERNS_SHOWN = 3
_MOST_LAG = 24


def play(canvas: Canvas, values: pd.DataFrame) -> str:
    shown, title = values.iloc[-field_maps.played_rows(values) :], value_title(workspace.ready())
    figure = field_maps.playing_figure(canvas, shown, title)
    help = "Press Play, or drag the slider. The colours are the same at every time."
    display.chart("The field through time", "field_play", figure, values, help)
    if len(shown) < len(values):
        display.caption(
            f"The last {len(shown):,} of {len(values):,} times. For others, crop or coarsen on Prepare."
        )
    mean = area_mean(values, canvas.sites).rename("Mean of all cells")
    display.chart(
        "Its mean", "field_mean", series_figure(mean.to_frame()), mean, "Cells count by their area."
    )
    python_code.show(snippets.field_mean(list(workspace.ready().values.columns.difference(values.columns))))
    return (
        f"The mean of the {counted(values.shape[1], 'cell')} is highest at {moment(mean.idxmax())} "
        f"({number(mean.max())}) and lowest at {moment(mean.idxmin())} ({number(mean.min())})."
    )


def patterns(canvas: Canvas) -> str:
    field = workspace.remember("field", lambda: Field(workspace.ready()))
    kind_column, count_column, which_column, _ = st.columns([2, 2, 3, 3], gap="medium")
    with kind_column:
        kind = Pick("pattern_kind", KINDS, "tpca").buttons("Patterns of", METHOD_HELP)
    with count_column:
        components_control()
    found = workspace.remember(
        ("patterns", kind, kept_components()),
        lambda: decompose(field.maps[field.observed], kind, kept_components()),
    )
    kept = len(found.patterns)
    with which_column:
        first = Count("pattern", 1, kept, 1).slider(
            "From component", "The first one drawn, and the one split into bands."
        )
    eigenvalues = pd.Series(
        found.eigenvalues, pd.RangeIndex(1, len(found.eigenvalues) + 1, name="component"), name="eigenvalue"
    )
    scores = pd.DataFrame(found.scores(field.maps), field.times, eigenvalues.index[:kept])
    scores -= scores.mean()
    for at in range(first, min(first + _PATTERNS_SHOWN, kept + 1)):
        spread = scores[at].std() or 1
        pattern = pd.Series(0.0, field.names, name="pattern")
        pattern[found.varying] = found.patterns[at - 1] * spread
        pattern = pattern.reindex(canvas.names)
        left, right = st.columns(2, gap="medium")
        figure = field_maps.pattern_map(canvas, pattern.to_numpy(), 400)
        with left:
            share = percent(eigenvalues[at] / (eigenvalues.sum() or 1))
            help = "What a score of 1 adds to each cell, in the data's unit."
            display.chart(f"Pattern {at}: {share} of the variation", f"pattern_{at}", figure, pattern, help)
        with right:
            score = (scores[at] / spread).rename("score")
            curve = field_curves.score_figure(score, figure.layout.height)
            display.chart(f"Strength of pattern {at}", f"score_{at}", curve, score, "In standard deviations.")
    left, right = st.columns(2, gap="medium")
    with left:
        help = "Kept while at least 1, and not below the line through the next eigenvalue and the last."
        display.chart("Scree plot", "scree", field_curves.scree_figure(eigenvalues, kept), eigenvalues, help)
    with right:
        parts = pd.DataFrame(
            bands(scores[first].to_numpy() / (scores[first].std() or 1)).T, field.times, BANDS
        )
        help = "They add up to the pattern's strength. Each value is made from the past alone."
        display.chart(f"Wavelet bands of pattern {first}", "bands", series_figure(parts), parts, help)
    display.notes([*field.notes, "These patterns are those of the whole period. A forecast takes its own."])
    return patterns_finding(eigenvalues, kept)


def correlations(canvas: Canvas, values: pd.DataFrame, step: Step) -> str:
    name, source = _source(canvas, values)
    most = min(_MOST_LAG, 2 * step.usual_reach, longest_lag(len(values)))

    def run() -> LagMap:
        with ProgressBar("Taking out trends and seasons…") as bar:
            return lag_map(workspace.ready(), list(source), most, bar.part(0, 1))

    found = workspace.remember(("lag map", tuple(source), most), run)
    lag = Count("field_lag", -most, most, found.widest_lag).value

    def clicked(cell: str) -> None:
        choose("field_source", None)
        choose("field_cell", cell)

    display.chart(
        f"Correlation with {name}",
        "lag_map",
        field_maps.correlation_maps(canvas, found, step, lag, source),
        lambda: pd.DataFrame(
            {"correlation": found.values.stack(), "significant": found.significant.stack()}
        ).rename_axis(["lag", "cell"]),
        "Drag the slider to change the lag, or click a cell to start from there. Trends and seasons are "
        "taken out first, so the values differ from the raw ones on Correlations. White cells are not "
        "significant at a false discovery rate of 5% over all cells and lags.",
        display.series_clicked(canvas.names, clicked),
    )
    display.on_release("lag_map", partial(choose, "field_lag"))
    display.notes(found.notes)
    python_code.show(snippets.lag_map(list(source), most))
    return lag_map_finding(found, name, lag, step)


def _typical(values: pd.DataFrame) -> str:
    """The series that correlates most with the mean of all."""
    scores = (values - values.mean()) / values.std()
    return str(scores.mul(scores.mean(axis=1), axis=0).sum().idxmax())


def _source(canvas: Canvas, values: pd.DataFrame) -> tuple[str, pd.Index]:
    """What the cells are correlated with, and the series whose mean it is."""
    kinds = ["A cell or series"]
    if canvas.placed:
        kinds.append("A box")
    kind_column, first, second = st.columns([3, 3.5, 3.5], gap="medium")
    with kind_column:
        kind = Pick("field_source", kinds, kinds[0]).buttons(
            "Correlate with", "To use an index from another file, join that file on the Data page."
        )
    if kind == kinds[0]:
        apart = values.columns.difference(canvas.points.index, sort=False)
        usual = apart[0] if canvas.placed and len(apart) else _typical(values)
        usual = series if (series := workspace.asked().series) in values else usual
        with first:
            name = Pick("field_cell", [*apart, *canvas.points.index], str(usual)).selectbox(
                "Cell or series", "Or click the map."
            )
        return name, pd.Index([name])
    chosen = pd.Series(True, canvas.points.index)
    titles = ("Longitude (°E)", "Latitude (°N)") if canvas.on_earth else ("x", "y")
    for column, axis, title in zip((first, second), "xy", titles, strict=True):
        places = sorted(canvas.points[axis].unique())
        middle = (2 * len(places) // 5, 3 * len(places) // 5)
        with column:
            low, high = Span(f"field_box_{axis}", 0, len(places) - 1, middle).among(
                title, "The sides of the box, whose mean is taken.", [f"{place:.5g}" for place in places]
            )
        chosen &= canvas.points[axis].between(places[low], places[high])
    if not chosen.any():
        raise InputError("The box holds no cell. Widen or move it.")
    return f"the mean of {counted(chosen.sum(), 'cell')}", chosen.index[chosen]
