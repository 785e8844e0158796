"""Vector autoregression, VAR(p): each series on the last p values of all series."""

from dataclasses import dataclass

from lagviz.core.colours import PINK
from lagviz.models.linear.least_squares import LeastSquaresModel


@dataclass(frozen=True)
class Var(LeastSquaresModel):
    name = "var"
    title = "All series"
    colour = PINK
    dash = "dashdot"
    is_reference = True
    uses_all_series = True
