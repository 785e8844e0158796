"""The parts of the Lag regression page."""

import html
from dataclasses import replace

import pandas as pd
import streamlit as st

from lagviz.core.phrases import listing, moment, number, runs
from lagviz.core.verdicts import BASELINES, beats, versus
from lagviz.correlation.autocorrelation import acf
from lagviz.correlation.lagged import LEVEL
from lagviz.data.calendar.step import Step
from lagviz.figures import regression as figures
from lagviz.regression.diagnostics import checks, compare, training_rows
from lagviz.regression.regress import Regression, Solution
from lagviz.regression.totals import equation_lines
from lagviz.ui.pages.lag_regression.controls import POOLS, Setup
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis
from lagviz.ui.widgets import choices, display
from lagviz.ui.widgets.choices import Pick
from lagviz.ui.widgets.residual_checks import check_table, residual_correlogram, residual_plots
from lagviz.ui.widgets.waiting import ProgressBar

_LINES_WRITTEN = 7
_SUBSET_COLUMNS = 40
_LITTLE_GAIN = 0.9


def expansion_offer(setup: Setup) -> bool:
    independent = workspace.remember(
        ("independent", setup), lambda: checks(setup.problem, setup.fit().equation)[0].passed
    )
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        choices.switch(
            "expand",
            "AR expansion",
            "Adds the output's own past, and as many further lags of each input. That turns errors that "
            "follow each other into plain noise.",
        )
        if independent is False and not analysis().choices.expand:
            st.markdown(
                ":orange-badge[Suggested] The errors follow each other, so this fit misses a pattern."
            )
    return analysis().choices.expand


def before_and_after(before: Regression, after: Regression, step: Step) -> None:
    for column, (when, fit) in zip(
        st.columns(2, gap="medium"), {"before": before, "after": after}.items(), strict=True
    ):
        with column:
            residual_correlogram(
                f"Autocorrelation of the errors {when} AR expansion", when, fit.residuals, step
            )
            memory = number(round(acf(fit.residuals, 1).table["value"].iloc[-1], 2), 2)
            display.caption(f"{memory} at lag 1. The typical error is {number(fit.residuals.std())}.")


def equation(fit: Solution) -> None:
    left, *lines = equation_lines(fit.equation, fit.result.output, fit.result.effects.index)
    if len(lines) > _LINES_WRITTEN + 1:
        lines[_LINES_WRITTEN:] = [
            [f"+ terms of {len(lines) - _LINES_WRITTEN:,} more series, in the download above"]
        ]
    written = "<br>".join(" ".join(f"<span>{html.escape(term)}</span>" for term in line) for line in lines)
    st.html(f'<div class="equation"><div>{html.escape(left[0])}</div><div>{written}</div></div>')


def per_input(fit: Regression, step: Step) -> None:
    kept, pages = (
        list(fit.terms["series"].drop_duplicates().loc[lambda names: names != fit.output]),
        figures.input_groups(fit),
    )
    page = Pick("input_page", range(len(pages)), 0)
    shown = pages[page.value]
    left, right = st.columns(2, gap="medium")
    with left:
        display.chart(
            "Correlation with the output",
            "pools",
            figures.pools_figure(fit.candidates, shown, step),
            fit.candidates,
            "The raw cross-correlation. The grey band is the plain 95% limit that the methods go by; it is "
            "too narrow for series that change slowly.",
        )
    with right:
        if shown[0] in kept:
            display.chart(
                "Coefficients, with 95% intervals",
                "terms",
                figures.coefficients_figure(
                    fit.terms, shown, fit.candidates.index.unique("lag").to_numpy(), step
                ),
                fit.terms,
                "The change in the output per unit of the input at each lag. The intervals allow for "
                "autocorrelated errors.",
            )
        else:
            display.caption(f"No lag of {listing(shown)} adds enough to be kept, so there is no coefficient.")
    if len(pages) > 1:
        page.selectbox(
            f"Inputs shown ({len(kept):,} of {sum(map(len, pages)):,} are kept)",
            "Those with kept lags come first, the strongest on top. Type a name to find it.",
            format_func=lambda at: (
                ("Kept: " if pages[at][0] in kept else "Not kept: ") + ", ".join(pages[at])
            ),
            width=480,
        )


def effects(fit: Regression, step: Step) -> None:
    table = fit.effects.dropna(subset="delay")
    if table.empty:
        display.caption("No lag was kept, so there is no effect to show.")
        return
    readable = {
        "Input": table.index,
        "Linked": table["significant"].map({True: "✓ Yes", False: "Not clearly"}),
        "Delay": table["delay"].map(step.span),
        "Lags": fit.terms.groupby("series")["lag"].agg(runs)[table.index],
        "Total effect": table["total"].map(number),
        "95% interval": table["lower"].map(number) + " to " + table["upper"].map(number),
        "In standard deviations": table["standardised"].map(lambda value: number(value, 2)),
    }
    help = (
        "An input is linked by the same test as on Correlations, given the clearer inputs. "
        "The delay is the shortest lag with a clear and sizeable coefficient; the correlation often peaks "
        "later. The total effect is how far the output ends up moving when the input rises by one unit and "
        "stays there. Its interval also counts the lags that were left out."
    )
    display.table("Per input", "effects", readable, table, help)


