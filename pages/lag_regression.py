"""Gives the Lag regression page its address."""

from lagviz.ui.pages.lag_regression.page import show
from lagviz.ui.shell import frame

frame.enter()
show()
