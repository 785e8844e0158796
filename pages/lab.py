"""Gives the Lab page its address."""

from lagviz.ui.pages.lab import show
from lagviz.ui.shell import frame

frame.enter()
show()
