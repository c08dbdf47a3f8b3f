"""Arguments that may each be a scalar, an array or a Series."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from infantcore._inputs.arguments import aligned, as_ages, as_numbers
from infantcore._types import Floats


class Inputs:
    """Named arguments broadcast to one shape and flattened. Series are matched by label."""

    def __init__(self, **given: Any) -> None:
        _require_same_axes(given)
        self.index, given = aligned(**given)
        arrays = {name: np.asarray(value) for name, value in given.items()}
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items() if array.ndim)
        try:
            self.shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
        except ValueError:
            raise ValueError(f"The shapes differ: {shapes}. Give them the same length.") from None
        if self.index is not None and self.shape != (len(self.index),):
            self.index = None
        self._given, self._arrays = given, arrays

    def __getitem__(self, name: str) -> np.ndarray:
        return self._spread(self._arrays[name])

    def numbers(self, name: str) -> Floats:
        """Return an argument as floats, with NaN where it is missing."""
        if self._arrays[name].dtype.kind in "bSU":
            raise ValueError(f"{name} must be a number, or an array or Series of numbers.")
        return self._spread(as_numbers(self._given[name], name))

    def days(self, name: str) -> Floats:
        """Return ages, which may be timedeltas, in days."""
        if self._arrays[name].dtype.kind in "mMO":
            return self._spread(as_ages(self._given[name], name=name))
        return self.numbers(name)

    def choices(self, name: str, options: Sequence[str]) -> np.ndarray:
        """Return an argument as ``options``, which may be written in any case or by initial."""
        spellings = {key: option for option in options for key in (option, option[0])}
        given = self._arrays[name]
        codes, labels = pd.factorize(given.ravel(), use_na_sentinel=False)
        known = np.array([spellings.get(str(x).strip().lower(), "") for x in labels], dtype=str)
        chosen = self._spread(known[codes].reshape(given.shape))
        self.refuse(name, chosen == "", f"Choose from {', '.join(map(repr, options))}.")
        return chosen

    def refuse(self, name: str, faulty: np.ndarray, fix: str) -> None:
        """Raise an error that names the first faulty value, if there is one."""
        if faulty.any():
            first = faulty.argmax()
            row = first if self.index is None else self.index[first]
            place = f" in row {row}" if self.shape else ""
            raise ValueError(f"{name} is {self[name][first]}{place}. {fix}")

    def shaped(self, values: Floats) -> Any:
        """Give flat results the form that the arguments had."""
        if self.index is not None:
            return pd.Series(values, index=self.index, name="a0")
        return values.reshape(self.shape) if self.shape else float(values[0])

    def _spread(self, values: ArrayLike) -> np.ndarray:
        return np.broadcast_to(values, self.shape).flatten()


def _require_same_axes(given: dict[str, Any]) -> None:
    """Refuse data frames that broadcasting would pair with other labels than their own."""
    frames = [value for value in given.values() if isinstance(value, pd.DataFrame)]
    for name, value in given.items():
        if frames and isinstance(value, pd.DataFrame | pd.Series):
            pairs = zip(value.axes[::-1], frames[0].axes[::-1], strict=False)
            if not all(one.equals(other) for one, other in pairs):
                raise ValueError(
                    f"{name} is labelled unlike the data frame beside it. Give them the same "
                    "labels in the same order, or pass arrays to pair them by position."
                )
