"""A posterior's highest peak, and the normal distribution that matches it there."""

from collections.abc import Callable

import numpy as np

from infantcore._types import Floats
from infantcore.errors import ConvergenceError

#: Takes points as rows, and returns the log density of each, up to a constant.
LogDensity = Callable[[Floats], Floats]


def approximate(log_density: LogDensity, starts: Floats, scale: Floats) -> tuple[Floats, Floats]:
    """Return the best mode found from ``starts``, and a square root of the covariance there."""
    from scipy.differentiate import hessian
    from scipy.optimize import minimize

    def cost(scaled: Floats) -> Floats:
        points = scaled.reshape(len(scale), -1).T * scale
        return -log_density(points).reshape(scaled.shape[1:])

    starts = starts[np.isfinite(log_density(starts))]
    if not len(starts):
        raise ConvergenceError(
            "The posterior is zero wherever the search starts. Check the units of the data."
        )
    with np.errstate(all="ignore"):
        searches = [minimize(cost, start / scale, jac="3-point") for start in starts]
        peak = min(searches, key=lambda search: search.fun).x
        curvature = hessian(cost, peak, initial_step=1e-3, order=2, maxiter=1).ddf
    # At an edge or on a plateau the curvature says nothing, so the given scale stands in.
    curvature = np.where(np.isfinite(curvature), curvature, 0.0)
    precisions, axes = np.linalg.eigh((curvature + curvature.T) / 2)
    precisions = np.where(precisions > 1e-4, precisions, 1.0)
    return peak * scale, scale[:, None] * axes / np.sqrt(precisions)
