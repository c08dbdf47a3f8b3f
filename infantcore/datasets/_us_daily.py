"""The daily life table of all US infants born in 2005-2010."""

import numpy as np
import pandas as pd

from infantcore.datasets import _us_daily_file
from infantcore.datasets._dataset import Dataset

BIRTHS = 25_000_000


def read(content: bytes) -> pd.DataFrame:
    return _us_daily_file.measures(_us_daily_file.archived(content, "ilt_complete"))


def simulate(rng: np.random.Generator) -> pd.DataFrame:
    return _us_daily_file.simulate_cohorts(BIRTHS, _us_daily_file.smooth_survival(), rng)


DATASET = Dataset((_us_daily_file.FILE,), read, simulate)
