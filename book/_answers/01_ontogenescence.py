"""Expected values for chapter 1's exercises. Each docstring is the hint."""

import numpy as np
import pandas as pd
from scipy import optimize

import infantcore as ic


def onto_rate() -> np.ndarray:
    """Add the hazard up over the days to get H. The chance of surviving them all is exp(-H)."""
    return -np.expm1(-np.cumsum([0.2 * 7, 0.01 * 21]))


def onto_records() -> list[float]:
    """Draw K and L into the figure. Exposure is the length of the lines right of the dashes.

    At each death, those at risk are the lines that cover that age, with the child who dies.
    """
    entry = np.array([0, 0, 0, 0, 0, 0, 0, 3, 8, 12, 6, 14])
    end = np.array([1, 2, 4, 5, 10, 16, 20, 28, 28, 28, 9, 21])
    died = np.array([1, 1, 0, 1, 0, 1, 0, 0, 0, 0, 1, 0], dtype=bool)
    records = pd.DataFrame({"entry": entry, "exit": end, "event": died})
    rate = ic.life_table_from_records(records, breaks=[0, 7, 28])["rate"].iloc[1]
    return [rate, np.prod([1 - 1 / np.sum((entry < x) & (x <= end)) for x in end[died]])]


def onto_rising() -> list[float]:
    """Differentiate one child's hazard, and average over the shares at birth.

    Then take away the variance of the hazards, which at birth does not depend on g.
    """

    def slope(growth: float, step: float = 1e-4) -> float:
        groups = [ic.Law("gompertz", a=a, b=-growth) for a in (0.001, 0.1)]
        first, second = ic.mixture_hazard(groups, [0.95, 0.05], [0, step])
        return (second - first) / step

    return [slope(0.05), optimize.brentq(slope, 0.01, 1)]


def onto_hidden() -> list[float]:
    """Work out each group's survivors at 7 days, and rescale them to add up to 1.

    The merged group's hazard is an average over its survivors, so it differs at the two ages.
    """
    hazards, born = np.array([0.001, 0.02, 0.5]), np.array([0.95, 0.04, 0.01])
    later = born * np.exp(-7 * hazards)

    def share(members: np.ndarray) -> float:
        before, after = (
            (members @ alive / alive.sum(), members @ (alive * hazards) / (members @ alive))
            for alive in (born, later)
        )
        parts = ic.kitagawa(*before, *after).sum()
        return parts["composition"] / parts["total"]

    return [share(np.eye(3)), share(np.array([[1, 0, 0], [0, 1, 1]]))]
