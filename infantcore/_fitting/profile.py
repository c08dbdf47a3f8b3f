"""Profile-likelihood limits: how far a parameter can move while the others follow."""

import numpy as np

from infantcore._fitting.coordinates import Coordinates
from infantcore._fitting.model import Model
from infantcore._fitting.newton import Box, climb, deviance
from infantcore._types import Floats

# In the search's coordinates; a limit further off than this is no limit.
_FURTHEST_LEVEL, _FURTHEST_SHAPE = 1500.0, 20.0


def profile_limits(model: Model, deaths: Floats, box: Box, working: Floats, rise: float) -> Floats:
    """Return the lower and upper working values at which the deviance has grown by ``rise``."""
    target = deviance(deaths, model.exposure * np.exp(model.log_rates(working[None])[0])) + rise
    limits = np.tile(working, (2, 1))
    for index in box.free:
        for side, direction in enumerate((-1, 1)):
            limits[side, index] = _limit(model, deaths, box, working, index, direction, target)
    return limits


@np.errstate(all="ignore")
def _limit(
    model: Model,
    deaths: Floats,
    box: Box,
    working: Floats,
    index: int,
    direction: int,
    target: Floats,
) -> float:
    from scipy.optimize import brentq

    whole = Coordinates(model, box.lower, box.upper)

    def value_at(position: float) -> float:
        return float(whole.straighten(np.full(len(working), position))[index])

    def refit(position: float) -> tuple[float, Floats]:
        held = box.fixing(index, value_at(position))
        space = Coordinates(model, held.lower, held.upper)
        start = space.points(inside[None])
        start[:, index] = position
        end = climb(space, deaths, model.exposure, start)
        misfit = deviance(deaths, model.exposure * np.exp(end.log_rates[0]))
        return float(np.nan_to_num(misfit - target, nan=1e12, posinf=1e12)), end.working[0]

    # Walking outwards keeps each refit close to the last one, and so on the same peak.
    inside, origin = working, whole.bend(working)[index]
    end = (whole.upper if direction > 0 else whole.lower)[index]
    reached, distance = origin, 4e-3
    while distance < (_FURTHEST_LEVEL if model.logged[index] else _FURTHEST_SHAPE):
        position = np.clip(origin + direction * distance, whole.lower[index], whole.upper[index])
        excess, fitted = refit(position)
        if excess > 0:
            return value_at(brentq(lambda at: refit(at)[0], reached, position, xtol=1e-9))
        if position == end:
            break
        inside, reached, distance = fitted, position, distance * 2
    return direction * np.inf if index in whole.by_mean else value_at(end)
