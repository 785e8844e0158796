"""Gives the Forecast page its address."""

from lagviz.ui import shell
from lagviz.ui.pages.forecast import show

shell.enter()
show()
