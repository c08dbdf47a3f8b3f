"""The Laplace approximation to the mixed model's likelihood, and its maximum.

As with lme4's ``nAGQ = 0``, the fixed effects are found together with the random ones, and
the outer search moves only the factors of the covariances. As in lme4 too, the determinant is
that of Fisher's information, which stays positive where a sparse stratum's curvature does not.
"""

from typing import NamedTuple

import numpy as np

from infantcore._core.numerics.multilevel.elimination import Elimination, apply, eliminate
from infantcore._core.numerics.multilevel.poisson import Counts
from infantcore._types import Floats
from infantcore.errors import ConvergenceError

_NEWTON_STEPS = 200
_HALVINGS = 50
_MODE_TOLERANCE = 1e-11
_SEARCH_STEPS = 2000
_GRADIENT_TOLERANCE = 1e-4
# Rounding error may stop the search, which has settled if its slope, or the rise that it still
# expects, is below this. With very large counts only the second gets so small.
_SETTLED = 1e-2


class Mode(NamedTuple):
    """The most likely fixed and random effects at given covariances."""

    fixed: Floats
    effects: list[Floats]
    coefficients: Floats
    expected: Floats
    score: Floats
    information: Floats
    system: Elimination
    log_likelihood: float
    curvature: Floats | None = None


def _coefficients(counts: Counts, factors: Floats, fixed: Floats, effects: list[Floats]) -> Floats:
    result = fixed[None]
    for level, factor, effect in zip(counts.levels, factors, effects, strict=True):
        result = result[level.parent] + effect @ factor.T
    return result


def find_mode(counts: Counts, factors: Floats, previous: Mode | None = None) -> Mode:
    """Find the mode by Newton steps, halved until each is an improvement."""
    effects: list[Floats] = [np.zeros((len(level.parent), 3)) for level in counts.levels]
    if previous is None:
        fixed = np.array([np.log(counts.deaths.sum() / counts.exposure.sum()), 0, 0])
    else:
        # The last mode's quadratic approximation stays good, because the data pin the rates.
        working = previous.score + apply(previous.information, previous.coefficients)
        system = eliminate(counts.levels, factors, previous.information)
        fixed, effects, _ = system.solve(working, effects)
    coefficients = _coefficients(counts, factors, fixed, effects)
    for _ in range(_NEWTON_STEPS):
        expected, score, information, curvature = counts.local(coefficients)
        system = eliminate(counts.levels, factors, information if curvature is None else curvature)
        if curvature is not None and not system.is_peak:
            system = eliminate(counts.levels, factors, information)
        fixed_step, steps, change = system.solve(score, effects)
        drift = float(sum(np.vdot(u, du) for u, du in zip(effects, steps, strict=True)))
        promised = np.vdot(score, change) - drift
        if abs(promised) < _MODE_TOLERANCE:
            if curvature is not None:
                system = eliminate(counts.levels, factors, information)
            cost = (sum(np.vdot(u, u) for u in effects) + system.log_determinant) / 2
            fit = counts.log_likelihood(expected) - cost
            return Mode(
                fixed, effects, coefficients, expected, score, information, system, fit, curvature
            )
        if not promised > 0:
            break
        length, squared = 1.0, sum(np.vdot(du, du) for du in steps)
        for _ in range(_HALVINGS if promised >= 1e-2 else 0):
            cost = length * drift + length**2 * squared / 2
            if counts.gain(coefficients, expected, length * change) > cost:
                break
            length /= 2
        fixed, coefficients = fixed + length * fixed_step, coefficients + length * change
        effects = [u + length * du for u, du in zip(effects, steps, strict=True)]
    if previous is not None:
        return find_mode(counts, factors)
    raise ConvergenceError(
        "The multilevel model did not converge: its rates kept drifting. Use fewer levels or "
        "wider age groups."
    )


def gradient(counts: Counts, mode: Mode) -> Floats:
    """Return the exact derivative of the log-likelihood by each factor.

    The determinant depends on the factors directly, and also through the Poisson weights as
    the mode moves. One extra solve, the adjoint, accounts for the second route.
    """
    system = mode.system
    covariances = system.covariances(np.zeros((3, 3)))
    pull = -counts.information_slope(mode.coefficients, mode.expected, covariances[-1]) / 2
    curvature, newton = mode.information, system
    if mode.curvature is not None:
        curvature, newton = mode.curvature, eliminate(counts.levels, system.factors, mode.curvature)
    _, adjoint, change = newton.solve(pull, [np.zeros_like(u) for u in mode.effects])
    score, corrected = mode.score, mode.score + pull - apply(curvature, change)
    result = np.empty_like(system.factors)
    for i, level in reversed(list(enumerate(counts.levels))):
        passed = system.blocks[i].passed
        marginal = (passed - passed @ covariances[i][level.parent] @ passed).sum(axis=0)
        result[i] = corrected.T @ mode.effects[i] + score.T @ adjoint[i]
        result[i] -= marginal @ system.factors[i]
        score, corrected = level.total(score), level.total(corrected)
    return result


@np.errstate(all="ignore")
def maximise(counts: Counts) -> tuple[Mode, bool]:
    """Search for the covariances by BFGS. Return the best mode, and whether they had settled."""
    from scipy.optimize import minimize

    # The likelihood is more sharply curved at levels with more groups.
    scale = np.sqrt([len(level.parent) for level in counts.levels])[:, None, None]
    # Square factors, unlike triangular ones, can turn freely once a variance has reached zero.
    start = np.tile(np.eye(3) / 2, (len(counts.levels), 1, 1))
    best = latest = find_mode(counts, start)

    def objective(scaled: Floats) -> tuple[float, Floats]:
        nonlocal best, latest
        try:
            latest = find_mode(counts, scaled.reshape(start.shape) / scale, latest)
        except (ConvergenceError, np.linalg.LinAlgError):
            return np.inf, np.zeros_like(scaled)
        best = max(best, latest, key=lambda mode: mode.log_likelihood)
        return -latest.log_likelihood, -(gradient(counts, latest) / scale).ravel()

    options = {"gtol": _GRADIENT_TOLERANCE, "maxiter": _SEARCH_STEPS}
    end = minimize(objective, (start * scale).ravel(), jac=True, method="BFGS", options=options)
    if min(np.abs(end.jac).max(), abs(end.jac @ end.hess_inv @ end.jac)) < _SETTLED:
        return find_mode(counts, end.x.reshape(start.shape) / scale, latest), True
    return best, False
