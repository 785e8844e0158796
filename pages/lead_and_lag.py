"""Gives the Lead and lag page its address."""

from lagviz.ui.pages.lead_and_lag.page import show
from lagviz.ui.shell import frame

frame.enter()
show()
