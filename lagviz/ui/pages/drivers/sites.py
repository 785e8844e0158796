"""What the two views of the page share about sites."""

import pandas as pd
import streamlit as st

from lagviz.ui.session import workspace
from lagviz.ui.widgets import remedies


def sites_table(series: pd.Series) -> pd.DataFrame | None:
    """With a row per site, given the name of a series at each."""
    table = workspace.ready().sites
    return None if table is None else table.reindex(series).set_axis(series.index)


def offer_map() -> None:
    """Under the bars that stand in for a map."""
    if workspace.origin().upload:
        with st.expander("Show them on a map"):
            remedies.offer_sites()
