"""Bourgeois-Pichat's log-cube scale of age."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from infantcore._inputs import YEAR
from infantcore._inputs.arguments import at_ages
from infantcore._types import Floats


def log_cube(days: ArrayLike) -> Any:
    r"""Put ages in days on Bourgeois-Pichat's log-cube scale.

    .. math:: g(x) = 365\,\frac{\log^3(x + 1)}{\log^3 366}

    Bourgeois-Pichat (1951). The constant, which leaves 365 in place, is Broström and Bengtsson's.

    Examples
    --------
    >>> ic.log_cube([0, 28, 365]).round(1).tolist()
    [0.0, 67.8, 365.0]
    """
    return at_ages(lambda x: YEAR * (np.log1p(x) / np.log1p(YEAR)) ** 3, days)


def inverse_log_cube(scale: ArrayLike) -> Any:
    """Return the ages in days that :func:`log_cube` maps to ``scale``.

    Exogenous lifetimes are exponential on the log-cube scale, so passing exponential draws with
    mean ``365 / exogenous`` simulates them.

    Examples
    --------
    >>> round(ic.inverse_log_cube(365 / 2))
    107
    """

    def age(g: Floats) -> Floats:
        return np.where(g == YEAR, YEAR, np.expm1(np.cbrt(g / YEAR) * np.log1p(YEAR)))

    return at_ages(age, scale)


def log_cube_slope(x: Floats) -> Floats:
    r"""The derivative of the scale, and so the shape of the exogenous hazard.

    .. math:: g'(x) = 3 \cdot 365\,\frac{\log^2(x + 1)}{(x + 1) \log^3 366}
    """
    return 3 * YEAR * np.log1p(x) ** 2 / (np.log1p(YEAR) ** 3 * (x + 1))
