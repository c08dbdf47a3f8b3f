"""Expected values for chapter 7's exercises. Each docstring is the hint."""

import numpy as np
import pandas as pd

import infantcore as ic


def own_keeps() -> list[float]:
    """Give ic.graduate a table of age, width and deaths, with breaks at range(366).

    The groups start at 0, 7 and 28 days. Row 0 of the result is the day of birth.
    """
    district = pd.DataFrame({"age": [0, 7, 28], "width": [7, 21, 337], "deaths": [5, 0, 2]})
    deaths = ic.graduate(district, [0, 1, 7, 15, 16, 365])["deaths"]
    return [deaths[0] + deaths[1], deaths[3], deaths[0]]


def own_break() -> list[float]:
    """Merge with ic.life_table(us_strata, by=stratum, breaks=...), once for each extra break.

    Then take ic.mean_age_at_death with method="cubic". In which group can a death be furthest off?
    """
    table, by = ic.datasets.load("us-daily-strata"), ["cohort", "sex", "variable", "group"]
    truth = ic.mean_age_at_death(table, method="midpoint")

    def score(day: int) -> float:
        merged = ic.life_table(table, by=by, breaks=sorted([0, 7, 28, 365, day]))
        return _rmse(ic.mean_age_at_death(merged, method="cubic") - truth)

    error, day = min((score(day), day) for day in (1, 14, 91, 182))
    return [day, error]


def own_by_hand() -> list[float]:
    """Weight the middle of each group by its deaths.

    The line needs only the share of deaths after day 28, as a fraction of 1.
    """
    edges, deaths = np.array([0, 7, 28, 365]), np.array([50, 20, 30])
    by_midpoints = np.average((edges[:-1] + edges[1:]) / 2, weights=deaths)
    return [by_midpoints, _line(_nations(), deaths[-1] / deaths.sum())]


def own_education() -> np.ndarray:
    """Make life tables by="group", as for the mother's origin, and read ic.compare(...).by_age.

    It sets the second table against the first, so college goes first.
    """
    table = ic.datasets.load("us-daily-strata")
    table = table.query("variable == 'education' and cohort == '2005-2009'")
    ratios = []
    for rows in table.query("age < 1"), table.query("28 <= age < 91"):
        totals = rows.groupby("group", observed=True)[["deaths", "exposure"]].sum()
        rate = totals["deaths"] / totals["exposure"]
        ratios.append(rate["High school"] / rate["College or university"])
    return np.array(ratios)


def own_years() -> list[float]:
    """The years are truth.index.get_level_values("year"). Use np.polyfit on the early rows only.

    Score both methods on the late rows only. The cubic's misses are in errors["Cubic"].
    """
    nations = _nations()
    early, late = nations.query("year < 1950"), nations.query("year >= 2000")
    return [_rmse(guess - late["truth"]) for guess in (_line(early, late["share"]), late["cubic"])]


def _nations() -> pd.DataFrame:
    """Each national table's post-neonatal share, mean age, and mean age from three groups."""
    by = ["country", "year"]
    fine = ic.datasets.load("under-five").query("sex == 'both' and age < 365").drop(columns="sex")
    deaths = fine.pivot_table("deaths", by, "age", observed=True)
    coarse = ic.life_table(fine, by=by, breaks=[0, 7, 28, 365.25])
    return pd.DataFrame(
        {
            "share": deaths.loc[:, 28:].sum(axis=1) / deaths.sum(axis=1),
            "truth": ic.mean_age_at_death(fine, method="cubic"),
            "cubic": ic.mean_age_at_death(coarse, method="cubic"),
        }
    )


def _line(nations: pd.DataFrame, share: float | pd.Series) -> float | pd.Series:
    x, y = nations["share"], nations["truth"]
    return y.mean() + x.cov(y) / x.var() * (share - x.mean())


def _rmse(errors: pd.Series) -> float:
    return float(np.sqrt((errors**2).mean()))