def fitted(fit: Regression, actual: pd.Series) -> None:
    numbers = pd.DataFrame({"actual": actual, "fitted": fit.fitted})
    left, right = st.columns([2.2, 1], gap="medium")
    with left:
        help = "On the rows that the equation was fitted to. The Methods tab scores it on fresh ones."
        display.chart("Through time", "fitted", figures.fit_figure(actual, fit.fitted), numbers, help)
    with right:
        figure = figures.agreement_figure(actual, fit.fitted)
        display.chart("Against each other", "agreement", figure, numbers, "A perfect fit lies on the line.")


def subsets(fit: Solution) -> None:
    table, scores = fit.choice.subsets, fit.choice.scores
    if table.empty:
        display.caption("The pool is empty, so there are no subsets to choose from.")
        return
    shown = table
    if table.shape[1] > _SUBSET_COLUMNS:
        shown = table.loc[:, ~table.all()]
        display.caption(f"Not drawn: the {table.all().sum():,} terms that all these subsets share.")
    if fit.result.method == "auto":
        score, title, chosen = scores["extended_bic"], "extended BIC", scores["extended_bic"].idxmin()
    else:
        score, title, chosen = scores["adjusted_r2"], "adjusted R²", scores["adjusted_r2"].idxmax()
    display.chart(
        "The best subset found for each number of terms",
        "subsets",
        figures.subsets_figure(shown, score, chosen, title),
        scores.join(table.set_axis([f"{name} at lag {lag}" for name, lag in table.columns], axis=1)),
        "Red is the one that was chosen. A term that stays in every row is a firm finding; one that comes "
        "and goes could be swapped for its neighbour.",
    )


def comparison(setup: Setup, expand: bool) -> pd.DataFrame:
    search = setup.search if setup.search.method == "manual" else replace(setup.search, method="auto")
    with ProgressBar("Comparing the methods…") as bar:
        return workspace.remember(
            ("comparison", replace(setup, search=search), expand),
            lambda: compare(setup.problem, search, expand=expand, progress=bar.part(0, 1)),
        )


def held_back_verdict(table: pd.DataFrame, method: str) -> str:
    errors = table["rmse"].dropna()
    if method not in errors:
        return "Too few complete rows are left to score it on held-back ones."
    against = " and ".join(versus(errors[method], errors[name], name) for name in ("mean", "last"))
    return f"On held-back rows its error is {number(errors[method])}: {against}."


def headline(table: pd.DataFrame, fit: Regression, searched: int) -> str:
    """The output was picked as the most striking of `searched` series."""
    named = fit.effects[fit.effects["significant"]]
    if named.empty:
        return fit.finding
    if named["shock_p"].min() * searched >= LEVEL:
        return (
            f"{fit.output} was picked as the most striking of {searched:,} outputs, and its inputs explain "
            "no more of it than such a search finds by chance."
        )
    return fit.finding + _doubt(table, fit)


def _doubt(table: pd.DataFrame, fit: Regression) -> str:
    """What the finding must not be read without."""
    errors = table["rmse"].dropna()
    if fit.method not in errors:
        return ""
    if errors[fit.method] > _LITTLE_GAIN * errors["mean"]:
        return " On held-back rows it does little or no better than the mean, so do not rely on these lags."
    if not beats(errors[fit.method], errors["last"]):
        return " On held-back rows, repeating the last value predicts better."
    return ""


def methods(table: pd.DataFrame, setup: Setup, expand: bool) -> None:
    if table["rmse"].isna().all():
        display.caption("No held-back row is complete. Choose fewer inputs, or a longer step.")
        return
    readable = {
        "Method": table.index,
        "Uses": table.index.map(POOLS | BASELINES),
        "Terms": table["terms"].astype("string").fillna(""),
        "Adjusted R²": [number(share) if pd.notna(share) else "" for share in table["adjusted_r2"]],
        "Held-back RMSE": table["rmse"].map(number),
    }
    left, right = st.columns([1, 1.4], gap="medium")
    with left:
        figure = figures.method_bars(table["rmse"], "RMSE; lower is better", 280)
        display.chart("Error on held-back rows", "method_errors", figure, table, "One step at a time.")
    with right:
        display.table(
            "Side by side, each with AR expansion" if expand else "Side by side",
            "methods",
            readable,
            table,
            "Terms and R² are from the early rows.",
        )
    last_training = setup.problem.values.index[training_rows(setup.problem) - 1]
    display.caption(
        f"Each method chose its lags and coefficients on the rows up to {moment(last_training)}, and is "
        "scored on the rest. It is given the inputs as they really were, so with lag 0 it is no forecast."
    )


def diagnostics(fit: Solution, setup: Setup) -> None:
    check_table("Checks", "checks", checks(setup.problem, fit.equation))
    if not fit.equation.exact:
        residual_plots(fit.result.residuals, setup.problem.step)
