"""The laws that can describe exogenous mortality, each as the clock on which it is constant."""

from collections.abc import Callable
from typing import NamedTuple

from infantcore._core.formulas.hazards import gompertz
from infantcore._core.formulas.law_integrals import exponential_integral
from infantcore._core.formulas.log_cube import log_cube, log_cube_slope
from infantcore._types import Floats


class Clock(NamedTuple):
    """A time scale on which a law's hazard is constant, as a function of age and a shape."""

    time: Callable[[Floats, float], Floats]
    speed: Callable[[Floats, float], Floats]
    #: The range searched for the shape, if the law has one.
    shapes: tuple[float, float] | None = None


LOG_CUBE = Clock(lambda t, _: log_cube(t), lambda t, _: log_cube_slope(t))
CLOCKS = {
    "log-cube": LOG_CUBE,
    "weibull": Clock(lambda t, k: t**k, lambda t, k: k * t ** (k - 1), (1e-3, 10.0)),
    "gompertz": Clock(exponential_integral, lambda t, b: gompertz(t, 1, b).value, (-0.1, 0.1)),
}
