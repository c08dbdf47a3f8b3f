"""What the search asks of a model: rates that are a sum of parts, each a level times a curve."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from infantcore._core.numerics.parameters import LEVEL, OFFSET, RATE, Kind
from infantcore._types import Floats


class Part(NamedTuple):
    level: str
    parameters: Sequence[str]
    #: At a level of one, as vectors by intervals.
    log_rates: Floats
    #: Gives the derivatives of ``log_rates`` by each of ``parameters``.
    derivatives: Callable[[], Sequence[Any]]


class Model(ABC):
    """Gives the rates of a table's intervals, for each row of working parameters."""

    width: Floats
    exposure: Floats
    #: The oldest age, which makes rates of decline free of the unit of age.
    span: float

    @property
    @abstractmethod
    def kinds(self) -> Mapping[str, Kind]: ...

    @abstractmethod
    def parts(self, working: Floats) -> Iterable[Part]: ...

    @abstractmethod
    def ladders(self) -> Mapping[str, Sequence[float]]:
        """Return the values from which to start each parameter, if not from zero.

        A level's are logarithms of its part's mean rate, over the table's.
        """

    def jumps(self) -> Sequence[Mapping[str, float]]:
        """Return values to which several parameters must move at once to reach another peak."""
        return []

    @cached_property
    def logged(self) -> np.ndarray:
        return np.array([kind in (LEVEL, OFFSET) for kind in self.kinds.values()])

    @cached_property
    def scale(self) -> Floats:
        """A change in each working parameter that moves the log rates by about one."""
        return np.array([1 / self.span if k is RATE else 1.0 for k in self.kinds.values()])

    @np.errstate(over="ignore")
    def natural(self, working: Floats) -> Floats:
        return np.where(self.logged, np.exp(working), working)

    def position(self, name: str) -> int:
        return list(self.kinds).index(name)

    @np.errstate(all="ignore")
    def log_rates(self, working: Floats) -> Floats:
        """Return an array of vectors by intervals."""
        logs = [working[:, [self.position(p.level)]] + p.log_rates for p in self.parts(working)]
        return np.logaddexp.reduce(logs)
