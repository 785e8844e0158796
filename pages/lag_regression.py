"""Gives the Lag regression page its address."""

from lagviz.ui import shell
from lagviz.ui.pages.lag_regression.page import show

shell.enter()
show()
