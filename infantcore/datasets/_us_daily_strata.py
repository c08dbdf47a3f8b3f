"""Daily life tables of 56 strata of US infants: two cohorts, two sexes and 14 groups."""

import itertools

import numpy as np
import pandas as pd

from infantcore._core.laws.law import Law
from infantcore.datasets import _us_daily_file
from infantcore.datasets._dataset import Dataset
from infantcore.datasets._formats import ordered

# Each variable's table in the file, and the column that holds its groups.
VARIABLES = {
    "apgar": ("ilt_cohort_sex_apgar", "apgar5_c3"),
    "prematurity": ("ilt_cohort_sex_prematurity", "gestation_at_delivery_c4"),
    "origin": ("ilt_cohort_sex_origin", "race_and_hispanic_orig_of_mother_c4"),
    "education": ("ilt_cohort_sex_education", "education_of_mother_c3"),
}
COHORTS = {"[1995,2000)": "1995-1999", "[2005,2010)": "2005-2009"}

# The groups in the order of the paper's Table 2, each with its variable and its rounded share of
# each cohort's births. Births with a missing value are in no group, so shares sum to less than 1.
BIRTHS = (20_000_000, 21_000_000)
GROUPS = {
    "Very low [0,5)": ("apgar", (0.0045, 0.0067)),
    "Low [5,9)": ("apgar", (0.07, 0.11)),
    "Regular 9+": ("apgar", (0.68, 0.83)),
    "Non-Hispanic Black": ("origin", (0.15, 0.15)),
    "Non-Hispanic White": ("origin", (0.59, 0.54)),
    "Hispanic": ("origin", (0.18, 0.24)),
    "Other": ("origin", (0.05, 0.06)),
    "Extremely preterm <28w": ("prematurity", (0.006, 0.008)),
    "Very preterm [28,32)w": ("prematurity", (0.008, 0.013)),
    "Moderate to late preterm [32,37)w": ("prematurity", (0.06, 0.10)),
    "Term 37w+": ("prematurity", (0.76, 0.87)),
    "Elementary or less": ("education", (0.06, 0.06)),
    "High school": ("education", (0.48, 0.43)),
    "College or university": ("education", (0.43, 0.50)),
}

# The power-exponential's a, b, c and p as printed in Tables 4-7 of Schöley's paper. A group's
# rows are girls and boys of 1995-1999, then girls and boys of 2005-2009.
PRINTED = {
    "Very low [0,5)": (
        (2.5e-2, 8.0e-3, 2.7e-3, 8.7e-1),
        (2.6e-2, 7.3e-3, 2.7e-3, 8.7e-1),
        (1.8e-2, 7.7e-3, 2.6e-3, 8.7e-1),
        (1.8e-2, 7.6e-3, 2.3e-3, 8.6e-1),
    ),
    "Low [5,9)": (
        (2.9e-3, 2.2e-3, 8.1e-1, 9.3e-1),
        (3.3e-3, 2.5e-3, 7.9e-1, 9.3e-1),
        (1.6e-3, 3.9e-3, 8.0e-1, 8.1e-1),
        (1.8e-3, 3.5e-3, 7.4e-1, 8.2e-1),
    ),
    "Regular 9+": (
        (3.0e-5, 7.0e-3, 5.7e-6, 1.6e-1),
        (3.8e-5, 7.2e-3, 1.6e-5, 1.5e-1),
        (2.7e-5, 7.1e-3, 6.6e-7, 1.6e-1),
        (3.1e-5, 7.7e-3, 6.3e-9, 1.2e-1),
    ),
    "Non-Hispanic Black": (
        (4.8e-4, 3.1e-3, 1.1e-3, 6.6e-1),
        (5.8e-4, 3.6e-3, 1.0e-3, 6.5e-1),
        (4.5e-4, 4.1e-3, 8.2e-4, 6.3e-1),
        (5.4e-4, 3.8e-3, 7.4e-4, 6.3e-1),
    ),
    "Non-Hispanic White": (
        (2.0e-4, 4.5e-3, 5.6e-4, 6.0e-1),
        (2.5e-4, 4.5e-3, 5.9e-4, 6.0e-1),
        (1.9e-4, 4.5e-3, 5.5e-4, 6.0e-1),
        (2.3e-4, 4.7e-3, 5.1e-4, 5.9e-1),
    ),
    "Hispanic": (
        (2.0e-4, 3.9e-3, 6.1e-4, 6.1e-1),
        (2.4e-4, 4.1e-3, 6.9e-4, 6.1e-1),
        (1.8e-4, 4.0e-3, 7.0e-4, 6.2e-1),
        (2.2e-4, 4.4e-3, 7.0e-4, 6.2e-1),
    ),
    "Other": (
        (1.8e-4, 3.0e-3, 5.4e-4, 6.1e-1),
        (2.1e-4, 3.7e-3, 4.3e-4, 5.8e-1),
        (1.7e-4, 3.4e-3, 6.3e-4, 6.2e-1),
        (2.0e-4, 3.7e-3, 4.2e-4, 6.0e-1),
    ),
    "Extremely preterm <28w": (
        (2.4e-2, 9.4e-3, 1.7e-3, 7.4e-1),
        (2.8e-2, 9.2e-3, 1.5e-3, 7.2e-1),
        (2.0e-2, 8.8e-3, 1.5e-3, 7.3e-1),
        (2.3e-2, 8.6e-3, 1.3e-3, 7.1e-1),
    ),
    "Very preterm [28,32)w": (
        (2.2e-3, 7.2e-3, 7.8e-4, 5.6e-1),
        (2.7e-3, 7.0e-3, 1.0e-3, 5.5e-1),
        (1.7e-3, 7.7e-3, 5.6e-4, 5.5e-1),
        (2.0e-3, 7.2e-3, 7.1e-4, 5.6e-1),
    ),
    "Moderate to late preterm [32,37)w": (
        (4.3e-4, 5.0e-3, 5.7e-4, 5.3e-1),
        (4.9e-4, 5.1e-3, 8.2e-4, 5.3e-1),
        (3.0e-4, 5.3e-3, 5.2e-4, 5.2e-1),
        (3.2e-4, 5.4e-3, 6.2e-4, 5.1e-1),
    ),
    "Term 37w+": (
        (6.3e-5, 5.1e-3, 1.3e-4, 3.7e-1),
        (7.5e-5, 5.3e-3, 1.3e-4, 3.5e-1),
        (5.3e-5, 5.2e-3, 9.5e-5, 3.6e-1),
        (6.1e-5, 5.3e-3, 6.1e-5, 3.4e-1),
    ),
    "Elementary or less": (
        (2.5e-4, 3.8e-3, 5.3e-4, 5.9e-1),
        (2.9e-4, 3.8e-3, 6.5e-4, 5.8e-1),
        (2.2e-4, 3.7e-3, 6.6e-4, 6.1e-1),
        (2.6e-4, 4.7e-3, 4.9e-4, 5.9e-1),
    ),
    "High school": (
        (2.7e-4, 3.7e-3, 6.3e-4, 6.0e-1),
        (3.4e-4, 4.0e-3, 6.4e-4, 5.9e-1),
        (2.6e-4, 4.1e-3, 5.5e-4, 5.9e-1),
        (3.3e-4, 4.2e-3, 5.0e-4, 5.8e-1),
    ),
    "College or university": (
        (1.9e-4, 4.7e-3, 7.9e-4, 6.3e-1),
        (2.2e-4, 4.7e-3, 7.8e-4, 6.2e-1),
        (1.8e-4, 4.8e-3, 7.7e-4, 6.3e-1),
        (2.1e-4, 4.8e-3, 7.1e-4, 6.2e-1),
    ),
}


