"""Type names shared by the package."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Seed = int | np.random.Generator | np.random.SeedSequence | None
#: A range for each of some parameters.
Bounds = Mapping[str, tuple[float, float]]
#: A logarithm, and a function that gives its derivatives.
Logged = tuple[Floats, Callable[[], Sequence[Any]]]
