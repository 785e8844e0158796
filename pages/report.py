"""Gives the Report page its address."""

from lagviz.ui import shell
from lagviz.ui.pages.report import show

shell.enter()
show()
