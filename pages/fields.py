"""Gives the Fields page its address."""

from lagviz.ui.pages.fields.page import show
from lagviz.ui.shell import frame

frame.enter()
show()
