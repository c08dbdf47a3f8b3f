"""Children born in Skellefteå, northern Sweden, in 1850-1884, followed to age 15."""

import numpy as np
import pandas as pd

from infantcore._core.formulas.log_cube import inverse_log_cube
from infantcore.datasets._dataset import Dataset, Original
from infantcore.datasets._formats import ordered, read_r

FILE = Original(
    file="child.rda",
    url="https://raw.githubusercontent.com/goranbrostrom/eha/"
    "754ce45d878ab17e374b7617260c58bc4b46e1ad/data/child.rda",
    sha256="77a06c4031c6100332e521e4a883d26d3d463a8c29734b22a12fbc265ec693fe",
    size=415_575,
)
YEAR = 365  # days, so that the first birthday is the end of the log-cube scale
SEXES = ("female", "male")
SOCIAL_GROUPS = ("official", "farming", "business", "worker")

# The stand-in. Its parameters are this project's estimates, rounded. The file has no death on the
# day of birth, so ENDOGENOUS leaves that day out and the stand-in has none either.
BIRTHS = 26_000
ENDOGENOUS, EXOGENOUS = 0.0105, 0.058  # cumulative hazards at one year, outside the bad times
ENDOGENOUS_DECAY = 6  # days
WINTER_BIRTHS = 0.5  # the swing of endogenous mortality with the date of birth
CRISIS, CRISIS_YEAR, CRISIS_SPREAD = 0.5, 1868, 4
EPIDEMIC_EVERY, EPIDEMIC_RATIO = 24, 4  # one month in every 24 has this hazard ratio
LEAVING = 0.0025  # a year


def read(content: bytes) -> pd.DataFrame:
    child = read_r(content, ".rda")["child"]
    return _records(
        born=child["birthdate"].to_numpy(int).astype("datetime64[D]"),
        sex=child["sex"].to_numpy(),
        social_group=child["socBranch"].to_numpy(),
        illegitimate=child["illeg"].to_numpy() == "yes",
        mother_age=child["m.age"].to_numpy(float),
        years=child[["enter", "exit"]].to_numpy(float),
        event=child["event"].to_numpy(bool),
    )


def simulate(rng: np.random.Generator) -> pd.DataFrame:
    days = np.arange("1850-01-01", "1885-01-01", dtype="datetime64[D]")
    growth = np.exp(0.02 * np.arange(len(days)) / YEAR)
    born = rng.choice(days, BIRTHS, p=growth / growth.sum())
    year = 1970 + born.astype(int) / 365.2425
    male, illegitimate = rng.random(BIRTHS) < 0.51, rng.random(BIRTHS) < 0.075

    endogenous = ENDOGENOUS * (1 + WINTER_BIRTHS * np.cos(2 * np.pi * (year - 0.07)))
    endogenous *= np.where(male, 1.3, 0.7) * np.where(illegitimate, 3.8, 0.77)
    exogenous = EXOGENOUS * np.where(male, 1.06, 0.94) * np.where(illegitimate, 1.4, 0.97)
    epidemics = np.arange(1850 * 12, 1900 * 12, EPIDEMIC_EVERY)
    epidemics += rng.integers(EPIDEMIC_EVERY, size=len(epidemics))
    death = np.minimum(
        _endogenous_ages(endogenous, rng), _exogenous_ages(exogenous, year, epidemics, rng)
    )
    death = np.ceil(death) / YEAR
    end = np.minimum(np.ceil(rng.exponential(YEAR / LEAVING, BIRTHS)) / YEAR, 15)
    return _records(
        born=born,
        sex=np.where(male, "male", "female"),
        social_group=rng.choice(SOCIAL_GROUPS, BIRTHS, p=[0.02, 0.70, 0.01, 0.27]),
        illegitimate=illegitimate,
        mother_age=(16 + 34 * rng.beta(3, 3.4, BIRTHS)).round(3),
        years=np.column_stack([np.zeros(BIRTHS), np.minimum(death, end).round(3)]),
        event=death <= end,
    )


def _endogenous_ages(total: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Draw ages at death in days from a hazard that decays, and stops at day 28."""
    used = rng.exponential(1 / total)
    ages = -ENDOGENOUS_DECAY * np.log1p(np.minimum(used, 1) * np.expm1(-28 / ENDOGENOUS_DECAY))
    return np.where(used < 1, ages, np.inf)


def _exogenous_ages(
    level: np.ndarray, year: np.ndarray, epidemics: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Draw ages at death in days from a log-cube hazard that moves with the calendar.

    Blows arrive at the highest rate that any date has, and the date decides which are fatal.
    ``epidemics`` holds the months that have one, counted from the year 0.
    """
    highest = (1 + CRISIS) * EPIDEMIC_RATIO
    blows = 12  # a child all but never meets more by age 15
    scale = rng.exponential(1 / (highest * level), (blows, len(level))).cumsum(axis=0)
    ages = inverse_log_cube(YEAR * scale)
    date = year + ages / 365.2425
    period = 1 + CRISIS * np.exp(-0.5 * ((date - CRISIS_YEAR) / CRISIS_SPREAD) ** 2)
    period *= np.where(np.isin(np.floor(12 * date), epidemics), EPIDEMIC_RATIO, 1)
    return np.where(highest * rng.random(ages.shape) < period, ages, np.inf).min(axis=0)


def _records(
    born: np.ndarray,
    sex: np.ndarray,
    social_group: np.ndarray,
    illegitimate: np.ndarray,
    mother_age: np.ndarray,
    years: np.ndarray,
    event: np.ndarray,
) -> pd.DataFrame:
    """Return one row per child, by date of birth. ``years`` holds the ages at entry and exit."""
    records = pd.DataFrame(
        {
            "birthdate": born.astype("datetime64[ns]"),
            "sex": ordered(sex, SEXES),
            "social_group": ordered(social_group, SOCIAL_GROUPS),
            "illegitimate": illegitimate,
            "mother_age": mother_age,
            "entry": years[:, 0] * YEAR,
            "exit": years[:, 1] * YEAR,
            "event": event,
        }
    )
    return records.sort_values("birthdate", kind="stable", ignore_index=True)


DATASET = Dataset((FILE,), read, simulate)
