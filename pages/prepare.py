"""Gives the Prepare page its address."""

from lagviz.ui import shell
from lagviz.ui.pages.prepare.page import show

shell.enter()
show()
