"""Expected values for chapter 10's exercises. Each docstring is the hint."""

import numpy as np
import pandas as pd

import infantcore as ic


def _infant(births: pd.DataFrame, months: int) -> np.ndarray:
    """Infant mortality per 1,000 in the last months, and its jackknife variance, as by hand."""
    ago, age, survive = births["interview"] - births["birth"], births["death_age"], 1.0
    for start, end in (0, 1), (1, 3), (3, 6), (6, 12):
        youngest = ago.between(start + 1, end) / 2
        share = ago.between(start + 1, months + end) - youngest
        share -= ago.between(months + start + 1, months + end) / 2
        counts = (share + youngest) * age.between(start, end - 1), share * ~(age < start)
        sums = ((births["weight"] * each).groupby(births["cluster"]).sum() for each in counts)
        deaths, at_risk = (each.sum() - np.append(0, each) for each in sums)
        survive = survive * (1 - deaths / at_risk)
    q = 1000 * (1 - survive)
    return np.array([q[0], (len(q) - 2) * np.mean((q[1:] - q[0]) ** 2)])


def survey_groups() -> list[float]:
    """One window of ten years has the edges (0, 10). Variances add; standard errors do not."""
    births = ic.datasets.load("dhs-model")
    urban, rural = (_infant(births[births["residence"] == x], 120) for x in ("urban", "rural"))
    return [urban[0] - rural[0], np.sqrt(urban[1] + rural[1])]


def survey_segment() -> list[float]:
    """The children at risk are the same both times. Whose deaths can fall after the window?"""
    deaths, at_risk = np.array([6, 27, 4]), np.dot([0.5, 1, 0.5], [100, 900, 100])
    return [1000 * (deaths @ [0.5, 1, youngest]) / at_risk for youngest in (1, 0.5)]


def survey_effect() -> list[float]:
    """Use births.assign(cluster=births.index), with and without weight=1. Square each error."""
    births = ic.datasets.load("dhs-model")
    apart = births.assign(cluster=births.index)
    simple = _infant(apart.assign(weight=1.0), 60)[1]
    return [_infant(each, 60)[1] / simple for each in (apart, births)]


def survey_fall() -> float:
    """Change death_age from 12 to 11 in a copy of births, and estimate the rates again."""
    births = ic.datasets.load("dhs-model")
    moved = births["death_age"].replace(12, 11)
    return _infant(births.assign(death_age=moved), 60)[0]
