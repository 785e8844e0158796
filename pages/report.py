"""Gives the Report page its address."""

from lagviz.ui.pages.report import show
from lagviz.ui.shell import frame

frame.enter()
show()
