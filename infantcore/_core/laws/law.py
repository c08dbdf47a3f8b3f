"""A law of mortality with values for its parameters."""

from copy import copy
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from infantcore._core.laws import curves
from infantcore._core.laws.catalogue import PIECEWISE
from infantcore._core.numerics.quadrature import EDGES
from infantcore._inputs.arguments import Unit, as_age, at_ages, count
from infantcore._types import Floats, Seed


class Law:
    """A law of mortality: a hazard, and the distribution of lifetimes that follows from it.

    ==========================  =====================================================
    Name                        Hazard at age ``x``
    ==========================  =====================================================
    ``gompertz``                ``a exp(-b x)``
    ``unity-shifted-power``     ``a (x + 1)^-p``
    ``pareto``                  ``a / (x + c)``
    ``shifted-power``           ``a (x + c)^-p``
    ``power-exponential``       ``a (x + c)^-p exp(-b x)``
    ``hougaard-gompertz``       ``a ((1 - exp(-b x)) / b + c)^-p exp(-b x)``
    ``power-plus-exponential``  ``a1 (x + c)^-p + a2 exp(-b x)``
    ``log-quadratic``           ``exp(b0 + b1 L + b2 L^2)``, with ``L = log(x + 1)``
    ``piecewise-constant``      ``rates[j]`` from ``breaks[j]`` to ``breaks[j + 1]``
    ==========================  =====================================================

    ``a`` sets the level, ``b`` is the late rate of decline (negative for a rise), ``p`` the
    early fall in log risk per unit of log age, and ``c`` keeps the risk at birth finite.
    A piecewise-constant hazard is zero before its first break, and keeps its last rate.

    Parameters
    ----------
    name
        One of the names above.
    **params
        A value for each of the law's parameters, in the unit of age that ``x`` will have.
        Timedeltas are read as days, or as weeks by a law that was fitted to a table in weeks.

    References
    ----------
    Schöley (2020), *The dynamics of ontogenescence*, chapters II and III.

    Examples
    --------
    >>> law = ic.Law("gompertz", a=0.001, b=0.05)
    >>> round(law.survival(365), 4)
    0.9802
    """

    __slots__ = ("_curves", "_given", "_name", "_unit")

    def __init__(self, name: str, **params: Any) -> None:
        build = curves.piecewise if name == PIECEWISE else curves.parametric
        if name == PIECEWISE:
            params = curves.in_order(params)
        with np.errstate(all="ignore"):
            self._curves = build(name, params)
        self._name = name
        self._unit: Unit = "days"
        self._given = {key: np.asarray(value).tolist() for key, value in params.items()}

    @property
    def name(self) -> str:
        """The law's name."""
        return self._name

    @property
    def params(self) -> pd.Series:
        """The parameters by name; for a piecewise-constant law, the rates by age."""
        return self._curves.params.copy()

    @property
    def formula(self) -> str:
        """The hazard in LaTeX."""
        return self._curves.formula

    def hazard(self, x: ArrayLike) -> Any:
        """Return the risk of death per unit of time at ages ``x``."""
        return at_ages(self._curves.hazard, x, self._unit)

    def cumulative_hazard(self, x: ArrayLike) -> Any:
        """Return the hazard integrated from birth to ages ``x``."""
        return at_ages(self._curves.cumulative_hazard, x, self._unit)

    def survival(self, x: ArrayLike) -> Any:
        """Return the probability of living from birth to ages ``x``."""
        return at_ages(lambda ages: np.exp(-self._curves.cumulative_hazard(ages)), x, self._unit)

    def density(self, x: ArrayLike) -> Any:
        """Return the density of the age at death, hazard times survival, at ages ``x``."""

        def product(ages: Floats) -> Floats:
            alive = self.survival(ages)
            return np.where(alive > 0, alive * self.hazard(ages), 0.0)

        return at_ages(product, x, self._unit)

    def lifetimes(self, n: int, seed: Seed = None, horizon: float = np.inf) -> Floats:
        """Draw ``n`` random ages at death, with ``inf`` for those who outlive ``horizon``.

        A hazard that falls fast enough spares some for ever, so ``inf`` can occur without
        a horizon too.
        """
        from scipy.optimize.elementwise import find_root

        horizon = as_age(horizon, self._unit, "horizon")
        if not horizon > 0:
            raise ValueError(f"horizon must be a positive age, not {horizon!r}.")
        thresholds = np.random.default_rng(seed).standard_exponential(count(n))
        grid = np.concatenate([[0.0], EDGES[horizon > EDGES], [min(horizon, EDGES[-1])]])
        reached = self.cumulative_hazard(grid)
        dies = thresholds < reached[-1]
        after = np.searchsorted(reached, thresholds[dies], side="right")
        ages = np.full(n, np.inf)
        ages[dies] = find_root(
            lambda x, threshold: np.minimum(self.cumulative_hazard(x), 1e6) - threshold,
            (grid[after - 1], grid[after]),
            args=(thresholds[dies],),
            tolerances={"xrtol": 1e-12},
        ).x
        return ages

    def _in(self, unit: Unit) -> Self:
        """Return the same law, reading timedeltas in ``unit``."""
        law = copy(self)
        law._unit = unit
        return law

    def __repr__(self) -> str:
        values = ", ".join(f"{key}={value!r}" for key, value in self._given.items())
        return f"Law({self._name!r}, {values})"

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Law, self._name, **self._given), (), (None, {"_unit": self._unit})
