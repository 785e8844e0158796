"""Gives the Effect page its address."""

from lagviz.ui.pages.effect.page import show
from lagviz.ui.shell import frame

frame.enter()
show()
