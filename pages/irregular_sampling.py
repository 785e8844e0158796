"""Gives the Irregular sampling page its address."""

from lagviz.ui.pages.irregular_sampling import show
from lagviz.ui.shell import frame

frame.enter()
show()
