"""Gives the Drivers page its address."""

from lagviz.ui.pages.drivers.page import show
from lagviz.ui.shell import frame

frame.enter()
show()
