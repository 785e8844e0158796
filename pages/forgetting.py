"""Gives the Forgetting page its address."""

from lagviz.ui import shell
from lagviz.ui.pages.forgetting.page import show

shell.enter()
show()
