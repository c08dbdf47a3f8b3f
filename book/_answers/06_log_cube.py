"""Expected values for chapter 6's exercises. Each docstring is the hint."""

import numpy as np
import pandas as pd

import infantcore as ic


def _parts(ages: np.ndarray, died: np.ndarray, power: float = 3) -> np.ndarray:
    """The exogenous and endogenous parts per 1,000, for children observed from birth."""
    ages, died = np.minimum(ages, 365), died & (ages <= 365)
    total = np.sum(1 / (len(ages) - np.searchsorted(np.sort(ages), ages[died])))
    late = ages >= 28
    exposure = np.sum(np.log1p(ages[late]) ** power - np.log(29) ** power)
    exogenous = died[late].sum() / exposure * np.log(366) ** power
    return 1000 * np.array([exogenous, total - exogenous])


def _register() -> tuple[np.ndarray, np.ndarray]:
    children: pd.DataFrame = ic.datasets.load("skelleftea")
    return children["exit"].to_numpy(), children["event"].to_numpy()


def cube_move() -> list[float]:
    """How many deaths now come after day 28? Keep the 90 survivors, who give most of the exposure,
    and use the hazards method.
    """
    ages = np.array([2, 6, 10, 15, 30, 41, 90, 120, 180, 309] + [365] * 90)
    exogenous, endogenous = _parts(ages, ages < 365)
    return [exogenous + endogenous, exogenous, endogenous]


def cube_two_counts() -> list[float]:
    """The later deaths cover the clock from g(28) to 365. Carry them back, at the same pace, over
    the stretch before g(28). For hazards, H is minus the log of the share who survive.
    """
    counts = pd.DataFrame({"age": [0, 28], "width": [28, 337], "deaths": [600, 1400]})
    fit = ic.fit_biometric_table(ic.life_table(counts, births=10_000))
    _, intercept = np.polyfit(ic.log_cube([28, 365]), [60, 200], 1)
    return [intercept, 1000 * fit.endogenous]


def cube_loss() -> float:
    """Losing early deaths leaves the slope alone. So which part of the cumulative hazard at day 28
    can go before the remainder reaches zero?
    """
    ages, died = _register()
    endogenous = _parts(ages, died)[1] / 1000
    early, survivors = np.sum(died & (ages < 28)), np.sum(ages >= 28)
    kept = survivors * np.expm1(np.log1p(early / survivors) - endogenous)
    return 100 * (1 - kept / early)


def cube_power() -> list[float]:
    """The total does not depend on the clock. The slope is the deaths from day 28 to day 365 over
    the time lived between those ages, read from the new clock. The constant C cancels.
    """
    return [_parts(*_register(), power)[1] for power in (2, 4)]
