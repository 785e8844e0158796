"""The figures of an Explanation."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from lagviz.core.phrases import p_value
from lagviz.data.coordinates import coordinates
from lagviz.data.transform import LOG
from lagviz.drivers.explanation import Explanation
from lagviz.drivers.findings import ranked
from lagviz.evaluation.driver_gain import gain_words
from lagviz.figures import drivers as figures
from lagviz.figures.site_map import SiteMap, gain_scale
from lagviz.ui.pages.drivers.sites import offer_map, sites_table
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import choose
from lagviz.ui.streamlit_internals import Place
from lagviz.ui.widgets import choices, display, question
from lagviz.ui.widgets.choices import Pick
from lagviz.ui.widgets.site_map import site_map

_WIDTHS = [1.35, 1]
_LEAST_LAGS_SHOWN = 10


def show(result: Explanation, row: Place) -> Place:
    """`row` takes the choice of a driver. Returns the place for the sizes, above the figures."""
    asked, studied = workspace.asked(), list(result.by_horizon.index.unique("driver"))
    table = result.table if asked.site is None else result.table_at(asked.site)
    focus = Pick("drivers_focus", studied, next(name for name in ranked(table) if name in studied))
    if len(table) > 1:
        _verdicts(result, table.loc[ranked(table)])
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
    asked, sites = workspace.asked(), result.sites
    by_site = result.by_site[result.by_site.index.get_level_values("driver") == driver].droplevel("driver")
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
        _sites(result, by_site, site)
    choices.fold("each_site", "Each site", lambda: _site_table(result, by_site))


def _at(result: Explanation, site: str) -> str:
    return f", {site}" if len(result.sites) > 1 else ""


def _verdicts(result: Explanation, table: pd.DataFrame) -> None:
    site = workspace.asked().site
    readable = {
        "Driver": table.index,
        "Verdict": table["verdict"].str.capitalize(),
        "Lead (95% interval)": _leads(result, table),
        "Gain": _gains(table["gain"], table["gain_p"]),
    }
    if site is None:
        readable["Gain over the other drivers"] = _gains(table["gain_over_others"], table["over_others_p"])
        table = table.assign(sentence=pd.Series(result.sentences))
    display.table(
        f"Verdicts{_at(result, site or 'all sites')}",
        "verdicts",
        readable,
        table,
        "A driver with a gain, but none over the others, tells what they tell already. Each p allows for the "
        "number of drivers.",
        lambda row: choose("drivers_focus", table.index[row]),
    )
    if site is None and not np.isnan(result.gain_p):
        display.caption(
            f"All drivers together, as on Forecast, gain {gain_words(result.gain, result.gain_p)}."
        )


def _leads(result: Explanation, table: pd.DataFrame) -> list[str]:
    def described(lead: float, lower: float, upper: float) -> str:
        if np.isnan(lead):
            return "None found"
        text = result._step.span(lead).replace("-", "−")
        return text if lower == upper else f"{text} ({result._step.between(lower, upper)})"

    return [described(*row) for row in table[["lead", "lower", "upper"]].to_numpy()]


def _gains(gains: pd.Series, chances: pd.Series) -> list[str]:
    return [
        "Not tested" if np.isnan(gain) else gain_words(gain, p)
        for gain, p in zip(gains, chances, strict=True)
    ]


def _changes(result: Explanation, driver: str) -> str:
    scale = int(result.table.loc[driver, "scale"])
    return "shocks" if scale == 1 else f"changes over {result._step.span(scale)}"


def _shift(result: Explanation, driver: str, site: str) -> None:
    row, pair = result.table.loc[driver], result.side_by_side(driver, site)
    shifted = pair, result.curve(driver), row["lead"], int(row["scale"])
    display.chart(
        f"Both series{_at(result, site)}",
        "shift",
        figures.shift_figure(*shifted, result._step),
        partial(figures.shift_table, *shifted),
        "The latest values, prepared and standardised. Drag the slider to move the driver in time. "
        f"r is the correlation of their {_changes(result, driver)}, over all times and sites.",
    )


def _gain(result: Explanation, driver: str) -> None:
    if result.by_horizon["gain"].isna().all():
        st.info("There are too few rows to test a forecast on.")
        return
    display.chart(
        f"Forecast gain by horizon{_at(result, 'all sites')}",
        "gain",
        figures.gain_figure(result.by_horizon, result.horizon, result._step, driver),
        result.by_horizon,
        "The share of the test error that the driver takes away, with its 95% interval. A filled dot is a "
        "clear gain. Click a dot to use that horizon.",
        lambda point: question.ask_horizon(result._step, round(point["x"])),
    )


def _scales(result: Explanation, driver: str) -> None:
    display.chart(
        f"Lead by time scale{_at(result, 'all sites')}",
        "scales",
        figures.scale_figure(result.by_scale.loc[driver], result._step),
        result.by_scale,
        "Quick and slow changes can have different leads. The bars are 95% intervals, and above zero the "
        f"driver comes first. The verdict uses the {_changes(result, driver)}.",
    )


def _windows(result: Explanation, driver: str) -> None:
    (correlations, width), row = result.in_windows(driver), result.table.loc[driver]
    sign = 0 if np.isnan(row["lead"]) else np.sign(row["r"])
    # A short lead would be a thin line among all the lags.
    reach = max(_LEAST_LAGS_SHOWN, 3 * int(row[["lower", "upper"]].abs().max()))
    display.chart(
        f"Lead over time, in windows of {result._step.span(width)}{_at(result, 'all sites')}",
        "windows",
        figures.windows_figure(correlations.loc[:, -reach:reach], sign, result._step),
        correlations,
        f"The correlation of the {_changes(result, driver)} at each lead, with a dot on each window's peak. "
        "A window holds little data, so trust only a change that lasts.",
    )


def _forecasts(result: Explanation, driver: str, site: str) -> None:
    target, index = result._posed.target, result.forecasts.index
    own = (index.get_level_values("driver") == driver) & (index.get_level_values("site") == site)
    if not own.any():
        return
    forecasts = result.forecasts[own].droplevel(["driver", "site"])
    display.chart(
        f"Forecasts {result._step.span(result.horizon)} ahead{_at(result, site)}",
        "with_and_without",
        figures.forecast_figure(forecasts, driver, target.title, logged=target.power == LOG),
        forecasts,
        "The end of the test period. Each forecast uses only what was known when it was made.",
    )


def _sites(result: Explanation, by_site: pd.DataFrame, site: str) -> None:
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
    details = pd.Series(
        [
            f"Gain {gain}\nLead {lead}"
            for gain, lead in zip(_gains(gains, by_site["gain_p"]), _leads(result, by_site), strict=True)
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


def _site_table(result: Explanation, by_site: pd.DataFrame) -> None:
    display.table(
        "Lead and gain per site",
        "by_site",
        {
            "Site": by_site.index,
            "Lead (95% interval)": _leads(result, by_site),
            "Link": ["" if np.isnan(p) else p_value(p) for p in by_site["p"]],
            "Gain": _gains(by_site["gain"], by_site["gain_p"]),
        },
        by_site,
        "From each site's values alone, so less sure than the pooled result. A lead with a large p is noise.",
    )
