"""Split the change in any function among its arguments, along a straight path."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from infantcore._inputs.arguments import aligned, as_numbers, count
from infantcore._types import Floats


def horiuchi(
    function: Callable[[Any], float], before: ArrayLike, after: ArrayLike, steps: int = 20
) -> pd.Series:
    """Return each parameter's contribution to ``function(after) - function(before)``.

    All parameters move together along a straight line. At the middle of each step, one at a
    time takes that step alone, and is credited with the change. The contributions sum to the
    difference but for an error that shrinks with the square of ``steps``.

    Parameters
    ----------
    function
        Takes a vector of parameters and returns a number. It receives a Series if ``before``
        is one, and otherwise an array.
    before, after
        The parameters at the two ends. Two Series are matched by label.
    steps
        The number of steps along the path.

    References
    ----------
    Horiuchi, Wilmoth and Pletcher (2008), *Demography* 45(4), 785-801.

    Examples
    --------
    >>> ic.horiuchi(np.prod, [0.6, 0.5], [0.3, 0.45]).round(4).tolist()
    [-0.1425, -0.0225]
    """
    labels, ends = aligned(before=before, after=after)
    if not isinstance(ends["before"], pd.Series):
        labels = None
    start, end = (as_numbers(value, name) for name, value in ends.items())
    if start.ndim != 1 or start.shape != end.shape or not np.isfinite([start, end]).all():
        raise ValueError("before and after must be vectors of finite numbers, of one length.")

    def evaluate(vectors: Floats) -> Floats:
        value = function(vectors[0] if labels is None else pd.Series(vectors[0], labels))
        if np.ndim(value) or not np.isfinite(value):
            raise ValueError(
                f"The function must give one finite number, but fails at {vectors[0]}."
            )
        return np.array([value])

    parts = contributions(evaluate, start[None], end[None], count(steps, "steps"))
    return pd.Series(parts[0], labels, name="contribution")


def contributions(
    function: Callable[[Floats], Floats], before: Floats, after: Floats, steps: int
) -> Floats:
    """Decompose many pairs at once: ``function`` maps rows of parameters to a value each."""
    step = (after - before) / steps
    result = np.zeros_like(step)
    for position in np.arange(steps) + 0.5:
        middle = before + position * step
        for i, alone in enumerate(np.eye(step.shape[1])):
            half = step * alone / 2
            result[:, i] += function(middle + half) - function(middle - half)
    return result
