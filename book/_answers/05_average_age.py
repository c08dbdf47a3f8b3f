"""Expected values for chapter 5's exercises. Each docstring is the hint."""

import numpy as np

import infantcore as ic

YEAR = 365.25
BLACK, WHITE = "Non-Hispanic Black", "Non-Hispanic White"


def a0_matter() -> list[float]:
    """The formula takes a0 in years. Survivors live the whole year, and the others live a0. Round
    nothing until you have subtracted.
    """
    m0 = 0.005
    years_lived = 1 / (1 + (1 - np.array([20, 60]) / YEAR) * m0)
    gain = years_lived[1] - years_lived[0]
    return [1e6 * m0 * gain, YEAR * gain]


def a0_standardise() -> list[float]:
    """A group's share of births times its risk gives its deaths. Those deaths, and not the births,
    are the weights of the mean ages.
    """
    counts = ic.datasets.load("us-race-gestation").query("year == 2012").set_index("gestation")
    black, white = (counts[counts["race"] == race] for race in (BLACK, WHITE))
    expected = white["births"] * black["deaths"] / black["births"]
    died = ic.datasets.load("us-2012-deaths").query("race == @BLACK")
    weights = (expected / died["gestation"].value_counts()).loc[died["gestation"]]
    return [1000 * expected.sum() / white["births"].sum(), np.average(died["age"], weights=weights)]


def a0_simpson() -> list[float]:
    """Find A's overall mean first, and make B's weighted mean equal it. Then ask how many births of
    each kind it takes to give B's deaths.
    """
    term_over_preterm = (0.6 * 20 + 0.4 * 90 - 26) / (96 - 0.6 * 20 - 0.4 * 90)
    return [100 / (1 + term_over_preterm), 100 / (1 + 15 * term_over_preterm)]


def a0_triangles() -> float:
    """A child who lives x years dies in the upper triangle if born in the last x of the year. What
    share of the births is that, for x under a half and for x over it?
    """
    lived = (ic.datasets.load("us-2012-deaths")["age"].to_numpy() + 0.5) / YEAR
    born_by = np.interp(1 - lived, [0, 0.5, 1], [0, 0.4, 1])
    return YEAR * (1 - born_by).mean()


def a0_level() -> list[float]:
    """Multiplying a hazard by r raises its survival to the power r. Solve for r in each population,
    and pass it to competing_effects with growing=False.
    """
    deaths, births = ic.datasets.load("us-2012-deaths"), ic.datasets.load("us-2012-births")
    breaks = np.array([0, 1, 2, 3, 4, 5, 6, 7, 14, 28, 60, 90, 180, 365])
    ages = np.linspace(0, 365, 3651)
    cumulative = []
    for at_term in True, False:
        died = deaths.loc[(deaths["gestation"] == "Full term") == at_term, "age"].to_numpy() + 0.5
        born = births.loc[(births["gestation"] == "Full term") == at_term, "births"].sum()
        lived = np.minimum(died[:, None], breaks).sum(axis=0) + (born - len(died)) * breaks
        rises = np.histogram(died, breaks)[0] / np.diff(lived) * np.diff(breaks)
        cumulative.append(np.interp(ages, breaks, np.append(0, rises.cumsum())))

    hazards, factors, changes = np.array(cumulative), np.geomspace(1, 1000, 2000), []
    for mix in [1, 0], [0.9, 0.1]:
        dead = mix @ -np.expm1(-np.outer(hazards[:, -1], factors))
        falls = [-np.diff(mix @ np.exp(-r * hazards)) for r in (1, np.interp(0.2, dead, factors))]
        before, after = (np.average(ages[1:], weights=fall) for fall in falls)
        changes.append(after - before)
    return changes
