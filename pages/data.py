"""Gives the Data page its address."""

from lagviz.ui import shell
from lagviz.ui.pages.data.page import show

shell.enter()
show()
