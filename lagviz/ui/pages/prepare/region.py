"""The recipe's steps for sites: a box, and blocks of cells."""

from functools import partial

import pandas as pd
import streamlit as st

from lagviz.data.coordinates import is_planar
from lagviz.data.grid import plane_of
from lagviz.ui.session import workspace
from lagviz.ui.widgets.binding import bind
from lagviz.ui.widgets.choices import optional_number

_LARGEST_BLOCK = 10


def box_controls(sites: pd.DataFrame) -> None:
    points, box = plane_of(sites), workspace.recipe().box
    whole = tuple(float(side) for side in (*points.min(), *points.max()))

    def set_side(side: int, value: float | None) -> None:
        sides = [*(box or whole)]
        sides[side] = whole[side] if value is None else value
        workspace.change_recipe(box=None if tuple(sides) == whole else tuple(sides))

    help = "A side of the box of sites to keep."
    if is_planar(sites):
        names = ("Lowest x", "Lowest y", "Highest x", "Highest y")
    else:
        names = ("West (°E)", "South (°N)", "East (°E)", "North (°N)")
        help += " Both −120 and 240 mean 120°W."
    for pair in ((0, 2), (1, 3)):
        for column, side in zip(st.columns(2), pair, strict=True):
            shown = box[side] if box and box[side] != whole[side] else None
            with column:
                optional_number(
                    f"box_{side}",
                    shown,
                    partial(set_side, side),
                    names[side],
                    help,
                    placeholder=f"{whole[side]:.5g}",
                )


def coarsen_control() -> None:
    size = workspace.recipe().coarsen or 1
    st.slider(
        "Coarsen (cells a side)",
        1,
        max(_LARGEST_BLOCK, size),
        help="Takes the mean of square blocks of cells. Fewer cells make every page quicker.",
        **bind("recipe_coarsen", size, lambda new: workspace.change_recipe(coarsen=new if new > 1 else None)),
    )
