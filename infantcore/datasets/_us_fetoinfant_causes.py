"""Weekly feto-infant deaths of the 2014 US conception cohort, by nine groups of causes."""

import numpy as np
import pandas as pd

from infantcore._core.formulas.birth_hump import baseline
from infantcore.datasets import _fetoinfant
from infantcore.datasets._cohorts import closed_cohort, cohort_table, draw_deaths, surviving
from infantcore.datasets._dataset import Dataset
from infantcore.datasets._fetoinfant import BREAKS, MIDWEEK
from infantcore.datasets._formats import ordered

CAUSES = {
    "Placenta, cord and labour": "pcml_complications",
    "Congenital malformations": "congenital_malformations",
    "Maternal complications": "maternal_complications",
    "Unspecified stillbirth": "unspecific_stillbirth",
    "Prematurity": "prematurity",
    "Infections, toxins and surgery": "infections_parasites_toxins_surgery",
    "Sudden infant death": "sids",
    "Accidents and violence": "accidents_and_violence",
    "Other causes": "other",
}
SIZE = 4_000_000
# This project's fits, rounded: a1, b, the week of the bend, b after it; then a2, c and sigma.
MODELS = {
    "Placenta, cord and labour": (6.2e-5, 0.007, 11.5, 0.31, 8.0e-5, 14.7, 1.9),
    "Congenital malformations": (3.3e-5, -0.022, 7.5, 0.062, 7.2e-5, 14.1, 3.3),
    "Maternal complications": (9.3e-5, 0.26, 0, 0.26, 3.2e-5, 11.7, 3.8),
    "Unspecified stillbirth": (8.8e-5, 0.057, 15.5, 0.56, 6.1e-5, 14.2, 2.4),
    "Prematurity": (9.9e-5, 0.24, 14.4, 0.076, 6.1e-6, 14.9, 1.1),
    "Infections, toxins and surgery": (6.4e-6, -0.39, 3.2, 0.084),
    "Sudden infant death": (8.4e-8, -0.31, 20.3, 0.074),
    "Accidents and violence": (8.1e-8, -0.26, 20.6, 0.052),
    "Other causes": (9.1e-5, 0.080, 25, 0.050, 4.8e-5, 14.8, 2.3),
}


def read(content: bytes) -> pd.DataFrame:
    tables = [_fetoinfant.measures(_fetoinfant.archived(content, n)) for n in CAUSES.values()]
    return _fetoinfant.stacked(tables, cause=ordered(CAUSES, CAUSES))


def simulate(rng: np.random.Generator) -> pd.DataFrame:
    hazards = np.column_stack([_hazard(*MODELS[cause]) for cause in CAUSES])
    total = hazards.sum(axis=1)
    deaths = draw_deaths(SIZE, surviving(total), rng)
    everyone = closed_cohort(BREAKS, SIZE, deaths)
    at_risk, exposure = everyone["at_risk"].to_numpy(), everyone["exposure"].to_numpy()
    by_cause = rng.multinomial(deaths, hazards / total[:, None]).T
    tables = [cohort_table(BREAKS, at_risk, own, exposure) for own in by_cause]
    return _fetoinfant.stacked(tables, cause=ordered(CAUSES, CAUSES))


def _hazard(a1: float, b: float, bend: float, b_late: float, *bell: float) -> np.ndarray:
    return baseline(MIDWEEK, a1, b, b_late, bend) + (_fetoinfant.hump(*bell) if bell else 0)


DATASET = Dataset((_fetoinfant.FILE_2014,), read, simulate)
