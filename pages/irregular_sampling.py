"""Gives the Irregular sampling page its address."""

from lagviz.ui import shell
from lagviz.ui.pages.irregular_sampling import show

shell.enter()
show()
