"""Gives the Drivers page its address."""

from lagviz.ui import shell
from lagviz.ui.pages.drivers.page import show

shell.enter()
show()
