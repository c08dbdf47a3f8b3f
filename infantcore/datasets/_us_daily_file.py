"""What the three daily US data sets share: their file, their intervals and their simulation."""

import numpy as np
import pandas as pd

from infantcore._core.laws.law import Law
from infantcore.datasets._cohorts import closed_cohort, draw_deaths
from infantcore.datasets._dataset import Original
from infantcore.datasets._formats import read_r

FILE = Original(
    file="ilts.Rdata",
    url="https://raw.githubusercontent.com/jschoeley/parametric_infant_mortality/"
    "220299cb45ecef576c6c248536f5c45f0cdf7dfb/data/ilts.Rdata",
    sha256="e6e78e3002a300397fda6545ef55cf802c1a1b4da9c5cd98134139e00e834545",
    size=3_048_304,
)
COLUMNS = {
    "age": "x",
    "width": "nx",
    "deaths": "nDx",
    "exposure": "nEx",
    "at_risk": "Nx",
    "censored": "nCx",
}
# The first hour, the rest of the first day, then each day.
BREAKS = np.concatenate([[0, 1 / 24], np.arange(1, 366)])
SEXES = ("female", "male")
SHARE_OF_BIRTHS = {"female": 0.49, "male": 0.51}


def archived(content: bytes, name: str) -> pd.DataFrame:
    """Return one of the file's tables as the author saved it."""
    return read_r(content, ".rda")[name]


def measures(table: pd.DataFrame) -> pd.DataFrame:
    """Return an archived table's counts under the standard column names."""
    return pd.DataFrame({ours: table[theirs].to_numpy(float) for ours, theirs in COLUMNS.items()})


def with_strata(counts: pd.DataFrame, **strata: pd.Categorical) -> pd.DataFrame:
    """Put the stratum columns first, and sort by them and by age."""
    table = counts.assign(**strata)[[*strata, *COLUMNS]]
    return table.sort_values([*strata, "age"], ignore_index=True)


def smooth_survival(level: float = 1.0) -> np.ndarray:
    """Return survival to each break under the pooled hazard, multiplied by ``level``.

    The parameters are this project's fit to the pooled table with ``at="interval"``, rounded.
    """
    law = Law("power-plus-exponential", a1=4.46e-4, p=1.146, c=0.0162, a2=2.22e-5, b=0.0098)
    return np.exp(-level * law.cumulative_hazard(BREAKS))


def simulate_cohorts(
    births: int | np.ndarray, survival: np.ndarray, rng: np.random.Generator
) -> pd.DataFrame:
    """Draw one life table after another, given each cohort's births and survival to each break."""
    return closed_cohort(BREAKS, births, draw_deaths(births, survival, rng))
