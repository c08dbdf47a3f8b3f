"""The mode of an a0 model, and draws from its posterior.

The cut point's posterior can have several peaks. So the mode is sought over its whole range, and
the chains move on the normal scores of a gridded posterior, where the peaks merge into one. The
grid only sets that scale: the chains still target the exact posterior.
"""

import numpy as np
from scipy.special import ndtr

from infantcore._core.average_age.models import MAX_CUT
from infantcore._core.average_age.sums_of_squares import Sums
from infantcore._core.numerics.sampling import run_chains
from infantcore._types import Floats

_GRID: Floats = np.linspace(0, MAX_CUT, 1001)
_ZOOMS = 3
# The share of the scale that is spread evenly, so that no cut point is out of reach.
_EVEN_SHARE = 1e-3
# Short, because the chains start with nearly the right proposal.
_WARM_UP = (150,)


def _around(cut: float, reach: float) -> Floats:
    return np.clip(cut + reach * np.linspace(-1, 1, 41), 0, MAX_CUT)


def _points(sums: Sums, coefficients: Floats, cuts: Floats, sigma: Floats) -> Floats:
    return np.column_stack([coefficients, *[cuts] * sums.model.has_cut, sigma])


def find_mode(sums: Sums) -> Floats:
    """Return the parameters at the posterior's highest peak."""
    cuts, reach = (_GRID if sums.model.has_cut else np.zeros(1)), _GRID[1]
    for _ in range(1 + _ZOOMS * sums.model.has_cut):
        regression = sums.at(cuts)
        sigma = regression.best_sigma()
        best = regression.log_peak(sigma).argmax()
        mode = _points(sums, regression.coefficients(sigma), cuts, sigma)[best]
        cuts, reach = _around(cuts[best], reach), reach / 20
    return mode


class _CutScale:
    """Maps a standard normal score to a cut point with roughly the posterior's distribution."""

    def __init__(self, sums: Sums, peak: float) -> None:
        self._edges = np.unique(np.append(_GRID, _around(peak, 2 * _GRID[1])).round(12))
        widths = np.diff(self._edges)
        regression = sums.at(self._edges[:-1] + widths / 2)
        log_density = regression.log_marginal(regression.best_sigma())
        mass = np.exp(log_density - log_density.max()) * widths
        mass = (1 - _EVEN_SHARE) * mass / mass.sum() + _EVEN_SHARE * widths / MAX_CUT
        self._below = np.append(0, mass.cumsum())
        self._log_stretch = np.log(widths / mass)

    def __call__(self, scores: Floats) -> tuple[Floats, Floats]:
        """Return the cut points, and the log of the map's slope up to a constant."""
        shares = ndtr(scores)
        cells = np.searchsorted(self._below[1:-1], shares)
        return np.interp(shares, self._below, self._edges), self._log_stretch[cells] - scores**2 / 2


def draw(sums: Sums, mode: Floats, draws: int, generator: np.random.Generator) -> Floats:
    """Return chains x draws x parameters. The chains move on log sigma and the cut's score."""
    scale = _CutScale(sums, mode[3]) if sums.model.has_cut else None
    uncut = sums.at(np.zeros(1))

    def log_posterior(points: Floats) -> Floats:
        log_sigma = points[:, 0]
        if scale is None:
            return uncut.log_marginal(np.exp(log_sigma)) + log_sigma
        cuts, log_slope = scale(points[:, 1])
        return sums.at(cuts).log_marginal(np.exp(log_sigma)) + log_sigma + log_slope

    size = 1 + sums.model.has_cut
    centre = np.array([np.log(mode[-1]), 0.0])[:size]
    root = np.diag([1 / np.sqrt(2 * sums.rows), 1.0][:size])
    chains = run_chains(log_posterior, centre, root, draws, generator, _WARM_UP)
    points = chains.reshape(-1, size)
    sigma = np.exp(points[:, 0])
    regression = uncut if scale is None else sums.at(scale(points[:, 1])[0])
    coefficients = regression.coefficients(sigma, generator.standard_normal((len(sigma), 3)))
    return _points(sums, coefficients, regression.cuts, sigma).reshape(*chains.shape[:2], -1)
