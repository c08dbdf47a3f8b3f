"""Expected values for chapter 4's exercises. Each docstring is the hint."""

import numpy as np
import pandas as pd
from scipy.integrate import trapezoid
from scipy.stats import linregress, norm

import infantcore as ic


def _cohort_2009() -> pd.DataFrame:
    return ic.datasets.load("us-fetoinfant").query("cohort == 2009 and variable == 'all'")


def hump_envelope() -> np.ndarray:
    """The names in fit.params are a2 and sigma. The table fit.curves(52) has the hump's incidence.

    The two numbers are close, so keep a decimal place.
    """
    fit = ic.fit_birth_hump(_cohort_2009())
    ages = np.linspace(0, 52, 2001)
    hump = fit.curves(ages)["hump"].to_numpy()
    return 100_000 * trapezoid([hump, hump * fit.survival(ages)], ages)


def hump_education() -> np.ndarray:
    """Give ic.decompose_hump_difference the group with the lower risk first.

    In its column of estimates, decline is called ontogenescence and the hump transition.
    """
    table = ic.datasets.load("us-fetoinfant").query("variable == 'education'")
    fits = [ic.fit_birth_hump(rows) for _, rows in table.groupby("group", observed=True)]
    worst, *_, best = sorted(fits, key=lambda fit: fit.survival(52))

    def risk(params: np.ndarray) -> np.ndarray:
        a1, b, a2, c, sigma = params.T
        bell = norm.cdf(52, c, sigma) - norm.cdf(0, c, sigma)
        return 1 - np.exp(a1 / b * np.expm1(-52 * b) - a2 * sigma * np.sqrt(2 * np.pi) * bell)

    # Walk from one fit to the other, crediting each parameter with its own small moves.
    path = np.linspace(best.params.to_numpy(), worst.params.to_numpy(), 201)
    middles, moves = (path[1:] + path[:-1]) / 2, np.diag(path[1] - path[0]) / 2
    parts = [(risk(middles + move) - risk(middles - move)).sum() for move in moves]
    return 100_000 * np.add.reduceat(parts, [0, 1, 2])


def hump_person_weeks() -> np.ndarray:
    """Draw each life as a line from 36 to 40. A neonate becomes a post-neonate after one week.

    Time before 36 or after 40 does not count. The combined rate is all deaths over all the time.
    """
    stays = [
        ("fetus", 24, 37, "neonate"),
        ("neonate", 37, 38, "post-neonate"),
        ("post-neonate", 38, 77, "censored"),
        ("fetus", 24, 38.5, "dead"),
        ("fetus", 24, 39, "neonate"),
        ("neonate", 39, 39.5, "dead"),
        ("fetus", 24, 41, "neonate"),
    ]
    episodes = pd.DataFrame(stays, columns=["origin", "entry", "exit", "destination"])
    table = ic.aggregate_transitions(episodes, breaks=[24, 36, 40, 77]).query("age == 36")
    weeks = table.set_index("origin")["exposure"][["fetus", "neonate", "post-neonate"]]
    return np.append(weeks, table["to_dead"].sum() / weeks.sum())


def hump_denominators() -> np.ndarray:
    """Deliveries are live births plus stillbirths. Fetuses at risk are those at the week's start.

    Keep weeks 24 to 42, and ask for the label of the least value with idxmin.
    """
    rows = ic.datasets.load("us-fetoinfant-states").query("origin == 'fetus' and age <= 18")
    risks = rows[["exits", "at_risk"]].rdiv(rows["to_dead"], axis=0).to_numpy()
    return 24 + rows["age"].to_numpy()[risks.argmin(axis=0)]


def hump_no_bell() -> float:
    """Fit the line with np.polyfit, and undo the log to get a rate for every week.

    Rate times exposure gives the deaths expected without a hump. Week 32 is age 8 in the table.
    """
    table = _cohort_2009()
    inside, outside = table.query("8 <= age <= 22"), table.query("age < 8 or age > 22")
    line = linregress(outside["age"], np.log(outside["deaths"] / outside["exposure"]))
    expected = inside["exposure"] @ np.exp(line.intercept + line.slope * inside["age"])
    return float(100 * (inside["deaths"].sum() - expected) / table["deaths"].sum())
