"""The derivatives of each log hazard by its parameters, apart from the level.

They steer the search, and change no result. The offset's is by ``log c``.
"""

from typing import Any

import numpy as np

from infantcore._core.formulas.law_integrals import shifted_clock
from infantcore._types import Floats


def gompertz(x: Floats, b: Any) -> list[Floats]:
    return [-x]


def shifted_power(x: Floats, c: Any, p: Any) -> list[Floats]:
    return [-p * c / (x + c), -np.log(x + c)]


def power_exponential(x: Floats, b: Any, c: Any, p: Any) -> list[Floats]:
    return gompertz(x, b) + shifted_power(x, c, p)


def hougaard_gompertz(x: Floats, b: Any, c: Any, p: Any) -> list[Floats]:
    log_clock, moves = shifted_clock(x, b, c)
    by_b, by_c = moves()
    return [-p * by_b - x, -p * by_c, -log_clock]


def log_quadratic(x: Floats, b1: Any, b2: Any) -> list[Floats]:
    return [np.log1p(x), np.log1p(x) ** 2]
