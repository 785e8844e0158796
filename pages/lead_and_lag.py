"""Gives the Lead and lag page its address."""

from lagviz.ui import shell
from lagviz.ui.pages.lead_and_lag.page import show

shell.enter()
show()
