"""The controls of a recipe, in the order its steps run."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from lagviz.data.coordinates import positions
from lagviz.data.prepare import failing_step
from lagviz.data.recipe import Bounds, Recipe
from lagviz.data.suggestions import STEPS
from lagviz.data.timegrid import infer_step
from lagviz.data.variables import variables_of
from lagviz.ui.pages.prepare.region import box_controls, coarsen_control
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import tab
from lagviz.ui.streamlit_internals import Place
from lagviz.ui.widgets.binding import bind, bind_among, folded
from lagviz.ui.widgets.choices import Pick, optional_number

_FILLS = {
    "None": None,
    "Straight line": "linear",
    "Smooth curve": "spline",
    "Gaussian process": "gp",
    "Last value": "last",
    "Predicted": "ar",
}
_AS_IS = "As it is"
_MOST_SMOOTHING = 60


def recipe_controls() -> None:
    values, recipe = workspace.source().values, workspace.recipe()
    sites, step = workspace.source().sites, infer_step(values.index)
    failing = workspace.fault() and workspace.remember(
        "failing step", lambda: failing_step(workspace.source(), workspace.page_recipe())
    )

    def section(label: str, steps: str, *, expanded: bool = False) -> Place:
        """It opens by itself once, when one of its `steps` fails."""
        if failing in steps.split():
            tab().unfolded[label] = True
        return folded(st.expander, label, expanded=expanded or tab().unfolded.get(label, False))

    with section("1 · Period, series and region", "variable start end drop calendar box coarsen"):
        _period_and_series(values, recipe)
        if sites is not None and (recipe.box or not positions(sites).empty):
            box_controls(sites)
        if recipe.coarsen or workspace.is_gridded():
            coarsen_control()
    with section("2 · Range, totals, zeros and log", "accept cumulative zero_to log10"):
        _accepted_range(list(values.columns), recipe)
        _running_totals(recipe)
        _number(
            "zero_to",
            "Replace zeros by",
            "A small value such as the detection limit, so that a log can be taken.",
            placeholder="Keep zeros",
        )
        st.toggle(
            "Take the log",
            help="Base 10. Suits positive values that vary by factors.",
            **_bound("log10", recipe.log10),
        )
    with section("3 · Step, gaps and smoothing", "", expanded=True):
        _step_and_gaps(values, recipe)
    with section("4 · Trend, season and scale", "difference season standardise"):
        whole = {"format": "%d", "step": 1}
        _number(
            "difference",
            "Difference over (steps)",
            "1 removes a trend. The length of a cycle, such as 12 months, removes a season.",
            min_value=1,
            **whole,
        )
        _number(
            "season",
            "Subtract a mean cycle of (steps)",
            "7 for weekdays in daily data, 12 for the year in monthly data.",
            min_value=2,
            **whole,
        )
        if cycle := step and not recipe.step and step.per_year:
            st.toggle(
                "Take anomalies",
                help=f"Subtracts the mean yearly cycle, which is {cycle} steps long.",
                **bind(
                    "anomalies",
                    recipe.season == cycle,
                    lambda on: workspace.change_recipe(season=cycle if on else None),
                ),
            )
        st.toggle(
            "Standardise",
            help="Gives every series mean 0 and standard deviation 1 in the base period.",
            **_bound("standardise", recipe.standardise),
        )
        _time(
            values.index,
            "base_end",
            "Base period ends",
            "A predicted fill, the mean cycle and the scale are learnt up to here. Empty means the first "
            "60% of the rows, on which the models train.",
        )
    st.button(
        "Undo all steps",
        type="tertiary",
        icon=":material/undo:",
        disabled=recipe == Recipe(),
        on_click=workspace.set_recipe,
        args=(Recipe(),),
    )


def _bound(
    field: str, shown: object, read: Callable[[Any], object] = lambda value: value, as_: str | None = "value"
) -> dict[str, Any]:
    def save(value: object) -> None:
        workspace.change_recipe(**{field: read(value)})

    return bind(f"recipe_{field}", shown, save, workspace.origin().key, as_=as_)


def _running_totals(recipe: Recipe) -> None:
    said, data = dict(recipe.cumulative), workspace.source()

    def totals(chosen: list[str]) -> tuple[tuple[str, bool], ...]:
        # Drivers would take one that is merely left out for a total again.
        return tuple((dict.fromkeys(said, False) | dict.fromkeys(chosen, True)).items())

    st.multiselect(
        "Running totals",
        list(dict.fromkeys([*(variables_of(data) or data.values.columns), *said])),
        placeholder="None",
        help="Every page uses their new counts. Those that look like totals are chosen when a file opens.",
        **_bound("cumulative", [name for name, is_total in said.items() if is_total], totals, "default"),
    )


def _number(field: str, label: str, help: str, **options: Any) -> None:
    def save(value: float | None) -> None:
        workspace.change_recipe(**{field: value})

    value = getattr(workspace.recipe(), field)
    optional_number(
        f"recipe_{field}", value if isinstance(value, int | float) else None, save, label, help, **options
    )


def _time(times: pd.Index, field: str, label: str, help: str) -> None:
    if not isinstance(times, pd.DatetimeIndex):
        _number(field, label, help, format="%.10g")
        return
    # Wider than the data, so that a date just outside it is taken as meant.
    first, last = date(max(times[0].year - 1, 1), 1, 1), date(min(times[-1].year + 1, 9999), 12, 31)
    # A recipe from Python may give a time as text.
    given = pd.to_datetime(str(getattr(workspace.recipe(), field)), errors="coerce")
    chosen = None if pd.isna(given) else given.date()
    first, last = min(first, chosen or first), max(last, chosen or last)
    st.date_input(label, None, first, last, format="YYYY-MM-DD", help=help, **_bound(field, chosen, as_=None))


def _period_and_series(values: pd.DataFrame, recipe: Recipe) -> None:
    _time(values.index, "start", "From", "The first time to keep. Empty keeps the start of the data.")
    _time(values.index, "end", "To", "The last time to keep. Empty keeps the end of the data.")
    st.multiselect(
        "Drop series",
        list(values.columns),
        placeholder="None",
        help="Series to leave out of every page.",
        **_bound("drop", list(recipe.drop), tuple, "default"),
    )


def _accepted_range(names: list[str], recipe: Recipe) -> None:
    ranges = dict(recipe.accept)
    which = Pick("accept_series", range(-1, len(names)), -1).selectbox(
        "Accepted range of",
        "Values outside the range become gaps. Each series can have its own.",
        format_func=lambda at: "All series" if at < 0 else names[at],
    )
    chosen = names if which < 0 else [names[which]]

    def set_end(side: int, value: float | None) -> None:
        for name in chosen:
            low, high = ranges.get(name, (None, None))
            ranges[name] = (low, value) if side else (value, high)
        kept: list[tuple[str, Bounds]] = [entry for entry in ranges.items() if entry[1] != (None, None)]
        workspace.change_recipe(accept=tuple(kept))

    for side, (column, label) in enumerate(zip(st.columns(2), ("Lowest", "Highest"), strict=True)):
        ends = {ranges.get(name, (None, None))[side] for name in chosen}
        shown, placeholder = (ends.pop(), "None") if len(ends) == 1 else (None, "Varies")
        with column:
            optional_number(
                f"accept_{label.lower()}",
                shown,
                partial(set_end, side),
                label,
                f"The {label.lower()} value that is kept.",
                placeholder=placeholder,
            )


def _step_and_gaps(values: pd.DataFrame, recipe: Recipe) -> None:
    help = "Puts the values on evenly spaced times, so that a lag has a fixed length."
    step, aggregate = st.columns([3, 2])
    with step:
        if isinstance(values.index, pd.DatetimeIndex):
            st.selectbox(
                "Regular step",
                help=help,
                format_func=lambda code: STEPS[code][0] if code in STEPS else str(code),
                **bind_among(
                    "recipe_step",
                    list(dict.fromkeys([_AS_IS, *STEPS, recipe.step or _AS_IS])),
                    recipe.step or _AS_IS,
                    lambda code: workspace.change_recipe(step=None if code == _AS_IS else code),
                ),
            )
        else:
            _number("step", "Regular step", help, placeholder=_AS_IS)
    aggregate.selectbox(
        "Combine by",
        help="How values within one step become one. Sum suits counts and rainfall.",
        disabled=recipe.step is None and workspace.source().counts is None,
        **bind_among(
            "recipe_aggregate",
            ["mean", "sum"],
            recipe.aggregate,
            lambda how: workspace.change_recipe(aggregate=how),
        ),
    )
    fill = next(label for label, code in _FILLS.items() if code == recipe.fill)
    st.selectbox(
        "Fill gaps",
        **bind_among(
            "recipe_fill",
            list(_FILLS),
            fill,
            lambda label: workspace.change_recipe(fill=_FILLS[label], fill_seed=None),
        ),
        help="A line, a smooth curve (a spline) or a Gaussian process looks natural but uses later samples, "
        "which forecasts cannot. The last value does not, and neither does a prediction, which is by an "
        "autoregressive model of each series.",
    )
    if recipe.fill == "ar":
        st.toggle(
            "Add noise",
            help="Predictions are smoother than real values. Noise of the usual size keeps the variance.",
            **_bound("fill_seed", recipe.fill_seed is not None, lambda on: 0 if on else None),
        )
    st.slider(
        "Moving average (steps)",
        1,
        max(2, min(_MOST_SMOOTHING, len(values) // 3), recipe.smooth or 1),
        help="The mean of each value and those just before it. 1 leaves the values as they are.",
        **_bound("smooth", recipe.smooth or 1, lambda width: width if width > 1 else None),
    )
