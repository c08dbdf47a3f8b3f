"""The log rates that a law gives a table's intervals, for many parameter vectors at once.

Parameters travel as *working* vectors, one to a row: levels and offsets as logarithms,
the others as they are, in the order of the law's ``kinds``.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from infantcore._core.laws.catalogue import Definition, Term
from infantcore._core.numerics.parameters import OFFSET, Kind
from infantcore._core.numerics.rate_model import Model, Part
from infantcore._types import Floats, Logged

_RULES = {order: np.polynomial.legendre.leggauss(order) for order in (4, 8)}
# Below the offset the hazard is flat, so this share of it holds this share of the deaths at most.
_NEGLIGIBLE = 1e-12


@dataclass(frozen=True, eq=False)
class Likelihood(Model):
    law: Definition
    at: str
    age: Floats
    width: Floats
    exposure: Floats
    span: float
    #: The smallest offset to be tried, which sets how finely the first moments are integrated.
    finest: float

    @property
    def kinds(self) -> Mapping[str, Kind]:
        return self.law.kinds

    def parts(self, working: Floats) -> Iterator[Part]:
        columns = [
            np.exp(column) if kind is OFFSET else column
            for kind, column in zip(self.kinds.values(), working.T[:, :, None], strict=True)
        ]
        for level, (_, term, shape) in zip(self.law.terms, self.law.split(columns), strict=True):
            yield Part(level, term.parameters, *self._log_rates(term, shape))

    def ladders(self) -> Mapping[str, Sequence[float]]:
        first, span = self.width[0], self.span
        offsets = [self.finest, 1e-4 * first, 0.1 * first, np.sqrt(first * span), span]
        # A decline that is over within the first interval looks like any steeper one.
        rates = [min(rate / span, 3 / first) for rate in self.law.starts.get("b", [0])]
        return {**self.law.starts, "b": rates, "c": list(np.log(offsets))}

    def _log_rates(self, term: Term, shape: list[Floats]) -> Logged:
        if self.at == "start":
            return term.at(self.age, *shape)
        if term.over:
            value, derivatives = term.over(self.age, self.width, *shape)
            return value - np.log(self.width), derivatives
        ages, weights, firsts = self._quadrature
        value, slopes = term.at(ages, *shape)
        top = value.max(axis=1, keepdims=True)
        weighted = weights * np.exp(np.maximum(value - top, -600))
        rates = np.add.reduceat(weighted, firsts, axis=1)
        return top + np.log(rates), lambda: [
            np.add.reduceat(weighted * slope, firsts, axis=1) / rates for slope in slopes()
        ]

    @cached_property
    def _quadrature(self) -> tuple[Floats, Floats, np.ndarray]:
        """Ages and weights that average over each interval, and where each interval's begin."""
        rules = [_rule(*row, self.finest) for row in zip(self.age, self.width, strict=True)]
        ages, weights = (np.concatenate(part) for part in zip(*rules, strict=True))
        return ages, weights, np.cumsum([0] + [len(nodes) for nodes, _ in rules[:-1]])


@lru_cache(maxsize=1024)
def _rule(age: float, width: float, finest: float) -> tuple[Floats, Floats]:
    """Gauss-Legendre panels in log age, where even the spike at birth is smooth."""
    start = age if age > 0 else min(finest, width) * _NEGLIGIBLE
    length = np.log1p(width / age) if age > 0 else np.log(width / start)
    # Panels are narrow near the interval's end, where an exponential factor can matter.
    steps = np.append(np.arange(0, min(length, 5), 0.5), np.arange(5, length, 2))
    below_end = np.append(steps, length)
    nodes, weights = _RULES[4 if length < 0.05 else 8]
    half = np.diff(below_end)[:, None] / 2
    ages = (age + width) * np.exp(-below_end[:-1, None] - half * (nodes + 1))
    return ages.ravel(), (half * weights * ages).ravel() / width
