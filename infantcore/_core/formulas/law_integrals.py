"""The laws' integrals in closed form, kept exact where the textbook formulas divide by zero.

Each ``*_over`` function integrates a law at a level of one, from ``x`` to ``x + width``. It returns
the integral's logarithm, and a function that gives the derivatives of that by each parameter (by
``log c`` for the offset). Parameters may be columns of many values.
"""

from typing import Any

import numpy as np

from infantcore._core.formulas.exposure import share_lived
from infantcore._types import Floats, Logged


def exponential_integral(x: Floats, b: float | Floats) -> Floats:
    r""".. math:: \int_0^x e^{-bs}\,ds = (1 - e^{-bx}) / b"""
    flat = np.abs(b) < 1e-200
    rate = np.where(flat, 1.0, b)
    return np.where(flat, x, -np.expm1(-rate * x) / rate)


def log_exponential_integral(x: Floats, b: float | Floats) -> Floats:
    """Return the logarithm of :func:`exponential_integral`, which cannot overflow."""
    return np.log(exponential_integral(x, np.abs(b))) + np.fmax(-b * x, 0)


def exponential_over(x: Any, width: Floats, b: Any) -> Logged:
    r""".. math:: \int_x^{x+n} e^{-bs}\,ds = e^{-bx}\,(1 - e^{-bn}) / b"""
    value = log_exponential_integral(width, b) - b * x
    return value, lambda: [-x - width * share_lived(b * width)]


def power_over(x: Any, width: Floats, c: Any, p: Any) -> Logged:
    r""".. math:: \int_x^{x+n} (s+c)^{-p}\,ds = \frac{(x+n+c)^{1-p} - (x+c)^{1-p}}{1-p}"""
    start = np.add(x, c)
    log_start = np.log(start)
    value, slopes = _power_from(log_start, np.log(width), np.log1p(width / start), p)

    def derivatives() -> list[Floats]:
        by_start, _, by_p = slopes()
        return [by_start * c / start, by_p]

    return value, derivatives


def hougaard_over(x: Any, width: Floats, b: Any, c: Any, p: Any) -> Logged:
    r"""As :func:`power_over`, on the clock :math:`t(x) = (1 - e^{-bx}) / b` in place of age."""
    log_start, moves = shifted_clock(x, b, c)
    log_length, stretches = exponential_over(x, width, b)
    # The floor keeps the derivatives finite where the clock has all but stopped.
    log_ratio = np.logaddexp(0, np.maximum(log_length - log_start, -700)) * (width > 0)
    value, slopes = _power_from(log_start, log_length, log_ratio, p)

    def derivatives() -> list[Floats]:
        (by_start, by_length, by_p), (by_b, by_c) = slopes(), moves()
        return [by_start * by_b + by_length * stretches()[0], by_start * by_c, by_p]

    return value, derivatives


def shifted_clock(x: Any, b: Any, c: Any) -> Logged:
    """Return the logarithm of ``t(x) + c``, and its derivatives."""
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
