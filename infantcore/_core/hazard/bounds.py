"""The range in which a law's parameters are searched."""

from collections.abc import Mapping

import numpy as np

from infantcore._core.laws.catalogue import Definition, find
from infantcore._core.laws.curves import parameter
from infantcore._core.numerics.coordinates import LARGEST_LOG
from infantcore._core.numerics.parameters import LEVEL, OFFSET, RATE, Box
from infantcore._types import Bounds

# As a share of the oldest age: 1e-10 days in a table of the first year, as in the paper.
_SMALLEST_OFFSET = 1e-10 / 365
# Beyond these, the level that goes with the curve would not fit in a float.
_STEEPEST_POWER, _STEEPEST_RISE = 100.0, 600.0


def merged_bounds(name: str, fixed: Mapping[str, float], bounds: Bounds) -> Bounds:
    """Merge what the law holds with what the caller fixes or bounds, in natural units."""
    law = find(name)
    for key in [*fixed, *bounds]:
        if key not in law.parameters:
            known = ", ".join(law.parameters)
            raise ValueError(f"The {name} law has no parameter {key!r}; it has {known}.")
        if key in fixed and key in bounds:
            raise ValueError(f"{key} is in both fixed and bounds. Keep one.")
    merged = {key: (parameter(key, value),) * 2 for key, value in {**law.held, **fixed}.items()}
    for key, pair in bounds.items():
        if np.shape(pair) != (2,) or not pair[0] < pair[1]:
            raise ValueError(f"The bounds of {key} must be (lower, upper), not {pair!r}.")
        merged[key] = pair
    for key, (lower, upper) in merged.items():
        if law.kinds[key] is OFFSET and not 0 < lower <= upper < np.inf:
            raise ValueError(f"{key} must be positive and finite; for nearly zero, use 1e-10.")
        if law.kinds[key] is LEVEL and (lower < 0 or upper <= 0):
            raise ValueError(f"{key} must be positive.")
    return {key: (lower, upper) for key, (lower, upper) in merged.items()}


def default_box(law: Definition, span: float) -> Box:
    """Return the working bounds for a table whose oldest age is ``span``."""
    by_kind = {
        LEVEL: (-LARGEST_LOG, LARGEST_LOG),
        OFFSET: (np.log(_SMALLEST_OFFSET * span), np.log(span)),
        RATE: (-_STEEPEST_RISE / span, np.inf),
    }
    by_name = {"p": (-_STEEPEST_POWER, _STEEPEST_POWER)}
    ranges = [
        by_name.get(name) or by_kind.get(kind, (-np.inf, np.inf))
        for name, kind in law.kinds.items()
    ]
    return Box(*np.array(ranges).T)


@np.errstate(divide="ignore")
def search_box(law: Definition, span: float, given: Bounds) -> Box:
    """Return the default bounds, changed by those that are ``given`` in natural units."""
    default = default_box(law, span)
    lower, upper = asked = np.array([(-np.inf, np.inf)] * len(law.kinds)).T
    chosen = np.array([name in given and name not in law.held for name in law.kinds])
    for i, (name, kind) in enumerate(law.kinds.items()):
        if name in given:
            asked[:, i] = np.log(given[name]) if kind in (LEVEL, OFFSET) else given[name]
        elif kind is OFFSET:
            asked[:, i] = default.lower[i], default.upper[i]
    outside = (asked < default.lower - 1e-9) | (asked > default.upper + 1e-9)
    if (chosen & outside & np.isfinite(asked)).any():
        return Box(lower, upper)
    return Box(*np.where(np.isinf(asked), [default.lower, default.upper], asked))
