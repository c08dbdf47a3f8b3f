"""A few rows that have the same likelihood as a long table.

The Poisson log-likelihood is ``sum(deaths * log_rate - exposure * rate)``: linear in the
counts, and smooth in log age. Chebyshev interpolation therefore lets the counts of hundreds
of equal intervals be shared out over a few ages without changing it.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import chebyshev

from infantcore._core.hazard.likelihood import Likelihood
from infantcore._types import Floats

_KEPT = 16
_NODES = 16
_ACCURACY = 1e-7


@dataclass(frozen=True, eq=False)
class Compression:
    model: Likelihood
    #: Takes counts by interval to counts by compressed row.
    projection: Floats
    #: Takes values at the nodes to their last two Chebyshev coefficients.
    remainder: Floats

    @np.errstate(all="ignore")
    def is_exact(self, log_rates: Floats) -> np.ndarray:
        """Tell, for each fitted curve, whether the interpolation error is negligible."""
        at_nodes = log_rates[:, -_NODES:]
        rates = np.exp(at_nodes)
        error = np.maximum(
            np.abs(at_nodes @ self.remainder),
            np.abs(rates @ self.remainder) / rates.mean(axis=1, keepdims=True),
        )
        return error.max(axis=1) < _ACCURACY


def compress(model: Likelihood) -> Compression | None:
    """Return a compressed model, or None if the table is too short or uneven to gain."""
    if len(model.age) < 2 * (_KEPT + _NODES):
        return None
    width = model.width[-1]
    if model.at == "interval" and not np.allclose(model.width[_KEPT:], width, rtol=1e-9, atol=0):
        return None
    log_age = np.log(model.age[_KEPT:])
    centre, half = (log_age[-1] + log_age[0]) / 2, (log_age[-1] - log_age[0]) / 2
    nodes = chebyshev.chebpts1(_NODES)
    coefficients = np.linalg.inv(chebyshev.chebvander(nodes, _NODES - 1))
    projection = np.eye(len(model.age), _KEPT + _NODES)
    projection[_KEPT:, _KEPT:] = (
        chebyshev.chebvander((log_age - centre) / half, _NODES - 1) @ coefficients
    )
    exposure = model.exposure @ projection
    if (exposure <= 0).any():
        return None
    short = replace(
        model,
        age=np.append(model.age[:_KEPT], np.exp(centre + half * nodes)),
        width=np.append(model.width[:_KEPT], np.full(_NODES, width)),
        exposure=exposure,
    )
    return Compression(short, projection, coefficients[-2:].T)
