"""The two models of a0: their columns, parameters, priors and means."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from infantcore import _inputs
from infantcore._types import Floats

MAX_CUT = 0.1
CUT_PRIOR_SD = 0.1


@dataclass(frozen=True)
class Model:
    """A mean with three coefficients, each with a normal prior centred on zero."""

    name: str
    predictors: tuple[str, ...]
    prior_sd: tuple[float, float, float]
    has_cut: bool

    @property
    def names(self) -> list[str]:
        return ["alpha", "beta1", "beta2", *["theta"] * self.has_cut, "sigma"]

    def means(self, table: pd.DataFrame, points: Floats) -> Floats:
        """Return the expected a0 as rows x points, for a checked table."""
        imr = table["imr"].to_numpy()[:, None]
        if self.has_cut:
            second = np.maximum(imr - points[:, 3], 0)
        else:
            second = imr / table["u5mr"].to_numpy()[:, None]
        return points[:, 0] + points[:, 1] * imr + points[:, 2] * second


MODELS = {
    "ratio": Model("ratio", ("imr", "u5mr"), (1.0, 1.0, 1.0), has_cut=False),
    "piecewise": Model("piecewise", ("imr",), (1.0, 10.0, 10.0), has_cut=True),
}


def checked(table: pd.DataFrame, columns: tuple[str, ...]) -> pd.DataFrame:
    """Return a copy in which ``columns`` are floats in the models' units."""
    _inputs.require_columns(table, columns)
    values = {name: _inputs.numbers(table, name) for name in columns}
    for name, column in values.items():
        fix = "Give it in years." if name == "a0" else "Give it per birth, not per 1,000."
        _inputs.refuse_rows(table, column > 1, f"{name!r} is above 1", fix)
    if "u5mr" in values:
        _inputs.refuse_rows(table, values["u5mr"] == 0, "'u5mr' is zero", "Drop the row.")
        _inputs.refuse_rows(
            table,
            values["imr"] > values["u5mr"],
            "'imr' is above 'u5mr'",
            "Under-five mortality must include the deaths of infants.",
        )
    return table.assign(**values)
