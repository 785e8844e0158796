"""Gives the Correlations page its address."""

from lagviz.ui import shell
from lagviz.ui.pages.correlations.page import show

shell.enter()
show()
