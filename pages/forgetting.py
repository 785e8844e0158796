"""Gives the Forgetting page its address."""

from lagviz.ui.pages.forgetting.page import show
from lagviz.ui.shell import frame

frame.enter()
show()
