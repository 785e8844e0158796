"""What a file leaves open, asked where the visitor sees it."""

import pandas as pd
import streamlit as st

from lagviz.core.phrases import listing
from lagviz.data.coordinates import PLANAR, is_planar
from lagviz.data.suggestions import STEPS
from lagviz.data.timegrid import is_scattered
from lagviz.reading.cells.gap_codes import NOTE_START
from lagviz.reading.score.choice import DOUBT_START, Choice
from lagviz.storage.upload import Part
from lagviz.ui.pages.data.formats import asked_control, zone_is_asked, zone_picker
from lagviz.ui.pages.data.marks import NO_COLUMNS, NO_MARKS
from lagviz.ui.session import uploads, workspace
from lagviz.ui.session.tab import Attempt
from lagviz.ui.widgets import display
from lagviz.ui.widgets.binding import bind
from lagviz.ui.widgets.plain_text import markdown


def is_in_doubt(choice: Choice) -> bool:
    if choice.best.error or choice.rivals:
        return True
    return any(note.startswith(DOUBT_START) for note in choice.arranged().notes)


def questions(part: Part, choice: Choice) -> None:
    """Where the file leaves a doubt, or a choice."""
    for note in choice.arranged().notes:
        if note.startswith(DOUBT_START):
            st.warning(display.message(note), icon=":material/help:")
    if choice.rivals:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("This file can be read in more than one way. Did you want", width="content")
            for at, rival in enumerate(each.reading for each in choice.rivals):
                hints = NO_COLUMNS if rival.grid is choice.best.reading.grid else NO_MARKS
                st.button(
                    markdown(f"{rival.told_from(choice.best.reading)}?"),
                    key=f"rival_{at}",
                    on_click=uploads.set_hints,
                    kwargs=hints | rival.hints_from(choice.best.reading),
                )
    if part.layout and part.layout.series and not set(part.hints) - {"value"}:
        guess = Part(part.file).arranged()
        unread = [name for name in guess.others if name not in part.layout.value]
        if guess.others and part.layout.value in (guess.measures, guess.layout.value):
            also = f" It also has {listing(unread, 4)}." if unread else ""
            display.caption(
                f"This table has several measures. Which do you want? Choose them under Value columns.{also}"
            )


def settling_controls(attempt: Attempt, part: Part) -> None:
    """What this file calls for: an answer, a way back, or a coordinate system."""
    upload = attempt.upload
    if asked := asked_control():
        with st.container(width=280):
            asked(part)
    if zone_is_asked(part):
        for note in workspace.source().notes if attempt.opened else ():
            if "(zone=" in note:
                st.info(display.message(note), icon=":material/schedule:")
        with st.container(width=280):
            zone_picker(part)
    if attempt.opened and (part.hints.get("repeats") or part.arranged().counts is not None):
        _repeats(part)
    detected = attempt.opened and any(note.startswith(NOTE_START) for note in part.arranged().notes)
    if detected or part.hints.get("missing") == []:
        st.toggle(
            "Read far-out codes such as −999 as gaps",
            help="The notes name the codes that were found. Switch off to keep them as values.",
            **bind("gap_codes", detected, lambda on: uploads.set_hints(missing=None if on else [])),
        )
    if (
        upload.crs
        or "(crs=" in (attempt.problem or "")
        or (attempt.opened and is_planar(workspace.source().sites))
    ):
        st.text_input(
            "Coordinate system of the sites",
            placeholder="An EPSG code, such as 28992",
            help=f"4326 means degrees. Type {PLANAR} for positions that are on no map, such as a factory "
            "floor.",
            width=280,
            **bind(
                "hint_crs", str(upload.crs or ""), lambda text: uploads.set_crs(text.strip().lower() or None)
            ),
        )
    if upload.sites and not attempt.problem:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(markdown(f"Sites: {upload.sites.name}"), width="content")
            st.button("Remove", type="tertiary", on_click=uploads.add_sites, args=([],))


def _repeats(part: Part) -> None:
    ways = {"sum": "Add them", "mean": "Average them"}
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            "Several rows share a time. Are they sales to add, or readings to average?", width="content"
        )
        st.segmented_control(
            "Rows that share a time",
            list(ways),
            format_func=ways.__getitem__,
            label_visibility="collapsed",
            **bind(
                "hint_repeats",
                part.hints.get("repeats") or "mean",
                _set_repeats,
                as_="default",
            ),
        )
        if (step := workspace.recipe().step) and workspace.recipe().aggregate == "sum":
            length = STEPS[step][0].removeprefix("1 ") if step in STEPS else step
            st.caption(markdown(f"The other pages take totals per {length}: see Prepare."))


def _set_repeats(how: str | None) -> None:
    uploads.set_hints(repeats=how or "mean")
    times = workspace.source().values.index
    # Sales at any minute of the day are no series until they are added up by day.
    if isinstance(times, pd.DatetimeIndex) and is_scattered(times) and not times.is_normalized:
        workspace.change_recipe(step=workspace.recipe().step or "1D", aggregate=how or "mean")
