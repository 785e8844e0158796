"""Gives the Selection page its address."""

from lagviz.ui import shell
from lagviz.ui.pages.selection import show

shell.enter()
show()
