"""The average age of infant death in the Human Mortality Database, by population and cohort."""

import numpy as np
import pandas as pd

from infantcore.datasets._dataset import Dataset
from infantcore.datasets._formats import read_r
from infantcore.datasets._race_gestation import SEXES, labelled, published

FILE = published(
    "data/hmd_data.rds", "b507420f2d5d6c2df0c958479194a2f2ec9db11ae102f25bca5637aa4ec08b2a", 306_580
)
# fmt: off
# First and last cohorts, from the paper's Table 11. Its text starts the Netherlands in 1950.
PAPER = {
    "AUS": (1990, 2015), "AUT": (1971, 2016), "BEL": (1956, 2016), "BGR": (2009, 2016),
    "CAN": (1950, 2009), "CHE": (1880, 2017), "CZE": (1950, 2017), "DEUTE": (1956, 2016),
    "DEUTW": (1956, 2016), "DNK": (1921, 2018), "ESP": (1975, 2017), "EST": (1992, 2016),
    "FIN": (1917, 2017), "FRACNP": (1907, 2016), "GBRTENW": (1914, 1949), "HRV": (2001, 2017),
    "HUN": (1950, 2016), "ITA": (1915, 2016), "JPN": (1947, 2017), "NLD": (1950, 1998),
    "NOR": (1980, 2017), "NZL_NP": (1980, 2012), "PRT": (1980, 2017), "SVK": (1965, 2016),
    "SVN": (1983, 2016), "SWE": (1901, 2017), "USA": (1959, 2016),
}
# The cohorts that Andreev and Kingkade used. The paper does not list them.
ANDREEV_KINGKADE = {
    "AUT": (1971, 2007), "BEL": (1941, 2008), "CAN": (1950, 2006), "CZE": (1965, 2007),
    "DEUTNP": (1991, 2007), "DNK": (1921, 2007), "ESP": (1975, 2005), "EST": (1992, 2008),
    "FIN": (1917, 2008), "FRATNP": (1975, 2008), "HUN": (1950, 2005), "ITA": (1929, 2005),
    "JPN": (1950, 2008), "NOR": (1993, 2007), "NZL_NP": (1980, 2007), "PRT": (1980, 2008),
    "SVK": (1965, 2007), "SVN": (1983, 2008), "SWE": (1901, 2007), "USA": (1959, 2006),
}
# fmt: on
_HIGHEST_IMR = {"female": 0.080, "male": 0.095}


def read(content: bytes) -> pd.DataFrame:
    table = read_r(content, ".rds")
    labels = _labels(table["PopName"].tolist(), table["cohort"].tolist(), table["Sex"].tolist())
    return _flagged(labels.assign(**{c: table[c].to_numpy(float) for c in ("a0", "imr", "u5mr")}))


def simulate(rng: np.random.Generator) -> pd.DataFrame:
    spans = sorted((ANDREEV_KINGKADE | PAPER).items())
    rows = [(name, c, sex) for name, (a, b) in spans for c in range(a, b + 1) for sex in SEXES]
    table = _labels(*map(list, zip(*rows, strict=True)))
    population = pd.factorize(table["population"])[0]

    def scatter(between: float, within: float) -> np.ndarray:
        return rng.normal(0, between, len(spans))[population] + rng.normal(0, within, len(table))

    trend = 0.0015 + 0.22 / (1 + np.exp((table["cohort"].to_numpy() - 1916) / 21))
    imr = trend * np.where(table["sex"] == "male", 1.11, 0.89) * np.exp(scatter(0.25, 0.08))
    ratio = 0.79 + 0.06 * _bell(imr, 0.027, 0.7) - 0.8 * np.minimum(imr, 0.15)
    ratio = np.minimum(ratio + scatter(0.025, 0.03), 0.98)
    # Table 4's ratio model for both sexes, and the dip that it leaves in the original.
    a0 = 0.426 + 1.749 * np.minimum(imr, 0.09) - 0.387 * ratio
    a0 += 0.007 - 0.028 * _bell(imr, 0.019, 0.45) + scatter(0.015, 0.03)
    return _flagged(table.assign(a0=np.clip(a0, 0.01, 0.5), imr=imr, u5mr=imr / ratio))


def _bell(imr: np.ndarray, peak: float, spread: float) -> np.ndarray:
    return np.exp(-0.5 * (np.log(imr / peak) / spread) ** 2)


def _labels(populations: list[str], cohorts: list[float], sexes: list[str]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "population": [str(name) for name in populations],
            "cohort": np.array(cohorts, "int64"),
            "sex": labelled((sex.upper() for sex in sexes), SEXES),
        }
    )


def _flagged(table: pd.DataFrame) -> pd.DataFrame:
    low = table["imr"] < table["sex"].map(_HIGHEST_IMR).astype(float)
    belgian_gap = (table["population"] == "BEL") & table["cohort"].between(1958, 1960)
    return table.assign(
        in_paper=_within(table, PAPER) & low & ~belgian_gap,
        in_ak=_within(table, ANDREEV_KINGKADE),
    )


def _within(table: pd.DataFrame, spans: dict[str, tuple[int, int]]) -> pd.Series:
    first, last = pd.DataFrame(spans).T.reindex(table["population"]).to_numpy().T
    return (first <= table["cohort"]) & (table["cohort"] <= last)


DATASET = Dataset((FILE,), read, simulate)
