"""Gives the Forecast page its address."""

from lagviz.ui.pages.forecast.page import show
from lagviz.ui.shell import frame

frame.enter()
show()
