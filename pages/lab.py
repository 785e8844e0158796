"""Gives the Lab page its address."""

from lagviz.ui import shell
from lagviz.ui.pages.lab import show

shell.enter()
show()
