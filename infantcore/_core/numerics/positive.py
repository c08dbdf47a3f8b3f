"""Arithmetic on positive numbers that cannot overflow, so that a formula can be written as printed.

A search tries curves such as ``(x + c)^-100`` at a level of ``1e-300``. Neither factor fits in a
float, though their product does.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False, slots=True)
class Positive:
    """A positive number, or an array of them, held as its logarithm."""

    log: Any
    __array_ufunc__ = None  # An array on the left leaves the operation to this class.

    @property
    def value(self) -> Any:
        return np.exp(self.log)

    def __mul__(self, other: Any) -> "Positive":
        return Positive(self.log + _log(other))

    def __add__(self, other: Any) -> "Positive":
        return Positive(np.logaddexp(self.log, _log(other)))

    __rmul__, __radd__ = __mul__, __add__


def exp(exponent: Any) -> Positive:
    return Positive(exponent)


def power(base: Any, exponent: Any) -> Positive:
    return Positive(exponent * _log(base))


def _log(number: Any) -> Any:
    return number.log if isinstance(number, Positive) else np.log(number)
