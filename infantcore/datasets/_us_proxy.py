"""US infant and under-five mortality beside the share of preterm births, 2007-2014."""

import numpy as np
import pandas as pd

from infantcore.datasets._dataset import Dataset
from infantcore.datasets._race_gestation import BIRTHS, RACES, SEXES, labelled, published, read_csv

FILES = (
    published(
        "data/US_WONDER_births.csv",
        "ca12089d4d51bce09b67345493891f771b49e79f2515bbeebe94b62ec537dc40",
        2_729,
    ),
    published(
        "data/US_WONDER_deaths.csv",
        "8ebae4c88dda816a554b06babf44aa7c54844185d6ec64396a0e763bc82d577d",
        7_074,
    ),
    published(
        "data/births07-13_bysex.csv",
        "2d6fe01adf7461344fa1296a38b4591f718769d9f4b5081614a6754c2940c6ff",
        20_399,
    ),
)
GROUPS = pd.MultiIndex.from_product(
    [range(2007, 2015), RACES, SEXES], names=["year", "race", "sex"]
)
_WONDER_RACES = {"Black or African American": "NHB", "White": "NHW"}
# Rounded levels for 2010, by race and then sex; and the stand-in's line, ratio on preterm share.
_IMR, _PRETERM = np.array([[0.0105, 0.0127, 0.0047, 0.0057], [0.169, 0.173, 0.103, 0.113]])
_IMR_DECLINE, _PRETERM_DECLINE = 0.02, 0.017
_INTERCEPT, _SLOPE = 0.78, 0.56


def read(births: bytes, deaths: bytes, by_week: bytes) -> pd.DataFrame:
    # A spreadsheet turned the age code "1-4" into a date, so we go by the age group's name.
    ages = read_csv(deaths).groupby("Five-Year Age Groups")
    infants, children = (_aligned(ages.get_group(a), "Race") for a in ("< 1 year", "1-4 years"))
    weeks = read_csv(by_week)
    # As in the paper, births of unknown gestation (code 99) stay in the denominator.
    weeks["preterm"] = weeks["births"].where(weeks["gest"] < 37, 0)
    totals = weeks.groupby(list(GROUPS.names)).sum().loc[GROUPS]
    return _table(
        totals["preterm"].to_numpy() / totals["births"].to_numpy(),
        births=_aligned(read_csv(births), "Mother's Bridged Race")["Births"].to_numpy(),
        infant_deaths=infants["Deaths"].to_numpy(),
        child_deaths=children["Deaths"].to_numpy(),
        child_population=children["Population"].to_numpy(),
    )


def simulate(rng: np.random.Generator) -> pd.DataFrame:
    since = GROUPS.levels[0].to_numpy()[:, None] - 2010
    births = rng.poisson(np.outer(BIRTHS, [0.49, 0.51]).ravel(), (len(since), len(_IMR)))
    imr = _IMR * np.exp(-_IMR_DECLINE * since)
    preterm = _PRETERM * np.exp(-_PRETERM_DECLINE * since)
    ratio = _INTERCEPT + _SLOPE * preterm
    return _table(
        (rng.binomial(births, preterm) / births).ravel(),
        births=births,
        infant_deaths=rng.binomial(births, imr),
        child_deaths=rng.poisson(births * imr * (1 / ratio - 1)),
        child_population=rng.poisson(4 * births),
    )


def _aligned(export: pd.DataFrame, race: str) -> pd.DataFrame:
    keys = [export["Year"], export[race].map(_WONDER_RACES), export["Gender Code"]]
    return export.set_index(keys).loc[GROUPS]


def _table(preterm_share: np.ndarray, **counts: np.ndarray) -> pd.DataFrame:
    table = pd.DataFrame(
        {
            "year": GROUPS.get_level_values("year").to_numpy("int64"),
            "race": labelled(GROUPS.get_level_values("race"), RACES),
            "sex": labelled(GROUPS.get_level_values("sex"), SEXES),
            **{name: n.ravel().astype("int64") for name, n in counts.items()},
        }
    )
    # The paper defines both rates as a year's deaths over that year's births.
    return table.assign(
        imr=table["infant_deaths"] / table["births"],
        u5mr=(table["infant_deaths"] + table["child_deaths"]) / table["births"],
        preterm_share=preterm_share,
    )


DATASET = Dataset(FILES, read, simulate)
