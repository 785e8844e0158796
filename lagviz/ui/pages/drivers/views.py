"""The figures of an Explanation."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from lagviz.core.phrases import p_value
from lagviz.data.calendar.step import Step
from lagviz.data.coordinates import coordinates
from lagviz.data.transform import LOG
from lagviz.drivers.explanation import Explanation
from lagviz.drivers.findings import ranked
from lagviz.figures import drivers as figures
from lagviz.figures.site_map import SiteMap, gain_scale
from lagviz.ui.pages.drivers.sites import offer_map, sites_table
from lagviz.ui.pages.drivers.verdicts import gain_cells, lead_cell, verdict_table
from lagviz.ui.session import workspace
from lagviz.ui.streamlit_internals import Place
from lagviz.ui.widgets import choices, display, question
from lagviz.ui.widgets.choices import Pick
from lagviz.ui.widgets.site_map import site_map

_WIDTHS = [1.35, 1]
_LEAST_LAGS_SHOWN = 10


def show(result: Explanation, row: Place) -> Place:
    """`row` takes the choice of a driver. Returns the place for the sizes, above the figures."""
    asked, studied = workspace.asked(), list(result._studied)
    table = result._verdicts if asked.site is None else result._verdicts_at(asked.site)
    focus = Pick("drivers_focus", studied, next(name for name in ranked(table) if name in studied))
    if len(table) > 1:
        verdict_table(result, table.loc[ranked(table)], _at(result, asked.site or "all sites"))
        with row:
            help = "A click on a row of the table changes it too."
            focus.selectbox(
                "Driver in the figures",
                help,
                width=280,
                format_func="Figures for {}".format,
                label_visibility="collapsed",
            )
    sizes = st.container()
    _figures(result, focus.value)
    return sizes


def _figures(result: Explanation, driver: str) -> None:
    asked, sites = workspace.asked(), result._studied[driver].posed.sites
    by_site = result._by_site[result._by_site.index.get_level_values("driver") == driver].droplevel("driver")
    site = (
        asked.shown_site
        if asked.site or asked.shown_site in by_site.index
        else next(iter([*by_site.index, *sites]))
    )

    left, right = st.columns(_WIDTHS, gap="medium")
    with left:
        if site in sites:
            _shift(result, driver, site)
    with right:
        _gain(result, driver)
    left, right = st.columns(_WIDTHS, gap="medium")
    with left:
        _windows(result, driver)
    with right:
        _scales(result, driver)
    if len(sites) == 1:
        _forecasts(result, driver, site)
        return
    left, right = st.columns([1, 1.05], gap="medium")
    with left:
        _forecasts(result, driver, site)
    with right:
        _sites(result, driver, by_site, site)
    choices.fold("each_site", "Each site", lambda: _site_table(result._steps[driver], by_site))


def _at(result: Explanation, site: str) -> str:
    return f", {site}" if len(result.sites) > 1 else ""


def _changes(result: Explanation, driver: str) -> str:
    scale = int(result._verdicts.loc[driver, "scale"])
    return "shocks" if scale == 1 else f"changes over {result._steps[driver].span(scale)}"


def _shift(result: Explanation, driver: str, site: str) -> None:
    row, pair = result._verdicts.loc[driver], result.side_by_side(driver, site)
    shifted = pair, result.curve(driver), row["lead"], int(row["scale"])
    display.chart(
        f"Both series{_at(result, site)}",
        "shift",
        figures.shift_figure(*shifted, result._steps[driver]),
        partial(figures.shift_table, *shifted),
        "The latest values, prepared and standardised. Drag the slider to move the driver in time. "
        f"r is the correlation of their {_changes(result, driver)}, over all times and sites.",
    )


def _gain(result: Explanation, driver: str) -> None:
    step, every = result._steps[driver], result._by_horizon
    gains = every.loc[[name for name in result._studied if result._steps[name] == step]]
    if gains["gain"].isna().all():
        st.info("There are too few rows to test a forecast on.")
        return
    display.chart(
        f"Forecast gain by horizon{_at(result, 'all sites')}",
        "gain",
        figures.gain_figure(gains, result._studied[driver].horizon, step, driver),
        gains,
        "The share of the test error that the driver takes away, with its 95% interval. A filled dot is a "
        "clear gain. Click a dot to use that horizon.",
        lambda point: question.ask_horizon(step, round(point["x"])),
    )


def _scales(result: Explanation, driver: str) -> None:
    display.chart(
        f"Lead by time scale{_at(result, 'all sites')}",
        "scales",
        figures.scale_figure(result._by_scale.loc[driver], result._steps[driver]),
        result._by_scale.loc[[driver]],
        "Quick and slow changes can have different leads. The bars are 95% intervals, and above zero the "
        f"driver comes first. The verdict uses the {_changes(result, driver)}.",
    )


def _windows(result: Explanation, driver: str) -> None:
    (correlations, width), row = result.in_windows(driver), result._verdicts.loc[driver]
    sign = 0 if np.isnan(row["lead"]) else np.sign(row["r"])
    # A short lead would be a thin line among all the lags.
    reach = max(_LEAST_LAGS_SHOWN, 3 * int(row[["lower", "upper"]].abs().max()))
    display.chart(
        f"Lead over time, in windows of {result._steps[driver].span(width)}{_at(result, 'all sites')}",
        "windows",
        figures.windows_figure(correlations.loc[:, -reach:reach], sign, result._steps[driver]),
        correlations,
        f"The correlation of the {_changes(result, driver)} at each lead, with a dot on each window's peak. "
        "A window holds little data, so trust only a change that lasts.",
    )


def _forecasts(result: Explanation, driver: str, site: str) -> None:
    target, index = result._posed.target, result.forecasts.index
    own = (index.get_level_values("driver") == driver) & (index.get_level_values("site") == site)
    if not own.any():
        return
    is_alone = not (result.given or result._studied[driver].beside)
    forecasts = result.forecasts[own].droplevel(["driver", "site"])
    display.chart(
        f"Forecasts {result._steps[driver].span(result._studied[driver].horizon)} ahead{_at(result, site)}",
        "with_and_without",
        figures.forecast_figure(
            forecasts, driver, target.title, logged=target.power == LOG, is_alone=is_alone
        ),
        forecasts,
        "The end of the test period. Each forecast uses only what was known when it was made.",
    )


def _sites(result: Explanation, driver: str, by_site: pd.DataFrame, site: str) -> None:
    def choose(site: str) -> None:
        question.ask(site=site)

    gains = by_site["gain"]
    if gains.isna().all():
        return
    help = "Click a site to ask about it."
    table = sites_table(result.series[gains.index])
    if (places := coordinates(table)) is None:
        figure = figures.site_bars(gains, site)
        display.chart(
            "Gain per site", "site_gains", figure, by_site, help, display.series_clicked(gains.index, choose)
        )
        offer_map()
        return
    leads = [lead_cell(row, result._steps[driver]) for row in by_site.itertuples()]
    details = pd.Series(
        [
            f"Gain {gain}\nLead {lead}"
            for gain, lead in zip(gain_cells(gains, by_site["gain_p"]), leads, strict=True)
        ],
        gains.index,
    )
    shapes = workspace.coloured_areas()
    areas = {
        name: shapes[series]
        for name, series in result.series.items()
        if series in shapes and name in places.index
    }
    drawn = SiteMap(places, gains, gain_scale(gains), details[places.index], site, areas)
    site_map("Gain per site", "site_gains", drawn, by_site, help, choose, table)


def _site_table(step: Step, by_site: pd.DataFrame) -> None:
    display.table(
        "Lead and gain per site",
        "by_site",
        {
            "Site": by_site.index,
            "Lead (95% interval)": [lead_cell(row, step) for row in by_site.itertuples()],
            "Link": ["" if np.isnan(p) else p_value(p) for p in by_site["p"]],
            "Gain": gain_cells(by_site["gain"], by_site["gain_p"]),
        },
        by_site,
        "From each site's values alone, so less sure than the pooled result. A lead with a large p is noise.",
    )
