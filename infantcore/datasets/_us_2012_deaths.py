"""Infant deaths in the US cohort of 2012, one row each, by the mother's race and gestation."""

import numpy as np
import pandas as pd

from infantcore.datasets import _race_gestation
from infantcore.datasets._dataset import Dataset, Original
from infantcore.datasets._formats import read_r
from infantcore.datasets._race_gestation import BIRTHS, DAYS, GESTATIONS, RACES, SEXES, labelled

FILE = Original(
    file="infant.RDS",
    url=(
        "https://raw.githubusercontent.com/anhnguyendepocen/applied-stats/"
        "cfa2f1f5870e850ac898eea4bf9255672ea0be53/data/infant.RDS"
    ),
    sha256="2eab09a4bb520d0480e496748ff5dbf51f176c39c8fceb0e6897c5ced6c5c0a0",
    size=1_352_296,
)
CAUSES = {
    "peri_comp": "Prematurity and complications of pregnancy",
    "peri_resp": "Perinatal respiratory and cardiac",
    "peri_inf": "Perinatal infections",
    "peri_oth": "Other perinatal conditions",
    "cong_mal": "Congenital malformations",
    "sids": "Sudden infant death and accidents",
    "unknown": "Unknown cause",
    "infection": "Infectious diseases",
    "resp": "Respiratory diseases",
    "heart": "Circulatory diseases",
    "maltreatment": "Assault and other external causes",
    "other": "Other causes",
}
# For the stand-in, in the order of CAUSES: one ICD-10 code each, and rough weights.
_CODES = np.array(
    ["P072", "P220", "P369", "P77", "Q249", "R95", "R99", "A090", "J189", "I429", "Y09", "G129"]
)
_EARLY_IF_EXTREME = np.array([65, 15, 5, 10, 5, 0, 0, 0, 0, 0, 0, 0])
_EARLY_OTHERWISE = np.array([10, 10, 5, 15, 55, 0, 0, 0, 0, 0, 0, 5])
_LATE = np.array([2, 2, 1, 1, 18, 35, 12, 5, 6, 4, 4, 10])
_FIRST_WEEK, _LAST_WEEK = np.array([[20, 28, 32, 37], [27, 31, 36, 41]])
_MALE_SHARE = 0.56


def read(content: bytes) -> pd.DataFrame:
    return _labelled_deaths(read_r(content, ".rds"))


def simulate(rng: np.random.Generator) -> pd.DataFrame:
    expected = BIRTHS[:, None] * _race_gestation.birth_shares(2012) * _race_gestation.risks(2012)
    counts = expected.round().astype(int).ravel()
    early, late = _race_gestation.days_of_death()
    group = np.repeat(np.arange(len(counts)), counts)
    race, gestation = np.divmod(group, len(GESTATIONS))
    age = np.concatenate([_ages(*cell, rng) for cell in zip(counts, early + late, strict=True)])
    is_late = rng.random(len(age)) < (late / (early + late))[group, age]
    kind = np.where(is_late, 2, np.minimum(gestation, 1))
    weights = np.array([_EARLY_IF_EXTREME, _EARLY_OTHERWISE, _LATE])[kind]
    cause = rng.multinomial(1, weights / weights.sum(axis=1, keepdims=True)).argmax(axis=1)
    records = {
        "race": np.array(list(RACES))[race],
        "sex": np.where(rng.random(len(age)) < _MALE_SHARE, "M", "F"),
        "prematurity": np.array(list(GESTATIONS))[gestation],
        "gest": rng.integers(_FIRST_WEEK[gestation], _LAST_WEEK[gestation], endpoint=True),
        "aged": age,
        "cod": np.array(list(CAUSES))[cause],
        "ucod": _CODES[cause],
    }
    return _labelled_deaths(pd.DataFrame(records).iloc[rng.permutation(len(age))])


def _ages(count: int, shares: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    # One draw from each equal slice of the distribution. Independent draws would often reverse
    # the two-day gap between the races' full-term means, and Simpson's paradox with it.
    quantiles = (np.arange(count) + rng.random(count)) / count
    return DAYS[np.searchsorted(shares.cumsum()[:-1], quantiles)]


def _labelled_deaths(table: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "race": labelled(table["race"], RACES),
            "sex": labelled(table["sex"], SEXES),
            "gestation": labelled(table["prematurity"], GESTATIONS),
            "weeks": table["gest"].to_numpy("int64"),
            "age": table["aged"].to_numpy("int64"),
            "cause": labelled(table["cod"], CAUSES),
            "icd10": [str(code) for code in table["ucod"]],
        }
    )


DATASET = Dataset((FILE,), read, simulate)
