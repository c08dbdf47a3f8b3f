"""The book's figures. Plot functions take and return matplotlib axes.

One that is given a stand-in table stamps its figure "simulated stand-in".
"""

from infantcore.plots._biometric import log_cube
from infantcore.plots._comparison import comparison
from infantcore.plots._family import family_tree
from infantcore.plots._fits import fit_with_residuals, intervals, strata
from infantcore.plots._hump import birth_hump
from infantcore.plots._page import begin, show_table
from infantcore.plots._rates import label_line, rates, trajectory
from infantcore.plots._slider import slider
from infantcore.plots._theme import use_theme

__all__ = [
    "begin",
    "birth_hump",
    "comparison",
    "family_tree",
    "fit_with_residuals",
    "intervals",
    "label_line",
    "log_cube",
    "rates",
    "show_table",
    "slider",
    "strata",
    "trajectory",
    "use_theme",
]
