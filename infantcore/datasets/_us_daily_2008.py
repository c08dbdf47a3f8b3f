"""The daily life table of all US infants born in 2008-2012."""

import numpy as np
import pandas as pd

from infantcore._core.formulas.frailty import log_frailty_rate
from infantcore.datasets import _us_2008_file
from infantcore.datasets._cohorts import closed_cohort, cohort_table, draw_deaths, surviving
from infantcore.datasets._dataset import Dataset

BREAKS = np.arange(366.0)
# The Hougaard-Gompertz frailty model at this project's posterior mode, rounded.
A, B, THETA, ALPHA = 2.5e-3, 5.5e-3, 5.8e-5, 0.37


def read(content: bytes) -> pd.DataFrame:
    # The file ends with a row for day 365, whose exposure counts only those who died in it.
    table = _us_2008_file.archived(content, "infant_j").query("x_j < 365").sort_values("x_j")
    return cohort_table(BREAKS, *(table[name].to_numpy(float) for name in ("N_j", "D_j", "O_j")))


def simulate(rng: np.random.Generator) -> pd.DataFrame:
    # As in the paper, a day's death rate is the hazard at its start.
    with np.errstate(divide="ignore"):
        rate = np.exp(log_frailty_rate(BREAKS[:-1], None, np.log(A), B, np.log(THETA), ALPHA))
    deaths = draw_deaths(_us_2008_file.BIRTHS, surviving(rate), rng)
    return closed_cohort(BREAKS, _us_2008_file.BIRTHS, deaths)


DATASET = Dataset((_us_2008_file.FILE,), read, simulate)
