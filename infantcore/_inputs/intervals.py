"""Age intervals: their edges, and whether one meets the next."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from infantcore._inputs.arguments import Unit, as_ages
from infantcore.errors import TableError

YEAR = 365.0

# Ages such as 1/24 or 7/365.25 arrive rounded, so neighbours may overlap by this share of a width.
SLACK = 1e-3


def ends_first_year(age: float) -> bool:
    """Tables end the year anywhere from twelve 30-day months to a leap year."""
    return 360 <= age <= 366


def overlapping(age: np.ndarray, width: np.ndarray) -> np.ndarray:
    """Tell which intervals start before the one before them ends."""
    slack = SLACK * np.minimum(width[:-1], width[1:])
    return np.append(False, age[:-1] + width[:-1] - age[1:] > slack)


def after_gap(age: np.ndarray, width: np.ndarray) -> np.ndarray:
    """Tell which intervals start later than the one before them ends."""
    slack = SLACK * np.minimum(width[:-1], width[1:])
    return np.append(False, age[1:] - age[:-1] - width[:-1] > slack)


def interval_rows(labels: pd.DataFrame, edges: np.ndarray) -> pd.DataFrame:
    """Repeat each row of stratum labels for every interval, with its ``age`` and ``width``."""
    rows = labels.iloc[np.arange(len(labels)).repeat(len(edges) - 1)].reset_index(drop=True)
    age, width = np.tile([edges[:-1], np.diff(edges)], len(labels))
    return rows.assign(age=age, width=width)


def checked_breaks(breaks: ArrayLike, signed: bool = False, unit: Unit = "days") -> np.ndarray:
    """Return ``breaks`` as floats, refusing anything but two or more increasing ages."""
    start = "" if signed else " from 0 up"
    advice = f"'breaks' must be two or more finite, increasing ages{start}, like [0, 7, 28, 365]."
    try:
        edges = as_ages(breaks, unit, "They")
    except TableError as error:
        raise TableError(f"{advice} {error}") from None
    if edges.ndim != 1 or len(edges) < 2 or not np.isfinite(edges).all():
        raise TableError(advice)
    if (edges[0] < 0 and not signed) or (np.diff(edges) <= 0).any():
        raise TableError(advice)
    return edges
