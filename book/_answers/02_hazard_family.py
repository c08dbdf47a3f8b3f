"""Expected values for chapter 2's exercises. Each docstring is the hint."""

import numpy as np
from scipy import optimize

import infantcore as ic

PRODUCT, SUM = "power-exponential", "power-plus-exponential"


def family_crossover() -> list[float]:
    """Differentiate the log of the hazard. Set the power's term equal to b, and solve for x."""
    fit = ic.fit_hazard(ic.datasets.load("us-daily"), PRODUCT, at="start")

    def decline(age: float) -> float:
        return np.log(fit.hazard(age - 0.01) / fit.hazard(age + 0.01)) / 0.02

    age = optimize.brentq(lambda age: decline(age) - 2 * fit.params["b"], 1, 3650)
    return [age, decline(age)]


def family_coarse() -> list[float]:
    """Fit the regrouped table, not the daily one. Those who die do not survive to day 365."""
    coarse = ic.life_table(ic.datasets.load("us-daily"), breaks=[0, 1, 7, 28, 91, 182, 365])
    laws = [ic.fit_hazard(coarse, PRODUCT, at=at).law for at in ("start", "interval")]
    return [-1000 * np.expm1(-law.cumulative_hazard(365)) for law in laws]


def family_doubling() -> np.ndarray:
    """Divide the later hazard by the earlier, with both factors. That is the share that remains."""
    law = ic.Law(PRODUCT, a=1, b=0.004, c=1e-9, p=0.6)
    return 1 - law.hazard([20, 200]) / law.hazard([10, 100])


def family_gap() -> list[float]:
    """Add up deaths and exposure over both sexes and all the days, and only then divide.

    The day that starts at age 28 belongs to the later span.
    """
    strata = ic.datasets.load("us-daily-strata")
    rows = strata.query("cohort == '2005-2009' and variable == 'education'")
    sums = rows.groupby(["group", rows["age"] >= 28], observed=True)[["deaths", "exposure"]].sum()
    rates = 100_000 * sums["deaths"] / sums["exposure"]
    school, college = rates["High school"], rates["College or university"]
    return [*(school / college), *(school - college)]


def family_lead() -> list[float]:
    """Fit both laws afresh to the later ages, with at="interval". Each fit has a deviance."""
    table = ic.datasets.load("us-daily")
    # Without the penalty of 2 for one more parameter, a gap in AIC is a gap in deviance.
    return [
        ic.fit_hazard(rows, PRODUCT).aic - ic.fit_hazard(rows, SUM).aic + 2
        for rows in (table.query("age >= 1"), table.query("age >= 7"))
    ]
