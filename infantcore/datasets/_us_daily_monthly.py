"""Daily life tables of US infants by month of birth, 2005-2009, and sex."""

import numpy as np
import pandas as pd

from infantcore.datasets import _us_daily_file
from infantcore.datasets._dataset import Dataset
from infantcore.datasets._formats import ordered

MONTHS = [f"{year}-{month:02}" for year in range(2005, 2010) for month in range(1, 13)]
BIRTHS_A_MONTH = 350_000
# Each sex's hazard as a multiple of the pooled one: our estimate, rounded.
LEVEL = {"female": 0.9, "male": 1.1}


def read(content: bytes) -> pd.DataFrame:
    table = _us_daily_file.archived(content, "ilt_month_sex")
    days = table["date_of_delivery_ym"].to_numpy(int).astype("datetime64[D]")
    return _us_daily_file.with_strata(
        _us_daily_file.measures(table),
        month=ordered(np.datetime_as_string(days, unit="M"), MONTHS),
        sex=ordered(table["sex"].str.lower(), _us_daily_file.SEXES),
    )


def simulate(rng: np.random.Generator) -> pd.DataFrame:
    months, sexes = zip(
        *((month, sex) for month in MONTHS for sex in _us_daily_file.SEXES), strict=True
    )
    births = np.array(
        [round(BIRTHS_A_MONTH * _us_daily_file.SHARE_OF_BIRTHS[sex]) for sex in sexes]
    )
    survival = {sex: _us_daily_file.smooth_survival(level) for sex, level in LEVEL.items()}
    rows = len(_us_daily_file.BREAKS) - 1
    return _us_daily_file.with_strata(
        _us_daily_file.simulate_cohorts(births, np.array([survival[sex] for sex in sexes]), rng),
        month=ordered(months, MONTHS).repeat(rows),
        sex=ordered(sexes, _us_daily_file.SEXES).repeat(rows),
    )


DATASET = Dataset((_us_daily_file.FILE,), read, simulate)
