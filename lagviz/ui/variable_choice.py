"""Which variable a page works on, where the data has several."""

import streamlit as st

from lagviz.data.variables import labels_of, variables_of
from lagviz.ui import choices, workspace
from lagviz.ui.binding import bind
from lagviz.ui.workspace import VariableUse

DIRECT_LINKS = "Direct links"
# Pages that are not listed pool errors or draw one quantity.
_USES: dict[str, VariableUse] = {
    **dict.fromkeys(("data", "lab", "report"), "whole"),
    "drivers": "cleaned",
    **dict.fromkeys(
        ("prepare", "correlations", "lead_and_lag", "lag_regression", "forgetting", "irregular_sampling"),
        "any",
    ),
}
_HELP = {
    "one": "Errors in different units cannot be added up, so this page takes one variable at a time.",
    "any": "Keep all to relate one variable to another, or one to compare its sites.",
}


def use_of(page: str) -> VariableUse:
    if page == "network" and choices.get("network_source") == DIRECT_LINKS:
        return "any"
    return _USES.get(page, "one")


def sidebar_control(page: str) -> None:
    """Also tells the workspace how the page takes variables, so it comes before any use of the data."""
    use = use_of(page)
    workspace.set_variable_use(use)
    data = workspace.source().data
    if use in ("whole", "cleaned") or labels_of(data) is None:
        return
    # Places in the list, as a variable may have any name.
    options: list[str | None] = [*variables_of(data)] if use == "one" else [None, *variables_of(data)]
    shown = workspace.page_recipe().variable
    st.sidebar.selectbox(
        "Variable",
        range(len(options)),
        format_func=lambda at: options[at] or "All variables",
        help=_HELP[use],
        **bind(
            "which_variable",
            options.index(shown) if shown in options else 0,
            lambda at: workspace.change_recipe(variable=options[at]),
            options,
        ),
    )


def named(finding: str) -> str:
    """A finding that says which of several variables it is about."""
    variable = workspace.page_recipe().variable
    return finding if variable is None else f"For {variable}: {finding}"
