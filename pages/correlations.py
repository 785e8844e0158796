"""Gives the Correlations page its address."""

from lagviz.ui.pages.correlations.page import show
from lagviz.ui.shell import frame

frame.enter()
show()
