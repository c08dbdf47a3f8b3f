"""What a search needs to know about a model's parameters."""

from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from infantcore._types import Floats


class Kind(Enum):
    """A parameter's role, from which its range, scale and starting value follow."""

    # Stored fits hold these words, so they must not change.
    LEVEL = "multiplies the hazard; the law's functions receive its logarithm"
    OFFSET = "is added to age; it is positive"
    RATE = "multiplies age"
    SHAPE = "has no unit"


LEVEL, OFFSET, RATE, SHAPE = Kind


class Unusual(NamedTuple):
    """A range of a parameter, and what a value inside it means."""

    name: str
    lower: float
    upper: float
    meaning: str


@dataclass(frozen=True, eq=False)
class Box:
    """Bounds on the working parameters. Equal bounds fix a parameter."""

    lower: Floats
    upper: Floats

    @cached_property
    def free(self) -> np.ndarray:
        return np.flatnonzero(self.lower < self.upper)

    def fixing(self, index: int, value: float) -> "Box":
        chosen = np.arange(len(self.lower)) == index
        return Box(np.where(chosen, value, self.lower), np.where(chosen, value, self.upper))

    def touches(self, working: Floats) -> np.ndarray:
        return (working <= self.lower) | (working >= self.upper)
