"""Gives the Forecast page its address."""

from lagviz.ui import shell
from lagviz.ui.pages.forecast.page import show

shell.enter()
show()
