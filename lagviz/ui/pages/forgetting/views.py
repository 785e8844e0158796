"""The views under the Forgetting page's main figure."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from lagviz.adaptive.estimates import coefficient_paths
from lagviz.adaptive.track import forecast_errors, memory_text
from lagviz.adaptive.what_if import SLIDER_FACTORS, WhatIf, best_per_series
from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, number
from lagviz.correlation.autocorrelation import acf
from lagviz.data.coordinates import coordinates, positions
from lagviz.data.variables import labels_of
from lagviz.figures import forgetting as figures
from lagviz.figures import site_map as maps
from lagviz.figures.correlation import correlogram
from lagviz.figures.forgetting_fit import factor_colours, factor_name
from lagviz.ui.pages.forgetting.controls import Setup, adopt, pinned
from lagviz.ui.session import workspace
from lagviz.ui.widgets import choices, display, question
from lagviz.ui.widgets.site_map import site_map
from lagviz.ui.widgets.waiting import ProgressBar

_PERIODS = "Grey is the burn-in, which no score counts. The dotted line ends the training period."


def best_factor(what_if: WhatIf, setup: Setup, current: float) -> None:
    def clicked(point: dict[str, Any]) -> None:
        if choice := point.get("customdata"):
            adopt(float(choice[0]))
            question.ask_horizon(step, int(choice[1]))

    tuning, step = what_if.tuning, what_if.whole.step
    numbers = pd.concat([tuning.table, tuning.baseline.to_frame().T]).rename_axis("factor")
    curves, surface = st.columns(2, gap="medium")
    with curves:
        help = "A curve per horizon, with λ spaced as on the slider. Click a point to use it."
        display.chart(
            "Error against λ",
            "error_curves",
            figures.error_curves(tuning, step, setup.horizon, current),
            numbers,
            help,
            clicked,
        )
    with surface:
        help = "How far each error lies above the best of its horizon. Click a star to use its λ and horizon."
        display.chart(
            "λ and horizon together",
            "error_surface",
            figures.error_surface(tuning, step),
            figures.above_the_best(tuning).rename_axis(columns="horizon").stack().rename("% above the best"),
            help,
            clicked,
        )


def coefficients(what_if: WhatIf, setup: Setup, current: float) -> None:
    data, colours = what_if.whole, factor_colours(current, pinned())
    model = setup.model
    paths = {
        factor: workspace.remember(
            ("paths", model, factor), partial(coefficient_paths, data, factor, about_now=True)
        )
        for factor in colours
    }
    titles = figures.term_titles(data)
    terms = list(titles)
    if len(terms) > figures.MOST_PANELS:
        choice = choices.Picks("terms_shown", terms, terms[: figures.MOST_PANELS])
        terms = choice.multiselect("Terms", "The coefficients to draw.") or terms[:1]
    figure = figures.coefficient_figure(
        paths, colours, current, {term: titles[term] for term in terms}, _marks(what_if)
    )
    own = paths[current]
    display.chart(
        "Coefficients through time",
        "coefficient_paths",
        figure,
        lambda: own.coefficients.join(own.standard_errors.add_suffix(" standard error")),
        f"Each estimate uses the values up to its time. The band assumes independent errors. {_PERIODS}",
    )
    if setup.terms.r0 is not None:
        exact = replace(data, terms=replace(setup.terms, r0=None, theta0=None))
        gap = (forecast_errors(data, current, 1) - forecast_errors(exact, current, 1)).abs()
        display.chart(
            "The burn-in of this start",
            "burn_in",
            figures.start_figure(gap),
            gap.rename("distance"),
            "How far each forecast one step ahead lies from that of the exact start.",
        )


def errors(what_if: WhatIf, setup: Setup, current: float) -> None:
    data, (burnt_in, training_end) = what_if.whole, _marks(what_if)
    found = workspace.remember(
        ("errors", setup, current), lambda: forecast_errors(data, current, setup.horizon)
    )
    scored_from = data.times[data.times.get_loc(burnt_in) + setup.horizon]
    through_time, correlated = st.columns([3, 2], gap="medium")
    with through_time:
        figure = figures.residual_figure(found, (scored_from, training_end))
        display.chart(f"Errors {data.step.span(setup.horizon)} ahead", "residuals", figure, found, _PERIODS)
    with correlated:
        try:
            table = acf(found.loc[scored_from:].rename("The error"), max(20, 2 * setup.horizon)).table
        except InputError as error:
            st.info(display.message(error))
            return
        display.chart(
            "Their autocorrelation",
            "residual_acf",
            correlogram(table.iloc[1:], data.step, height=280),
            table,
            "After the burn-in. The grey band is Bartlett's, at 95%.",
        )
    overlap = ""
    if setup.horizon > 1:
        overlap = f"Forecasts overlap, so correlation below lag {setup.horizon} is expected. "
    display.caption(
        f"{overlap}Correlation from lag {setup.horizon} on means that the model misses something, or "
        "forgets too slowly."
    )


def per_series(what_if: WhatIf, setup: Setup, values: pd.DataFrame) -> None:
    step, training = what_if.whole.step, values.iloc[: setup.training_end]
    with ProgressBar("Tuning every series…") as bar:
        table, notes = workspace.remember(
            ("factor per series", setup.inputs, setup.terms, setup.training_end, setup.horizon),
            lambda: best_per_series(
                training, step, list(setup.inputs), setup.terms, setup.horizon, bar.part(0, 1)
            ),
        )
    at_edge = int(table["factor"].isin([SLIDER_FACTORS[0], 1]).sum())
    display.caption(
        f"At {step.span(setup.horizon)} ahead, the median best λ is {table['factor'].median():.3g}. It beats "
        "repeating the last value in the training period for "
        f"{(table['rmse'] < table['rmse_of_last']).sum():,} of {counted(len(table), 'series')}, and lies at "
        f"an edge of the range for {at_edge:,}."
    )
    places = coordinates(workspace.ready().sites)
    places = None if places is None else places[places.index.isin(table.index)]
    title = "Best λ per site"
    if places is not None and (labels := labels_of(workspace.ready())) is not None:
        variable = labels.loc[setup.name, "variable"]
        places, title = places[labels["variable"][places.index] == variable], f"{title}, for {variable}"
    left, right = (None, st.container()) if places is None or places.empty else st.columns(2, gap="medium")
    if left and places is not None:
        with left:
            details = "Best λ " + table["factor"].map("{:g}".format) + "\nRMSE " + table["rmse"].map(number)
            scale, areas = maps.factor_scale(table["factor"]), workspace.coloured_areas()
            site_map(
                title,
                "factor_map",
                maps.SiteMap(places, table["factor"], scale, details, setup.name, areas),
                positions(workspace.ready().sites).join(table, how="inner"),
                "Click a site to follow it above.",
                question.ask_about,
            )
    with right:
        display.heading(
            "Best λ per series", "factor_per_series", table, "With the same model, on the training period."
        )
        rmse = {"rmse": "RMSE", "rmse_without_forgetting": "With λ = 1", "rmse_of_last": "Last value"}
        columns = {name: st.column_config.NumberColumn(title, format="%.3g") for name, title in rmse.items()}
        columns["factor"] = st.column_config.NumberColumn("Best λ", format="%g")
        st.dataframe(
            table.drop(columns="half_life"),
            column_config=columns,
            height=min(470, 38 + 35 * len(table)),
            key="table_factor_per_series",
        )
    display.notes(notes)


def comparison(what_if: WhatIf, setup: Setup, current: float) -> None:
    step, factors = what_if.whole.step, sorted({current, *pinned(), what_if.tuning.best[setup.horizon], 1.0})
    table = what_if.comparison(factors, setup.horizon)

    readable = {
        "Model": [*map(factor_name, factors), "Repeat the last value"],
        "Memory": [*(memory_text(what_if.fit, factor) for factor in factors), ""],
        "Half-life": table["half_life"].map(lambda steps: step.about(steps) if math.isfinite(steps) else ""),
        "Training RMSE": table["training_rmse"].map(number),
        "Held-back RMSE": table["held_back_rmse"].map(number),
    }
    help = "The current λ, the best, and those that are pinned."
    display.table(f"Errors {step.span(setup.horizon)} ahead", "factors", readable, table, help)


def _marks(what_if: WhatIf) -> tuple[Any, Any]:
    data = what_if.whole
    return data.times[data.rows[what_if.tuning.burn_in]], data.times[what_if.training_end - 1]
