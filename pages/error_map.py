"""Gives the Error map page its address."""

from lagviz.ui.pages.error_map import show
from lagviz.ui.shell import frame

frame.enter()
show()
