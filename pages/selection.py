"""Gives the Selection page its address."""

from lagviz.ui.pages.selection import show
from lagviz.ui.shell import frame

frame.enter()
show()
