"""Gives the Prepare page its address."""

from lagviz.ui.pages.prepare.page import show
from lagviz.ui.shell import frame

frame.enter()
show()
