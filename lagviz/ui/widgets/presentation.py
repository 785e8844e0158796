"""Figures in presentation mode, where they fill the window and have large type."""

import plotly.graph_objects as go

from lagviz.ui.session.tab import tab

# In pixels: the title, the finding and a figure's heading.
_ABOVE_A_FIGURE = 250
_MAIN_FIGURE = 300
_LARGER = 1.3


def height(usual: int) -> int:
    """A main figure fills the window."""
    if not tab().presenting:
        return usual
    if usual < _MAIN_FIGURE:
        return round(_LARGER * usual)
    return max(usual, tab().window_height - _ABOVE_A_FIGURE)


def enlarged(figure: go.Figure) -> go.Figure:
    """A copy, as the figure may be cached."""
    if not tab().presenting:
        return figure
    size = 17 if tab().window_height < 900 else 21
    text = {"tickfont_size": size - 1, "title_font_size": size}
    figure = go.Figure(figure).update_xaxes(**text).update_yaxes(**text)
    figure.for_each_annotation(lambda note: note.update(font_size=round(_LARGER * (note.font.size or 12))))
    return figure.update_layout(
        height=height(figure.layout.height), font_size=size, legend_font_size=size, hoverlabel_font_size=size
    )
