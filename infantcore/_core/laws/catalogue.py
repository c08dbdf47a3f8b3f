"""Each law's name, its formula, and what a fit needs to know of it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from infantcore._core.formulas import hazards
from infantcore._core.formulas.law_integrals import exponential_over, hougaard_over, power_over
from infantcore._core.laws import derivatives
from infantcore._core.numerics.parameters import LEVEL, OFFSET, RATE, SHAPE, Kind, Unusual
from infantcore._core.numerics.positive import Positive
from infantcore._types import Floats, Logged


class Term(NamedTuple):
    """A curve at a level of one. A fit treats a law as a sum of such curves times their levels."""

    parameters: Sequence[str]
    curve: Callable[..., Positive]
    derivatives: Callable[..., list[Floats]]
    #: The integral over intervals, if it has a closed form.
    over: Callable[..., Logged] | None = None
    #: What the curve takes for a level of one.
    one: float = 1

    def at(self, x: Floats, *shape: Any) -> Logged:
        return self.curve(x, self.one, *shape).log, partial(self.derivatives, x, *shape)


_EXPONENTIAL = Term("b", hazards.gompertz, derivatives.gompertz, exponential_over)
_POWER = Term("cp", hazards.shifted_power, derivatives.shifted_power, power_over)
_PRODUCT = Term("bcp", hazards.power_exponential, derivatives.power_exponential)
_HOUGAARD = Term("bcp", hazards.hougaard_gompertz, derivatives.hougaard_gompertz, hougaard_over)
_PARABOLA = Term(("b1", "b2"), hazards.log_quadratic, derivatives.log_quadratic, one=0)

_RISING = (
    Unusual("b", -np.inf, 0, "is negative, so the exponential rises with age"),
    Unusual("p", -np.inf, 0, "is negative, so the power rises with age"),
)
_NOT_HOUGAARD = Unusual(
    "p", 1, np.inf, "is above 1, so frailty is compound Poisson: some children have no risk at all"
)


@dataclass(frozen=True)
class Definition:
    """A law. Lists of values follow the order of ``kinds``, with levels as logarithms."""

    hazard: Callable[..., Positive]
    latex: str
    kinds: Mapping[str, Kind]
    #: The curves that make up the hazard, each under the name of its level.
    terms: Mapping[str, Term]
    #: Parameters that a special case of a wider law holds constant.
    held: Mapping[str, float] = field(default_factory=dict)
    #: The laws that are special cases of this one.
    contains: tuple[str, ...] = ()
    #: Values to start from, if the likelihood has several peaks at one offset. Rates are per
    #: span of the table, and levels are the log of their term's share.
    starts: Mapping[str, Sequence[float]] = field(default_factory=lambda: {"p": [0.6]})
    #: Where the law loses its usual meaning.
    unusual: tuple[Unusual, ...] = _RISING

    @property
    def parameters(self) -> list[str]:
        return [name for name in self.kinds if name not in self.held]

    def log_hazard(self, x: Floats, *values: Any) -> Floats:
        named = {
            name: Positive(value) if kind is LEVEL else value
            for (name, kind), value in zip(self.kinds.items(), values, strict=True)
            if name not in self.held
        }
        return self.hazard(x, **named).log

    @property
    def cumulative_hazard(self) -> Callable[..., Floats] | None:
        """The closed form, if there is one; otherwise the hazard is integrated numerically."""
        return self._closed_form if all(term.over for term in self.terms.values()) else None

    def split(self, values: Sequence[Any]) -> Iterator[tuple[Any, Any, list[Any]]]:
        """Yield each term between its log level and its other parameters."""
        named = dict(zip(self.kinds, values, strict=True))
        for level, term in self.terms.items():
            yield named[level], term, [named[name] for name in term.parameters]

    def _closed_form(self, x: Floats, *values: Any) -> Any:
        # A level of zero gives zero, even over an infinite life.
        return sum(
            np.where(level > -1e300, np.exp(level + term.over(0.0, x, *shape)[0]), 0.0)
            for level, term, shape in self.split(values)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        # A stored fit names its law, and so outlives any change to how the law is written.
        return find, (next(name for name, law in LAWS.items() if law is self),)


_FAMILY = {"a": LEVEL, "b": RATE, "c": OFFSET, "p": SHAPE}
_SPECIAL_CASES = ("gompertz", "unity-shifted-power", "pareto", "shifted-power")

LAWS = {
    "gompertz": Definition(
        hazards.gompertz, r"a\,e^{-bx}", _FAMILY, {"a": _EXPONENTIAL}, {"c": 1.0, "p": 0.0}
    ),
    "unity-shifted-power": Definition(
        hazards.unity_shifted_power, r"a\,(x+1)^{-p}", _FAMILY, {"a": _POWER}, {"b": 0.0, "c": 1.0}
    ),
    "pareto": Definition(
        hazards.pareto, r"a\,(x+c)^{-1}", _FAMILY, {"a": _POWER}, {"b": 0.0, "p": 1.0}
    ),
    "shifted-power": Definition(
        hazards.shifted_power,
        r"a\,(x+c)^{-p}",
        _FAMILY,
        {"a": _POWER},
        {"b": 0.0},
        ("unity-shifted-power", "pareto"),
    ),
    "power-exponential": Definition(
        hazards.power_exponential,
        r"a\,(x+c)^{-p}\,e^{-bx}",
        _FAMILY,
        {"a": _PRODUCT},
        contains=_SPECIAL_CASES,
    ),
    "hougaard-gompertz": Definition(
        hazards.hougaard_gompertz,
        r"a\,\left((1-e^{-bx})/b+c\right)^{-p}\,e^{-bx}",
        _FAMILY,
        {"a": _HOUGAARD},
        contains=_SPECIAL_CASES,
        starts={
            "b": [-500, -150, -40, -12, -3, 3, 30, 1500],
            "p": [-1, 0.6, 1.02, 1.05, 1.2, 2, 30],
        },
        unusual=(*_RISING, _NOT_HOUGAARD),
    ),
    "power-plus-exponential": Definition(
        hazards.power_plus_exponential,
        r"a_1\,(x+c)^{-p}+a_2\,e^{-bx}",
        {"a1": LEVEL, "p": SHAPE, "c": OFFSET, "a2": LEVEL, "b": RATE},
        {"a1": _POWER, "a2": _EXPONENTIAL},
        contains=_SPECIAL_CASES,
        starts={
            "a1": [0, 0, -3],
            "p": [-30, -1, 0.6, 1.3, 2, 30],
            "a2": [0, 0, -4],
            "b": [-200, -3, 3, 20, 150, 1500, 20_000],
        },
    ),
    "log-quadratic": Definition(
        hazards.log_quadratic,
        r"\exp(b_0+b_1\log(x+1)+b_2\log^2(x+1))",
        {"b0": SHAPE, "b1": SHAPE, "b2": SHAPE},
        {"b0": _PARABOLA},
        contains=("unity-shifted-power",),
        unusual=(Unusual("b1", 0, np.inf, "is positive, so the hazard rises from birth"),),
    ),
}

#: Has as many parameters as intervals, so it stands outside ``LAWS``.
PIECEWISE = "piecewise-constant"


def find(name: str) -> Definition:
    if isinstance(name, str) and name in LAWS:
        return LAWS[name]
    known = [*LAWS, PIECEWISE]
    close = get_close_matches(str(name).lower(), known, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    raise ValueError(f"There is no law {name!r}.{hint} The laws are {', '.join(known)}.")
