"""The rules for a birth history: a row a birth, with dates in century months."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from infantcore._inputs.arguments import warn
from infantcore._inputs.columns import numbers, refuse_rows, require_columns
from infantcore._types import Floats
from infantcore.errors import TableError

_LAST_MONTH = 2400  # December 2099; codes for an unknown date, such as 9998, lie beyond
_OLDEST = 12 * 80


class History(NamedTuple):
    """Each child's months from birth to the interview and to death (infinite if alive)."""

    elapsed: Floats
    death_age: Floats
    #: Scaled to a mean of one.
    weight: Floats
    #: Numbered from 0.
    cluster: np.ndarray


def checked_history(births: pd.DataFrame) -> History:
    require_columns(births, ["birth", "interview", "death_age"])
    if births.empty:
        raise TableError("The birth history has no rows.")
    born, asked = (numbers(births, name) for name in ("birth", "interview"))
    for name, month in ("birth", born), ("interview", asked):
        wrong = (month % 1 > 0) | (month < 1) | (month > _LAST_MONTH)
        fix = "Give 12 * (year - 1900) + month."
        refuse_rows(births, wrong, f"{name!r} is not a century month", fix)
    elapsed, died = asked - born, births["death_age"].notna().to_numpy()
    age = np.full(len(births), np.inf)
    age[died] = numbers(births.loc[died, ["death_age"]], "death_age", unit="months") // 1
    for wrong, problem in (
        (elapsed < 0, "the birth is after the interview"),
        (elapsed > _OLDEST, "the birth is over 80 years before the interview"),
        (died & (age > elapsed), "the death is after the interview"),
    ):
        refuse_rows(births, wrong, problem, "Correct it.")
    if died.all():
        warn("Every child has a 'death_age', and so counts as dead. Leave it empty for the living.")

    weight, cluster = np.ones(len(births)), np.arange(len(births))
    if "weight" in births:
        weight = numbers(births, "weight")
        if not weight.any():
            raise TableError("Every 'weight' is 0. Give the survey's sampling weights.")
    else:
        warn("There is no 'weight', so the rates describe the sample only.")
    if "cluster" in births:
        cluster = pd.factorize(births["cluster"])[0]
        refuse_rows(births, cluster < 0, "'cluster' is missing", "Fill it in or drop the row.")
    else:
        warn("There is no 'cluster', so births count as independent and limits are too narrow.")
    return History(elapsed, age, weight / weight.mean(), cluster)
