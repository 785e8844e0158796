"""Gives the Network page its address."""

from lagviz.ui import shell
from lagviz.ui.pages.network.page import show

shell.enter()
show()
