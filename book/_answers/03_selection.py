"""Expected values for chapter 3's exercises. Each docstring is the hint."""

import numpy as np
import pandas as pd

import infantcore as ic


def selection_two_groups() -> np.ndarray:
    """Neither group's hazard has a slope, so only the variance is left on the right side.

    It is the mean of the squared hazards less the square of their mean, weighted by the births.
    """
    laws = [ic.Law("gompertz", a=a, b=0) for a in (0.4, 3e-5)]
    step = 1e-6
    slope = np.diff(ic.mixture_hazard(laws, [4, 996], [0, step]))[0] / step
    hazards = [law.hazard(0) for law in laws]
    apart = np.cov(hazards, fweights=[4, 996], ddof=0)
    pooled = np.var([np.average(hazards, weights=[4, 996])])
    return np.array([slope, -100 * apart / slope, -100 * pooled / slope])


def selection_whose() -> np.ndarray:
    """Sum the columns "rate" and "composition" by gestation. Divide each by its own total."""
    days = ic.datasets.load("us-neonatal-strata").query("age < 2")
    wide = days.pivot(index=["gestation", "birthweight", "apgar"], columns="age")
    m, w = wide["deaths"] / wide["exposure"], wide["exposure"] / wide["exposure"].sum()
    parts = pd.DataFrame(
        {"direct": w.mean(axis=1) * (m[1] - m[0]), "selection": m.mean(axis=1) * (w[1] - w[0])}
    )
    return (100 * parts.loc["Extremely preterm"].sum() / parts.sum()).to_numpy()


def selection_orders() -> np.ndarray:
    """Find the population's rate four times, with either day's shares and either day's rates.

    Selection is the step in which the shares change and the rates stay as they are.
    """
    before, after = [0.02, 0.98], [0.01, 0.99]
    early, late = [500, 10], [100, 5]
    change = ic.kitagawa(before, early, after, late)["total"].sum()
    moved = [ic.kitagawa(before, m, after, m)["composition"].sum() for m in (early, late)]
    return 100 * np.array([*moved, np.mean(moved)]) / change


def selection_converge() -> np.ndarray:
    """A group's hazard is the average over those still alive.

    Weight each kind of child by its share of the births times its survival, exp(-hazard × age).
    """
    hazards = np.array([0.4, 3e-5])
    alive = np.exp(-np.outer([0, 27], hazards))
    a, b = ((alive * hazards) @ mix / (alive @ mix) for mix in ([0.1, 0.9], [0.001, 0.999]))
    return a / b


def selection_minority() -> np.ndarray:
    """Repeat the chapter's sums for day 0 to day 1, with at_risk wherever exposure stood.

    That is in two places: under the deaths, and in the shares.
    """
    days = ic.datasets.load("us-neonatal-strata").query("age < 2")
    wide = days.pivot(index=["gestation", "birthweight", "apgar"], columns="age")
    deaths, alive = wide["deaths"], wide["at_risk"]
    before, after = deaths.sum() / alive.sum()
    # One day's probabilities, standardised to the other day's children.
    new_shares = np.average(deaths[0] / alive[0], weights=alive[1])
    new_risks = np.average(deaths[1] / alive[1], weights=alive[0])
    shares = np.array([new_shares - before, after - new_risks]) / (after - before)
    return 100 * np.append(shares, shares.mean())
