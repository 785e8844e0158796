"""A way forward, in one click, where a page cannot work on the data as it is."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import pandas as pd
import streamlit as st

from lagviz.core.errors import InputError
from lagviz.data.calendar.step import Step
from lagviz.data.labels import VARIABLE
from lagviz.data.question import Question
from lagviz.data.recipe import Recipe
from lagviz.data.suggestions import Suggestion
from lagviz.data.timegrid import on_grid
from lagviz.data.variables import labels_of
from lagviz.examples.catalogue import DEFAULT_EXAMPLE, EXAMPLES
from lagviz.storage.choices import Choices, ModelChoice
from lagviz.ui.session import lines, uploads, workspace
from lagviz.ui.session.tab import analysis, update
from lagviz.ui.widgets import display, question, upload_controls
from lagviz.ui.widgets.plain_text import markdown

# These settings bear on no result.
_APART = ("lab_", "report_")


def offer_example(missing: str) -> None:
    st.info(markdown(missing))
    example_button(DEFAULT_EXAMPLE)


def example_button(name: str) -> None:
    st.button(
        f"Open an example: {EXAMPLES[name].title}",
        on_click=lines.start_example,
        args=(name,),
        help="Your own file stays available on the Data page.",
    )


def offer_sites() -> None:
    """Where a map would stand."""
    if workspace.origin().upload is None:
        offer_example("The map needs coordinates, and this data has none.")
        return
    st.info("The map needs coordinates. Add a table with each site's name, lat and lon.")
    upload_controls.uploader(
        "sites", "Your sites", uploads.add_sites_to_open_data, "Or GeoJSON, GeoPackage or a zipped shapefile."
    )
    if uploads.latest().opened:
        upload_controls.show_problem()


def offer_each(suggestions: list[Suggestion]) -> None:
    if not suggestions:
        return
    with st.container(border=True, gap="xsmall"):
        for at, suggestion in enumerate(suggestions):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.markdown(_described(suggestion), width="stretch")
                st.button(
                    "Apply",
                    key=f"suggestion_{at}",
                    type="primary" if len(suggestions) == 1 and suggestion.needed else "secondary",
                    on_click=workspace.follow,
                    args=([suggestion],),
                )
        if len(suggestions) > 1:
            st.button("Apply all suggestions", type="primary", on_click=workspace.follow, args=(suggestions,))


def offer_way_forward() -> None:
    """One button for a page that stopped. It undoes the likeliest cause."""
    if not workspace.fault() and any(not name.startswith(_APART) for name in analysis().settings):
        st.button(
            "Go back to the usual settings",
            type="primary",
            on_click=_reset,
            help="Of every page, and the question. The data, its preparation and the pins stay.",
        )
    elif workspace.recipe() != Recipe():
        st.button("Undo the preparation", type="primary", on_click=workspace.set_recipe, args=(Recipe(),))
    else:
        example_button(DEFAULT_EXAMPLE)


def own_preparation_notes() -> list[str]:
    """For a page that takes the data as it was cleaned."""
    if not workspace.is_transformed():
        return []
    return ["This page prepares by itself. Of the steps on Prepare, it uses only those that crop and clean."]


def _reset() -> None:
    kept = {name: value for name, value in vars(analysis().choices).items() if name.startswith(_APART)}
    update(question=Question(), model=ModelChoice(), choices=Choices(**kept))


def require_several_series(names: pd.Index) -> None:
    if len(names) > 1:
        return
    variable = workspace.page_recipe().variable
    if variable is None or (labels := labels_of(workspace.source())) is None:
        offer_example("This page is about series predicting each other, and the data has only one.")
        st.stop()
    st.info(markdown(f"This page is about series predicting each other, and {variable} has only one."))
    counts = labels[VARIABLE].value_counts()
    if counts.max() > 1 and (other := counts.idxmax()) != variable:
        st.button(
            markdown(f"Use {other}"),
            type="primary",
            on_click=partial(question.ask, target=other),
        )
    else:
        st.page_link(
            "pages/drivers.py", label="Relate the variables on Drivers", icon=":material/arrow_forward:"
        )
    st.stop()


@contextmanager
def preparation_on_failure() -> Iterator[None]:
    """Ends the page, with a way forward, where the data is not yet fit for what is tried inside."""
    try:
        yield
    except InputError as error:
        st.warning(display.message(error))
        if any(each.needed for each in workspace.suggestions()):
            offer_each(workspace.suggestions())
        else:
            offer_way_forward()
        st.page_link("pages/prepare.py", label="Open Prepare", icon=":material/tune:")
        st.stop()


def grid_or_stop() -> tuple[pd.DataFrame, Step]:
    """The prepared values with a row for every step, which may have gaps."""
    with preparation_on_failure():
        return workspace.remember("on grid", lambda: on_grid(workspace.ready().values))


def _described(suggestion: Suggestion) -> str:
    kind = ":orange-badge[Needed]" if suggestion.needed else ":blue-badge[Suggested]"
    return f"{kind} **{markdown(suggestion.action)}.** {markdown(suggestion.reason)}"
