"""The rules for plain arguments, written once for every public function."""

import datetime
import inspect
import warnings
from collections.abc import Callable, Mapping
from itertools import combinations
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from infantcore._types import Floats
from infantcore.errors import TableError

Unit = Literal["hours", "days", "weeks", "months", "years"]

HOURS_IN: dict[Unit, int] = {"hours": 1, "days": 24, "weeks": 168, "months": 730, "years": 8760}
_DATES = "these are dates, and an age is a date less the date of birth"


def as_ages(x: Any, unit: Unit = "days", name: str = "Ages") -> Floats:
    """Return numbers as they are and timedeltas in ``unit``, as floats with NaN where missing."""
    try:
        return _floats(x, HOURS_IN[unit])
    except (TypeError, ValueError) as error:
        raise TableError(f"{name} must be numbers of {unit}, or timedeltas: {error}.") from None


def age_labels(x: Any, unit: Unit = "days") -> pd.Index:
    """Return ages as the labels of a table's columns, where whole numbers stay whole."""
    whole = np.asarray(x).dtype.kind in "iu"
    return pd.Index(np.atleast_1d(x if whole else as_ages(x, unit)), name="age")


def as_age(x: Any, unit: Unit = "days", name: str = "age") -> float:
    """Return one age as a float."""
    age = as_ages(x, unit, name)
    if age.ndim:
        raise TableError(f"{name} must be one age, not {age.size}.")
    return float(age)


def as_numbers(x: Any, name: str) -> Floats:
    """Return what is no span of time as floats, with NaN where missing."""
    try:
        return _floats(x, None)
    except (TypeError, ValueError) as error:
        raise TableError(
            f"{name} must be a number, or an array or Series of numbers: {error}."
        ) from None


def _floats(x: Any, hours_in_unit: int | None) -> Floats:
    values = np.asarray(x)
    if values.dtype.kind == "O":
        return np.array([_float(each, hours_in_unit) for each in values.flat]).reshape(values.shape)
    if values.dtype.kind == "M":
        raise ValueError(_DATES)
    if values.dtype.kind != "m":
        return values.astype(float, copy=False)
    if hours_in_unit is None:
        raise ValueError("timedeltas have no meaning here")
    if isinstance(x, list | tuple):
        # NumPy would give the plain numbers in a list the unit of their neighbours.
        return np.array([_floats(each, hours_in_unit) for each in x])
    if np.datetime_data(values.dtype)[0] in ("Y", "M", "generic"):
        raise ValueError(f"{values.dtype} has no fixed length")
    return np.asarray(values / np.timedelta64(hours_in_unit, "h"))


def _float(value: Any, hours_in_unit: int | None) -> float:
    if value is None or value is pd.NA or value is pd.NaT:
        return np.nan
    if isinstance(value, datetime.timedelta) and hours_in_unit:
        return value / datetime.timedelta(hours=hours_in_unit)
    if isinstance(value, datetime.date | pd.Period):
        raise ValueError(_DATES)
    return float(_floats(value, hours_in_unit) if isinstance(value, np.generic) else value)


def at_ages(function: Callable[[Floats], Floats], x: ArrayLike, unit: Unit = "days") -> Any:
    """Evaluate a function of age, giving a float, array or Series for the same."""
    ages = as_ages(x, unit)
    if not (ages >= 0).all():
        raise ValueError(f"Ages must be zero or more, not {ages[~(ages >= 0)].flat[0]}.")
    with np.errstate(all="ignore"):
        values = function(np.atleast_1d(ages))
    if isinstance(x, pd.Series):
        return pd.Series(values, index=x.index)
    return values if ages.ndim else float(values[0])


def aligned(**named: Any) -> tuple[pd.Index | None, dict[str, Any]]:
    """Return the first Series' labels, and the arguments with every Series in that order.

    A mapping counts as a Series. Anything else has no labels, and is passed on as it is.
    """
    series = labelled(named)
    if not series:
        return None, named
    labels = all_labels(series)
    if all(each.index.equals(labels) for each in series.values()):
        return labels, named | series
    for name, each in series.items():
        if len(each) < len(labels):
            raise TableError(
                f"{' and '.join(series)} must have the same labels, but {name} lacks "
                f"{labels[~labels.isin(each.index)].tolist()[0]!r}. Give them the same index, "
                "or pass arrays to pair them by position."
            )
    if plain := [name for name, value in named.items() if name not in series and np.ndim(value)]:
        warn(
            f"The Series differ in order, and {plain[0]} has no labels. It is taken to follow "
            f"the order of {next(iter(series))}. Make it a Series too."
        )
    return labels, named | {name: each.reindex(labels) for name, each in series.items()}


def labelled(named: Mapping[str, Any]) -> dict[str, pd.Series]:
    """Return the arguments that have labels, as Series."""
    return {
        name: value if isinstance(value, pd.Series) else pd.Series(dict(value))
        for name, value in named.items()
        if isinstance(value, pd.Series | Mapping)
    }


def all_labels(series: Mapping[str, pd.Series]) -> pd.Index:
    """Return every label in the order first met, refusing Series that labels cannot pair."""
    first, *others = indexes = [each.index for each in series.values()]
    for one, other in combinations(indexes, 2):
        # Swapped levels would pair the wrong rows wherever their labels coincide.
        moved = one.nlevels != other.nlevels or any(
            name is not None and name != there and name in other.names
            for name, there in zip(one.names, other.names, strict=True)
        )
        if moved:
            raise TableError(
                "Give the Series the same index levels, in the same order; they have "
                f"{list(one.names)} and {list(other.names)}."
            )
    if all(index.equals(first) for index in others):
        return first
    for name, each in series.items():
        if not each.index.is_unique:
            raise TableError(
                f"{name} repeats a label, so it cannot be matched with the other Series. "
                "Give each label one value, or give them all the same index."
            )
    return first.append(others).unique().set_names(first.names)


def count(n: Any, name: str = "n") -> int:
    if not isinstance(n, Integral) or isinstance(n, np.timedelta64) or int(n) < 1:
        raise ValueError(f"{name} must be a whole number, 1 or more, not {n!r}.")
    return int(n)


def tails(level: Any) -> tuple[float, float]:
    """Return the two quantiles that bound a central interval."""
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise ValueError(f"level must lie between 0 and 1, such as 0.95, not {level!r}.")
    return (1 - float(level)) / 2, (1 + float(level)) / 2


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the line that called the package, however deep the check lies."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("infantcore."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
