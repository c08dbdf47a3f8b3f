"""Expected values for chapter 9's exercises. Each docstring is the hint."""

import numpy as np
import pandas as pd

import infantcore as ic

YEAR = 365.25


def _tables() -> pd.DataFrame:
    return ic.datasets.load("under-five").query("sex == 'both'")


def _dead_by(tables: pd.DataFrame) -> pd.DataFrame:
    """Return the probability of dying by the end of each age group, labelled by that age."""
    deaths = tables.pivot(index=["country", "year"], columns="age", values="deaths")
    return deaths.cumsum(axis=1).set_axis([*deaths.columns[1:], 5 * YEAR], axis=1) / 100_000


def elsewhere_shapes() -> list[float]:
    """model.probabilities(q5, k) is a curve. model.predict(q={5 * YEAR: ...}, k=...) has a0."""
    terms = ic.fit_under_five_model(_tables()).coefficients.loc[:YEAR]
    h, days = np.log(0.03), np.linspace(0, YEAR, 10_001)
    per_1000, mean_ages = [], []
    for k in -0.5, 0.5:
        q = np.exp(terms @ [1, h, h**2, k])
        dead = -np.expm1(np.interp(days, [0, *q.index], [0, *np.log1p(-q)]))
        per_1000.append(1000 * dead[-1])
        mean_ages.append(np.diff(dead) @ (days[:-1] + days[1:]) / 2 / dead[-1])
    return per_1000 + mean_ages


def elsewhere_missing() -> list[float]:
    """Give model.predict a q with two ages. A death missed by day 28 is missing at five too."""
    tables = _tables()
    q, (a, b, c, v) = _dead_by(tables), ic.fit_under_five_model(tables).coefficients.loc[28]

    def k(lost: pd.Series | float) -> pd.Series:
        h = np.log(q[5 * YEAR] - lost)
        return (np.log(q[28] - lost) - a - b * h - c * h**2) / v

    old, new = k(0), k(q[28] / 4)
    return [(new - old).median(), (new > old.max()).sum()]


def elsewhere_gap() -> list[float]:
    """Both axes are logarithmic: interpolate the log of the rate against the log of the age."""
    mu = 2 * np.exp(np.interp(np.log(20), np.log([10, 90]), np.log([90, 10])))
    return [mu, 2 * (110 * np.log(110 / mu) - (110 - mu))]


def elsewhere_dip() -> list[int]:
    """q0 is per birth. Group by the array country, which joins the German and the British series,
    and drop the countries that lack either band.
    """
    q = _dead_by(_tables())
    names = q.index.get_level_values("country").str.replace(r"^(DEU|GBR).*", r"\1", regex=True)
    band = pd.cut(q[YEAR], [0.007, 0.012, 0.015, 0.025], labels=["low", "between", "high"])
    medians = (q[28] / q[YEAR]).groupby([names, band], observed=True).median().unstack()
    both = medians[["low", "high"]].dropna()
    return [len(both), (both["low"] < both["high"]).sum()]
