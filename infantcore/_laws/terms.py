"""The curves that the laws are made of, each at a level of one.

Every function returns the logarithm of its curve, or of the curve's integral over an interval,
and a function that gives the derivatives of that logarithm. The offset's is by ``log c``.
Parameters may be columns of many values.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from infantcore._laws.integrals import log_exponential_integral, share_lived
from infantcore._types import Floats

Logged = tuple[Floats, Callable[[], Sequence[Any]]]


class Term(NamedTuple):
    parameters: tuple[str, ...]
    #: Takes the ages, then the parameters.
    at: Callable[..., Logged]
    #: Takes the intervals' starts and widths, then the parameters. None without a closed form.
    over: Callable[..., Logged] | None = None


def exponential(x: Floats, b: Any) -> Logged:
    """``exp(-b x)``"""
    return -b * x, lambda: [-x]


def exponential_over(x: Any, width: Floats, b: Any) -> Logged:
    value = log_exponential_integral(width, b) - b * x
    return value, lambda: [-x - width * share_lived(b * width)]


def power(x: Floats, c: Any, p: Any) -> Logged:
    """``(x + c)^-p``"""
    log_shifted = np.log(x + np.where((p == 0) & (c == 0), 1.0, c))  # 0^0 is 1
    return -p * log_shifted, lambda: [-p * c / (x + c), -log_shifted]


def power_over(x: Any, width: Floats, c: Any, p: Any) -> Logged:
    start = np.add(x, c)
    log_start = np.log(start)
    value, slopes = _power_from(log_start, np.log(width), np.log1p(width / start), p)

    def derivatives() -> list[Floats]:
        by_start, _, by_p = slopes()
        return [by_start * c / start, by_p]

    return value, derivatives


def power_exponential(x: Floats, b: Any, c: Any, p: Any) -> Logged:
    """``(x + c)^-p exp(-b x)``"""
    value, derivatives = power(x, c, p)
    return value - b * x, lambda: [-x, *derivatives()]


def hougaard(x: Floats, b: Any, c: Any, p: Any) -> Logged:
    """``(t + c)^-p exp(-b x)``: the power, on the clock ``t = (1 - exp(-b x)) / b``."""
    log_start, moves = _shifted_clock(x, b, np.where((p == 0) & (c == 0), 1.0, c))

    def derivatives() -> list[Floats]:
        by_b, by_c = moves()
        return [-p * by_b - x, -p * by_c, -log_start]

    return -p * log_start - b * x, derivatives


def hougaard_over(x: Any, width: Floats, b: Any, c: Any, p: Any) -> Logged:
    log_start, moves = _shifted_clock(x, b, c)
    log_length, stretches = exponential_over(x, width, b)
    # The floor keeps the derivatives finite where the clock has all but stopped.
    log_ratio = np.logaddexp(0, np.maximum(log_length - log_start, -700)) * (width > 0)
    value, slopes = _power_from(log_start, log_length, log_ratio, p)

    def derivatives() -> list[Floats]:
        (by_start, by_length, by_p), (by_b, by_c) = slopes(), moves()
        return [by_start * by_b + by_length * stretches()[0], by_start * by_c, by_p]

    return value, derivatives


def log_quadratic(x: Floats, b1: Any, b2: Any) -> Logged:
    """``exp(b1 L + b2 L^2)``, with ``L = log(x + 1)``"""
    log_age = np.log1p(x)
    return (b1 + b2 * log_age) * log_age, lambda: [log_age, log_age**2]


def _shifted_clock(x: Any, b: Any, c: Any) -> Logged:
    """``t + c``, with ``t`` the integral of ``exp(-b x)`` from birth."""
    log_clock, slopes = exponential_over(0.0, x, b)
    value = np.logaddexp(log_clock, np.log(c))
    return value, lambda: [np.exp(log_clock - value) * slopes()[0], c * np.exp(-value)]


def _power_from(log_start: Floats, log_length: Floats, log_ratio: Floats, p: Any) -> Logged:
    """Integrate ``t^-p``, where ``log_ratio`` is the log of the end over the start.

    The derivatives are by the log of the start, the log of the length, and ``p``.
    """
    log_end = np.where(log_start > -np.inf, log_start + log_ratio, log_length)
    # Measured from the end at which t^(1 - p) is larger, nothing overflows.
    larger = np.where(p < 1, log_end, log_start)
    value = (1 - p) * larger + log_exponential_integral(np.fmax(log_ratio, 0), abs(1 - p))

    def derivatives() -> list[Floats]:
        by_length = np.exp(log_length - p * log_end - value)
        by_p = -log_start - log_ratio * share_lived((p - 1) * log_ratio)
        return [1 - p - by_length, by_length, by_p]

    return value, derivatives


EXPONENTIAL = Term(("b",), exponential, exponential_over)
POWER = Term(("c", "p"), power, power_over)
POWER_EXPONENTIAL = Term(("b", "c", "p"), power_exponential)
HOUGAARD = Term(("b", "c", "p"), hougaard, hougaard_over)
LOG_QUADRATIC = Term(("b1", "b2"), log_quadratic)
