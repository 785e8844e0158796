"""Gives the Fields page its address."""

from lagviz.ui import shell
from lagviz.ui.pages.fields.page import show

shell.enter()
show()
