"""The main figure of each kind of result, as its page draws it before any control is moved."""

from functools import singledispatch

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lagviz.adaptive.estimates import coefficient_paths
from lagviz.adaptive.factor_search import Tuning, usual_burn_in
from lagviz.adaptive.track import Track
from lagviz.core.errors import InputError
from lagviz.correlation.autocorrelation import Autocorrelation
from lagviz.correlation.cross_correlation import CrossCorrelation
from lagviz.correlation.direct.links import Links
from lagviz.correlation.direct.response import Response
from lagviz.correlation.leaders import MOST_DRAWN, both_ways, grouped_order, links_to_draw, strongest_series
from lagviz.correlation.scan import Scan
from lagviz.correlation.striking_pair import opening_series
from lagviz.data.coordinates import site_rings
from lagviz.data.dataset import Dataset
from lagviz.data.variables import labels_of
from lagviz.drivers.explanation import Explanation
from lagviz.drivers.sentinels import Sentinels
from lagviz.evaluation.backtest_result import Backtest
from lagviz.evaluation.future import Forecast
from lagviz.evaluation.network import Network
from lagviz.evaluation.scenario import Scenario
from lagviz.evaluation.sweep import MANY_SERIES, Sweep, reference_errors
from lagviz.field.forecast import FieldForecast
from lagviz.figures import direct_links, drivers, forgetting, regression
from lagviz.figures.canvas import Canvas
from lagviz.figures.correlation import correlogram, cross_correlogram
from lagviz.figures.effect import effect_figure
from lagviz.figures.errors import by_horizon_figure
from lagviz.figures.field_maps import forecast_maps
from lagviz.figures.forecast import future_figure, scenario_figure
from lagviz.figures.forgetting_fit import factor_colours
from lagviz.figures.irregular import SIGNAL_POINTS, signal_figure
from lagviz.figures.leaders import lag_matrix
from lagviz.figures.network_view import NetworkView, opening_threshold, placement_of
from lagviz.figures.selection import selection_curve
from lagviz.figures.sentinels import sentinel_curve
from lagviz.figures.series import series_figure
from lagviz.figures.style import label
from lagviz.irregular.reconstruction import Reconstruction
from lagviz.regression.effect.comparison import Comparison
from lagviz.regression.effect.result import Effect
from lagviz.regression.regress import Regression


@singledispatch
def main_figure(result: object) -> go.Figure:
    raise InputError(
        f"There is no figure of a {type(result).__name__}. Give plot a Dataset, such as the .data of a saved "
        "analysis, or the whole result of a lagviz function."
    )


@main_figure.register
def _dataset(data: Dataset) -> go.Figure:
    return series_figure(data.values[opening_series(data.values, labels_of(data))])


@main_figure.register
def _autocorrelation(result: Autocorrelation) -> go.Figure:
    return correlogram(result.table.iloc[1:], result._step)


@main_figure.register
def _cross_correlation(result: CrossCorrelation) -> go.Figure:
    return cross_correlogram(result, result._step)


@main_figure.register
def _scan(result: Scan) -> go.Figure:
    links = strongest_series(links_to_draw(result.table), MOST_DRAWN)
    if links.empty:
        raise InputError("No pair overlaps enough to be tested, so there is nothing to draw. Fill the gaps.")
    return lag_matrix(both_ways(links), grouped_order(links), result._step)


@main_figure.register
def _links(found: Links) -> go.Figure:
    placement = direct_links.links_placement(found, site_rings(found._sites))
    return direct_links.links_figure(
        found, direct_links.legible(direct_links.edges_of(found), placement), placement
    )


@main_figure.register
def _response(result: Response) -> go.Figure:
    return direct_links.response_figure(result)


@main_figure.register
def _explanation(result: Explanation) -> go.Figure:
    best = result.table[result.table["tested"]].iloc[0]
    return drivers.gain_figure(result.by_horizon, int(best["horizon"]), result._step, best.name)


@main_figure.register
def _effect(result: Effect) -> go.Figure:
    return effect_figure(Comparison.usual(result, result.table.index[0]))


@main_figure.register
def _sentinels(result: Sentinels) -> go.Figure:
    return sentinel_curve(result.table, len(result.chosen))


@main_figure.register
def _regression(fit: Regression) -> go.Figure:
    """The coefficients of the strongest inputs or, if no lag was kept, their correlations."""
    inputs = regression.input_groups(fit)[0]
    if fit.terms.empty:
        return regression.pools_figure(fit.candidates, inputs, fit._step)
    return regression.coefficients_figure(
        fit.terms, inputs, fit.candidates.index.unique("lag").to_numpy(), fit._step
    )


@main_figure.register
def _sweep(result: Sweep) -> go.Figure:
    panel, sizes = result._panel, result.table["variables"]
    return selection_curve(
        {result.method: result.table},
        reference_errors(panel, result.p, result._trial, on_all_series=len(panel.names) <= MANY_SERIES),
        variables=(int(sizes.min()), int(sizes.max())),
        training_rows=result.training_rows,
        current=result._best,
    )


@main_figure.register
def _backtest(test: Backtest) -> go.Figure:
    errors = pd.DataFrame({"last": test._baseline_by_horizon, test.method: test.by_horizon})
    return by_horizon_figure(errors, list(errors.columns), test._step)


@main_figure.register
def _forecast(result: Forecast) -> go.Figure:
    """Of the series with the most samples; of equals, the first."""
    outlook = result._outlook
    name = max(
        result.mean.columns.intersection(result._panel.names), key=lambda each: outlook.history(each).count()
    )
    band, compass = f"{result.level:.0%} interval", outlook.is_direction(name)
    return future_figure(
        outlook.history(name), outlook.path(name), result.method, label(name, 40), band, compass=compass
    )


@main_figure.register
def _scenario(result: Scenario) -> go.Figure:
    return scenario_figure(result, "direct", "Scenario", f"{result.level:.0%} interval")


@main_figure.register
def _network(network: Network) -> go.Figure:
    placement = placement_of(network, site_rings(network._panel.data.sites))
    return NetworkView(network, placement, opening_threshold(network, placement)).figure()


@main_figure.register
def _track(result: Track) -> go.Figure:
    data, factor = result._fit.data, result.forgetting
    colours = factor_colours(factor, pinned=[])
    paths = {each: coefficient_paths(data, each, about_now=True) for each in colours}
    titles = dict(list(forgetting.term_titles(data).items())[: forgetting.MOST_PANELS])
    burnt_in = data.rows[min(usual_burn_in(data), len(data.rows) - 1)]
    return forgetting.coefficient_figure(
        paths, colours, factor, titles, (data.times[burnt_in], data.times[-1])
    )


@main_figure.register
def _tuning(tuning: Tuning) -> go.Figure:
    horizon = tuning._usual_horizon
    return forgetting.error_curves(tuning, tuning._step, horizon, tuning.best[horizon])


@main_figure.register
def _reconstruction(fit: Reconstruction) -> go.Figure:
    readings = fit._readings
    times = readings.times(readings.at[0] + readings.span * np.linspace(0, 100, SIGNAL_POINTS) / 100)
    signal, new_reading = fit.predict(times), fit.predict(times, noise=True)
    return signal_figure(readings.series, signal, new_reading, draws=pd.DataFrame(index=times), truth=None)


@main_figure.register
def _field_forecast(result: FieldForecast) -> go.Figure:
    canvas, unknown = Canvas(result.values.columns, result._sites), result.values * np.nan
    return forecast_maps(canvas, result.values, unknown, result._step, result._value_title, shown=0)
