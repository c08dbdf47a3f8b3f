"""Weekly feto-infant life tables of four US conception cohorts, and of groups within two."""

import numpy as np
import pandas as pd

from infantcore.datasets import _fetoinfant
from infantcore.datasets._dataset import Dataset
from infantcore.datasets._fetoinfant import Population
from infantcore.datasets._formats import ordered

COHORTS = (1989, 1999, 2009, 2014)
ORIGINS = ("Non-Hispanic White", "Non-Hispanic Black", "Hispanic")
# Our labels say what the authors' groups hold; theirs put bachelors one group too high.
EDUCATION = {
    "No high-school diploma": "Primary",
    "High school or some college": "High school",
    "Associate or bachelor": "Associate",
    "Master or doctorate": "Bachelor, Master, Doctorate",
}
# Each population's cohort, variable and group.
STRATA = [
    (1989, "all", "all"),
    (1999, "all", "all"),
    (2009, "all", "all"),
    *((2009, "sex", sex) for sex in ("female", "male")),
    *((2009, "maternal_origin", origin) for origin in ORIGINS),
    (2014, "all", "all"),
    *((2014, "education", level) for level in EDUCATION),
]
MODELS: dict[tuple[int, str], Population] = {
    (1989, "all"): (4_100_000, 6.4e-4, 0.062, 3.5e-4, 15.5, 2.5),
    (1999, "all"): (3_500_000, 5.7e-4, 0.071, 3.4e-4, 14.6, 2.4),
    (2009, "Non-Hispanic White"): (2_150_000, 3.7e-4, 0.065, 2.3e-4, 14.3, 2.4),
    (2009, "Non-Hispanic Black"): (600_000, 9.0e-4, 0.070, 2.4e-4, 14.0, 2.1),
    (2009, "Hispanic"): (950_000, 4.0e-4, 0.071, 2.3e-4, 14.0, 2.6),
    (2014, "all"): (4_000_000, 4.5e-4, 0.069, 2.7e-4, 14.2, 2.4),
    (2014, "No high-school diploma"): (550_000, 4.9e-4, 0.059, 3.0e-4, 14.5, 2.7),
    (2014, "High school or some college"): (1_800_000, 4.5e-4, 0.062, 2.5e-4, 14.4, 2.2),
    (2014, "Associate or bachelor"): (1_050_000, 3.0e-4, 0.075, 2.2e-4, 14.2, 2.5),
    (2014, "Master or doctorate"): (450_000, 2.4e-4, 0.080, 2.2e-4, 14.1, 2.4),
}


def read(file_2009: bytes, file_2014: bytes) -> pd.DataFrame:
    tables = []
    for cohort, variable, group in STRATA:
        content, name, label = {
            "all": (file_2009, "cohort", cohort),
            "sex": (file_2009, "sex09", group.capitalize()),
            "maternal_origin": (file_2009, "origin09", group),
            "education": (file_2014, "education14", EDUCATION.get(group)),
        }[variable]
        table = _fetoinfant.archived(content, name)
        tables.append(_fetoinfant.measures(table[table["stratum"] == label]))
    return _labelled(tables)


def simulate(rng: np.random.Generator) -> pd.DataFrame:
    tables = {(2009, group): table for group, table in _fetoinfant.simulate_2009().items()}
    tables |= {key: _fetoinfant.simulate_population(model, rng) for key, model in MODELS.items()}
    return _labelled([tables[cohort, group] for cohort, _, group in STRATA])


def _labelled(tables: list[pd.DataFrame]) -> pd.DataFrame:
    cohorts, variables, groups = zip(*STRATA, strict=True)
    return _fetoinfant.stacked(
        tables,
        cohort=pd.Categorical(cohorts, COHORTS, ordered=True),
        variable=ordered(variables, dict.fromkeys(variables)),
        group=ordered(groups, dict.fromkeys(groups)),
    )


DATASET = Dataset((_fetoinfant.FILE_2009, _fetoinfant.FILE_2014), read, simulate)
