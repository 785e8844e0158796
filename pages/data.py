"""Gives the Data page its address."""

from lagviz.ui.pages.data.page import show
from lagviz.ui.shell import frame

frame.enter()
show()
