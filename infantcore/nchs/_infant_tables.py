"""The daily and the neonatal table, from counts of births and deaths."""

import numpy as np
import pandas as pd

from infantcore import life_table
from infantcore._inputs import interval_rows
from infantcore.errors import TableError
from infantcore.nchs._request import Request
from infantcore.nchs._tally import FIRST_HOUR

_COLUMNS = ["age", "width", "deaths", "exposure", "at_risk", "censored"]
_NEONATAL_DAYS = 28


def survivors(births: pd.DataFrame, deaths: pd.DataFrame, keys: list[str]) -> pd.Series:
    """Subtract deaths from births, cell by cell."""
    born, died = (counts.groupby(keys)["n"].sum() for counts in (births, deaths))
    left = born.sub(died, fill_value=0).astype(np.int64)
    if (left < 0).any():
        raise TableError(
            "Some deaths have no birth like them, so the births do not belong with the deaths. "
            "Check that the files are whole and of one release, or the number of births."
        )
    return left


def infant_table(births: pd.DataFrame, deaths: pd.DataFrame, request: Request) -> pd.DataFrame:
    """Place each death in the middle of its hour or day, as the book's tables do."""
    days = _NEONATAL_DAYS if request.table == "neonatal" else 365
    strata = list(dict.fromkeys([*request.by, *request.groups]))
    keys = strata or ["everyone"]
    births, deaths = (
        counts.assign(everyone=0) for counts in (births, deaths[deaths["age"] < days])
    )
    left = survivors(births, deaths, keys)
    ages = np.array([0, 1 / 24, *range(1, days + 1)])
    by_age = deaths.groupby([*keys, "age"])["n"].sum().unstack("age")
    by_age = by_age.reindex(index=left.index, columns=range(FIRST_HOUR, days)).fillna(0)
    censored = np.zeros(by_age.shape)
    censored[:, -1] = left
    leaving = by_age.to_numpy() + censored
    counts = interval_rows(left.index.to_frame(index=False)[strata], ages)
    counts["deaths"], counts["censored"] = by_age.to_numpy().ravel(), censored.ravel()
    counts["at_risk"] = np.cumsum(leaving[:, ::-1], axis=1)[:, ::-1].ravel()
    breaks = range(days + 1) if request.table == "neonatal" else None
    return life_table(counts, breaks=breaks)[[*strata, *_COLUMNS]]
