"""Gives the Network page its address."""

from lagviz.ui.pages.network.page import show
from lagviz.ui.shell import frame

frame.enter()
show()
