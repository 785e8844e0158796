"""The figures and tables of an Effect."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from lagviz.core.phrases import plain_number
from lagviz.figures import effect as figures
from lagviz.regression.effect.comparison import Comparison
from lagviz.regression.effect.findings import ADDS_NOTHING, CLEAR, NO_SIZE
from lagviz.regression.effect.result import Effect
from lagviz.ui.pages.effect import controls
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import choose, tab
from lagviz.ui.widgets import choices, display, question
from lagviz.ui.widgets.residual_checks import check_table

_MOST_LINES = 5

_IN_A_CELL = {CLEAR: "✓ Clear", NO_SIZE: "Size unclear", ADDS_NOTHING: "Adds nothing clear"}


def show(shown: Comparison) -> None:
    result = shown.result
    _curves(shown)
    if len(result.table) > 1:
        sizes_table(result, lambda name: choose("drivers_focus", name))
    views: dict[str, Callable[[], None]] = {"Through time": lambda: _through_time(shown)}
    if len(result._study.target.columns) > 1:
        views["Each site"] = lambda: _sites(shown)
    choices.tabs("effect_tab", views | {"Checks": lambda: check_table("Checks", "checks", result.checks)})


def _key(shown: Comparison, what: str) -> tuple[object, ...]:
    """The page's calls stand for the fit."""
    return what, *tab().shown.calls, shown.driver


def _curves(shown: Comparison) -> None:
    figure = workspace.remember(
        (*_key(shown, "effect figure"), shown.at, shown.base, shown.relative),
        lambda: figures.effect_figure(shown),
    )
    display.on_release("effect", lambda value: choose(f"effect_at {shown.driver}", value))
    display.chart(
        f"Effect of {shown.driver} on {shown.result.target}",
        "effect",
        figure,
        shown.numbers,
        "Bands are 95% intervals, which allow for not knowing the shape. The total is how far the target "
        "ends up moving if the driver stays there; it is also the sum, over all lags, of what one such step "
        f"does.{'' if shown.curves.is_switch else ' Drag the slider to compare another value.'}",
    )


def sizes_table(result: Effect, on_click: Callable[[str], None]) -> None:
    table = result.table

    def when(lags: pd.Series) -> list[str]:
        return ["" if np.isnan(lag) else result._step.span(lag) if lag else "At once" for lag in lags]

    told = [result._wording[name].in_brief() if name in result._wording else ("", "") for name in table.index]
    readable = {
        "Driver": table.index,
        "Effect": result._verdicts.replace(_IN_A_CELL),
        "Change": [change for change, _ in told],
        "Total (95% interval)": [size for _, size in told],
        "Shape": table["shape"].where(table["significant"], "").str.capitalize(),
        **{column.capitalize(): when(table[column]) for column in ("starts", "peak", "half")},
    }
    display.table(
        "Sizes",
        "sizes",
        readable,
        table.assign(sentence=pd.Series(result.sentences)),
        "Each driver's effect with the others held still. It starts after its dead time, is strongest at its "
        "peak, and is half done by the last column. A lead is where the two series line up best, which is "
        "mostly between the start and the half.",
        lambda row: on_click(table.index[row]),
    )


def _through_time(shown: Comparison) -> None:
    result, site = shown.result, workspace.asked().site
    site = site if site in result._study.target.columns else None
    shares = workspace.remember((*_key(shown, "shares"), site), lambda: result.shares(site))
    clear = [name for name in result.table.index[result.table["significant"]] if name != shown.driver]
    drawn = shares[[shares.columns[0], shown.driver, *clear[: _MOST_LINES - 1]]]
    base = plain_number(result.table.loc[shown.driver, "base"])
    is_event = result._wording[shown.driver].is_event
    without = f"Without {shown.driver}" if is_event else f"Had {shown.driver} stayed at {base}"
    where = f", {site or 'all sites'}" if len(result._study.target.columns) > 1 else ""
    controls.marking_button()
    display.chart(
        f"Through time{where}",
        "shares",
        figures.shares_figure(drawn, result.target, shown.driver, without),
        shares.assign(**{without: shares.iloc[:, 0] - shares[shown.driver]}),
        "Above, what happened and what would have. Below, what each clear driver added to the target.",
        controls.mark,
    )


def _sites(shown: Comparison) -> None:
    table = shown.result.by_site
    if shown.driver not in table.index.unique("driver"):
        display.caption(f"{shown.driver} has too little effect at any site to compare them.")
        return
    table = table.loc[shown.driver]
    display.chart(
        f"Effect of {shown.driver} at each site",
        "site_effects",
        figures.departures_figure(table, workspace.asked().site),
        table,
        "All sites share one curve. At 2, a site has twice that effect, and at 0 none. Bars are 95% "
        "intervals. Click a site to ask about it.",
        display.series_clicked(table.index, lambda site: question.ask(site=site)),
    )
