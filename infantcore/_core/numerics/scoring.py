"""Damped Fisher scoring for many Poisson fits at once, within bounds."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import kl_div

from infantcore._core.numerics.coordinates import Coordinates, Reading
from infantcore._types import Floats

MAX_STEPS = 400
# A climb has converged when its next step would lower the deviance by less than this.
TOLERANCE = 1e-10
# Keeps a singular system solvable.
_LEAST_DAMPING = 1e-13
# Damping above this can hide a slope, so it is released before a climb is called converged.
_SLIGHT_DAMPING = 1e-7
# No coordinate moves further than this in one step.
_LONGEST = 2.0


class Climb(NamedTuple):
    """Where each climb ended."""

    points: Floats
    working: Floats
    log_rates: Floats
    #: The fall in deviance that the last step promised; NaN if the rates were not finite.
    promised: Floats


@np.errstate(all="ignore")
def deviance(deaths: Floats, expected: Floats) -> Floats:
    """Return the Poisson deviance along the last axis."""
    return np.maximum(2 * kl_div(deaths, expected).sum(axis=-1), 0.0)


@np.errstate(all="ignore")
def climb(
    space: Coordinates,
    deaths: Floats,
    exposure: Floats,
    points: Floats,
    steps: int = MAX_STEPS,
    tolerance: float = TOLERANCE,
    damping: float = 0.0,
) -> Climb:
    """Climb from each row of ``points``, given a row of counts for each or one for all.

    ``damping`` is the first step's, per death. A start far from its peak needs some.
    """
    free, lower, upper = space.free, space.lower[space.free], space.upper[space.free]
    reading, points = space.read(points), points.copy()
    working, log_rates = reading.working, reading.log_rates
    deaths, exposure = (np.broadcast_to(counts, log_rates.shape) for counts in (deaths, exposure))
    means, scores, informations, sound = _slopes(reading, deaths, exposure)
    # Fractional deaths may sum to far less than one; the tolerances shrink with them.
    total = deaths.sum(axis=1)
    size, brake, sound = np.minimum(total, 1.0), damping * total, sound & (total > 0)
    promised, active = np.where(sound, 0.0, np.nan), np.flatnonzero(sound & bool(free.size))
    for _ in range(steps):
        if not active.size:
            break
        trial, score, information = points[active], scores[active], informations[active]
        here, observed, damped, unit = trial[:, free], deaths[active], brake[active], size[active]
        side = (here >= upper).astype(float) - (here <= lower)
        step = _step(information, score, side, damped + _LEAST_DAMPING * unit)
        promised[active] = promise = np.einsum("ki,ki->k", step, score) / unit
        step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST, 1)
        trial[:, free] = _advance(here, step, lower, upper)
        step = trial[:, free] - here

        after = space.read(trial)
        change = after.log_rates - log_rates[active]
        # Summing differences keeps the digits that two large likelihoods would lose.
        gain = np.einsum("kj->k", observed * change - means[active] * np.expm1(change))
        *slopes, sound = _slopes(after, observed, exposure[active])
        level = ~(promise >= tolerance)
        better = sound & (gain >= np.where(level, -tolerance * unit, 0))
        state = points, working, log_rates, means, scores, informations
        for old, new in zip(state, [trial, after.working, after.log_rates, *slopes], strict=True):
            old[active[better]] = new[better]

        hoped = np.einsum("ki,ki->k", step, score - np.einsum("kij,kj->ki", information, step) / 2)
        kept = np.where(better, gain / hoped, 0)
        halving = np.fmin(2 * abs(hoped) / (step**2).sum(axis=1), 1e-3 * total[active])
        eased = damped / np.where(level, 1000, np.where(kept > 0.6, 5, 1))
        brake[active] = np.where(kept > 0.25, eased, np.maximum(4 * damped, halving))
        active = active[~level | ((kept > 0.6) & (damped > _SLIGHT_DAMPING * unit))]
    return Climb(points, working, log_rates, promised)


def _slopes(reading: Reading, deaths: Floats, exposure: Floats) -> tuple[Any, ...]:
    """Return the expected deaths, the score and the information, and whether they are finite."""
    means, jacobian = exposure * np.exp(reading.log_rates), reading.jacobian()
    score = np.einsum("kij,kj->ki", jacobian, deaths - means)
    information = (jacobian * means[:, None]) @ jacobian.mT
    finite = np.isfinite(np.einsum("kj->k", means) + np.einsum("kii->k", information))
    return means, score, information, finite


def _step(information: Floats, score: Floats, side: Floats, damping: Floats) -> Floats:
    """Solve for a step that does not push a parameter through the bound it rests on."""
    diagonal = np.arange(score.shape[1])
    matrix = information.copy()
    matrix[:, diagonal, diagonal] *= 1 + _LEAST_DAMPING
    matrix[:, diagonal, diagonal] += damping[:, None]
    blocked, step = side * score > 0, np.empty_like(score)
    rows = np.arange(len(score))
    while rows.size:
        held = blocked[rows]
        if held.any():
            matrix *= ~(held[:, :, None] | held[:, None, :])
            matrix[:, diagonal, diagonal] += held
        step[rows] = np.linalg.solve(matrix, (score[rows] * ~held)[:, :, None])[:, :, 0]
        outward = (side[rows] * step[rows] > 0) & ~held
        blocked[rows] |= outward
        again = outward.any(axis=1)
        rows, matrix = rows[again], matrix[again]
    return step


def _advance(here: Floats, step: Floats, lower: Floats, upper: Floats) -> Floats:
    """Take the step, shortened as a whole so that it ends exactly on the first bound it meets."""
    there = here + step
    if not ((there < lower) | (there > upper)).any():
        return there
    bound = np.where(step > 0, upper, lower)
    room = np.where(step == 0, np.inf, (bound - here) / step)
    share = np.minimum(room.min(axis=1, keepdims=True), 1.0)
    return np.where(room <= share, bound, here + share * step)
