"""US births and infant deaths of 2003-2012, by the mother's race, gestation and age at death."""

import numpy as np
import pandas as pd

from infantcore.datasets import _race_gestation
from infantcore.datasets._dataset import Dataset
from infantcore.datasets._race_gestation import BIRTHS, GESTATIONS, RACES

FILE = _race_gestation.published(
    "output/mortality_descriptives.csv",
    "2848c2d46b5140772a5075e13347c4c38a3ab707cd3c35c4c65292fb61c1dd15",
    10_904,
)
YEARS = range(2003, 2013)
_HEADINGS = {
    "births": "{} births",
    "first_week": "{} deaths, first week",
    "neonatal": "{} deaths, neonatal",
    "postneonatal": "{} deaths, post-neonatal",
    "deaths": "total {} deaths",
}


def read(content: bytes) -> pd.DataFrame:
    # The file says "later preterm" of births, but "late preterm" of deaths.
    wide = _race_gestation.read_csv(content).rename(columns=lambda c: c.replace("late ", "later "))
    wide = wide.set_index(["year", "race"]).loc[[(y, race) for y in YEARS for race in RACES]]
    counts = {
        name: wide[[heading.format(group) for group in GESTATIONS]].to_numpy()
        for name, heading in _HEADINGS.items()
    }
    return _table(**counts)


def simulate(rng: np.random.Generator) -> pd.DataFrame:
    births = rng.multinomial(BIRTHS, np.array([_race_gestation.birth_shares(y) for y in YEARS]))
    deaths = rng.binomial(births, np.array([_race_gestation.risks(y) for y in YEARS]))
    shares = np.add.reduceat(np.add(*_race_gestation.days_of_death()), [0, 7, 28], axis=1)
    first_week, later, postneonatal = rng.multinomial(deaths.reshape(len(YEARS), -1), shares).T
    return _table(
        births=births,
        first_week=first_week.T,
        neonatal=(first_week + later).T,
        postneonatal=postneonatal.T,
        deaths=deaths,
    )


def _table(**counts: np.ndarray) -> pd.DataFrame:
    """Label arrays that run by year, then race, then gestation."""
    years = pd.DataFrame({"year": np.array(YEARS, "int64")})
    labels = years.merge(_race_gestation.groups(), how="cross")
    return labels.assign(**{name: n.ravel().astype("int64") for name, n in counts.items()})


DATASET = Dataset((FILE,), read, simulate)
