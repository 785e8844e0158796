"""What the Lag regression page fits."""

from dataclasses import dataclass, replace

import streamlit as st

from lagviz.correlation.lagged import longest_lag
from lagviz.data.season_limits import ALL_YEAR, Season
from lagviz.regression.pools import METHODS, Search, Term
from lagviz.regression.regress import Problem, Solution, pose, solve
from lagviz.ui.session import workspace
from lagviz.ui.widgets import remedies
from lagviz.ui.widgets.choices import Count, Pick, Picks, Span
from lagviz.ui.widgets.scope import scope_control

POOLS = {
    "auto": "all lags",
    "cse": "first to last significant",
    "mce": "around the peak",
    "significant": "significant lags",
    "max": "the peak alone",
    "simple": "lag 0 alone",
    "manual": "your own lags",
}
METHOD_HELP = (
    "A method picks a pool of lags for each input, most from its raw cross-correlation with the output. The "
    "pool is then cut to the subset with the highest adjusted R². **auto** cuts by extended BIC, which is "
    "stricter and keeps fewer false lags."
)


@dataclass(frozen=True)
class Setup:
    output: str
    inputs: tuple[str, ...]
    search: Search
    season: Season = ALL_YEAR

    @property
    def problem(self) -> Problem:
        return workspace.remember(
            ("problem", self.output, self.inputs, self.season),
            lambda: pose(workspace.ready(), self.output, self.inputs, self.season),
        )

    def fit(self, *, expand: bool = False) -> Solution:
        return workspace.remember(
            ("regression", self, expand), lambda: solve(self.problem, self.search, expand=expand)
        )


def method_label(method: str) -> str:
    return f"{method}: {POOLS[method]}"


def setup_controls(names: list[str]) -> Setup:
    lag_column, method_column, limits = st.columns([3, 3, 1.6], vertical_alignment="center", gap="medium")
    asked = workspace.asked()
    output = workspace.shown_series() if asked.candidates or asked.series else workspace.opening_pair()[1]
    inputs = [name for name in asked.shown_drivers.values() if name in names]
    setup = Setup(output, tuple(inputs or (name for name in names if name != output)), Search())
    with remedies.preparation_on_failure():
        problem = setup.problem
    with limits:
        season = scope_control(problem.values.index, problem.step).season
    with lag_column:
        lags = Span("regression_lags", 0, longest_lag(len(problem.values)), (0, problem.default_lag)).slider(
            f"Lags ({problem.step.units})", "The lags to search. Start at 1 for a fit that could forecast."
        )
    with method_column:
        method = Pick("regression_method", METHODS, "auto").selectbox(
            "Method", METHOD_HELP, format_func=method_label
        )
    setup = replace(setup, search=Search("auto", *lags), season=season)
    delta = Count("delta", 0, 10, setup.search.delta)
    with st.container():
        if method == "mce":
            with st.columns(3)[0]:
                delta.slider("Lags either side of the peak", "Δ: how wide the pool of mce is.")
        manual = _manual_pool(setup) if method == "manual" else ()
    return replace(setup, search=Search(method, *lags, delta.value, manual))


def _manual_pool(setup: Setup) -> tuple[Term, ...]:
    """It starts from what auto keeps."""
    table = setup.fit().result.candidates
    terms = {f"{name} · {lag}": (name, lag) for name, lag in table.index}
    start = [text for text, kept in zip(terms, table["kept"], strict=True) if kept]
    chosen = Picks("manual_pool", list(terms), start).multiselect(
        "Your pool (input · lag)", "Type an input's name to find its lags. Those that add nothing are cut."
    )
    return tuple(term for text, term in terms.items() if text in chosen)
