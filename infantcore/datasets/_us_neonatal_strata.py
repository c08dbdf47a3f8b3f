"""Daily neonatal life tables of US births in 2008-2012, by gestation, weight and Apgar score."""

import numpy as np
import pandas as pd

from infantcore.datasets import _neonatal_model, _us_2008_file
from infantcore.datasets._cohorts import cohort_table
from infantcore.datasets._dataset import Dataset
from infantcore.datasets._formats import ordered
from infantcore.datasets._neonatal_model import CODES, DAYS

BREAKS = np.arange(DAYS + 1)
COLUMNS = {
    "gestation": "gestation_at_delivery_c4",
    "birthweight": "birthweight_c4",
    "apgar": "apgar5",
}
LABELS = {
    "gestation": [
        "Extremely preterm",  # under 28 weeks
        "Very preterm",  # 28-31 weeks
        "Moderate to late preterm",  # 32-36 weeks
        "Term or post-term",  # 37 weeks or more
        "Missing",
    ],
    "birthweight": ["Extremely low", "Very low", "Low", "Regular or high", "Missing"],
    "apgar": [*map(str, range(11)), "Missing"],
}


def read(content: bytes) -> pd.DataFrame:
    table = _us_2008_file.archived(content, "neonatal_jk")
    strata = {
        ours: ordered(table[theirs].str.strip("()"), LABELS[ours])
        for ours, theirs in COLUMNS.items()
    }
    table = table.assign(**strata).sort_values([*strata, "x_jk"], ignore_index=True)
    counts = (table[name].to_numpy(float).reshape(-1, DAYS) for name in ("N_jk", "D_jk", "O_jk"))
    return table[list(strata)].join(cohort_table(BREAKS, *counts))


def simulate(rng: np.random.Generator) -> pd.DataFrame:
    expected = _neonatal_model.expected_births()
    risks = _neonatal_model.daily_risks(expected)
    # As in the original, no stratum is empty or dies out: each is given one sure survivor.
    alive = 1 + rng.multinomial(_us_2008_file.BIRTHS - len(expected), expected / expected.sum())
    at_risk, deaths = np.empty((2, *risks.shape))
    for day in range(DAYS):
        dying = rng.binomial(alive - 1, risks[:, day])
        at_risk[:, day], deaths[:, day] = alive, dying
        alive -= dying
    lived = np.full(risks.shape, 0.5)
    lived[:, 0] = _neonatal_model.lived_on_first_day(risks[:, 0])
    strata = {
        name: pd.Categorical.from_codes(codes.repeat(DAYS), labels, ordered=True)
        for (name, labels), codes in zip(LABELS.items(), CODES, strict=True)
    }
    counts = cohort_table(BREAKS, at_risk, deaths, at_risk - (1 - lived) * deaths)
    return pd.DataFrame(strata).join(counts)


DATASET = Dataset((_us_2008_file.FILE,), read, simulate)
