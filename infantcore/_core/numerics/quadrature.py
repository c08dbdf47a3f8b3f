"""The integral of a hazard that has no closed form."""

from collections.abc import Callable

import numpy as np

from infantcore._types import Floats

# Panels grow geometrically, so a spike at birth is resolved in any unit of age. They are
# finer over the ages at which an exponential factor can matter.
EDGES = 2.0 ** np.concatenate([np.arange(-1000, -20), np.arange(-20, 60.1, 0.25)])
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_BLOCK = 50_000


def numerical_integral(log_hazard: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
    """Return the integral of a hazard from birth, by Gauss-Legendre panels in log age.

    This serves laws whose closed form needs functions that SciPy lacks, such as the
    incomplete gamma function of negative shape. The relative error is about 1e-12.
    """

    def between(start: Floats, end: Floats) -> Floats:
        half = np.log(end / start)[:, None] / 2
        ages = start[:, None] * np.exp(half * (_NODES + 1))
        parts = np.exp(log_hazard(ages) + np.log(ages)) @ _WEIGHTS
        return np.where(end > start, half[:, 0] * parts, 0.0)

    panels = between(EDGES[:-1], EDGES[1:])
    at_edges = np.cumsum(np.append(_remainder(panels[1], panels[0]), panels))
    total = at_edges[-1] + _remainder(panels[-2], panels[-1])

    def integral(x: Floats) -> Floats:
        inside = np.clip(x.ravel(), EDGES[0], EDGES[-1])
        panel = np.searchsorted(EDGES, inside, side="right") - 1
        result = at_edges[panel]
        for first in range(0, inside.size, _BLOCK):
            block = slice(first, first + _BLOCK)
            result[block] += between(EDGES[panel[block]], inside[block])
        return np.select([x == 0, x > EDGES[-1]], [0.0, total], result.reshape(x.shape))

    return integral


def _remainder(inner: float, outer: float) -> float:
    """Sum the panels beyond the grid as a geometric series, which is exact for a power law."""
    if outer == 0:
        return 0.0
    ratio = outer / inner
    return outer * ratio / (1 - ratio) if ratio < 1 - 1e-12 else np.inf
