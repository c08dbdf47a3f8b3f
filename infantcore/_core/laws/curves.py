"""A law's hazard and cumulative hazard at given parameter values."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from infantcore._core.formulas.hazards import piecewise_constant
from infantcore._core.laws.catalogue import find
from infantcore._core.numerics.parameters import LEVEL, OFFSET
from infantcore._core.numerics.quadrature import numerical_integral
from infantcore._inputs.arguments import as_ages, as_numbers
from infantcore._types import Floats

# Stands in for a level of zero and for infinite age, where 0 * inf would give NaN.
_HUGE = 1e300


class Curves(NamedTuple):
    formula: str
    params: pd.Series
    hazard: Callable[[Floats], Floats]
    cumulative_hazard: Callable[[Floats], Floats]


def parametric(name: str, given: Mapping[str, Any]) -> Curves:
    law = find(name)
    _require(name, law.parameters, given)
    values = {key: parameter(key, given[key]) for key in law.parameters}
    for key, value in values.items():
        if law.kinds[key] in (LEVEL, OFFSET) and value < 0:
            raise ValueError(f"{key} must be zero or more, not {value}.")
    every = {**law.held, **values}
    if every.get("c") == 0 and every.get("p", 0) >= 1:
        raise ValueError("With c = 0 and p >= 1 nobody survives birth. Give c a positive value.")
    if every.get("c") == 0 == every.get("p"):
        every["c"] = 1.0  # The same curve, without 0^0.
    arguments = [
        (np.log(every[key]) if every[key] else -_HUGE) if kind is LEVEL else every[key]
        for key, kind in law.kinds.items()
    ]

    def log_hazard(x: Floats) -> Floats:
        return law.log_hazard(np.minimum(x, _HUGE), *arguments)

    closed_form = law.cumulative_hazard
    return Curves(
        law.latex,
        pd.Series(values),
        lambda x: np.exp(log_hazard(x)),
        (lambda x: closed_form(x, *arguments)) if closed_form else numerical_integral(log_hazard),
    )


def in_order(given: dict[str, Any]) -> dict[str, Any]:
    """Return breaks in days, and match a Series of rates to them if its labels allow.

    Rates may be labelled by age, as a law's ``params`` are, or as a Series of breaks is.
    """
    if "breaks" not in given or "rates" not in given:
        return given
    breaks, rates = given["breaks"], given["rates"]
    edges = np.atleast_1d(as_ages(breaks, name="breaks"))
    if isinstance(rates, pd.Series) and edges.shape == (len(rates) + 1,):
        for labels in (edges, breaks.index if isinstance(breaks, pd.Series) else edges):
            if set(labels[:-1]) == set(rates.index) and rates.index.is_unique:
                rates = rates.loc[labels[:-1]]
                break
    plain = np.asarray(breaks).dtype.kind in "iuf"
    return given | {"breaks": breaks if plain else edges, "rates": rates}


def piecewise(name: str, given: Mapping[str, Any]) -> Curves:
    _require(name, ["breaks", "rates"], given)
    breaks, rates = (np.array(as_numbers(given[key], key), ndmin=1) for key in ("breaks", "rates"))
    if breaks.ndim > 1 or rates.shape != (breaks.size - 1,) or rates.size == 0:
        raise ValueError(f"Give one more break than rates, not {breaks.size} and {rates.size}.")
    if not (breaks[0] >= 0 and (np.diff(breaks) > 0).all()):
        raise ValueError("The breaks must start at zero or later, and increase.")
    if not (np.isfinite(rates) & (rates >= 0)).all():
        raise ValueError("Every rate must be a finite number, zero or more.")
    starts = breaks[:-1]
    at_starts = np.append(0.0, np.cumsum(rates[:-1] * np.diff(starts)))

    def cumulative_hazard(x: Floats) -> Floats:
        i = np.maximum(np.searchsorted(starts, x, side="right") - 1, 0)
        lived = np.maximum(x - starts[i], 0.0)
        return at_starts[i] + np.where(rates[i] > 0, rates[i] * lived, 0.0)

    return Curves(
        r"h_j \text{ for } x_j \le x < x_{j+1}",
        pd.Series(rates, index=pd.Index(starts, name="age")),
        lambda x: piecewise_constant(x, starts, rates),
        cumulative_hazard,
    )


def parameter(name: str, value: Any) -> float:
    """Return a parameter's value as a float, refusing anything but one finite number."""
    if np.ndim(value) or np.asarray(value).dtype.kind not in "iuf" or not np.isfinite(value):
        raise ValueError(f"{name} must be one finite number, not {value!r}.")
    return float(value)


def _require(law: str, names: list[str], given: Mapping[str, Any]) -> None:
    if set(given) != set(names):
        raise ValueError(
            f"The {law} law takes {', '.join(names)}; it was given {', '.join(given) or 'none'}."
        )
