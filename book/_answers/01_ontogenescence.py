"""Expected values for chapter 1's exercises. Each docstring is the hint."""

import numpy as np


def onto_rate() -> np.ndarray:
    """Add the hazard up over the days to get H. The chance of surviving them all is exp(-H)."""
    return -np.expm1(-np.cumsum([0.2 * 7, 0.01 * 21]))
