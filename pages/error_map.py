"""Gives the Error map page its address."""

from lagviz.ui import shell
from lagviz.ui.pages.error_map import show

shell.enter()
show()