def read(content: bytes) -> pd.DataFrame:
    counts = []
    labels: list[tuple[str, str, str]] = []
    for name, column in VARIABLES.values():
        table = _us_daily_file.archived(content, name)
        counts.append(_us_daily_file.measures(table))
        labels += zip(
            table["cohort"].map(COHORTS), table["sex"].str.lower(), table[column], strict=True
        )
    return _labelled(pd.concat(counts, ignore_index=True), labels)


def simulate(rng: np.random.Generator) -> pd.DataFrame:
    births, survival, labels = [], [], []
    for group, (_, shares) in GROUPS.items():
        cohorts = zip(COHORTS.values(), np.multiply(BIRTHS, shares), strict=True)
        strata = itertools.product(cohorts, _us_daily_file.SEXES)
        for ((cohort, size), sex), params in zip(strata, PRINTED[group], strict=True):
            births.append(round(size * _us_daily_file.SHARE_OF_BIRTHS[sex]))
            survival.append(_survival(*params))
            labels += [(cohort, sex, group)] * (len(_us_daily_file.BREAKS) - 1)
    return _labelled(
        _us_daily_file.simulate_cohorts(np.array(births), np.array(survival), rng), labels
    )


def _survival(a: float, b: float, c: float, p: float) -> np.ndarray:
    """Return survival to each break if each interval's death rate is the law's at its start.

    That is how the paper fits the law. Integrating it instead would miss most first-day deaths.
    """
    rate = Law("power-exponential", a=a, b=b, c=c, p=p).hazard(_us_daily_file.BREAKS[:-1])
    half = rate * np.diff(_us_daily_file.BREAKS) / 2
    return np.append(1.0, np.cumprod((1 - half) / (1 + half)))


def _labelled(counts: pd.DataFrame, labels: list[tuple[str, str, str]]) -> pd.DataFrame:
    cohorts, sexes, groups = zip(*labels, strict=True)
    return _us_daily_file.with_strata(
        counts,
        cohort=ordered(cohorts, COHORTS.values()),
        sex=ordered(sexes, _us_daily_file.SEXES),
        variable=ordered((GROUPS[group][0] for group in groups), VARIABLES),
        group=ordered(groups, GROUPS),
    )


DATASET = Dataset((_us_daily_file.FILE,), read, simulate)
