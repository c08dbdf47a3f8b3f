"""Profile-likelihood limits: how far a parameter can move while the others follow."""

from functools import cache

import numpy as np

from infantcore._core.numerics.coordinates import Coordinates
from infantcore._core.numerics.scoring import climb, deviance
from infantcore._core.numerics.search import search
from infantcore._core.results.peak import Peak
from infantcore._types import Floats

# In the search's coordinates; a limit further off than this is no limit.
_FURTHEST_LEVEL, _FURTHEST_SHAPE = 1500.0, 20.0


def profile_limits(peak: Peak, rise: float) -> Floats:
    """Return the lower and upper working values at which the deviance has grown by ``rise``."""
    plain = Coordinates(peak.model, peak.box.lower, peak.box.upper, by_mean=False)
    first_steps = np.fmin(np.sqrt(rise) * peak.spreads(plain) * 0.6, 0.25).clip(1e-6)
    limits = np.tile(peak.working, (2, 1))
    for index in peak.box.free:
        for side, direction in enumerate((-1, 1)):
            limits[side, index] = _limit(peak, index, direction * first_steps[index], rise)
    return limits


@np.errstate(all="ignore")
def _limit(peak: Peak, index: int, distance: float, rise: float) -> float:
    from scipy.optimize import brentq

    model, box, deaths, inside = peak.model, peak.box, peak.deaths, peak.working
    whole = Coordinates(model, box.lower, box.upper)
    origin, least = whole.bend(inside)[index], deviance(deaths, model.exposure * peak.rates)

    def value_at(position: float) -> float:
        return float(whole.straighten(np.full(len(inside), position))[index])

    @cache
    def refit(position: float) -> tuple[float, Floats]:
        held = box.fixing(index, value_at(position))
        space = Coordinates(model, held.lower, held.upper)
        start = space.points(inside[None])
        start[:, index] = position
        end = climb(space, deaths, model.exposure, start)
        grown = deviance(deaths, model.exposure * np.exp(end.log_rates[0])) - least
        # The root of the growth is nearly linear in the parameter, which speeds the solver.
        return np.fmin(np.sqrt(np.maximum(grown, 0)) - np.sqrt(rise), 1e6), end.working[0]

    # Walking outwards keeps each refit close to the last one, and so on the same peak.
    reached, end = origin, (whole.upper if distance > 0 else whole.lower)[index]
    while abs(distance) < (_FURTHEST_LEVEL if model.logged[index] else _FURTHEST_SHAPE):
        position = np.clip(origin + distance, whole.lower[index], whole.upper[index])
        excess, fitted = refit(position)
        if excess > 0:
            reached = brentq(lambda at: refit(at)[0], reached, position, xtol=1e-9)
            # Another peak may be higher here, and then the walk goes on along that one.
            held = box.fixing(index, value_at(reached))
            (peaks,) = search(model, held, deaths[None], model.exposure[None])
            if not peaks.deviance[0] - least < 0.995 * rise:
                return value_at(reached)
            inside, distance = peaks.working[0], distance * 1.1
            refit.cache_clear()
        elif position == end:
            break
        else:
            inside, reached, distance = fitted, position, distance * 2
    return distance * np.inf if index in whole.by_mean else value_at(end)
